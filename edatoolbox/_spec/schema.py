"""The spec's tables and keys. Values are held in SI units, amplitudes as their peaks."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from edatoolbox._model.coupler import Shape
from edatoolbox._spec import quantities as q
from edatoolbox._spec.fields import Table, Value, choice, count, number, quantity
from edatoolbox._spec.numbers import parse_count
from edatoolbox._units import ROOM_TEMPERATURE

FORMAT_VERSION = 1
MOST_TURNS = 1000
MOST_LUMPED_TURNS = 100_000
MOST_PLATES = 8

Size = Annotated[float, quantity(q.LENGTH)]
Spacing = Annotated[float, quantity(q.LENGTH, zero=True)]
Offset = Annotated[float, quantity(q.LENGTH, signed=True)]
Angle = Annotated[float, quantity(q.ANGLE, signed=True)]
Inductance = Annotated[float, quantity(q.INDUCTANCE)]
Capacitance = Annotated[float, quantity(q.CAPACITANCE)]
Current = Annotated[float, quantity(q.CURRENT)]
Voltage = Annotated[float, quantity(q.VOLTAGE)]
DcVoltage = Annotated[float, quantity(q.DC_VOLTAGE)]
Coefficient = Annotated[float, number(-1e12, 1e12)]


def _parse_layers(value: object) -> int | tuple[int, ...]:
    if not isinstance(value, list | tuple):
        return parse_count(value, MOST_TURNS)
    if not 1 <= len(value) <= MOST_TURNS:
        raise ValueError("write a count, or the turns of each layer, such as [11, 10]")
    return tuple(parse_count(turns, MOST_TURNS) for turns in value)


def _parse_name(value: object) -> str:
    if not isinstance(value, str | int | float) or len(str(value)) > 1000:
        raise ValueError("write a short text, in quotes")
    return str(value).encode(errors="replace").decode()


def _as_list(plates: Any) -> Any:
    if isinstance(plates, list | tuple) and len(plates) > MOST_PLATES:
        raise ValueError(f"{len(plates)} plates are over the limit; use at most {MOST_PLATES}")
    return [plates] if isinstance(plates, Mapping) else plates


Text = Annotated[str, Value(_parse_name, {"type": "string"})]
Layers = Annotated[
    int | tuple[int, ...],
    Value(
        _parse_layers,
        {"type": ["integer", "array"], "items": {"type": "integer"}},
        lambda layers: layers if isinstance(layers, int) else list(layers),
    ),
]


class SteinmetzTable(Table):
    """Core loss [W/m^3] = k f^alpha B^beta (c0 - c1 T + c2 T^2): f in Hz, B peak in T, T in degC."""

    k: Annotated[float, number(1e-12, 1e12)]
    alpha: Annotated[float, number(0.5, 4)]
    beta: Annotated[float, number(1, 5)]
    c0: Coefficient = 1.0
    c1: Coefficient = 0.0
    c2: Coefficient = 0.0


class MaterialTable(Table):
    """A linear material."""

    relative_permeability: Annotated[float, number(1, 1e9)] = 1.0
    conductivity: Annotated[float, quantity(q.CONDUCTIVITY, zero=True)] = 0.0
    density: Annotated[float, quantity(q.DENSITY)] | None = None
    """For the plate's mass."""
    saturation: Annotated[float, quantity(q.FLUX_DENSITY)] | None = None
    """Saturation flux density at the working temperature."""
    steinmetz: SteinmetzTable | None = None


class PlateTable(Table):
    """A plate behind the winding. Its size is a diameter, a length and a width, or a margin."""

    material: Annotated[
        Annotated[Text, Tag("<name>")] | Annotated[MaterialTable, Tag("<table>")],
        Discriminator(lambda v: "<table>" if isinstance(v, Mapping | Table) else "<name>"),
    ]
    """A name such as "N95" or "aluminium", or { relative_permeability, conductivity }."""
    thickness: Size
    clearance: Spacing = 0.0
    """The air in front of the plate."""
    diameter: Size | None = None
    length: Size | None = None
    width: Size | None = None
    margin: Spacing | None = None
    """How far the plate reaches past the winding, which it follows during a design."""


