"""A charger as plain data: a network on each winding, one source and one load; and its netlist."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from analytic.common import Array
from edatoolbox._circuits.network import GROUND, Branch, Network, rows_of

OPEN_CIRCUIT = 1e9
"""The load [Ω] of a rectifier that does not conduct."""

SQUARE_FUNDAMENTAL = 4 / math.pi
"""The peak of a square wave's fundamental, over its height."""


class Side(NamedTuple):
    """One winding's network: "series", "parallel", "lcc" or "qi".

    Its `connection` is to the "source", at `phase` [rad]; to the "load"; or to nothing, as a
    "relay". `tag` ends the names of its parts, and `keys` starts the names of their keys in a spec.
    """

    tag: str
    network: str
    connection: str
    phase: float = 0.0
    pad: str = ""
    name: str = ""
    keys: str = ""

    @property
    def has_choke(self) -> bool:
        """A parallel capacitor feeds a rectifier with a smoothing choke; the others, one with a capacitor."""
        return self.network == "parallel"

    @property
    def rectifier_ratio(self) -> float:
        """The peak of the fundamental at its rectifier, over the DC voltage."""
        return math.pi / 2 if self.has_choke else SQUARE_FUNDAMENTAL


class Source(NamedTuple):
    """`level` is a bridge's supply [V], or a sine wave's peak [V or A].

    With a `power` [W] to deliver, the level is to be found, and `level` is the most that it may be.
    """

    kind: Literal["full", "half", "voltage", "current"]
    level: float
    power: float | None = None

    @property
    def is_bridge(self) -> bool:
        return self.kind in ("full", "half")

    @property
    def fundamental(self) -> float:
        """[V or A peak]"""
        swing = self.level / 2 if self.kind == "half" else self.level
        return SQUARE_FUNDAMENTAL * swing if self.is_bridge else swing


class Load(NamedTuple):
    """`value` is in ohms, or a battery's volts."""

    kind: Literal["resistor", "dc resistor", "battery"]
    value: float


class PartLosses(NamedTuple):
    """Each is zero for an ideal part. `inverse_quality` is the series inductors' 1/Q."""

    loss_tangent: float = 0.0
    inverse_quality: float = 0.0
    switch_resistance: float = 0.0
    diode_drop: float = 0.0


IDEAL_PARTS = PartLosses()


@dataclass(frozen=True)
class Charger:
    """`sides` are in the order of the windings' impedance matrix. `parts` holds each capacitance [F]
    and series inductance [H] by its name. Unless it `is_switched`, only the fundamental counts."""

    omega: float
    sides: tuple[Side, ...]
    parts: Mapping[str, float]
    source: Source | None
    load: Load | None
    is_switched: bool = False
    losses: PartLosses = IDEAL_PARTS
    topology: str = ""

    def connected_to(self, connection: str) -> list[Side]:
        return self._by_connection.get(connection, [])

    @cached_property
    def _by_connection(self) -> dict[str, list[Side]]:
        found: dict[str, list[Side]] = {}
        for side in self.sides:
            found.setdefault(side.connection, []).append(side)
        return found

    @cached_property
    def rectified(self) -> list[Side]:
        return self.connected_to("load") if self.load and self.load.kind != "resistor" else []

    @property
    def rectifier_drop(self) -> float:
        """[V] Two diodes conduct at a time."""
        return 2 * self.losses.diode_drop

    def is_square(self, side: Side) -> bool:
        """Whether a square wave drives it. Across a parallel capacitor one would draw an endless
        current, so there the bridge is taken to have a filter that passes its fundamental alone."""
        is_bridge = bool(self.source and self.source.is_bridge and side.connection == "source")
        return is_bridge and self.is_switched and side.network != "parallel"

    def at_level(self, level: float) -> "Charger":
        """With its source held there."""
        assert self.source
        if self.source.power is None and self.source.level == level:
            return self
        return replace(self, source=Source(self.source.kind, level))

    @property
    def with_ideal_parts(self) -> "Charger":
        return self if self.losses == IDEAL_PARTS else replace(self, losses=IDEAL_PARTS)

    def terminal(self, side: Side) -> str:
        """The name of its source or load: "source" and "load" alone, where there is only one."""
        is_sole = len(self.connected_to(side.connection)) == 1
        return side.connection + ("" if is_sole else side.tag)

    @cached_property
    def branches(self) -> tuple[Branch, ...]:
        """The one netlist, from which phasors, waveforms and SPICE files are all made."""
        return tuple(branch for side in self.sides for branch in self.branches_of(side))

    @cached_property
    def rows(self) -> dict[str, int]:
        return {branch.name: row for row, branch in enumerate(self.branches)}

    def rows_of(self, kinds: str) -> list[int]:
        """Of its branches of those `kinds`."""
        if (rows := self._rows_by_kinds.get(kinds)) is None:
            rows = self._rows_by_kinds[kinds] = rows_of(self.branches, kinds)
        return rows

    @cached_property
    def _rows_by_kinds(self) -> dict[str, list[int]]:
        return {}

    def network(self, impedance: Array) -> Network:
        """With that matrix [Ω] for its windings. The last one is kept, with what it has solved."""
        if (network := self._last_network.get(key := impedance.tobytes())) is None:
            self._last_network.clear()
            network = self._last_network[key] = Network(self.branches, impedance, self.omega)
        return network

    @cached_property
    def _last_network(self) -> dict[bytes, Network]:
        return {}

    def terminal_row(self, side: Side) -> int:
        return self.rows[self.terminal(side)]

    def branches_of(self, side: Side) -> Iterator[Branch]:
        tag, name = side.tag, self.terminal(side)
        port = name.replace("source", "in").replace("load", "out")
        if side.connection == "source" and self.source:
            yield self._source_branch(self.source, name, port, side.phase)
        elif side.connection == "load" and self.load:
            yield Branch(name, "D" if self.rectified else "R", port, GROUND, self.load.value)
        is_across = side.network == "parallel" or side.connection == "relay"
        coil, middle = (port if is_across else f"coil{tag}"), port
        if side.network == "lcc":
            middle, inductance = f"mid{tag}", self.parts[f"Lf{tag}"]
            resistance = self.losses.inverse_quality * self.omega * inductance
            yield Branch(f"Lf{tag}", "L", port, middle, inductance, resistance)
            yield self._capacitor(f"Cf{tag}", middle, GROUND)
        elif side.network == "qi":
            yield self._capacitor(f"Cd{tag}", port, GROUND)
        yield self._capacitor(f"C{tag}", middle, GROUND if is_across else coil)
        yield Branch(f"W{tag}", "W", coil, GROUND)

    def _source_branch(self, source: Source, name: str, port: str, phase: float) -> Branch:
        phasor = cmath.rect(source.fundamental, phase)
        if source.kind == "current":
            return Branch(name, "I", port, GROUND, phasor)
        conducting = {"full": 2, "half": 1, "voltage": 0}[source.kind]
        return Branch(name, "V", port, GROUND, phasor, conducting * self.losses.switch_resistance)

    def _capacitor(self, name: str, start: str, end: str) -> Branch:
        capacitance = self.parts[name]
        resistance = self.losses.loss_tangent / (self.omega * capacitance)
        return Branch(name, "C", start, end, capacitance, resistance)
