"""Misalignment analysis: what a line of solved poses says about the poses between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from numpy.polynomial import polynomial
from scipy.optimize import brentq

_HIGHEST_DEGREE = 8
_GOOD_ENOUGH = 0.002  # of the largest |k|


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
    """The lowest polynomial that is good enough, or else the best; for a `decaying` k, of ln k."""
    x, k = np.array(positions), np.array(couplings)
    logarithmic = decaying and bool((k > 0).all())
    wanted, origin, span = np.log(k) if logarithmic else k, float(f"{x.min():.10g}"), np.ptp(x)
    undo = np.exp if logarithmic else np.asarray
    scaled, fits = (x - origin) / span, []
    for degree in range(1, min(_HIGHEST_DEGREE, len(x) - 2) + 1):
        found = polynomial.polyfit(scaled, wanted, degree)
        errors = list(undo(polynomial.polyval(scaled, found)) - k)
        for left_out in range(1, len(x) - 1, len(x) // 50 + 1):
            without = polynomial.polyfit(
                np.delete(scaled, left_out), np.delete(wanted, left_out), degree
            )
            errors.append(undo(polynomial.polyval(scaled[left_out], without)) - k[left_out])
        fits.append((float(np.abs(errors).max()), found / span ** np.arange(degree + 1)))
        if fits[-1][0] <= _GOOD_ENOUGH * np.abs(k).max():
            break
    error, coefficients = min(fits, key=lambda fit: fit[0])
    base = f"({variable} - {origin:.10g})".replace("- -", "+ ") if origin else variable
    terms = [
        f"{c:+.10g}" + f"*{base}" * (n > 0) + f"**{n}" * (n > 1) for n, c in enumerate(coefficients)
    ]
    text = " ".join(f"{term[0]} {term[1:]}" for term in terms).removeprefix("+ ")
    return Fit(
        variable, f"exp({text})" if logarithmic else text, float(x.min()), float(x.max()), error
    )


def nulls(
    positions: Sequence[float], couplings: Sequence[float], coupling_at: Callable[[float], float]
) -> list[float]:
    """Where k changes sign between neighbouring points, each found by further solves."""
    known = dict(zip(positions, couplings, strict=True))
    clear = [
        (x, k) for x, k in known.items() if abs(k) > 1e-6
    ]  # a null by symmetry is rounding error
    return [
        float(
            brentq(
                lambda x: known[x] if x in known else coupling_at(x),
                low,
                high,
                xtol=(high - low) / 500,
            )
        )
        for (low, before), (high, after) in pairwise(clear)
        if before * after < 0
    ]


def stretches(positions: Sequence[float], holds: Sequence[bool]) -> list[tuple[float, float]]:
    """The first and last point of each run in which something holds."""
    runs = [
        [x for x, _ in run]
        for held, run in groupby(zip(positions, holds, strict=True), lambda p: p[1])
        if held
    ]
    return [(run[0], run[-1]) for run in runs]