class WireTable(Table):
    """{ diameter } is solid, { strands, strand_diameter } litz, { current_density } designed."""

    diameter: Size | None = None
    """Outside diameter; optional for litz."""
    strands: Annotated[int, count(1_000_000)] | None = None
    strand_diameter: Size | None = None
    current_density: Annotated[float, quantity(q.CURRENT_DENSITY)] | None = None
    conductivity: Annotated[float, quantity(q.CONDUCTIVITY)] | None = None
    """At 20 degC. Default 58 MS/m."""
    twist_factor: Annotated[float, number(1, 2)] = 1.0
    """A strand's length over the wire's. It raises the DC resistance."""


class PadTable(Table):
    """A winding and its plates. What is left out is what `design` finds."""

    shape: Annotated[Shape, choice("spiral", "lumped", "rectangular", "dd")]
    turns: Annotated[int, count(MOST_LUMPED_TURNS)] | None = None
    """In all layers together; per half for a DD."""
    layers: Layers | None = None
    """A count, or the turns of each layer from the front."""
    diameter: Size | None = None
    """Of the winding's outer edge."""
    length: Size | None = None
    """Of the winding's outer edge, along x."""
    width: Size | None = None
    """Of the winding's outer edge, along y."""
    corner_radius: Spacing | None = None
    pitch: Size | None = None
    """Between the centres of neighbouring turns."""
    layer_pitch: Size | None = None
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
    wire: WireTable
    plates: Annotated[list[PlateTable], BeforeValidator(_as_list)] = Field(default_factory=list)
    """Front to back."""


class PositionTable(Table):
    """Where the secondary is."""

    gap: Size
    """Clear distance between the windings' front faces, at the secondary's centre."""
    offset_x: Offset = 0.0
    offset_y: Offset = 0.0
    tilt: Angle = 0.0
    """About the y axis."""
    rotation: Angle = 0.0
    """About the secondary's own axis."""


class OutputTable(Table):
    """Minimums for the secondary's output, at the primary's current."""

    open_circuit_voltage: Voltage | None = None
    short_circuit_current: Current | None = None
    uncompensated_power: Annotated[float, quantity(q.POWER)] | None = None


_TOPOLOGIES = (
    "series-series",
    "series-parallel",
    "parallel-series",
    "parallel-parallel",
    "lcc-lcc",
)
_SHORT_FORMS = dict(zip(("ss", "sp", "ps", "pp", "lcc"), _TOPOLOGIES, strict=True))


class CircuitTable(Table):
    """The compensation, with one source and one load."""

    topology: Annotated[
        str, choice(*_TOPOLOGIES, aliases=_SHORT_FORMS | {"double-sided lcc": "lcc-lcc"})
    ]
    source_voltage: Voltage | None = None
    """A sine wave."""
    source_dc_voltage: DcVoltage | None = None
    """The supply of a full bridge."""
    source_current: Current | None = None
    """A sine wave."""
    load_resistance: Annotated[float, quantity(q.RESISTANCE)] | None = None
    """On the AC side."""
    battery_voltage: DcVoltage | None = None
    """Behind an ideal full-bridge rectifier."""
    primary_capacitance: Capacitance | None = None
    """In place of the tuned value."""
    secondary_capacitance: Capacitance | None = None
    primary_series_inductance: Inductance | None = None
    """LCC only. Default: a quarter of the coil's inductance."""
    secondary_series_inductance: Inductance | None = None


class SpecTable(Table):
    """An edatoolbox spec: one inductive-power-transfer coupler."""

    format_version: Annotated[int, count(FORMAT_VERSION)] = FORMAT_VERSION
    name: Text | None = None
    frequency: Annotated[float, quantity(q.FREQUENCY)]
    temperature: Annotated[float, quantity(q.TEMPERATURE)] = ROOM_TEMPERATURE
    """Of the copper and the plates. Default 20 degC."""
    position: PositionTable | None = None
    output: OutputTable | None = None
    circuit: CircuitTable | None = None
    materials: dict[str, MaterialTable] = Field(default_factory=dict)
    """The user's own materials, by name."""
    primary: PadTable
    secondary: PadTable | None = None

    @property
    def pads(self) -> dict[str, PadTable]:
        return {"primary": self.primary} | ({"secondary": self.secondary} if self.secondary else {})
