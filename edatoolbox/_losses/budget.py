"""The losses of a coupler at given currents: in each winding's copper, and in each plate."""

import cmath
import math
from collections.abc import Sequence

from analytic.common import Array
from analytic.wires.strands import dc_resistance, skin_impedance
from edatoolbox._losses.cores import Core
from edatoolbox._model.coupler import Coupler, Port
from edatoolbox._model.placement import winding_geometry
from edatoolbox._results.operation import Losses, PadLoss, PlateLoss, WindingLoss
from edatoolbox._solvers.base import Solution
from edatoolbox._units import to_rms


def losses_at(
    sines: Sequence[Array], basis: str, coupler: Coupler, solution: Solution, cores: Sequence[Core]
) -> Losses:
    """`sines` are sets of the windings' peak phasors [A]: the fundamental, and then any that stand for
    harmonics. The core loss is the fundamental's. `basis` says where they come from."""
    currents, heats = sines[0], [solution.heat(sine) for sine in sines]
    temperatures = solution.temperatures or (coupler.temperature,) * len(currents)
    by_winding = zip(*(sine.tolist() for sine in sines), strict=True)
    proximity = map(sum, zip(*(heat.proximity for heat in heats), strict=True))
    windings = [
        _winding_loss(port, coupler.frequency, temperatures[port.index], phasors, watts)
        for port, phasors, watts in zip(coupler.ports, by_winding, proximity, strict=True)
    ]
    by_entry = {(core.role, core.entry): core for core in cores}
    pads, start = {}, 0
    for role, pad in zip(coupler.roles, coupler.pads, strict=True):
        plates = []
        for entry, plate in enumerate(pad.plates):
            pieces = slice(start, start := start + len(plate.pieces))
            solved = [sum(heat.plates[pieces]) for heat in heats]
            core = by_entry.get((role, entry))
            plates.append(_plate_loss(plate.material.name, solved, core, currents))
        pads[role] = _pad_loss([own for own in windings if own.pad == role], plates)
    total = sum(own.dc_loss + own.skin_loss + own.proximity_loss for own in windings) + sum(
        plate.eddy_loss + (plate.core_loss or 0.0) for pad in pads.values() for plate in pad.plates
    )
    return Losses(
        basis=basis,
        total=total,
        primary=pads["primary"],
        secondary=pads.get("secondary"),
        windings=tuple(windings),
    )


def _winding_loss(
    port: Port, frequency: float, temperature: float, phasors: Sequence[complex], proximity: float
) -> WindingLoss:
    geometry = winding_geometry(port.winding, temperature)
    direct, current_rms = dc_resistance(geometry), to_rms(math.hypot(*map(abs, phasors)))
    return WindingLoss(
        pad=port.role,
        name=port.name,
        current_rms=current_rms,
        phase=cmath.phase(phasors[0]),
        dc_loss=direct * port.winding.wire.twist_factor * current_rms**2,
        skin_loss=(skin_impedance(geometry, frequency).real - direct) * current_rms**2,
        proximity_loss=float(proximity),
    )


def _plate_loss(
    material: str, solved: Sequence[float], core: Core | None, currents: Array
) -> PlateLoss:
    """`solved` [W] is what the solver found in it, for each of the sines."""
    eddy_loss, core_loss = core.heat(solved[0], currents) if core else (solved[0], None)
    return PlateLoss(
        material=material,
        eddy_loss=float(eddy_loss + sum(solved[1:])),
        core_loss=None if core_loss is None else float(core_loss),
        peak_flux_density=core.peak(currents) if core else None,
        saturation_flux_density=core.saturation if core else None,
    )


def _pad_loss(windings: Sequence[WindingLoss], plates: Sequence[PlateLoss]) -> PadLoss:
    sole = windings[0] if len(windings) == 1 else None
    return PadLoss(
        current_rms=sole.current_rms if sole else None,
        phase=sole.phase if sole else None,
        dc_loss=sum((own.dc_loss for own in windings), 0.0),
        skin_loss=sum((own.skin_loss for own in windings), 0.0),
        proximity_loss=sum((own.proximity_loss for own in windings), 0.0),
        plates=tuple(plates),
    )
