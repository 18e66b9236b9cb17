"""Poses that are mirror images of each other, and so need only one solve.

If a mirror leaves the primary as it was, and turns the secondary into itself in another pose, the two
poses have the same fields. A winding may come out reversed, as a DD does in the mirror between its two
loops. With s = ±1 for each winding,

    Z_ij = s_i s_j Z_ij(solved),        loss(I) = loss(solved)(s I).

So the matrices carry over whatever drives the coupler, but the currents must be found again unless
every s is the same. A round pad is its own image in every mirror through its axis. A mirror that would
exchange two windings, or the pieces of two entries, is not used.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from analytic.geometry.parts import Placement
from edatoolbox._model.coupler import Coupler, Pad, Position

Mirror = tuple[int, int]
"""What x and y are multiplied by."""
Signs = tuple[int, ...]

_HALF_TURN = (-1, -1)
_MIRRORS = ((1, 1), (-1, 1), (1, -1), _HALF_TURN)
_DIGITS = 12  # of a metre or a radian: poses and places that agree to these are the same


class Image(NamedTuple):
    """A pose's solution is that of the distinct pose `index`, with each winding's current multiplied by
    its entry in `signs`. The first of those is 1. Each entry of plates has the same loss and peak B,
    but they fall on its mirrored pieces."""

    index: int  # type: ignore[assignment]
    signs: Signs


def distinct_poses(
    coupler: Coupler, positions: Iterable[Position]
) -> tuple[list[Position], list[Image]]:
    """The poses to solve in place of `positions`, and for each of those, how it follows from them.

    A distinct pose need not be among `positions`: it has positive offsets wherever it can.
    """
    primary, secondary = ({m: _signs(pad, m) for m in _MIRRORS} for pad in coupler.pads)
    are_round = [_is_round(pad) for pad in coupler.pads]

    def images(pose: Position) -> Iterator[tuple[Position, Signs]]:
        if are_round[1]:
            pose = replace(pose, rotation=0.0)
        if all(are_round) and not pose.tilt:
            pose = Position(pose.gap, math.hypot(pose.offset_x, pose.offset_y))
        for x, y in _MIRRORS:
            # The secondary may also be its own image after a further half turn.
            for own, turn in (((x, y), 0.0), ((-x, -y), math.pi)):
                first, second = primary[x, y], secondary[own]
                if first is not None and second is not None:
                    rotation = math.remainder(x * y * pose.rotation + turn, math.tau)
                    moved = x * pose.offset_x, y * pose.offset_y, x * pose.tilt, rotation
                    signs = tuple(sign * (*first, *second)[0] for sign in (*first, *second))
                    yield Position(pose.gap, *(value + 0.0 for value in moved)), signs

    indices: dict[tuple[float, ...], int] = {}
    distinct: list[Position] = []
    found = []
    for position in positions:
        pose, signs = max(images(position), key=lambda image: _rank(image[0]))
        if (index := indices.setdefault(_rank(pose), len(distinct))) == len(distinct):
            distinct.append(pose)
        found.append(Image(index, signs))
    return distinct, found


def are_one(pose: Position | None, other: Position) -> bool:
    """Whether they differ only by rounding."""
    return pose is not None and _rank(pose) == _rank(other)


def _rank(pose: Position) -> tuple[float, ...]:
    *rest, rotation = (round(value, _DIGITS) for value in vars(pose).values())
    return *rest, -abs(rotation), rotation


def _is_round(pad: Pad) -> bool:
    windings = (own.is_round and own.placement.is_centred for own in pad.windings)
    plates = (own.is_round and all(at.is_centred for at in own.pieces) for own in pad.plates)
    return all(windings) and all(plates)


def _signs(pad: Pad, mirror: Mirror) -> Signs | None:
    """Which windings the `mirror` reverses; None unless it turns each winding and entry into itself."""
    parts = [([own.placement], own.is_round) for own in pad.windings]
    parts += [(list(own.pieces), own.is_round) for own in pad.plates]
    for places, is_round in parts:
        if _outlines(places, is_round, mirror) != _outlines(places, is_round, (1, 1)):
            return None
    # A DD is reversed if its axis is.
    return tuple(
        round(
            mirror[0] * math.cos(own.placement.angle) ** 2
            + mirror[1] * math.sin(own.placement.angle) ** 2
        )
        if own.shape == "dd"
        else 1
        for own in pad.windings
    )


def _outlines(places: list[Placement], is_round: bool, mirror: Mirror) -> set[tuple[float, ...]]:
    """Where parts lie in the `mirror`. Each is its own image after a half turn."""
    found = set()
    for x, y, angle in places:
        doubled = 0.0 if is_round else 2 * angle * mirror[0] * mirror[1]
        values = mirror[0] * x, mirror[1] * y, math.cos(doubled), math.sin(doubled)
        found.add(tuple(round(value, _DIGITS) for value in values))
    return found
