"""A fully dimensioned coupler: named windings and placed pieces, on pads that have poses.

Lengths are in metres and angles in radians. A pad's frame has x and y as the world has them at zero
rotation, for the secondary too, and depth runs back from its front face.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from analytic.geometry.parts import CENTRED
from edatoolbox._model.plates import Plate
from edatoolbox._model.windings import Winding
from edatoolbox._units import ROOM_TEMPERATURE, millimetres

ROLES = ("primary", "secondary")
TOUCHING = 1e-9
"""[m] Parts that overlap by less than this only touch: the rest is rounding."""
MOST_KEPT_PADS = 128
"""In a cache of what follows from one pad or winding, which a study asks for many times."""


@dataclass(frozen=True)
class Pad:
    """Windings and plates, each in the spec's order. A bare fixture has no winding."""

    windings: tuple[Winding, ...]
    plates: tuple[Plate, ...] = ()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """A study looks each pad up thousands of times. Numbers alone hash alike in every process."""
        sizes = [(own.length, own.width, own.pitch, own.layers) for own in self.windings]
        return hash((*sizes, *((own.length, own.thickness, own.depth) for own in self.plates)))

    @property
    def is_simple_stack(self) -> bool:
        """Whether it is one winding at the face, with one-piece plates in turn behind it, all
        centred and upright."""
        return (
            [(winding.placement, winding.depth) for winding in self.windings] == [(CENTRED, 0.0)]
            and all(plate.pieces == (CENTRED,) for plate in self.plates)
            and all(plate.clearance > -TOUCHING for plate in self.plates)
        )

    @property
    def piece_entries(self) -> list[int]:
        """For each piece, in the order that solvers number them, its index in `plates`."""
        return [index for index, plate in enumerate(self.plates) for _ in plate.pieces]

    def plate_behind(self, winding: Winding) -> Plate | None:
        """The nearest plate that lies wholly deeper than `winding`."""
        behind = [plate for plate in self.plates if plate.depth > winding.back - TOUCHING]
        return min(behind, key=lambda plate: plate.depth, default=None)


@dataclass(frozen=True)
class Position:
    gap: float
    offset_x: float = 0.0
    offset_y: float = 0.0
    tilt: float = 0.0
    rotation: float = 0.0

    def __str__(self) -> str:
        lengths = {"gap": self.gap, "offset x": self.offset_x, "offset y": self.offset_y}
        angles = {"tilt": self.tilt, "rotation": self.rotation}
        return ", ".join(
            [f"{name} {millimetres(length)}" for name, length in lengths.items() if length]
            + [f"{name} {math.degrees(angle):.4g} deg" for name, angle in angles.items() if angle]
        )


@dataclass(frozen=True)
class Port:
    """A winding as one row of the impedance matrix. `role` names the pad that it is on."""

    index: int
    role: str
    pad: Pad
    winding: Winding

    @property
    def name(self) -> str:
        return self.winding.name or self.role

    @property
    def label(self) -> str:
        """For a sentence, after "the": primary, or primary's winding "left"."""
        return f'{self.role}\'s winding "{self.winding.name}"' if self.winding.name else self.role


@dataclass(frozen=True)
class Coupler:
    """One pad, or two with the secondary at `position`. `temperature` is in kelvin."""

    frequency: float
    pads: tuple[Pad, ...]
    position: Position | None = None
    temperature: float = ROOM_TEMPERATURE

    @property
    def omega(self) -> float:
        return 2 * math.pi * self.frequency

    @property
    def roles(self) -> tuple[str, ...]:
        return ROLES[: len(self.pads)]

    @cached_property
    def ports(self) -> tuple[Port, ...]:
        """Every winding, the primary's first."""
        mounted = [
            (role, pad, winding)
            for role, pad in zip(self.roles, self.pads, strict=True)
            for winding in pad.windings
        ]
        return tuple(Port(index, *each) for index, each in enumerate(mounted))

    def ports_of(self, role: str) -> list[Port]:
        return [port for port in self.ports if port.role == role]

    def sole_port(self, role: str) -> Port | None:
        """The one winding of that pad; None if it has several, or none."""
        ports = self.ports_of(role)
        return ports[0] if len(ports) == 1 else None

    def alone(self, index: int) -> "Coupler":
        """That pad, with no other near."""
        return Coupler(self.frequency, (self.pads[index],), None, self.temperature)
