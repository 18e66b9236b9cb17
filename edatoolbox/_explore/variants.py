"""A spec with some keys changed, and with those that a new shape or topology cannot have dealt with."""

import copy
from collections.abc import Iterable
from typing import Any

from edatoolbox._spec.paths import Document, Steps
from edatoolbox._spec.winding_rules import foreign_keys

_NETWORKS_WITH = {"series_inductance": ("lcc",), "parallel_capacitance": ("lcc", "qi")}
_SIZES = ("", "max_", "inner_")


def variant(document: Document, changes: Iterable[tuple[Steps, Any]]) -> Document:
    """A whole table is changed before any key within it. A change that then finds no table is left
    out, as for the second plate of a layout that has one."""
    changed, ordered = copy.deepcopy(document), sorted(changes, key=lambda change: len(change[0]))
    for steps, value in ordered:
        table = entry_at(changed, steps[:-1])
        if isinstance(table, dict) or entry_at(table, steps[-1:]) is not None:
            table[steps[-1]] = copy.deepcopy(value)
    for steps, _ in ordered:
        table = entry_at(changed, steps[:-1])
        if steps[-1] == "shape" and isinstance(table, dict):
            _fit_to_shape(table)
        elif steps == ("circuit", "topology"):
            _fit_to_topology(table)
    return changed


def entry_at(within: Any, steps: Steps) -> Any:
    """None if there is none."""
    for step in steps:
        if isinstance(within, list) and isinstance(step, int) and step < len(within):
            within = within[step]
        else:
            within = within.get(step) if isinstance(within, dict) else None
    return within


def _fit_to_shape(winding: Document) -> None:
    """A diameter stands for a length, and a length for a width that is not given."""
    foreign = foreign_keys(winding["shape"])
    for size in _SIZES:
        diameter, length, width = (size + name for name in ("diameter", "length", "width"))
        if across := winding.get(diameter) or winding.get(length):
            winding.setdefault(diameter, across)
            if size != "inner_" or winding["shape"] != "dd":  # whose opening is of one loop
                winding.setdefault(length, across)
            winding.setdefault(width, winding.get(length, across))
    for key in foreign:
        winding.pop(key, None)


def _fit_to_topology(circuit: Document) -> None:
    sides = circuit["topology"].split("-")
    usual = {"primary": sides[0], "secondary": sides[-1], "source": sides[0], "load": sides[-1]}
    networks = set(sides) | {entry.get("network") for entry in circuit.get("windings", ())}
    for part, owners in _NETWORKS_WITH.items():
        for pad in ("primary", "secondary"):
            if usual[pad] not in owners:
                circuit.pop(f"{pad}_{part}", None)
        for entry in circuit.get("windings", ()):
            own = entry.get("network") or usual.get(entry.get("connection") or entry.get("pad"))
            if not set(owners) & ({own} if own else set(sides)):
                entry.pop(part, None)
    if "lcc" not in networks:
        circuit.pop("inductor_quality_factor", None)
