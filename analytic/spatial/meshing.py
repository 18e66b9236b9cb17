"""The one-dimensional meshes that a pad's three-dimensional bases are products of.

A body has coarse lines for its charges. The pad has fine lines, which run far past the bodies, for
the potential of those charges. Every line is a half-line from the pad's axis, but for z.

A line is graded from its features, each a position x_i and the element size h_i wanted there:

    h(x) = min(largest, h_i + growth · |x - x_i|).

The features are the rims, where the charge is singular, and the edges of the windings, whose mirror
images are sharp; `footprints` says where those are taken to lie. `refinement` divides every size.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Protocol

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Body
from analytic.numerics.grading import Feature, graded_breaks
from analytic.numerics.splines import Splines
from analytic.spatial.footprints import Backing, is_narrow

X, Y, R = "x", "y", "r"

CHARGE_DEGREE, POTENTIAL_DEGREE = 2, 3
_GROWTH = 1.0  # each element is about e times as long as the one before it
_GROWTH_THROUGH = 1.3  # a rim's charge is smooth between its two edges
_FINER = 1.7  # how much finer the potential's mesh is than the charges'
FAR = 60  # pad sizes, to where the potential is held at zero
_ELEMENTS_UNDER_A_SLANT = 18  # at most, along a line that a rim of another shape crosses
_ELEMENTS_ACROSS = 5  # at least, along a body's half-side
_ELEMENTS_ACROSS_NARROW = 3  # the same along its shorter half-side
_ORDERS_PER_ELEMENT = 3  # about π: half a wave round a disc's rim is then one element long

# The element at a rim is the least of these shares of the thickness, half-length and skin depth.
_RIM_PER_THICKNESS, _RIM_PER_LENGTH, _RIM_PER_SKIN_DEPTH = 1 / 4, 1 / 60, 2
_FINER_BY_FERRITE = 2  # the flux that leaves a ferrite's rim makes much of the loss in its shield
_FINEST_RIM = 1 / 1500  # a foil's own edge matters little, and would multiply the unknowns

_FINEST_UNDER_WINDING = {(True, True): 16, (True, False): 8, (False, True): 5, (False, False): 2.5}
"""The largest element over the smallest, by (disc, narrow winding). A disc's line is cheap to refine,
while a rectangle's two multiply. `fine_scale` adds what is finer."""
_FINER_UNDER_BAND = {True: 3.5, False: 1.8}
"""The same for the even elements under a band, by whether the body is a disc. Elements that are graded
from an edge soon outgrow their smallest, so even ones of this size follow that edge as well."""
_SHOULDERS = (0, -2, 2, -6, 6)  # elements from a narrow winding, over which its image fades slowly
_NEAR_FIELD_DISTANCES, _NEAR_FIELD_ELEMENT = (0.15, 0.3, 0.45), 0.09  # of the largest half-side
_EVEN_ELEMENT = 0.75  # of their spacing: a row of features this size gives elements of that spacing


def half_size(body: Body, axis: str) -> float:
    return body.half_width if axis == Y else body.half_length


def axes_of(body: Body) -> tuple[str, ...]:
    return (R,) if body.is_round else (X, Y)


class Mesh(Protocol):
    """The lines of some bodies that are centred on one axis. It can key a cache."""

    def __hash__(self) -> int: ...

    @property
    def frequency(self) -> float: ...

    @property
    def faces(self) -> Mapping[tuple[Body, str], Splines]:
        """The charges' splines along each axis of each body."""

    def rim(self, body: Body) -> Splines:
        """The charges' splines through a body's thickness."""

    @property
    def space(self) -> Mapping[str, Splines]:
        """The potential's splines along each axis that a body has."""

    @property
    def heights(self) -> Splines:
        """The potential's splines along z."""

    @property
    def highest_order(self) -> int:
        """Of cos mθ on the discs."""


