"""Misalignment analysis: what a line of solved poses says about the poses between them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray
from scipy.optimize import brentq

_HIGHEST_DEGREE = 8
_GOOD_ENOUGH = 0.002  # of the largest |k|
_NOISE = 1e-5  # of the largest |k|: less than this is a solver's rounding, and breaks no symmetry
_ROUNDING = 0.1  # of a fit's error, which is what writing it with fewer digits may add
_NULL_SHARE, _NULL_STEP = 1e-4, 1.5e-3  # a null's error: of its value, and of the step around it
_NEIGHBOURS = 4  # of a change of sign, beside its own two points, that foretell the null
_STRAIGHT = 0.25  # of the chord's slope, by which that on either side of a null may differ

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Fit:
    """k as an `expression` in `variable`, valid from `start` to `stop`.

    `largest_error` is in k. It also counts how well each inner point is foretold by the others.
    """

    variable: str
    expression: str
    start: float
    stop: float
    largest_error: float


def fit_coupling(
    variable: str, positions: Sequence[float], couplings: Sequence[float], *, decaying: bool
) -> Fit:
    """The lowest polynomial that is good enough, or else the best; for a `decaying` k, of ln k.

    A k that is even or odd about the middle of the line gets only such powers, about that middle.
    """
    order = np.argsort(positions)
    x, k = np.array(positions)[order], np.array(couplings)[order]
    logarithmic = decaying and bool((k > 0).all())
    wanted, undo = (np.log(k), np.exp) if logarithmic else (k, np.asarray)
    largest, parity = np.abs(k).max(), _parity(x, k)
    origin = float(x[0] if parity is None else (x[0] + x[-1]) / 2)
    span = x[-1] - origin
    scaled = (x - origin) / span

    def fitted(powers: list[int], most: float = np.inf) -> tuple[float, Values]:
        """Its error and coefficients. One that misses its own points by over `most` is judged no further."""
        found = polynomial.polyfit(scaled, wanted, powers)
        errors = [*(undo(polynomial.polyval(scaled, found)) - k)]
        if np.abs(errors).max() <= most:
            errors += [undo(value) - k[i] for i, value in _foretold(scaled, wanted, powers, parity)]
        return float(np.abs(errors).max()), found / span ** np.arange(len(found))

    tried = [[0]] if np.ptp(k) <= _NOISE * largest else _powers_to_try(len(x), parity)
    enough = _GOOD_ENOUGH * largest
    good = (fit for powers in tried if (fit := fitted(powers, enough))[0] <= enough)
    error, exact = next(good, None) or min(map(fitted, tried), key=lambda fit: fit[0])

    def departure(coefficients: Values) -> float:
        ours, theirs = (undo(polynomial.polyval(x - origin, c)) for c in (coefficients, exact))
        return float(np.abs(ours - theirs).max())

    allowed = _ROUNDING * np.clip(error, _NOISE * largest, _GOOD_ENOUGH * largest)
    written = _shortened(exact, departure, allowed)
    text = _polynomial_text(written, variable, origin)
    expression = f"exp({text})" if logarithmic else text
    return Fit(variable, expression, float(x[0]), float(x[-1]), error + departure(written))


def _parity(x: Values, k: Values) -> int | None:
    """0 if k is even about the middle of the line, 1 if it is odd, and None if it is neither."""
    if np.ptp(x + x[::-1]) > 1e-9 * np.ptp(x):
        return None
    noise = _NOISE * np.abs(k).max()
    return next((p for p in (0, 1) if np.abs(k - (-1) ** p * k[::-1]).max() <= noise), None)


def _powers_to_try(points: int, parity: int | None) -> list[list[int]]:
    """Each leaves a point to spare, by which to judge it, unless only a constant would."""
    if parity is None:
        return [
            list(range(degree + 1)) for degree in range(1, min(_HIGHEST_DEGREE, points - 2) + 1)
        ]
    powers, least = list(range(parity, _HIGHEST_DEGREE + 1, 2)), 2 - parity
    most = min(len(powers), max(least, (points - 1 - parity) // 2))
    return [powers[:count] for count in range(least, most + 1)]


def _foretold(
    x: Values, y: Values, powers: list[int], parity: int | None
) -> Iterator[tuple[int, float]]:
    """Inner points by index, each with the value that a fit to the others gives it.

    A point's mirror image is left out with it, and the zero in the middle of an odd line tells nothing.
    """
    telling = np.abs(x) > 1e-9 if parity == 1 else np.full(len(x), True)
    inner = [index for index in range(1, len(x) - 1, len(x) // 50 + 1) if telling[index]]
    for index in inner or [0]:
        kept = telling & (np.abs(np.abs(x) - abs(x[index])) > 1e-9)
        fixed = powers[: len(np.unique(np.abs(x[kept]).round(9)))]
        others = polynomial.polyfit(x[kept], y[kept], fixed) if fixed else [0.0]
        yield index, float(polynomial.polyval(x[index], others))


def _shortened(exact: Values, departure: Callable[[Values], float], allowed: float) -> Values:
    """With the fewest terms and digits whose `departure` from the `exact` ones is `allowed`."""
    kept = exact
    for power in range(len(exact)):
        without = np.where(np.arange(len(exact)) == power, 0.0, kept)
        kept = without if departure(without) <= allowed / 2 else kept
    rounded = (np.array([float(f"{c:.{digits}g}") for c in kept]) for digits in range(3, 16))
    return next((each for each in rounded if departure(each) <= allowed), kept)


def _polynomial_text(coefficients: Values, variable: str, origin: float) -> str:
    base = f"({variable} - {origin:.10g})".replace("- -", "+ ") if origin else variable
    terms = [
        f"{'-' if c < 0 else '+'} {abs(c):.15g}" + f"*{base}" * (n > 0) + f"**{n}" * (n > 1)
        for n, c in enumerate(coefficients)
        if c
    ]
    return " ".join(terms).removeprefix("+ ") or "0"


def nulls(
    positions: Sequence[float], couplings: Sequence[float], coupling_at: Callable[[float], float]
) -> list[float]:
    """Where k changes sign between neighbouring points, each found by further solves."""
    known = dict(zip(positions, couplings, strict=True))
    clear = [x for x, k in known.items() if abs(k) > 1e-6]  # a null by symmetry is rounding error
    return [
        _null_between(low, high, known, coupling_at)
        for low, high in pairwise(clear)
        if known[low] * known[high] < 0
    ]


def _null_between(
    low: float, high: float, known: Mapping[float, float], coupling_at: Callable[[float], float]
) -> float:
    """A polynomial through the nearest `known` values of k foretells it, and one solve checks that.

    A small k there shows a null nearby only if k is nearly straight from `low` to `high`. If k is
    not small, or not straight, Brent's method takes over.
    """
    step, middle = abs(high - low), (low + high) / 2
    least = 1e-6 * step  # for a null at zero, which has no digits
    share = min(_NULL_SHARE, _NULL_STEP * step / max(abs(low), abs(high)))
    others = sorted(known.keys() - {low, high}, key=lambda x: abs(x - middle))
    nearest = [low, high, *others[:_NEIGHBOURS]]
    curve = polynomial.Polynomial.fit(nearest, [known[x] for x in nearest], len(nearest) - 1)
    guess = float(brentq(curve, low, high, xtol=least))
    solved = {**known, guess: (missed := coupling_at(guess))}
    chord = (known[high] - known[low]) / (high - low)
    is_straight = all(
        abs(known[end] - missed - chord * (end - guess)) < _STRAIGHT * abs(chord * (end - guess))
        for end in (low, high)
    )
    if is_straight and abs(missed / chord) < least + share * abs(guess):
        return guess - missed / chord
    end = low if missed * known[low] < 0 else high

    def coupling(x: float) -> float:
        return solved[x] if x in solved else coupling_at(x)

    return float(brentq(coupling, guess, end, xtol=least, rtol=share))


def stretches(positions: Sequence[float], holds: Sequence[bool]) -> list[tuple[float, float]]:
    """The first and last point of each run in which something holds."""
    runs = [
        [x for x, _ in run]
        for held, run in groupby(zip(positions, holds, strict=True), lambda p: p[1])
        if held
    ]
    return [(run[0], run[-1]) for run in runs]
