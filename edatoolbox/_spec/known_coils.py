"""Coils that were bought or measured: their impedance matrix, and the faults in their keys."""

import math
from collections.abc import Iterator

import numpy as np

from analytic.common import Array
from edatoolbox._errors import SpecError
from edatoolbox._spec.connections import connections
from edatoolbox._spec.need_schema import MOST_COUPLING
from edatoolbox._spec.schema import SpecTable
from edatoolbox._units import engineering


def known_impedance(table: SpecTable) -> Array:
    """[Ω], at the spec's frequency."""
    coils = table.known_coils.values()
    inductance = np.diag([coil.inductance for coil in coils])
    if len(coils) == 2:
        mutual = table.mutual_inductance
        inductance[0, 1] = inductance[1, 0] = (
            (table.coupling or 0.0) * _geometric_mean(table) if mutual is None else mutual
        )
    return (
        np.diag([coil.resistance for coil in coils]) + 1j * math.tau * table.frequency * inductance
    )


def needs_geometry(what: str, way_out: str = "give each pad a shape and a wire") -> SpecError:
    return SpecError(
        f"{what} needs the pads' geometry, but the spec gives only their inductance and resistance; "
        f"{way_out}"
    )


def known_coil_problems(table: SpecTable) -> Iterator[str]:
    given = [key for key in ("coupling", "mutual_inductance") if getattr(table, key) is not None]
    if not table.known_coils:
        for key in given:
            yield (
                f"{key}: it is computed from the pads' shapes; remove it, or give each pad just its "
                "inductance and resistance"
            )
        return
    if table.pads:
        yield (
            f"the {next(iter(table.known_coils))} has only an inductance and a resistance, but the "
            f"{next(iter(table.pads))} has a shape; describe both pads in one of those ways"
        )
        return
    for key in ("position", "output", "materials", "temperature", "thermal"):
        if key in table.model_fields_set:
            yield f"{key}: it has no effect on coils whose values are given; remove it"
    if table.secondary is None:
        yield from (f"{key} needs a second coil; add a [secondary], or remove it" for key in given)
    elif len(given) != 1:
        yield (
            f"the spec has {' and '.join(given) or 'no coupling'}; give one of coupling = 0.2 and "
            'mutual_inductance = "5 uH", at the top of the file, above every [heading]'
        )
    elif abs(table.mutual_inductance or 0.0) > MOST_COUPLING * _geometric_mean(table):
        yield (
            f'mutual_inductance = "{engineering(table.mutual_inductance or 0.0, "H")}": two such coils '
            f"cannot reach {engineering(_geometric_mean(table), 'H')}; check its unit"
        )
    is_qi = {own.pad: own.network == "qi" for own in connections(table)} if table.circuit else {}
    for role, coil in table.known_coils.items():
        if coil.inductance_alone and not is_qi.get(role):
            yield f'{role}.inductance_alone: only a "qi" network in [circuit] uses it; remove it'


def _geometric_mean(table: SpecTable) -> float:
    return math.sqrt(math.prod(coil.inductance for coil in table.known_coils.values()))
