"""What the solvers are given: windings and bodies placed on pads, and each pad's pose.

There are three frames. Each part is described in its own, where it is centred and upright. Its
`placement` turns and moves it within the pad's frame, whose front face is z = 0 with everything
else below; heights are the same in both. A `PlacedPad` puts the pad in the world.

Lengths are in metres and angles in radians. All of these are hashable, so that they can key a cache.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from analytic.common import MU0, Array, skin_depth

_THICK = 3  # skin depths


def cos_and_sin(angle: float) -> tuple[float, float]:
    """Exact at each quarter turn."""
    return (round(math.cos(angle), 15), round(math.sin(angle), 15)) if angle else (1.0, 0.0)


class Placement(NamedTuple):
    """A part is turned anticlockwise by `angle` about its centre, which then lies at (`x`, `y`)."""

    x: float = 0.0
    y: float = 0.0
    angle: float = 0.0

    @property
    def rotation(self) -> Array:
        cos, sin = cos_and_sin(self.angle)
        return np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])

    @property
    def is_centred(self) -> bool:
        return self.x == self.y == 0

    def to_pad(self, points: Array) -> Array:
        """Points (n, 3) of the part's own frame, in the pad's."""
        return points @ self.rotation.T + (self.x, self.y, 0.0)

    def from_pad(self, points: Array) -> Array:
        return (points - (self.x, self.y, 0.0)) @ self.rotation

    def seen_from(self, frame: "Placement") -> "Placement":
        """This placement in the own frame of the part that `frame` places."""
        cos, sin = cos_and_sin(frame.angle)
        x, y = self.x - frame.x, self.y - frame.y
        return Placement(cos * x + sin * y, cos * y - sin * x, self.angle - frame.angle)

    def moved_with(self, frame: "Placement") -> "Placement":
        """The reverse of `seen_from`: this placement within `frame`, as seen from outside it."""
        cos, sin = cos_and_sin(frame.angle)
        x, y = cos * self.x - sin * self.y + frame.x, sin * self.x + cos * self.y + frame.y
        return Placement(
            x + 0.0, y + 0.0, frame.angle + self.angle
        )  # adding 0.0 turns -0.0 into 0.0

    def mirrored(self) -> "Placement":
        """The placement of the part's mirror image in y. Each part is its own such image."""
        return Placement(self.x, 0.0 - self.y, 0.0 - self.angle)


CENTRED = Placement()


class Turn(NamedTuple):
    """A closed centre-line: a rectangle with rounded corners, which at its limit is a ring.

    `weight` is how many times the winding's current runs anticlockwise along it: negative for a
    reversed turn, more than one for a lumped bundle, and an even share where conductors lie in parallel.
    """

    centre_x: float
    z: float
    half_length: float
    half_width: float
    corner_radius: float
    weight: float

    @property
    def is_ring(self) -> bool:
        return self.half_length == self.half_width == self.corner_radius

    @property
    def perimeter(self) -> float:
        return 4 * (self.half_length + self.half_width) - (8 - 2 * np.pi) * self.corner_radius


@dataclass(frozen=True)
class Conductor:
    """The cross-section about each centre-line, and the wire that fills it.

    `strands` counts the parallel strands of one wire. `solid` means that the whole cross-section
    is one piece of metal; otherwise its current is uniform. It is round unless it has `sides`: a
    rectangle's extent outward and in z. `radius` is then that of the largest circle inside it.
    """

    radius: float
    strands: int
    strand_radius: float
    conductivity: float
    solid: bool
    sides: tuple[float, float] | None = None

    @classmethod
    def flat(cls, width: float, height: float, conductivity: float) -> "Conductor":
        radius = min(width, height) / 2
        return cls(radius, 1, radius, conductivity, True, (width, height))

    @property
    def is_flat(self) -> bool:
        return self.sides is not None

    @property
    def half_width(self) -> float:
        """How far it reaches from its centre-line, outward."""
        return self.sides[0] / 2 if self.sides else self.radius

    @property
    def half_height(self) -> float:
        return self.sides[1] / 2 if self.sides else self.radius

    @property
    def copper_area(self) -> float:
        return math.prod(self.sides) if self.sides else self.strands * np.pi * self.strand_radius**2


@dataclass(frozen=True)
class Winding:
    """Turns in series, in the winding's own frame.

    One with conductors in parallel lists its `branches` one after another, each with as many turns.
    That is for drawing and for clearances: a solver is given each branch as a winding of its own.
    """

    turns: tuple[Turn, ...]
    conductor: Conductor
    placement: Placement = CENTRED
    branches: int = 1

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Of its ends alone, since hundreds of turns would cost more to hash than a cache saves."""
        ends = self.turns[:1], self.turns[-1:]
        return hash((len(self.turns), ends, self.conductor, self.placement))

    @cached_property
    def table(self) -> Array:
        """The turns as an (n, 6) array, in the order of `Turn`'s fields."""
        return np.fromiter(chain.from_iterable(self.turns), float).reshape(-1, len(Turn._fields))

    @cached_property
    def is_round(self) -> bool:
        return all(turn.is_ring and turn.centre_x == 0 for turn in self.turns)

    @cached_property
    def wire_length(self) -> float:
        """From end to end; the mean of its branches."""
        return sum(self.turn_lengths)

    @cached_property
    def turn_lengths(self) -> list[float]:
        """What each turn adds to that."""
        return [abs(turn.weight) * turn.perimeter for turn in self.turns]

    @property
    def copper_fill(self) -> float:
        """The share of the conductor's cross-section that is metal."""
        wire = self.conductor
        return abs(self.turns[0].weight) * wire.strands * (wire.strand_radius / wire.radius) ** 2


