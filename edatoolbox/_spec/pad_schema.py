"""The tables and keys of a pad. Values are held in SI units, amplitudes as their peaks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from edatoolbox._spec import quantities as q
from edatoolbox._spec.fields import Table, Value, choice, count, number, quantity
from edatoolbox._spec.key_types import (
    Angle,
    Inductance,
    Listed,
    Offset,
    Size,
    Spacing,
    Text,
    parse_name,
)
from edatoolbox._spec.material_schema import MaterialTable
from edatoolbox._spec.numbers import parse_count

MOST_TURNS = 1000
MOST_LUMPED_TURNS = 100_000
MOST_WINDINGS = 64
MOST_BRANCHES = 32
"""Of one winding: its conductors side by side, times its layers in parallel."""
MOST_PIECES = 1000
MOST_ENTRIES = 250
MOST_STACKED = 8
"""Of the entries on one pad, those that lie one behind the other."""


def _parse_layers(value: object) -> int | tuple[int, ...]:
    if not isinstance(value, list | tuple):
        return parse_count(value, MOST_TURNS)
    if not 1 <= len(value) <= MOST_TURNS:
        raise ValueError("write a count, or the turns of each layer, such as [11, 10]")
    return tuple(parse_count(turns, MOST_TURNS) for turns in value)


def _parse_layer_pitch(value: object) -> float | tuple[float, ...]:
    if not isinstance(value, list | tuple):
        return q.LENGTH.parse(value)
    if not 1 <= len(value) <= MOST_TURNS:
        raise ValueError('write one length, or one for each step, such as ["0.2 mm", "1.1 mm"]')
    return tuple(map(q.LENGTH.parse, value))


def _write_layer_pitch(pitch: float | tuple[float, ...]) -> str | list[str]:
    return list(map(q.LENGTH.format, pitch)) if isinstance(pitch, tuple) else q.LENGTH.format(pitch)


def _parse_two_names(value: object) -> tuple[str, str]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError('write the names of two windings, such as ["left", "right"]')
    return parse_name(value[0]), parse_name(value[1])


_OUNCE = 35e-6  # m: the foil that weighs an ounce to the square foot
_FOIL = replace(
    q.LENGTH,
    units={**q.LENGTH.units, **dict.fromkeys(["oz", "oz.", "ounce", "ounces", "oz/ft^2"], _OUNCE)},
    example="35 um",
)
_LENGTH_SCHEMA = {"type": "string", "pattern": r"\d.*[^\d\s.,]|[Aa][Ww][Gg]"}

ShapeName = Annotated[
    Literal["spiral", "lumped", "rectangular", "square", "dd", "solenoid"],
    choice("spiral", "lumped", "rectangular", "square", "dd", "solenoid"),
]
LayerPitch = Annotated[
    float | tuple[float, ...],
    Value(
        _parse_layer_pitch,
        {"anyOf": [_LENGTH_SCHEMA, {"type": "array", "items": _LENGTH_SCHEMA, "minItems": 1}]},
        _write_layer_pitch,
    ),
]
Pieces = Annotated[int, count(MOST_PIECES)]
TwoNames = Annotated[
    tuple[str, str],
    Value(
        _parse_two_names,
        {"type": "array", "items": {"type": ["string", "integer"]}, "minItems": 2, "maxItems": 2},
        list,
    ),
]
Layers = Annotated[
    int | tuple[int, ...],
    Value(
        _parse_layers,
        {"type": ["integer", "array"], "minimum": 1, "items": {"type": "integer", "minimum": 1}},
        lambda layers: layers if isinstance(layers, int) else list(layers),
    ),
]


class PlateTable(Table):
    """A plate, or equal pieces in a grid or as spokes. A piece's size is a diameter, or a length
    and a width; a whole plate's may be a margin."""

    material: Annotated[
        Annotated[Text, Tag("<name>")] | Annotated[MaterialTable, Tag("<table>")],
        Discriminator(lambda v: "<table>" if isinstance(v, Mapping | Table) else "<name>"),
    ]
    """A name such as "N95" or "aluminium", or { relative_permeability, conductivity }."""
    thickness: Size
    clearance: Spacing = 0.0
    """The air in front of the plate, to the rearmost winding or plate so far."""
    depth: Spacing | None = None
    """From the pad's front face to the plate's, in place of the clearance."""
    diameter: Size | None = None
    inner_diameter: Size | None = None
    """Of a hole in a disc, which makes it a ring."""
    length: Size | None = None
    width: Size | None = None
    margin: Spacing | None = None
    """How far the plate reaches past the winding, which it follows during a design."""
    count_x: Pieces = 1
    """Pieces along x, in a centred grid."""
    count_y: Pieces = 1
    spacing: Spacing | None = None
    """The clear air between neighbours in the grid. Default 0."""
    spacing_x: Spacing | None = None
    spacing_y: Spacing | None = None
    spokes: Pieces | None = None
    """Bars evenly round the axis, the first along +x, each with its length radial."""
    inner_radius: Spacing | None = None
    """Where the spokes start."""
    rotation: Angle = 0.0
    """Of the whole entry about the pad's axis, anticlockwise seen from +z, before the offsets."""
    offset_x: Offset = 0.0
    offset_y: Offset = 0.0


