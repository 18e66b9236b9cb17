"""Which keys of [envelope] and [limits] a spec can have, and which windings its power is to size."""

from collections.abc import Iterator
from typing import Literal

from edatoolbox._model.windings import ROUND_SHAPES
from edatoolbox._spec.need_schema import EnvelopeTable, LimitsTable
from edatoolbox._spec.pad_schema import WindingTable, WireTable
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._spec.schema import SpecTable
from edatoolbox._spec.winding_rules import given_turns, has_opening, has_outline

Wanted = frozenset[Literal["turns", "size", "wire"]]

LOAD_KEYS = ("battery_voltage", "load_resistance", "dc_load_resistance", "power")
_STAND_IN_WIRE = 1e-4  # m: it fits wherever any wire would


def largest_outline(table: WindingTable) -> dict[str, float]:
    """The outer size of a winding that gives just its largest; empty for any other."""
    if has_outline(table) or has_opening(table):
        return {}
    names = ["diameter"] if table.shape in ROUND_SHAPES else ["length", "width"]
    names = names[:1] if table.shape == "square" else names
    sizes = {name: getattr(table, name) or getattr(table, f"max_{name}") for name in names}
    return sizes if all(sizes.values()) else {}


def wanted_of(table: WindingTable) -> Wanted:
    """What a circuit's `power` is to decide of a winding that has no other target."""
    if table.inductance:
        return frozenset()
    is_sized = has_outline(table) or (table.shape == "square" and table.length)
    lacks: dict[Literal["turns", "size", "wire"], object] = {
        "turns": given_turns(table) is None,
        "size": not is_sized and largest_outline(table),
        "wire": table.wire is None and table.trace is None,
    }
    return frozenset(name for name, is_lacking in lacks.items() if is_lacking)


def with_stand_ins(table: WindingTable, wanted: Wanted) -> WindingTable:
    """With its largest size and a fine wire where those are `wanted`, so that the rest can be checked."""
    if not wanted - {"turns"}:
        return table
    keys = {key: getattr(table, key) for key in table.model_fields_set}
    if "size" in wanted:
        outline = largest_outline(table)
        keys = {k: v for k, v in keys.items() if k.removeprefix("max_") not in outline} | outline
    if "wire" in wanted:
        keys["wire"] = WireTable.model_validate({"diameter": _STAND_IN_WIRE})
    return WindingTable.model_construct(**keys)


def need_problems(table: SpecTable) -> Iterator[str]:
    if table.envelope:
        yield from _envelope_problems(table.envelope, table)
    if table.limits:
        yield from _limit_problems(table.limits, table)


def envelope_warnings(table: SpecTable) -> Iterator[str]:
    """A usual value that is changed without its range would otherwise pass unchecked."""
    for key, (low, high) in (table.envelope.ranges if table.envelope else {}).items():
        home = "position" if key in POSE_KINDS else "circuit" if key in LOAD_KEYS else ""
        if not low <= getattr(getattr(table, home) if home else table, key) <= high:
            yield (
                f"{f'{home}.{key}'.lstrip('.')} lies outside envelope.{key}, so the capacitors are tuned "
                "for a point that is never checked; widen the range, or move the value into it"
            )


def _envelope_problems(envelope: EnvelopeTable, table: SpecTable) -> Iterator[str]:
    if not envelope.ranges:
        yield '[envelope] is empty; give a range, such as gap = ["20 mm", "40 mm"], or remove it'
    for key in envelope.ranges:
        if key in POSE_KINDS and table.known_coils:
            yield f"envelope.{key}: coils whose values are given have no pose; give envelope.coupling"
        elif key in POSE_KINDS and not table.secondary:
            yield f"envelope.{key} moves the secondary, but the spec has none; add one, or remove it"
        elif key == "coupling" and not table.known_coils:
            yield "envelope.coupling: it is computed from the pads' shapes; give ranges of the pose"
        elif key == "coupling" and table.coupling is None:
            yield "envelope.coupling needs a value to tune at; add coupling at the top of the file"
        elif key in LOAD_KEYS and not (table.circuit and getattr(table.circuit, key)):
            yield f"envelope.{key} needs a value to tune at; add circuit.{key}, or remove it"


def _limit_problems(limits: LimitsTable, table: SpecTable) -> Iterator[str]:
    circuit = table.circuit
    source = bool(circuit and circuit.has_source), "a [circuit] with a source"
    load = bool(circuit and (circuit.has_rectifier or circuit.load_resistance))
    geometry = bool(table.pads), "the pads' geometry"
    boundary = bool(limits.boundary), "limits.boundary"
    needs = {
        "min_efficiency": (source[0] and load, "a [circuit] with a source and a load"),
        "max_capacitor_voltage": source,
        "min_source_dc_voltage": (bool(circuit and circuit.power), "circuit.power"),
        "max_source_current": source,
        "max_secondary_current": (
            bool(table.winding_names.get("secondary")),
            "a secondary winding",
        ),
        "soft_switching": (bool(circuit and circuit.has_bridge), "a bridge in [circuit]"),
        "max_flux_density": (any(pad.plates for pad in table.pads.values()), "a pad with plates"),
        "boundary": geometry,
        "standard": boundary,
        "group": boundary,
        "max_field": boundary,
    }
    for key, (is_met, what) in needs.items():
        if getattr(limits, key) is not None and not is_met:
            yield f"limits.{key} needs {what}; add that, or remove it"
    if limits.max_field and (limits.standard or limits.group):
        yield "limits.max_field takes the place of a standard and a group; give one or the other"
    most = circuit and circuit.max_source_dc_voltage
    if most and (limits.min_source_dc_voltage or 0.0) > most:
        yield "limits.min_source_dc_voltage is above circuit.max_source_dc_voltage; correct one"
