"""What [circuit] connects each winding to, through which network, and the faults in that."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from edatoolbox._spec.circuit_schema import MOST_CIRCUIT_WINDINGS, CircuitTable
from edatoolbox._spec.messages import shown
from edatoolbox._spec.quantities import CAPACITANCE, INDUCTANCE
from edatoolbox._spec.schema import SpecTable
from edatoolbox._spec.spelling import folded, suggestion

_PART_KEYS = {
    "C": "capacitance",
    "Lf": "series_inductance",
    "Cf": "parallel_capacitance",
    "Cd": "parallel_capacitance",
}
_PARTS = {"series": ("C",), "parallel": ("C",), "lcc": ("Lf", "Cf", "C"), "qi": ("C", "Cd")}
_SOURCES = ("source_voltage", "source_dc_voltage", "source_current", "power")
_LOADS = ("load_resistance", "dc_load_resistance", "battery_voltage")
_OWNERS = {"series_inductance": "an LCC network", "parallel_capacitance": "an LCC or a Qi network"}


class Connection(NamedTuple):
    """Of one winding. `tag` ends its parts' names: p and s, or p1, p2 and so on where a pad has
    several. `entry` is its index in circuit.windings, if it is there. `given` holds its parts' keys."""

    pad: str
    name: str
    tag: str
    to: str
    network: str
    phase: float
    entry: int | None
    given: Mapping[str, float]

    @property
    def is_sole(self) -> bool:
        return len(self.tag) == 1

    @property
    def keys(self) -> str:
        """What the keys of its parts start with, in a message."""
        if self.is_sole:
            return f"circuit.{self.pad}_"
        # By name, since a frozen design lists windings that the user's spec does not.
        return f"circuit.windings[{shown(self.name)}]."

    @property
    def part_keys(self) -> dict[str, str]:
        """Each part's key, by the part's name."""
        return {part + self.tag: _PART_KEYS[part] for part in _PARTS[self.network]}


def connections(table: SpecTable) -> list[Connection]:
    """One for each winding, the primary's first."""
    circuit, found = table.circuit, []
    assert circuit
    networks = circuit.topology.split("-")
    for pad, names in table.winding_names.items():
        for number, name in enumerate(names, 1):
            listed = (i for i in range(len(circuit.windings)) if _names(circuit, i, pad, name))
            entry = next(listed, None)
            own = {} if entry is None else dict(circuit.windings[entry])
            to = own.get("connection") or ("source" if pad == "primary" else "load")
            usual = {"source": networks[0], "load": networks[-1], "relay": "series"}[to]
            values = {
                key: own.get(key) if names[1:] else getattr(circuit, f"{pad}_{key}")
                for key in _PART_KEYS.values()
            }
            found.append(
                Connection(
                    pad=pad,
                    name=name,
                    tag=pad[0] + (str(number) if names[1:] else ""),
                    to=to,
                    network=own.get("network") or usual,
                    phase=own.get("phase") or 0.0,
                    entry=entry,
                    given={key: value for key, value in values.items() if value},
                )
            )
    return found


def with_parts(table: SpecTable, parts: Mapping[str, float]) -> dict[str, Any]:
    """The keys of [circuit], with each capacitor [F] and inductor [H] of `parts` fixed."""
    assert table.circuit
    keys = table.circuit.model_dump(exclude_unset=True, exclude_none=True)
    for own in connections(table):
        values = {
            key: (CAPACITANCE if name[0] == "C" else INDUCTANCE).format(parts[name])
            for name, key in own.part_keys.items()
        }
        if own.is_sole:
            keys |= {f"{own.pad}_{key}": value for key, value in values.items()}
        elif own.entry is None:
            keys.setdefault("windings", []).append({"name": own.name, "pad": own.pad} | values)
        else:
            keys["windings"][own.entry] |= values
    return keys


def circuit_problems(table: SpecTable) -> list[str]:
    assert table.circuit
    count = sum(map(len, table.winding_names.values()))
    if count > MOST_CIRCUIT_WINDINGS:
        return [
            f"[circuit]: {count} windings are over the limit; use at most {MOST_CIRCUIT_WINDINGS}, "
            "or remove it and give each winding its current and phase"
        ]
    if problems := list(_entry_problems(table.circuit, table.winding_names)):
        return problems
    found = connections(table)
    return [
        *_terminal_problems(table.circuit, found),
        *_part_problems(table.circuit, found),
        *_idle_key_problems(table.circuit, found),
    ]


def _names(circuit: CircuitTable, entry: int, pad: str, name: str) -> bool:
    own = circuit.windings[entry]
    return folded(own.name) == folded(name) and own.pad in (None, pad)


