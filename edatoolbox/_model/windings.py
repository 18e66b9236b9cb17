"""A fully dimensioned winding and its conductor. Lengths are in metres; currents are peak phasors."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import ClassVar, Literal, NamedTuple

from analytic.geometry.parts import CENTRED, Placement
from edatoolbox._model.materials import COPPER_CONDUCTIVITY
from edatoolbox._units import millimetres

Shape = Literal["spiral", "lumped", "rectangular", "dd", "solenoid"]
ROUND_SHAPES = ("spiral", "lumped", "solenoid")

BOARD_PERMITTIVITY = 4.5
"""Relative: that of FR-4 in the stack-ups of KiCad's board files."""


@dataclass(frozen=True)
class Wire:
    """Solid wire if it has one strand, else litz. `diameter` is outside."""

    diameter: float
    strands: int
    strand_diameter: float
    conductivity: float = COPPER_CONDUCTIVITY
    twist_factor: float = 1.0

    @property
    def width(self) -> float:
        return self.diameter

    @property
    def thickness(self) -> float:
        return self.diameter

    @property
    def copper_area(self) -> float:
        return self.strands * math.pi * self.strand_diameter**2 / 4

    def __str__(self) -> str:
        if self.strands == 1:
            return f"solid {millimetres(self.strand_diameter, 3)}"
        return f"litz {self.strands} x {millimetres(self.strand_diameter, 3)}"


@dataclass(frozen=True)
class Trace:
    """An etched trace or a strip. Its `width` lies along its layer, the way that the turns advance.
    `permittivity` is that of the board, relative."""

    width: float
    thickness: float
    conductivity: float = COPPER_CONDUCTIVITY
    permittivity: float = BOARD_PERMITTIVITY
    twist_factor: ClassVar[float] = 1.0

    @property
    def diameter(self) -> float:
        """Of the largest circle inside it."""
        return min(self.width, self.thickness)

    strand_diameter = diameter

    @property
    def copper_area(self) -> float:
        return self.width * self.thickness

    def __str__(self) -> str:
        return f"trace {millimetres(self.width, 4).removesuffix(' mm')} x {millimetres(self.thickness, 3)}"


class Limits(NamedTuple):
    """What the spec states for a winding's board, and its files are held against: the greatest `length`
    and `width`, both a round one's diameter, and the limits of the board's maker."""

    length: float | None = None
    width: float | None = None
    min_width: float | None = None
    min_spacing: float | None = None


NO_LIMITS = Limits()


@dataclass(frozen=True)
class Winding:
    """A round winding's `length` and `width` are both its diameter.

    `layers` holds the turns of each layer, front first, or in a solenoid outermost first; a lumped
    bundle counts as one layer. `pitch` runs from turn to turn along a layer, and `layer_pitches` from
    each layer to the next. Each turn is `parallel` conductors, all evenly spaced.

    `depth` runs from the pad's front face to the winding's. `name` is None for a winding that is
    given by its pad's own keys, and so goes by the pad's name. `inset` is for one of the `branches`
    alone: how far its outer edge lies within the outline of the whole winding.
    """

    shape: Shape
    layers: tuple[int, ...]
    length: float
    width: float
    corner_radius: float
    pitch: float
    layer_pitches: tuple[float, ...]
    bundle_diameter: float | None
    wire: Wire | Trace
    current: complex | None = None
    name: str | None = None
    placement: Placement = CENTRED
    depth: float = 0.0
    parallel: int = 1
    layers_in_parallel: bool = False
    inset: float = 0.0
    limits: Limits = NO_LIMITS

    @property
    def turns(self) -> int:
        """In series."""
        return self.layers[0] if self.layers_in_parallel else sum(self.layers)

    @property
    def is_round(self) -> bool:
        return self.shape in ROUND_SHAPES

    @property
    def conductor_diameter(self) -> float:
        """Of the bundle or the wire; a trace's thinner side."""
        return self.bundle_diameter or self.wire.diameter

    @property
    def conductor_pitch(self) -> float:
        """Between neighbouring conductors of a layer, whether of one turn or of two."""
        return self.pitch / self.parallel

    @property
    def layer_pitch(self) -> float:
        """The least of them; zero for a single layer."""
        return min(self.layer_pitches, default=0.0)

    @property
    def layer_offsets(self) -> list[float]:
        """From the first layer to each."""
        return list(accumulate(self.layer_pitches, initial=0.0))

    @property
    def build(self) -> float:
        """From the winding's outer edge to its inner edge."""
        return self._stack if self.shape == "solenoid" else self._row

    @property
    def height(self) -> float:
        return self._row if self.shape == "solenoid" else self._stack

    @property
    def _row(self) -> float:
        """The extent of the fullest layer."""
        steps = max(self.layers) * self.parallel - 1
        return self.bundle_diameter or self.wire.width + steps * self.conductor_pitch

    @property
    def _stack(self) -> float:
        """The extent through all layers."""
        return self.bundle_diameter or self.wire.thickness + sum(self.layer_pitches)

    @property
    def back(self) -> float:
        """The depth of its back face."""
        return self.depth + self.height

    @property
    def loop_length(self) -> float:
        """The length of one loop: half of a DD."""
        return self.length / 2 if self.shape == "dd" else self.length

    @property
    def opening(self) -> tuple[float, float]:
        """The length and width of the hole in one loop."""
        band = 2 * (self.inset + self.build)
        return round(self.loop_length - band, 9), round(self.width - band, 9)

    @property
    def reach(self) -> tuple[float, float]:
        """How far its outline reaches from the pad's axis, along x and along y."""
        x, y, angle = self.placement
        cos, sin = (1.0, 0.0) if self.is_round else (abs(math.cos(angle)), abs(math.sin(angle)))
        return (
            abs(x) + (cos * self.length + sin * self.width) / 2,
            abs(y) + (sin * self.length + cos * self.width) / 2,
        )

    @property
    def branch_count(self) -> int:
        """The paths that its current divides among."""
        return self.parallel * (len(self.layers) if self.layers_in_parallel else 1)

    @property
    def copper_area(self) -> float:
        """[m²] Of all its branches."""
        return self.branch_count * self.wire.copper_area

    @property
    def branches(self) -> tuple["Winding", ...]:
        """Each path between its ends, as a winding whose turns are all in series. Layer by layer, and
        from the outside or the front. Conductors are not transposed: the first stays the first."""
        if self.parallel == 1 and not self.layers_in_parallel:
            return (self,)
        one, offsets = replace(self, parallel=1, layers_in_parallel=False), [0.0]
        if self.layers_in_parallel:
            one, offsets = (
                replace(one, layers=self.layers[:1], layer_pitches=()),
                self.layer_offsets,
            )
        shifts = [
            self.inward_and_back(place * self.conductor_pitch, offset)
            for offset in offsets
            for place in range(self.parallel)
        ]
        return tuple(
            replace(one, inset=self.inset + inward, depth=self.depth + back)
            for inward, back in shifts
        )

    def inward_and_back(self, along: float, through: float) -> tuple[float, float]:
        """A step `along` a layer and one `through` the layers, as a step inward and one in depth."""
        return (through, along) if self.shape == "solenoid" else (along, through)