class WireTable(Table):
    """{ diameter } is solid, { strands, strand_diameter } litz, { current_density } designed."""

    diameter: Size | None = None
    """Outside diameter; optional for litz."""
    strands: Annotated[int, count(1_000_000)] | None = None
    strand_diameter: Size | None = None
    current_density: Annotated[float, quantity(q.CURRENT_DENSITY)] | None = None
    conductivity: Annotated[float, quantity(q.CONDUCTIVITY)] | None = None
    """At 20 degC. Default 58 MS/m. It follows the temperature as copper's does."""
    twist_factor: Annotated[float, number(1, 2)] = 1.0
    """A strand's length over the wire's. It raises the DC resistance."""


class TraceTable(Table):
    """A flat conductor: an etched trace, or a strip. With no width, that of highest Q is found."""

    width: Size | None = None
    """Along its layer: across a flat winding, and along a solenoid's axis."""
    thickness: Annotated[float, quantity(_FOIL)]
    """A length, or a weight of copper such as "1 oz", which is 35 um."""
    min_width: Size | None = None
    """The least that the board's maker etches."""
    min_spacing: Size | None = None
    """The least that the board's maker leaves between two traces."""
    conductivity: Annotated[float, quantity(q.CONDUCTIVITY)] | None = None
    """At 20 degC. Default 58 MS/m. It follows the temperature as copper's does."""
    permittivity: Annotated[float, number(1, 1000)] | None = None
    """The board's, relative, for the estimate of self-resonance. Default 4.5, as for FR-4."""


class _WindingKeys(Table):
    """The keys that a winding has, whether it is listed or is its pad's own."""

    shape: ShapeName | None = None
    turns: Annotated[int, count(MOST_LUMPED_TURNS)] | None = None
    """In all layers together, or in each if they are in parallel; per half for a DD."""
    layers: Layers | None = None
    """A count, or the turns of each layer from the front; in a solenoid, from the outside."""
    layers_in: Annotated[Literal["series", "parallel"], choice("series", "parallel")] | None = None
    """Default: series."""
    parallel: Annotated[int, count(MOST_BRANCHES)] | None = None
    """Conductors side by side in each turn. Default 1."""
    diameter: Size | None = None
    """Of the winding's outer edge."""
    length: Size | None = None
    """Of the winding's outer edge, along x."""
    width: Size | None = None
    """Of the winding's outer edge, along y."""
    height: Size | None = None
    """A solenoid's whole length."""
    depth: Spacing = 0.0
    """From the pad's front face to the winding's, as for a solenoid part of the way along its rod."""
    corner_radius: Spacing | None = None
    pitch: Size | None = None
    """Between the centres of neighbouring turns."""
    spacing: Spacing | None = None
    """The clear distance between neighbouring conductors, in place of the pitch."""
    layer_pitch: LayerPitch | None = None
    """Between the centres of neighbouring layers: one length, or one for each step."""
    bundle_diameter: Size | None = None
    """Lumped only: the round cross-section that holds all turns."""
    fill_factor: Annotated[float, number(0.001, 1)] | None = None
    """Wire area over winding area."""
    inductance: Inductance | None = None
    """The target."""
    tolerance: Annotated[float, quantity(q.PERCENTAGE)] | None = None
    aspect_ratio: Annotated[float, number(0.01, 100)] | None = None
    """Length over width, when both are to be found. Default 1."""
    inner_diameter: Size | None = None
    inner_length: Size | None = None
    """Of the opening in one loop."""
    inner_width: Size | None = None
    max_diameter: Size | None = None
    max_length: Size | None = None
    max_width: Size | None = None
    max_height: Size | None = None
    """Of the winding, without its plates."""
    grow: Annotated[Literal["outward", "upward"], choice("outward", "upward")] | None = None
    current: Annotated[float, quantity(q.CURRENT, zero=True)] | None = None
    phase: Angle | None = None
    wire: WireTable | None = None
    trace: TraceTable | None = None
    """In place of the wire."""


class WindingTable(_WindingKeys):
    """One of a pad's several windings. What is left out is what `design` finds."""

    shape: ShapeName
    name: Text | None = None
    """Default: its number on the pad."""
    rotation: Angle = 0.0
    """About the pad's axis, anticlockwise seen from +z, before the offsets."""
    offset_x: Offset = 0.0
    offset_y: Offset = 0.0


class PadTable(_WindingKeys):
    """A winding, or a list of windings, and plates. What is left out is what `design` finds."""

    windings: Annotated[list[WindingTable], Listed("windings", MOST_WINDINGS)] = Field(
        default_factory=list
    )
    """In place of the pad's own winding keys."""
    decouple: TwoNames | None = None
    """The names of two of them. All are spread, by one factor on their offsets, until those two have
    no mutual inductance."""
    plates: Annotated[list[PlateTable], Listed("entries", MOST_ENTRIES)] = Field(
        default_factory=list
    )
    """Front to back."""

    @property
    def own_winding_keys(self) -> list[str]:
        """Those that were given."""
        given = self.model_fields_set
        return [key for key in _WindingKeys.model_fields if key in given]

    @property
    def winding_names(self) -> list[str]:
        """Of the listed windings."""
        return [(own.name or "").strip() or str(n) for n, own in enumerate(self.windings, 1)]

    @property
    def is_bare(self) -> bool:
        return not self.windings and not self.own_winding_keys
