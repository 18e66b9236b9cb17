"""How hot each part of a pad may get, and what is said of one that gets hotter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytic.heat.block import HOTTEST, Temperatures
from analytic.heat.cells import band_width
from edatoolbox._model.coupler import TOUCHING
from edatoolbox._model.materials import is_far_from_room
from edatoolbox._model.placement import pad_geometry
from edatoolbox._results.thermal import OVERHEATS
from edatoolbox._spec.thermal_schema import ThermalTable
from edatoolbox._thermal.equilibrium import Equilibrium
from edatoolbox._thermal.pads import HeatedCoupler, HeatedPad
from edatoolbox._units import celsius, millimetres

_NEAR_CURIE = 40.0  # K
_CLOSE = 0.15
"""The air between the pads, over the smaller one's width. Two equal discs so far apart see three
quarters of each other, and the air no longer moves freely between them."""
_WAY_OUT = "use more copper or less current, or cool it"


@dataclass(frozen=True)
class Limit:
    """`subject` is at `reached` [K], and may be at `most`. `name` says what sets that, after "past"."""

    subject: str
    reached: float
    most: float
    name: str
    outcome: str = ""


def limits_on(pad: HeatedPad, found: Temperatures, table: ThermalTable) -> list[Limit]:
    hottest, own = [float(each.max()) for each in pad.by_part(found.sites)], pad.table
    limits = [
        Limit(
            f"the {pad.role}'s winding" + (f' "{winding.name}"' if winding.name else ""),
            reached,
            own.insulation_class,
            table.path_of(pad.role, "insulation_class"),
        )
        for winding, reached in zip(pad.pad.windings, hottest, strict=False)
    ]
    limits += [
        Limit(
            f"the {pad.role}'s plate {entry + 1} ({plate.material.name})",
            max(hottest[part] for part in pad.parts_of(entry)),
            plate.material.curie_temperature,
            "the Curie point",
            ", where it stops being magnetic, so these results do not hold",
        )
        for entry, plate in enumerate(pad.pad.plates)
        if plate.material.curie_temperature
    ]
    for key, subject, reached in (
        ("max_temperature", f"the {pad.role}", hottest_of(found)),
        ("max_surface_temperature", f"the {pad.role}'s surface", float(found.facets.max())),
    ):
        if most := getattr(own, key):
            limits.append(Limit(subject, reached, most, table.path_of(pad.role, key)))
    return limits


def hottest_of(found: Temperatures) -> float:
    """[K] A face may be the hottest, where the air or a plate warms the pad."""
    return float(max(found.sites.max(), found.cells.max(), found.facets.max()))


def thermal_failures(state: Equilibrium) -> Iterator[str]:
    for pad, found in zip(state.heated.pads, state.temperatures, strict=True):
        if found is None:
            yield (
                f"the {pad.role}{OVERHEATS}it is in thermal runaway, with no steady state up to "
                f"{celsius(HOTTEST)}. Its losses are given at {celsius(pad.table.ambient)}, as when it "
                f"is switched on; {_WAY_OUT}"
            )
            continue
        for limit in limits_on(pad, found, state.heated.table):
            if limit.reached > limit.most:
                yield (
                    f"{limit.subject}{OVERHEATS}it reaches {celsius(limit.reached, 1)}, past {limit.name} "
                    f"of {celsius(limit.most)}{limit.outcome}; {_WAY_OUT}"
                )


def thermal_warnings(state: Equilibrium) -> Iterator[str]:
    yield from _closeness_warnings(state.heated)
    for pad, found in zip(state.heated.pads, state.temperatures, strict=True):
        if found:
            yield from _plate_warnings(pad, found)
            yield from _grid_warnings(pad)


def _grid_warnings(pad: HeatedPad) -> Iterator[str]:
    """A box's grid is made finer at a narrow band of turns only where that runs along x or y."""
    cells = pad.block.cells
    size = min(float(np.median(np.diff(breaks))) for breaks in cells.breaks[:2])
    for winding in () if cells.is_round else pad_geometry(pad.pad).windings:
        is_aslant = winding.is_round or abs(math.sin(2 * winding.placement.angle)) > 1e-6
        if is_aslant and band_width(winding) < size:
            yield (
                f"the {pad.role} has a band of turns that is narrower than the cells of its heat model, "
                "so the rise of that winding may be a third too low; leave that much margin"
            )


def _plate_warnings(pad: HeatedPad, found: Temperatures) -> Iterator[str]:
    hottest = [float(each.max()) for each in pad.by_part(found.sites)]
    for entry, plate in enumerate(pad.pad.plates):
        material, reached = plate.material, max(hottest[part] for part in pad.parts_of(entry))
        start = f"the {pad.role}'s plate {entry + 1} ({material.name}) reaches {celsius(reached)}"
        to_curie = (material.curie_temperature or math.inf) - reached
        if 0 <= to_curie < _NEAR_CURIE:
            yield (
                f"{start}, which is near its Curie point, where it stops being magnetic; these "
                "results may not hold"
            )
        elif (
            to_curie > 0 and reached > pad.table.insulation_class and not pad.table.max_temperature
        ):
            yield (
                f"{start}, which is more than a winding's insulation may take; give "
                "thermal.max_temperature to have that judged"
            )
        if "conductivity" in material.ignores_temperature and is_far_from_room(reached):
            yield (
                f"{start}, but its conductivity does not follow that; give it a "
                'temperature_coefficient, such as "0.39 %/K"'
            )


def _closeness_warnings(heated: HeatedCoupler) -> Iterator[str]:
    """Each pad is cooled as if it were alone."""
    position = heated.coupler.position
    in_still_air = [
        pad.role for pad in heated.pads if pad.table.front == "air" and not pad.table.heat_transfer
    ]
    if position is None:
        return
    air = position.gap - sum(pad.table.cover for pad in heated.pads)
    widths = [min(pad.block.cells.extents[:2]) for pad in heated.pads]
    overlap = math.hypot(position.offset_x, position.offset_y) < max(widths) / 2
    if overlap and air < -TOUCHING:
        yield (
            f"the pads' covers take {millimetres(position.gap - air)}, which is more than the gap, so they "
            "cannot be built; the gap runs between the windings, so widen it, or thin thermal.cover"
        )
    elif overlap and in_still_air and air < _CLOSE * min(widths):
        yield (
            f"the pads have only {millimetres(max(air, 0.0), 2)} of air between them, but their front "
            "faces are cooled as if in the open, so the real ones get hotter; give "
            'thermal.front = "insulated" for a safer figure'
        )