@dataclass(frozen=True)
class Body:
    """One piece of linear material: a disc, a ring with a hole of `inner_radius`, or a rectangular
    block. Its methods take points in its own frame.

    Its complex relative `permeability` is `relative_permeability` - j·`magnetic_loss`.
    """

    is_round: bool
    half_length: float
    half_width: float
    bottom: float
    top: float
    relative_permeability: float
    conductivity: float
    placement: Placement = CENTRED
    inner_radius: float = 0.0
    magnetic_loss: float = 0.0

    @property
    def permeability(self) -> complex:
        """A float where there is no magnetic loss, which keeps the solvers' matrices real."""
        real = self.relative_permeability
        return complex(real, -self.magnetic_loss) if self.magnetic_loss else real

    @property
    def is_lossy(self) -> bool:
        return bool(self.conductivity or self.magnetic_loss)

    @property
    def thickness(self) -> float:
        return self.top - self.bottom

    @property
    def volume(self) -> float:
        corners = np.pi if self.is_round else 4.0
        return (
            corners * (self.half_length * self.half_width - self.inner_radius**2) * self.thickness
        )

    def skin_depth(self, frequency: float) -> float:
        return skin_depth(frequency, self.conductivity, abs(self.permeability))

    def is_thick_shield(self, frequency: float) -> bool:
        """Whether it is a metal that is not magnetic, and whose currents keep to its surface."""
        return self.permeability == 1 and self.thickness > _THICK * self.skin_depth(frequency)

    def diffusion(self, frequency: float) -> complex:
        """jωμσ [1/m²], the square of the propagation constant."""
        return 2j * np.pi * frequency * MU0 * self.permeability * self.conductivity

    def depth_inside_rim(self, x: Array, y: Array) -> Array:
        """How far points lie inside the outline seen from above; negative outside, or in its hole."""
        if self.inner_radius:
            radius = np.hypot(x, y)
            return np.minimum(self.half_length - radius, radius - self.inner_radius)
        if self.is_round:
            return self.half_length - np.hypot(x, y)
        return np.minimum(self.half_length - np.abs(x), self.half_width - np.abs(y))

    def contains(self, points: Array) -> Array:
        x, y, z = points.T
        return (self.depth_inside_rim(x, y) > 0) & (z > self.bottom) & (z < self.top)


Part = Winding | Body


@dataclass(frozen=True)
class Pad:
    """Windings and bodies, in the order of their spec. They may touch, but do not overlap. A bare
    fixture has no winding."""

    windings: tuple[Winding, ...]
    bodies: tuple[Body, ...]

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """A study looks each pad up thousands of times."""
        return hash((self.windings, self.bodies))

    @property
    def parts(self) -> tuple[Part, ...]:
        return (*self.windings, *self.bodies)

    @cached_property
    def is_round(self) -> bool:
        """Whether the pad is a solid of revolution about its own axis."""
        return all(part.is_round and part.placement.is_centred for part in self.parts)

    def mirrored(self) -> "Pad":
        """The pad's mirror image in y."""
        if all(part.placement.y == part.placement.angle == 0 for part in self.parts):
            return self
        return Pad(
            tuple(replace(w, placement=w.placement.mirrored()) for w in self.windings),
            tuple(replace(b, placement=b.placement.mirrored()) for b in self.bodies),
        )


@dataclass(frozen=True)
class PlacedPad:
    """A pad in space: a point p of its frame lies at `origin` + `axes` @ p.

    `axes` is a proper rotation. A pad that faces down is turned over, which reverses its turns as
    seen from +z; a `polarity` of -1 reverses them again.
    """

    pad: Pad
    origin: tuple[float, ...] = (0.0, 0.0, 0.0)
    axes: tuple[tuple[float, ...], ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    polarity: float = 1.0

    @cached_property
    def rotation(self) -> Array:
        return np.array(self.axes)

    @property
    def facing(self) -> float:
        """The z component of the front face's normal: 1 facing up, -1 facing down."""
        return self.axes[2][2]

    @property
    def is_coaxial(self) -> bool:
        """Whether the pad is a solid of revolution about the z axis."""
        upright = abs(self.axes[0][2]) + abs(self.axes[1][2]) < 1e-12
        return self.pad.is_round and upright and self.origin[0] == self.origin[1] == 0

    def height_of(self, z: float) -> float:
        """The world z of the point (0, 0, z) of the pad's frame."""
        return self.origin[2] + self.facing * z

    def only(self, part: Part) -> "PlacedPad":
        """`part` where it lies in the world, as the one, centred part of a pad of its own."""
        placement, centred = part.placement, replace(part, placement=CENTRED)
        pad = Pad((centred,), ()) if isinstance(centred, Winding) else Pad((), (centred,))
        origin = self.to_world(placement.to_pad(np.zeros(3)))
        axes = self.rotation @ placement.rotation
        return PlacedPad(
            pad, tuple(origin.tolist()), tuple(map(tuple, axes.tolist())), self.polarity
        )

    def to_world(self, points: Array) -> Array:
        return points.dot(self.rotation.T) + self.origin

    def to_local(self, points: Array) -> Array:
        return (points - self.origin) @ self.rotation
