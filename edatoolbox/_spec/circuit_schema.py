"""The keys of [circuit], and of coils that were bought or measured. Values are held in SI units."""

from dataclasses import replace
from itertools import product
from typing import Annotated

from pydantic import Field

from edatoolbox._spec import quantities as q
from edatoolbox._spec.fields import Table, choice, number, quantity
from edatoolbox._spec.key_types import (
    Angle,
    Capacitance,
    Current,
    DcVoltage,
    Inductance,
    Listed,
    Text,
    Voltage,
)

MOST_CIRCUIT_WINDINGS = 16
NETWORKS = ("series", "parallel", "lcc", "qi")
_PAIRS = list(product(NETWORKS[:3], NETWORKS))
_TOPOLOGIES = (*map("-".join, _PAIRS), "series", "parallel", "qi")
_LETTERS = {"series": "s", "parallel": "p"}
_SHORT_FORMS = (
    {"-".join(_LETTERS.get(own, own) for own in pair): "-".join(pair) for pair in _PAIRS}
    | {_LETTERS[a] + _LETTERS[b]: f"{a}-{b}" for a, b in product(_LETTERS, repeat=2)}
    | {"lcc": "lcc-lcc", "double-sided lcc": "lcc-lcc"}
)

Resistance = Annotated[float, quantity(q.RESISTANCE)]
REAL_POWER = replace(q.POWER, si_unit="W", example="300 W")
_CAPACITOR_TOLERANCE = replace(q.PERCENTAGE, example="5 %", largest=0.5)


class KnownCoilTable(Table):
    """A coil that was bought or measured, in place of a pad's shape."""

    inductance: Inductance
    """With the other coil in place and open."""
    resistance: Resistance
    """At the spec's frequency."""
    inductance_alone: Inductance | None = None
    """Qi only: with nothing near it. Default: the inductance."""


class CircuitWindingTable(Table):
    """How one of a pad's several windings is connected, and the parts of its network."""

    name: Text
    pad: Annotated[str, choice("primary", "secondary")] | None = None
    """Needed only if both pads have a winding of that name."""
    connection: Annotated[str, choice("source", "load", "relay")] | None = None
    """Default: the primary's windings go to the source, and the secondary's to the load."""
    network: Annotated[str, choice(*NETWORKS)] | None = None
    """Default: the topology's, for its connection."""
    phase: Angle | None = None
    """Of its source. Default 0."""
    capacitance: Capacitance | None = None
    series_inductance: Inductance | None = None
    parallel_capacitance: Capacitance | None = None


class CircuitTable(Table):
    """The compensation, with one source and one load."""

    topology: Annotated[str, choice(*_TOPOLOGIES, aliases=_SHORT_FORMS)]
    """The source's network, then the load's. One network alone is for a pad alone."""
    source_voltage: Voltage | None = None
    """A sine wave."""
    source_dc_voltage: DcVoltage | None = None
    """The supply of a bridge."""
    source_current: Current | None = None
    """A sine wave."""
    power: Annotated[float, quantity(REAL_POWER)] | None = None
    """Delivered to the load. The bridge's supply is then found, at each pose."""
    max_source_dc_voltage: DcVoltage | None = None
    """The most that the supply may be, when it is found."""
    bridge: Annotated[str, choice("full", "half")] | None = None
    """Default: full."""
    load_resistance: Resistance | None = None
    """On the AC side."""
    dc_load_resistance: Resistance | None = None
    """Behind a full-bridge rectifier and its smoothing."""
    battery_voltage: DcVoltage | None = None
    """Behind a full-bridge rectifier."""
    waveform: Annotated[str, choice("switched", "sine")] | None = None
    """Default: switched, if there is a bridge or a rectifier. Sine is the fundamental alone."""
    primary_capacitance: Capacitance | None = None
    """In place of the tuned value."""
    secondary_capacitance: Capacitance | None = None
    primary_series_inductance: Inductance | None = None
    """LCC only. Default: a quarter of the coil's inductance."""
    secondary_series_inductance: Inductance | None = None
    primary_parallel_capacitance: Capacitance | None = None
    """LCC and Qi only. In place of the tuned value."""
    secondary_parallel_capacitance: Capacitance | None = None
    capacitor_loss_tangent: Annotated[float, number(0, 1)] | None = None
    """Of every capacitor, at the spec's frequency."""
    inductor_quality_factor: Annotated[float, number(1, 1e6)] | None = None
    """Of every series inductor, at the spec's frequency."""
    switch_resistance: Annotated[float, quantity(q.RESISTANCE, zero=True)] | None = None
    """Of one switch of the bridge, while it is on."""
    diode_drop: Annotated[float, quantity(q.DC_VOLTAGE, zero=True)] | None = None
    """Of one diode of the rectifier, while it conducts."""
    capacitor_tolerance: Annotated[float, quantity(_CAPACITOR_TOLERANCE, zero=True)] | None = None
    """The result shows what this does. Default 5 %; 0 leaves that out."""
    windings: Annotated[list[CircuitWindingTable], Listed("windings", MOST_CIRCUIT_WINDINGS)] = (
        Field(default_factory=list)
    )
    """For a pad that has several."""

    @property
    def has_bridge(self) -> bool:
        return bool(self.source_dc_voltage or self.power)

    @property
    def has_source(self) -> bool:
        return bool(self.has_bridge or self.source_voltage or self.source_current)

    @property
    def has_rectifier(self) -> bool:
        return bool(self.battery_voltage or self.dc_load_resistance)

    @property
    def has_ideal_parts(self) -> bool:
        """Whether only the coils have losses."""
        losses = self.capacitor_loss_tangent, self.inductor_quality_factor, self.switch_resistance
        return not any([*losses, self.diode_drop])

    @property
    def is_switched(self) -> bool:
        return (self.has_bridge or self.has_rectifier) and self.waveform != "sine"
