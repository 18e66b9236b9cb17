"""One entry of a pad's plates: equal pieces of one material, and how they are laid out.

Lengths are in metres and angles in radians.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from analytic.geometry.parts import CENTRED, Placement
from edatoolbox._model.materials import Material


@dataclass(frozen=True)
class Grid:
    """Rows and columns about a common centre, with clear air between them. By default, one piece."""

    count_x: int = 1
    count_y: int = 1
    spacing_x: float = 0.0
    spacing_y: float = 0.0

    def placements(self, length: float, width: float) -> list[Placement]:
        return [
            Placement(
                (column - (self.count_x - 1) / 2) * (length + self.spacing_x),
                (row - (self.count_y - 1) / 2) * (width + self.spacing_y),
            )
            for row in range(self.count_y)
            for column in range(self.count_x)
        ]


@dataclass(frozen=True)
class Spokes:
    """Bars that point outward from `inner_radius`, evenly round a centre, the first along +x."""

    count: int
    inner_radius: float

    def placements(self, length: float, width: float) -> list[Placement]:
        centre = Placement(self.inner_radius + length / 2)
        angles = [math.tau * spoke / self.count for spoke in range(self.count)]
        return [centre.moved_with(Placement(angle=angle)) for angle in angles]


@dataclass(frozen=True)
class Plate:
    """`length` and `width` are one piece's; a disc's are both its diameter. A ring is a disc with an
    `inner_diameter`.

    `depth` runs from the pad's front face to the pieces'. `clearance` is the air behind the
    rearmost part listed earlier, and is negative for pieces that lie beside such a part.
    `placement` turns and moves the whole `layout`.
    """

    material: Material
    thickness: float
    depth: float
    clearance: float
    length: float
    width: float
    is_round: bool
    layout: Grid | Spokes = Grid()  # it is frozen
    placement: Placement = CENTRED
    inner_diameter: float = 0.0

    @property
    def back(self) -> float:
        """The depth of its back face."""
        return self.depth + self.thickness

    @cached_property
    def pieces(self) -> tuple[Placement, ...]:
        """Where each piece lies on the pad: row by row from -x and -y, or anticlockwise."""
        pieces = self.layout.placements(self.length, self.width)
        return tuple([piece.moved_with(self.placement) for piece in pieces])

    @property
    def volume(self) -> float:
        """Of all its pieces [m³]."""
        area = (self.length * self.width - self.inner_diameter**2) * (
            math.pi / 4 if self.is_round else 1.0
        )
        return len(self.pieces) * area * self.thickness

    @property
    def mass(self) -> float | None:
        """Of all its pieces [kg]; None if the density is unknown."""
        return self.material.density and self.material.density * self.volume