@dataclass(frozen=True)
class StackMesh:
    """For one winding and the plates behind it.

    `detail` [m] is the largest element that the other pad's nearness allows.
    """

    backing: Backing
    frequency: float
    detail: float
    refinement: float

    @cached_property
    def size(self) -> float:
        """Half the longest side of anything in the pad."""
        windings = [
            (np.abs(w.table[:, 0]) + w.table[:, 2:4].max(1)).max() for w in self.backing.footprints
        ]
        return max(*windings, *(max(b.half_length, b.half_width) for b in self.backing.bodies))

    @cached_property
    def faces(self) -> dict[tuple[Body, str], Splines]:
        return {
            (body, axis): Splines(
                graded_breaks(
                    0.0,
                    half_size(body, axis),
                    self._features(body, axis),
                    _GROWTH / self.refinement,
                    self.largest(body, axis),
                ),
                CHARGE_DEGREE,
            )
            for body in self.backing.bodies
            for axis in axes_of(body)
        }

    def rim(self, body: Body) -> Splines:
        return self._rims[body]

    @cached_property
    def _rims(self) -> dict[Body, Splines]:
        return {body: self._rim(body) for body in self.backing.bodies}

    def _rim(self, body: Body) -> Splines:
        ends = [(z, self._rim_size(body)) for z in (body.bottom, body.top)]
        breaks = graded_breaks(body.bottom, body.top, ends, _GROWTH_THROUGH / self.refinement)
        return Splines(breaks, CHARGE_DEGREE if len(breaks) > 2 else 1)

    @cached_property
    def space(self) -> dict[str, Splines]:
        return {axis: self._space_line(axis) for axis in {axis for _, axis in self.faces}}

    @cached_property
    def heights(self) -> Splines:
        bodies = self.backing.bodies
        features = [(z, self._rim_size(b)) for b in bodies for z in (b.bottom, b.top)]
        features += self._surroundings(bodies[-1].bottom, -1) + self._surroundings(bodies[0].top, 1)
        far = FAR * self.size
        faces = [z for body in bodies for z in (body.bottom, body.top)]
        return self._potential_line(bodies[-1].bottom - far, faces, far, features)

    @cached_property
    def highest_order(self) -> int:
        """Of cos mθ on the discs: about as fine around their rims as their mesh is along a radius."""
        discs = [b.half_length / self.largest(b, R) for b in self.backing.bodies if b.is_round]
        mixed = 0 < len(discs) < len(self.backing.bodies)
        return round(_ORDERS_PER_ELEMENT * max(discs, default=0) * (2 if mixed else 1))

    def largest(self, body: Body, axis: str) -> float:
        longest = max(body.half_length, body.half_width)
        across = min(longest / _ELEMENTS_ACROSS, half_size(body, axis) / _ELEMENTS_ACROSS_NARROW)
        if body == self.backing.bodies[0] and body.relative_permeability == 1:
            across /= 2  # bare metal cancels most of L, which magnifies every error
        return min(across, self.detail) / self.refinement

    def _rim_size(self, body: Body) -> float:
        size = min(
            _RIM_PER_THICKNESS * body.thickness,
            _RIM_PER_LENGTH * body.half_length,
            _RIM_PER_SKIN_DEPTH * body.skin_depth(self.frequency),
        )
        return max(size, _FINEST_RIM * min(body.half_length, body.half_width)) / self.refinement

    def _features(self, body: Body, axis: str) -> list[Feature]:
        """The body's rim, its neighbours' rims, and the edges of windings that follow the axis."""
        features = []
        for other in self.backing.bodies:
            apart = max(other.bottom - body.top, body.bottom - other.top, 0.0)
            if axis in axes_of(other):
                size = self._rim_size(other) * (1 if other == body else 2) + apart / self.refinement
                if body.conductivity and not other.conductivity:
                    size /= _FINER_BY_FERRITE
                features.append((half_size(other, axis), size))
            elif body.conductivity or not other.conductivity:
                # The other's rim crosses this mesh at a slant, wherever it runs.
                reach = np.hypot(other.half_length, other.half_width * body.is_round)
                size = (
                    max(reach / _ELEMENTS_UNDER_A_SLANT, apart + other.thickness / 2)
                    / self.refinement
                )
                features += [(at, _EVEN_ELEMENT * size) for at in np.arange(reach, 0, -size)]
        for winding in self.backing.footprints:
            table = winding.table
            if winding.is_round != body.is_round:
                continue
            height = table[:, 1].min() - body.top
            # A narrow or sparse winding's image is sharper, and holds more of its inductance.
            # Seen from a plate further back, any band may be narrow.
            narrow = body != self.backing.bodies[0] if winding.is_band else is_narrow(table, height)
            floor = self.largest(body, axis) / _FINEST_UNDER_WINDING[body.is_round, narrow]
            size = max(height / (2 if narrow else 1) / self.refinement, floor)
            if axis == X:
                sides = [
                    np.abs(table[:, 0]) + table[:, 2],
                    np.abs(np.abs(table[:, 0]) - table[:, 2]),
                ]
            else:
                sides = [table[:, 3]]
            edges = [edge for side in sides for edge in (side.min(), side.max())]
            if winding.is_band:
                features += self._under_band(body, axis, max(edges), height)
            shoulders = _SHOULDERS if narrow else (0,)
            features += [(e + s * size, size * (1 + abs(s) / 3)) for e in edges for s in shoulders]
        return features

    def _under_band(self, body: Body, axis: str, edge: float, height: float) -> list[Feature]:
        """Even elements inward from a band's outer `edge`, as far as no nearer plate hides the body."""
        front = self.backing.bodies[0]
        hidden = 0.0 if body == front else half_size(front, axis)
        size = max(
            height / self.refinement, self.largest(body, axis) / _FINER_UNDER_BAND[body.is_round]
        )
        return [(at, size) for at in np.arange(edge, hidden, -size / _EVEN_ELEMENT)]

    def _space_line(self, axis: str) -> Splines:
        bodies = [body for body in self.backing.bodies if axis in axes_of(body)]
        features = [feature for body in bodies for feature in self._features(body, axis)]
        for body in bodies:
            step = self.largest(body, axis)
            features += [
                (at, _EVEN_ELEMENT * step) for at in np.arange(0, half_size(body, axis), step)
            ]
        rims = [half_size(body, axis) for body in bodies]
        features += self._surroundings(max(rims), 1)
        features += [(at, self.size / 5) for at in np.linspace(0, self.size, 6)]
        return self._potential_line(0.0, rims, FAR * self.size, features)

    def _surroundings(self, start: float, direction: float) -> list[Feature]:
        """Fields near the pad are read from the potential, so its mesh stays fine there."""
        size = max(max(body.half_length, body.half_width) for body in self.backing.bodies)
        return [
            (start + direction * share * size, _NEAR_FIELD_ELEMENT * size)
            for share in _NEAR_FIELD_DISTANCES
        ]

    def _potential_line(
        self, start: float, kinks: Sequence[float], stop: float, features: Sequence[Feature]
    ) -> Splines:
        """The potential's slope jumps at each of `kinks`, where a surface carries charge."""
        inner = np.sort(kinks)
        inner = inner[np.append(True, np.diff(inner) > 1e-9 * self.size)]
        finer = [(at, size / _FINER) for at, size in features]
        growth = _GROWTH / (_FINER * self.refinement)
        stretches = pairwise([start, *inner, stop])
        breaks = [graded_breaks(low, high, finer, growth)[:-1] for low, high in stretches]
        return Splines(np.append(np.concatenate(breaks), stop), POTENTIAL_DEGREE, list(inner))


def restricted(line: Splines, low: float, high: float) -> Splines:
    """The part of a potential's line that lies in a body."""
    slack = 1e-7 * (high - low)
    breaks: Array = line.breaks[(line.breaks > low + slack) & (line.breaks < high - slack)]
    kinks = [kink for kink in line.kinks if low + slack < kink < high - slack]
    return Splines(np.concatenate([[low], breaks, [high]]), line.degree, kinks)