def _entry_problems(circuit: CircuitTable, names: Mapping[str, list[str]]) -> Iterator[str]:
    windings, taken = [(pad, name) for pad in names for name in names[pad]], []
    for index, entry in enumerate(circuit.windings):
        key = f"circuit.windings[{index + 1}].name = {shown(entry.name)}"
        matches = [each for each in windings if _names(circuit, index, *each)]
        if not matches:
            known = [name for pad, name in windings if entry.pad in (None, pad)]
            way_out = suggestion(entry.name, known) if known else "remove it"
            yield f"{key}: the {entry.pad or 'spec'} has no such winding; {way_out}"
        elif matches[1:]:
            yield f'{key}: both pads have a winding of that name; add pad = "primary" or "secondary"'
        elif matches[0] in taken:
            yield f"{key}: an earlier entry is for that winding; keep one"
        elif len(names[pad := matches[0][0]]) == 1:
            for part in sorted(entry.model_fields_set & set(_PART_KEYS.values())):
                yield (
                    f"circuit.windings[{index + 1}].{part}: the {pad} has just one winding; write "
                    f"it as circuit.{pad}_{part}"
                )
        taken += matches


def _terminal_problems(circuit: CircuitTable, found: list[Connection]) -> Iterator[str]:
    driven, loaded = ([own for own in found if own.to == to] for to in ("source", "load"))
    topology, is_pair = f'circuit.topology = "{circuit.topology}"', "-" in circuit.topology
    sources, loads = ([key for key in keys if getattr(circuit, key)] for keys in (_SOURCES, _LOADS))
    if not driven:
        yield '[circuit] drives no winding; give one of circuit.windings connection = "source"'
    if not loaded:
        if is_pair and circuit.topology != "lcc-lcc":  # which is also what "lcc" reads as
            yield (
                f"{topology} needs a second pad, with a winding for the load; add a [secondary], "
                f'or write topology = "{circuit.topology.partition("-")[0]}" for this pad alone'
            )
        for key in [*loads, *["power"] * bool(circuit.power)]:
            yield f"circuit.{key}: no winding goes to a load; add a [secondary], or remove it"
    elif not is_pair:
        pair = "series-qi" if circuit.topology == "qi" else f"{circuit.topology}-series"
        yield f'{topology}: that is for a pad alone; name both networks, such as "{pair}"'
    for keys, given in ((_SOURCES, sources), (_LOADS, loads)):
        if len(given) > 1 or (loaded and not given):
            bound = ". To bound the supply, write max_source_dc_voltage" * ("power" in given)
            yield (
                f"[circuit] has {' and '.join(given) or 'none'}; give it one of: "
                f"{', '.join(keys)}{bound}"
            )
    if loaded[1:] and circuit.load_resistance:
        yield (
            f"circuit.load_resistance: {len(loaded)} windings can share a load only through their "
            'rectifiers; write dc_load_resistance, or give all but one connection = "relay"'
        )
    if sources and (is_pair or not loaded) and any(own.network == "qi" for own in driven):
        yield f'circuit.{sources[0]}: "qi" is a receiver\'s network; drive a "series" one, or remove it'


def _part_problems(circuit: CircuitTable, found: list[Connection]) -> Iterator[str]:
    for own in found:
        for key in sorted(set(own.given) - set(own.part_keys.values())):
            yield (
                f"{own.keys}{key}: only topology with {_OWNERS[key]} there has that part, and "
                f'this one is "{own.network}"; remove it'
            )
        if own.entry is None:
            continue
        entry, path = circuit.windings[own.entry], f"circuit.windings[{own.entry + 1}]"
        if entry.phase is not None and own.to != "source":
            yield f"{path}.phase: only a winding that goes to the source has one; remove it"
        if entry.network and own.to == "relay":
            yield f"{path}.network: a relay has just a capacitor across it; remove it"
    for pad in ("primary", "secondary"):
        if any(own.pad == pad and own.is_sole for own in found):
            continue
        for key in dict.fromkeys(_PART_KEYS.values()):
            if getattr(circuit, f"{pad}_{key}"):
                yield (
                    f"circuit.{pad}_{key}: the {pad} has several windings or none; give {key} under "
                    "the [[circuit.windings]] that it is for, or remove it"
                )


def _idle_key_problems(circuit: CircuitTable, found: list[Connection]) -> Iterator[str]:
    """Keys that would change nothing."""
    bridge = circuit.has_bridge, "a bridge, from source_dc_voltage or power"
    source = circuit.has_source, "a source"
    needs = {
        "max_source_dc_voltage": (bool(circuit.power), "circuit.power"),
        "bridge": bridge,
        "switch_resistance": bridge,
        "diode_drop": (
            circuit.has_rectifier,
            "a rectifier, from battery_voltage or dc_load_resistance",
        ),
        "inductor_quality_factor": (
            circuit.has_source and any(own.network == "lcc" for own in found),
            "a source and an LCC network",
        ),
        "capacitor_loss_tangent": source,
        "capacitor_tolerance": source,
    }
    for key, (is_met, what) in needs.items():
        if getattr(circuit, key) is not None and not is_met:
            yield f"circuit.{key} needs {what}; add that, or remove it"
    if circuit.waveform == "switched" and not circuit.is_switched:
        yield 'circuit.waveform = "switched": there is no bridge and no rectifier; remove it'
