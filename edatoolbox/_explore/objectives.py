"""What designs are compared by: which objectives a spec can have, and their values."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from edatoolbox._errors import SpecError
from edatoolbox._model.coupler import Coupler, Pad
from edatoolbox._model.estimates import copper_mass
from edatoolbox._model.placement import winding_geometry
from edatoolbox._presentation.exploration import OBJECTIVES
from edatoolbox._results.check import Check
from edatoolbox._spec.fields import parse_choice
from edatoolbox._spec.messages import shown
from edatoolbox._spec.plan import Plan

_MARGINS = {
    "efficiency": ("efficiency",),
    "stray_field": ("field",),
    "temperature": ("primary_temperature", "secondary_temperature"),
    "capacitor_voltage": ("capacitor_voltage",),
}
"""The objectives that take a solve, each with the quantities of a check that it is the worst of."""


def objectives_of(named: Any, plan: Plan, paths: Sequence[str]) -> tuple[str, ...]:
    """`named` is what the spec gives, or None. `paths` are the keys that it varies."""
    start = f"search.objectives = {shown(named)}"
    if named is None:
        named = ["efficiency", "mass" if plan.has_geometry else "capacitor_voltage"]
        start = f"search.objectives, by default {shown(named)}"
    named = [named] if isinstance(named, str) else named
    if not (isinstance(named, list | tuple) and named):
        raise SpecError(f"{start}: it names none; list some of: {', '.join(OBJECTIVES)}")
    names, problems = [], []
    for typed in named:
        try:
            names.append(name := parse_choice(typed, OBJECTIVES))
        except ValueError as error:
            problems.append(f"{start}: {shown(typed)} is {error}")
            continue
        if lack := _lack(name, plan, paths):
            problems.append(f"{start}: {name} {lack}, or choose other objectives")
    if problems:
        raise SpecError(*problems)
    return tuple(dict.fromkeys(names))


def _lack(name: str, plan: Plan, paths: Sequence[str]) -> str | None:
    table, circuit = plan.table, plan.table.circuit
    if name == "efficiency":
        has_load = circuit and (circuit.has_rectifier or circuit.load_resistance)
        return None if has_load else "needs a [circuit] with a source and a load; add one"
    if name == "capacitor_voltage":
        return None if circuit else "needs a [circuit] with a source; add one"
    if not plan.has_geometry:
        return "needs the pads' geometry; give each a shape in place of its inductance"
    if name == "stray_field" and not (table.limits and table.limits.boundary):
        return 'needs a place to be taken; add [limits] with boundary = "300 mm"'
    if name == "temperature" and not table.thermal:
        return 'needs a [thermal] table; add one with ambient = "25 degC"'
    if name in paths:
        return "is also a key that is varied; vary thermal.ambient in its place"
    if name.startswith("secondary") and not table.secondary:
        return "needs a second pad; add a [secondary]"
    return None


def of_geometry(names: Sequence[str], coupler: Coupler) -> dict[str, float]:
    """Those of the objectives that need no solve: masses [kg] and sizes [m]."""
    found, pads = {}, dict(zip(coupler.roles, coupler.pads, strict=True))
    for name in names:
        role, _, quantity = name.rpartition("_")
        if quantity in ("mass", "size"):
            own = {role: pads[role]} if role else pads
            is_mass = quantity == "mass"
            value = sum(map(_mass, own, own.values())) if is_mass else max(map(_size, own.values()))
            found[name] = float(f"{value:.12g}")  # so that equal sizes compare equal
    return found


def of_check(names: Sequence[str], check: Check) -> dict[str, float | None]:
    """The others. None is for one that has no bound, or could not be found."""
    found: dict[str, float | None] = {}
    for name in (name for name in names if name in _MARGINS):
        worst = [own.worst for own in check.limits if own.name in _MARGINS[name]]
        found[name] = None if None in worst or not worst else max(own or 0.0 for own in worst)
    return found


def cost(name: str, value: float | None) -> float:
    """Positive, and less is better. NaN stands for None."""
    if value is None:
        return math.nan
    return 1 - value if name == "efficiency" else value


def _mass(role: str, pad: Pad) -> float:
    for number, plate in enumerate(pad.plates, 1):
        if plate.mass is None:
            raise SpecError(
                f"search.objectives: the mass of {role}.plates[{number}] is not known; give its "
                'material a density, such as density = "4800 kg/m^3", or choose other objectives'
            )
    copper = sum(copper_mass(own, winding_geometry(own).wire_length) for own in pad.windings)
    return copper + sum(plate.mass or 0.0 for plate in pad.plates)


def _size(pad: Pad) -> float:
    """The longer side of the box, along x and y, round its windings and its plates."""
    return max(max(edges) - min(edges) for edges in zip(*_corners(pad), strict=True))


def _corners(pad: Pad) -> Iterator[tuple[float, float]]:
    """Two opposite ones of the box round each part."""
    placed = [
        *((own.placement, own.length, own.width, own.is_round) for own in pad.windings),
        *((at, own.length, own.width, own.is_round) for own in pad.plates for at in own.pieces),
    ]
    for at, length, width, is_round in placed:
        cos, sin = (1.0, 0.0) if is_round else (abs(math.cos(at.angle)), abs(math.sin(at.angle)))
        x, y = (length * cos + width * sin) / 2, (length * sin + width * cos) / 2
        yield from ((at.x - x, at.y - y), (at.x + x, at.y + y))
