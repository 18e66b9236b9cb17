"""Ranges of values, and grids of poses, as arguments or on the command line."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice, product
from numbers import Integral

import numpy as np

from edatoolbox._errors import SpecError
from edatoolbox._model.coupler import Position
from edatoolbox._spec.numbers import parse_count, parse_number
from edatoolbox._spec.options import option
from edatoolbox._spec.quantities import ANGLE, LENGTH, Kind

MOST_POINTS = 100_000
POSE_KINDS = {
    "gap": LENGTH,
    "offset_x": LENGTH,
    "offset_y": LENGTH,
    "tilt": ANGLE,
    "rotation": ANGLE,
}


class _PureNumber(Kind):
    def parse(self, value: object, *, zero: bool = False, signed: bool = False) -> float:
        return parse_number(value)


_PURE_NUMBER = _PureNumber("a number", "", {}, "0.2", 0.0, math.inf)

Values = str | Iterable[str | float] | None
"""Text such as "0 mm:100 mm:11" or "5 mm"; or a sequence of quantities, or of numbers in SI units."""


def quantities(
    name: str, given: object, kind: Kind, *, signed: bool = False, most: int = MOST_POINTS
) -> list[float]:
    def one(each: object) -> float:
        if kind is ANGLE and isinstance(each, Integral) and parse_number(each):
            # A spec refuses this, but ranges have always taken it.
            angle = kind.parse(parse_number(each), signed=signed)
            warnings.warn(
                f'{name} = {each} is taken in radians, as {math.degrees(angle):.0f} deg; write "{each} '
                'deg" if that is meant',
                stacklevel=2,
            )
            return angle
        return kind.parse(each, signed=signed)

    def parse(value: object) -> list[float]:
        if not isinstance(value, str) or ":" not in value:
            return _listed(value, one, most)
        if value.count(":") != 2:
            raise ValueError(
                "not a range; write start:stop:count, with a unit on the start and the stop"
            )
        start, stop, count = value.split(":")
        try:
            points = parse_count(count, most)
        except ValueError as error:
            raise _not_a_count(value, kind, most) or error from None
        spread = np.linspace(one(start), one(stop), points)
        if len(spread) == 1 and one(start) != one(stop):
            raise ValueError(
                "one point cannot reach from the start to the stop; use a count of 2 or more"
            )
        # So that a point meant to be zero is exactly that, and the pads coaxial.
        return list(
            dict.fromkeys(
                float(f"{v:.12g}") if abs(v) > 1e-12 * np.ptp(spread) else 0.0 for v in spread
            )
        )

    return option(name, given, parse)


def plain_numbers(name: str, given: object) -> list[float]:
    """As `quantities`, of a pure number."""
    return quantities(name, given, _PURE_NUMBER, signed=True)


def whole_numbers(name: str, given: object, largest: int, most: int) -> list[int]:
    """From "8:20", "8:20:4" (a count, as for quantities), one number, or a sequence."""
    one = partial(parse_count, most=largest)

    def parse(value: object) -> list[int]:
        if not isinstance(value, str) or ":" not in value:
            return [int(each) for each in _listed(value, one, most)]
        start, stop, *count = map(one, value.split(":"))
        if len(count) > 1 or stop < start:
            raise ValueError('not a range; write first:last with the smaller first, such as "8:20"')
        spread = np.linspace(start, stop, count[0] if count else stop - start + 1)
        return [int(each) for each in _listed(spread.round(), one, most)]

    return option(name, given, parse)


def pose_ranges(
    gap: Values, offset_x: Values, offset_y: Values, tilt: Values, rotation: Values
) -> dict[str, Values]:
    """A study's arguments, by the key of [position] that each varies."""
    return {
        "gap": gap,
        "offset_x": offset_x,
        "offset_y": offset_y,
        "tilt": tilt,
        "rotation": rotation,
    }


def pose_axes(ranges: Mapping[str, Values], nominal: Position | None) -> dict[str, list[float]]:
    """The values of each of the pose's keys that was given."""
    given = {key: value for key, value in ranges.items() if value is not None}
    if given and nominal is None:
        raise SpecError(
            f"{next(iter(given))} moves the secondary, but the spec has none; add a [secondary]"
        )
    axes = {}
    problems: list[str] = []
    for key, value in given.items():
        try:
            axes[key] = quantities(key, value, POSE_KINDS[key], signed=key != "gap")
        except SpecError as error:
            problems += error.problems
    if problems:
        raise SpecError(*problems)
    refuse_too_many(" x ".join(axes), math.prod(map(len, axes.values())))
    return axes


def one_pose(values: Mapping[str, str | float], nominal: Position | None) -> dict[str, float]:
    """Each of the pose's keys that was given, which must have a single value."""
    for key, value in values.items():
        if isinstance(value, str) and ":" in value:
            raise SpecError(f'{key} = "{value}": give one value here, or use sweep for a range')
    axes = pose_axes({key: [value] for key, value in values.items()}, nominal)
    return {key: axis[0] for key, axis in axes.items()}


def poses_of(axes: Mapping[str, list[float]], nominal: Position) -> list[Position]:
    return [
        replace(nominal, **dict(zip(axes, values, strict=True)))
        for values in product(*axes.values())
    ]


def refuse_too_many(what: str, count: int, most: int = MOST_POINTS) -> None:
    if count > most:
        raise SpecError(f"{what}: {count} points are over the limit; use at most {most}")


def _not_a_count(text: str, kind: Kind, most: int) -> ValueError | None:
    """The fault of a range whose third field looks like a step; None if it does not."""
    start, stop, third = text.split(":")
    with suppress(ValueError):
        if parse_number(third).is_integer():
            return None
    way_out = "write a whole number there"
    with suppress(ValueError, ZeroDivisionError):
        first, last, step = (kind.parse(each, signed=True) for each in (start, stop, third))
        steps = abs((last - first) / step)
        if 1 <= steps < most and math.isclose(steps, round(steps), rel_tol=1e-6):
            way_out = f'for steps of {third.strip()}, write "{start}:{stop}:{round(steps) + 1}"'
    return ValueError(f"the third field is the count of points, not a step; {way_out}")


def _listed(value: object, parse: Callable[[object], float], most: int) -> list[float]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(islice(value, most + 1)) if several else [value]  # type: ignore[call-overload]
    if not 1 <= len(items) <= most:
        raise ValueError(f"out of range; give from 1 to {most} values (the limit)")
    return list(dict.fromkeys(map(parse, items)))
