"""From the pads' steady state to the figures that users read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.common import Array
from analytic.heat.block import Temperatures
from edatoolbox._results.operation import Losses, PadLoss
from edatoolbox._results.thermal import (
    HeatMap,
    PadThermal,
    PlateTemperature,
    Thermal,
    WindingTemperature,
)
from edatoolbox._thermal.equilibrium import Equilibrium
from edatoolbox._thermal.limits import hottest_of
from edatoolbox._thermal.pads import HeatedPad
from edatoolbox._thermal.rating import rating_of


def thermal_of(state: Equilibrium, losses: Losses) -> Thermal:
    pads = {
        pad.role: _pad_thermal(pad, found, getattr(losses, pad.role))
        for pad, found in zip(state.heated.pads, state.temperatures, strict=True)
    }
    return Thermal(primary=pads["primary"], secondary=pads.get("secondary"))


def with_ratings(
    thermal: Thermal, state: Equilibrium, losses: Losses, sines: Sequence[Array]
) -> Thermal:
    """Adds each pad's largest continuous current, which costs as much again."""
    for index, pad in enumerate(state.heated.pads):
        if not (rating := rating_of(state.heated, index, sines)):
            continue
        own: PadThermal = getattr(thermal, pad.role)
        currents = [rating.factor * losses.windings[k].current_rms for k in pad.windings]
        rated = replace(
            own,
            windings=tuple(
                replace(winding, continuous_current_rms=current)
                for winding, current in zip(own.windings, currents, strict=False)
            ),
            continuous_current_rms=currents[0] if len(currents) == 1 else None,
            current_factor=rating.factor,
            limited_by=rating.limited_by,
        )
        thermal = replace(thermal, **{pad.role: rated})
    return thermal


def heat_maps(state: Equilibrium) -> tuple[HeatMap, ...]:
    return tuple(
        HeatMap(pad.role, cells.is_round, cells.breaks, found.cells.reshape(cells.shape))
        for pad, found in zip(state.heated.pads, state.temperatures, strict=True)
        for cells in [pad.block.cells]
        if found
    )


def _pad_thermal(pad: HeatedPad, found: Temperatures | None, losses: PadLoss) -> PadThermal:
    if found is None:
        return PadThermal(runaway=True, ambient=pad.table.ambient)
    means, hottest = pad.means(found.sites), np.array([t.max() for t in pad.by_part(found.sites)])
    windings = tuple(
        WindingTemperature(
            name=winding.name or pad.role,
            temperature=float(means[k]),
            hottest_temperature=float(hottest[k]),
        )
        for k, winding in enumerate(pad.pad.windings)
    )
    plates = tuple(
        PlateTemperature(
            material=plate.material.name,
            temperature=float(means[pad.parts_of(entry)].mean()),
            hottest_temperature=float(hottest[pad.parts_of(entry)].max()),
        )
        for entry, plate in enumerate(pad.pad.plates)
    )
    in_plates = sum(plate.eddy_loss + (plate.core_loss or 0.0) for plate in losses.plates)
    return PadThermal(
        runaway=False,
        ambient=pad.table.ambient,
        loss=losses.dc_loss + losses.skin_loss + losses.proximity_loss + in_plates,
        winding_temperature=max((own.temperature for own in windings), default=None),
        hottest_temperature=hottest_of(found),
        surface_temperature=float(found.facets.max()),
        windings=windings,
        plates=plates,
    )
