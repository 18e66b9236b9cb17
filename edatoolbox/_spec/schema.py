"""The spec's tables and keys, but for a pad's. Values are held in SI units, amplitudes as peaks."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from edatoolbox._spec import quantities as q
from edatoolbox._spec.circuit_schema import CircuitTable, KnownCoilTable
from edatoolbox._spec.fields import Table, count, number, quantity
from edatoolbox._spec.key_types import (
    Angle,
    Current,
    Offset,
    Size,
    Text,
    Voltage,
)
from edatoolbox._spec.material_schema import MaterialTable
from edatoolbox._spec.need_schema import MOST_COUPLING, EnvelopeTable, LimitsTable
from edatoolbox._spec.pad_schema import PadTable
from edatoolbox._spec.spelling import folded
from edatoolbox._spec.thermal_schema import ThermalTable
from edatoolbox._units import ROOM_TEMPERATURE

FORMAT_VERSION = 1


class PositionTable(Table):
    """Where the secondary is."""

    gap: Size
    """Clear distance between the pads' front faces, from which depths run, at the secondary's centre."""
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
    winding: Text | None = None
    """The name of the winding that delivers it, where the secondary has several."""

    @property
    def expected_current(self) -> float | None:
        """The least short-circuit current [A peak] that the minimums imply."""
        if self.short_circuit_current or not self.open_circuit_voltage:
            return self.short_circuit_current
        return 2 * (self.uncompensated_power or 0.0) / self.open_circuit_voltage


def _kind_of_pad(keys: Any) -> str:
    """A known coil has a resistance and no shape, or else only keys that such a coil may have."""
    if not isinstance(keys, Mapping):
        return "<known>" if isinstance(keys, KnownCoilTable) else "<pad>"
    given = {folded(key) for key, value in keys.items() if value is not None}
    is_known = "resistance" in given or (given and given <= set(KnownCoilTable.model_fields))
    return "<known>" if is_known and not given & {"shape", "windings", "wire"} else "<pad>"


Pad = Annotated[
    Annotated[PadTable, Tag("<pad>")] | Annotated[KnownCoilTable, Tag("<known>")],
    Discriminator(_kind_of_pad),
]


class SpecTable(Table):
    """An edatoolbox spec: one inductive-power-transfer coupler."""

    format_version: Annotated[int, count(FORMAT_VERSION)] = FORMAT_VERSION
    name: Text | None = None
    frequency: Annotated[float, quantity(q.FREQUENCY)]
    temperature: Annotated[float, quantity(q.TEMPERATURE)] = ROOM_TEMPERATURE
    """Of the copper and the plates, unless [thermal] finds theirs. Default 20 degC."""
    coupling: Annotated[float, number(-MOST_COUPLING, MOST_COUPLING)] | None = None
    """k, of two coils that are given by their inductance and resistance."""
    mutual_inductance: Annotated[float, quantity(q.INDUCTANCE, signed=True)] | None = None
    """In place of the coupling."""
    position: PositionTable | None = None
    output: OutputTable | None = None
    circuit: CircuitTable | None = None
    thermal: ThermalTable | None = None
    envelope: EnvelopeTable | None = None
    limits: LimitsTable | None = None
    search: dict[str, Any] | None = None
    """For explore: its objectives, and a range or a list of choices for any key, by its quoted path."""
    materials: dict[str, MaterialTable] = Field(default_factory=dict)
    """The user's own materials, by name."""
    primary: Pad
    secondary: Pad | None = None

    @property
    def pads(self) -> dict[str, PadTable]:
        """Those that have a geometry, by their role."""
        tables = {"primary": self.primary, "secondary": self.secondary}
        return {role: own for role, own in tables.items() if isinstance(own, PadTable)}

    @property
    def known_coils(self) -> dict[str, KnownCoilTable]:
        tables = {"primary": self.primary, "secondary": self.secondary}
        return {role: own for role, own in tables.items() if isinstance(own, KnownCoilTable)}

    @property
    def winding_names(self) -> dict[str, list[str]]:
        """Each pad's, by its role. A pad's own winding goes by that role."""
        return {role: [role] for role in self.known_coils} | {
            role: pad.winding_names or [role] * (not pad.is_bare) for role, pad in self.pads.items()
        }
