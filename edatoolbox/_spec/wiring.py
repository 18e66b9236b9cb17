"""From a winding's wire keys to a wire, and to how closely its turns lie."""

import math
from typing import NamedTuple

from edatoolbox._errors import SpecError
from edatoolbox._model import winding_routine as routine
from edatoolbox._model.materials import COPPER_CONDUCTIVITY
from edatoolbox._model.windings import Trace, Wire
from edatoolbox._spec.pad_schema import WindingTable, WireTable
from edatoolbox._spec.winding_rules import layer_count
from edatoolbox._units import counted, millimetres

_LUMPED_FILL = 0.75


class Wiring(NamedTuple):
    """`pitch` runs from turn to turn; where the turns are spread over a span, it is the least that
    they may have. `layer_pitch` is as the spec has it, one for all or one for each step.
    `packed_diameter` is what a fill factor counts: the wire's outside if known, else its copper."""

    wire: Wire | Trace
    pitch: float
    layer_pitch: float | tuple[float, ...]
    packed_diameter: float = 0.0
    outside_known: bool = True
    warnings: tuple[str, ...] = ()


def layer_pitches(table: WindingTable) -> tuple[float, ...]:
    """Those that the spec gives."""
    given = table.layer_pitch
    return given if isinstance(given, tuple) else (given,) if given else ()


def wiring_of(table: WindingTable, path: str, frequency: float, current: float | None) -> Wiring:
    """For round wire. `current` [A peak] sizes a wire that is given by its current density."""
    if table.wire is None:
        raise SpecError(
            f'{path}.wire is missing; add wire = {{ diameter = "2 mm" }}, or '
            'trace = { width = "1 mm", thickness = "1 oz" }'
        )
    parallel = table.parallel or 1
    branches = parallel * (layer_count(table) if table.layers_in == "parallel" else 1)
    share = current and current / branches
    strands, strand_diameter, outside = _construction(table.wire, path, frequency, share)
    copper = strand_diameter * math.sqrt(strands)
    packed = outside or copper
    if table.fill_factor and not outside and table.fill_factor > routine.DENSEST_PACKING:
        raise SpecError(
            f"{path}.fill_factor = {table.fill_factor:g}: more copper than round strands can "
            f"hold; use at most {routine.DENSEST_PACKING:.3f}"
        )
    cell = routine.filled_diameter(1, packed, table.fill_factor) if table.fill_factor else None
    pitches = [*([table.pitch / parallel] if table.pitch else []), *layer_pitches(table)]
    warnings = []
    diameter = outside or cell
    if diameter is None:
        densest = routine.filled_diameter(strands, strand_diameter, routine.DENSEST_PACKING)
        diameter = max(densest, min([routine.litz_diameter(strands, strand_diameter), *pitches]))
        if table.shape != "lumped":
            litz = f"the litz of {path}" if "." in path else f"the {path}'s litz"
            warnings.append(
                f"{litz} is taken to be {millimetres(diameter, 3)} thick; "
                f"give {path}.wire.diameter if you know it"
            )
    _check_pitches(table, path, diameter, bool(outside))
    wire = Wire(
        diameter,
        strands,
        strand_diameter,
        table.wire.conductivity or COPPER_CONDUCTIVITY,
        table.wire.twist_factor,
    )
    closest = cell or diameter
    return Wiring(
        wire,
        table.pitch or parallel * (closest + (table.spacing or 0.0)),
        table.layer_pitch or closest,
        packed,
        bool(outside),
        tuple(warnings),
    )


def bundle_diameter(table: WindingTable, wiring: Wiring, turns: int) -> float:
    fill = table.fill_factor or _LUMPED_FILL
    return table.bundle_diameter or routine.filled_diameter(turns, wiring.packed_diameter, fill)


def bundle_problem(table: WindingTable, wiring: Wiring, path: str, turns: int) -> str | None:
    """Why a lumped bundle cannot hold `turns`, if it cannot."""
    bundle = bundle_diameter(table, wiring, turns)
    assert isinstance(wiring.wire, Wire)
    pieces = turns if wiring.outside_known else turns * wiring.wire.strands
    each = wiring.packed_diameter * math.sqrt(turns / pieces)
    if routine.fits(pieces, each, bundle):
        return None
    limit = routine.DENSEST_PACKING
    if table.bundle_diameter is None:
        return (
            f"{path}.fill_factor = {table.fill_factor:g}: round wires cannot fill that much of "
            f"a bundle; use at most {limit:.3f}"
        )
    return (
        f'{path}.bundle_diameter = "{millimetres(bundle)}": {counted(turns, "turn")} do not fit; '
        f"use at least {millimetres(1.001 * routine.filled_diameter(pieces, each, limit), 4)}, "
        "or leave it out"
    )


def _construction(
    wire: WireTable, path: str, frequency: float, current: float | None
) -> tuple[int, float, float | None]:
    """The strands, their diameter, and the outside diameter if it is known."""
    if wire.current_density:
        if wire.diameter or wire.strands or wire.strand_diameter:
            raise SpecError(
                f"{path}.wire.current_density asks for the wire to be designed, but its size is "
                "given too; keep one or the other"
            )
        if not current:
            raise SpecError(
                f"{path}.wire.current_density needs the current that the wire carries; "
                f'add {path}.current = "10 A rms"'
            )
        conductivity = wire.conductivity or COPPER_CONDUCTIVITY
        strands, each = routine.choose_wire(current / wire.current_density, frequency, conductivity)
        return strands, each, each if strands == 1 else None
    if wire.diameter and not wire.strand_diameter and wire.strands in (None, 1):
        return 1, wire.diameter, wire.diameter
    if not (wire.strands and wire.strand_diameter):
        raise SpecError(
            f'{path}.wire is incomplete; write {{ diameter = "2 mm" }} for solid wire, '
            '{ strands = 200, strand_diameter = "0.1 mm" } for litz, or '
            '{ current_density = "4 A/mm^2 rms" } to have it designed'
        )
    if wire.diameter and not routine.fits(wire.strands, wire.strand_diameter, wire.diameter):
        raise SpecError(
            f'{path}.wire.diameter = "{millimetres(wire.diameter)}": more copper than the wire can '
            f"hold. {wire.strands} x {millimetres(wire.strand_diameter)} strands need about "
            f"{millimetres(routine.litz_diameter(wire.strands, wire.strand_diameter), 3)}; "
            "use a larger diameter or fewer strands"
        )
    bare = wire.strand_diameter if wire.strands == 1 else None
    return wire.strands, wire.strand_diameter, wire.diameter or bare


def _check_pitches(table: WindingTable, path: str, diameter: float, outside_known: bool) -> None:
    problems = [
        f'{path}.{key} = "{millimetres(pitch)}": the turns overlap, since the wire is '
        f"{millimetres(diameter)} thick; use at least {f'{count} times ' * (count > 1)}that, centre to centre"
        for key, pitch, count in (
            ("pitch", table.pitch, table.parallel or 1),
            ("layer_pitch", min(layer_pitches(table), default=None), 1),
        )
        if pitch and pitch < count * diameter * (1 - 1e-9)
    ]
    if table.fill_factor and table.pitch and outside_known:
        problems.append(
            f"{path}.fill_factor = {table.fill_factor:g} and {path}.pitch both set the spacing of "
            "the turns; keep one"
        )
    if problems:
        raise SpecError(*problems)
