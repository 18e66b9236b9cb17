"""A fully dimensioned coupler. Lengths are in metres, angles in radians, currents peak."""

import math
from dataclasses import dataclass
from typing import Literal

from edatoolbox._model.materials import COPPER_CONDUCTIVITY, Material
from edatoolbox._units import ROOM_TEMPERATURE, millimetres

Shape = Literal["spiral", "lumped", "rectangular", "dd"]
ROUND_SHAPES = ("spiral", "lumped")
ROLES = ("primary", "secondary")


@dataclass(frozen=True)
class Wire:
    """Solid wire if it has one strand, else litz. `diameter` is outside."""

    diameter: float
    strands: int
    strand_diameter: float
    conductivity: float = COPPER_CONDUCTIVITY
    twist_factor: float = 1.0

    @property
    def copper_area(self) -> float:
        return self.strands * math.pi * self.strand_diameter**2 / 4

    def __str__(self) -> str:
        if self.strands == 1:
            return f"solid {millimetres(self.strand_diameter, 3)}"
        return f"litz {self.strands} x {millimetres(self.strand_diameter, 3)}"


@dataclass(frozen=True)
class Plate:
    """A disc, whose `length` and `width` are both its diameter, or a rectangle."""

    material: Material
    thickness: float
    clearance: float
    length: float
    width: float
    is_round: bool


@dataclass(frozen=True)
class Pad:
    """A winding and its plates. A round winding's `length` and `width` are both its diameter.

    `layers` holds the turns of each layer, front first; a lumped bundle counts as one layer.
    """

    shape: Shape
    layers: tuple[int, ...]
    length: float
    width: float
    corner_radius: float
    pitch: float
    layer_pitch: float
    bundle_diameter: float | None
    wire: Wire
    plates: tuple[Plate, ...]
    current: complex | None = None

    @property
    def turns(self) -> int:
        return sum(self.layers)

    @property
    def is_round(self) -> bool:
        return self.shape in ROUND_SHAPES

    @property
    def conductor_diameter(self) -> float:
        return self.bundle_diameter or self.wire.diameter

    @property
    def build(self) -> float:
        """From the winding's outer edge to its inner edge."""
        return self.bundle_diameter or self.wire.diameter + (max(self.layers) - 1) * self.pitch

    @property
    def height(self) -> float:
        """Of the winding alone."""
        return self.conductor_diameter + (len(self.layers) - 1) * self.layer_pitch

    @property
    def loop_length(self) -> float:
        """The length of one loop: half of a DD."""
        return self.length / 2 if self.shape == "dd" else self.length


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

    def alone(self, index: int) -> "Coupler":
        return Coupler(self.frequency, (self.pads[index],), None, self.temperature)
