"""From a solution to the figures that users read.

Inside, a coupler is a list of windings and a matrix. Here, at the edge, `primary`, `secondary` and
`mutual_inductance` are made as views on those, for pads that have just one winding.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import identity
from edatoolbox._circuits.cancellation import cancellation
from edatoolbox._circuits.objections import circuit_failures, circuit_warnings
from edatoolbox._circuits.operation import idle_circuit
from edatoolbox._evaluation.breakdowns import resonance_failure
from edatoolbox._evaluation.operating_point import Drive, OperatingPoint, linear_losses
from edatoolbox._evaluation.plate_warnings import plate_warnings
from edatoolbox._evaluation.winding_warnings import (
    bend_warnings,
    density_warnings,
    overload_warnings,
)
from edatoolbox._model import estimates
from edatoolbox._model.coupler import Coupler, Pad, Port
from edatoolbox._model.placement import winding_geometry
from edatoolbox._results.analysis import Analysis, Matrix, PadResult, WindingResult
from edatoolbox._search.minimums import shortfall, trial_of
from edatoolbox._solvers.base import Solution
from edatoolbox._spec.spec import Spec
from edatoolbox._units import engineering, to_peak

PadView = TypeVar("PadView", bound=PadResult)

NEAR_RESONANCE = 0.2  # at this share of it, capacitance raises the apparent L by 4 %


def evaluate(
    spec: Spec,
    coupler: Coupler,
    solver: str,
    solution: Solution,
    drive: Drive,
    point: OperatingPoint | None,
    warnings: Iterable[str] = (),
) -> Analysis:
    """`coupler` is `spec`'s, or a variation on it. Without a `point`, it reports no losses,
    but still warns of what the windings' own currents would do.

    Its failures are the minimums that it misses, a power that its circuit cannot hold, any plate
    that saturates, any part that overheats, and any winding that is past its self-resonance.
    """
    solution = point.solution if point else solution
    windings = tuple(_winding_result(coupler, solution, port) for port in coupler.ports)
    inductances = solution.impedance.imag / coupler.omega
    mutual = coupling = output = None
    if coupler.sole_port("primary") and coupler.sole_port("secondary"):
        mutual = float(inductances[1, 0])
        coupling = mutual / math.sqrt(inductances[0, 0] * inductances[1, 1])
    primary_currents = [port.winding.current for port in coupler.ports_of("primary")]
    if drive.output is not None and any(current is not None for current in primary_currents):
        output = trial_of(coupler, solution, drive.output).output
    missed = [shortfall(output, drive.minimums)] if output and drive.minimums else []
    circuit = point.circuit if point else None
    if drive.charger and circuit:
        missed += circuit_failures(drive.charger, circuit)
    elif drive.charger and not drive.charger.source:
        circuit = idle_circuit(drive.charger)
        warnings = [*warnings, *circuit_warnings(drive.charger, solution.impedance, circuit)]
    resonating = (
        resonance_failure(port.label, result.self_resonance, coupler.frequency)
        for port, result in zip(coupler.ports, windings, strict=True)
    )
    failures = (*filter(None, [*missed, *resonating]), *(point.failures if point else ()))
    losses = point.losses if point else linear_losses(coupler, solution, drive)
    warnings = [
        *warnings,
        *failures,
        *solution.warnings,
        *_resonance_warnings(coupler, windings),
        *plate_warnings(coupler),
        *(warning for port in coupler.ports for warning in bend_warnings(port)),
        *_balance_warnings(coupler, windings),
        *(() if drive.charger and drive.charger.source else _phase_warnings(coupler, solution)),
        *(point.warnings if point else ()),
        *(density_warnings(coupler, losses) if losses else ()),
        *(overload_warnings(coupler, losses) if losses and not (point and point.thermal) else ()),
    ]
    return Analysis(
        solver=solver,
        failures=failures,
        warnings=tuple(dict.fromkeys(warnings)),
        spec=spec,
        frequency=coupler.frequency,
        estimate=solution.estimate,
        **pad_views(PadResult, coupler, windings),
        mutual_inductance=mutual,
        coupling=coupling,
        windings=windings,
        inductance_matrix=matrix_of(inductances),
        resistance_matrix=matrix_of(solution.impedance.real),
        open_circuit_voltage_rms=output.voltage if output else None,
        short_circuit_current_rms=output.current if output else None,
        uncompensated_power=output.power if output else None,
        losses=point.losses if point else None,
        circuit=circuit,
        thermal=point.thermal if point else None,
    )


def pad_views(
    kind: type[PadView], coupler: Coupler, windings: Sequence[WindingResult]
) -> dict[str, Any]:
    """The fields `primary` and `secondary` of a result with those `windings`."""
    return {"secondary": None} | {
        role: _pad_view(kind, pad, [winding for winding in windings if winding.pad == role])
        for role, pad in zip(coupler.roles, coupler.pads, strict=True)
    }


def fields_of(record: Any) -> dict[str, Any]:
    """A dataclass's fields by name, to make a fuller one from."""
    return {name: getattr(record, name) for name in record.__dataclass_fields__}


def _pad_view(kind: type[PadView], pad: Pad, windings: Sequence[WindingResult]) -> PadView:
    sole = fields_of(windings[0]) if len(windings) == 1 else {}
    return kind(
        **{key: value for key, value in sole.items() if key not in ("pad", "name", "copper_mass")},
        copper_mass=sum((winding.copper_mass or 0.0 for winding in windings), 0.0),
        ferrite_mass=estimates.plate_mass(pad, ferrite=True),
        metal_mass=estimates.plate_mass(pad, ferrite=False),
    )


def _winding_result(coupler: Coupler, solution: Solution, port: Port) -> WindingResult:
    winding, impedance = port.winding, complex(solution.impedance[port.index, port.index])
    at_one_ampere_rms = solution.heat(to_peak(identity(len(coupler.ports))[port.index]))
    inductance, wire_length = impedance.imag / coupler.omega, winding_geometry(winding).wire_length
    return WindingResult(
        pad=port.role,
        name=port.name,
        inductance=inductance,
        resistance=impedance.real,
        quality_factor=impedance.imag / impedance.real,
        resonant_capacitance=1 / (coupler.omega * impedance.imag),
        plate_resistance=float(sum(at_one_ampere_rms.plates)),
        self_resonance=estimates.self_resonance(winding, port.pad, wire_length, inductance),
        turns=winding.turns,
        layers=winding.layers,
        diameter=winding.length if winding.is_round else None,
        length=None if winding.is_round else winding.length,
        width=None if winding.is_round else winding.width,
        wire_length=wire_length,
        copper_mass=estimates.copper_mass(winding, wire_length),
    )


def matrix_of(values: Array) -> Matrix:
    return tuple(map(tuple, values.tolist()))


def _balance_warnings(coupler: Coupler, results: Sequence[WindingResult]) -> Iterator[str]:
    for port, result in zip(coupler.ports, results, strict=True):
        if (result.plate_resistance or 0.0) >= result.resistance:
            yield (
                f"the plates' losses come to more than the whole resistance of the {port.label}, so "
                "neither can be trusted; check them with --verify"
            )


def _phase_warnings(coupler: Coupler, solution: Solution) -> Iterator[str]:
    """For a primary whose windings are all left at the default phase."""
    drives = {p.index: p.winding.current for p in coupler.ports_of("primary") if p.winding.current}
    receivers = [port.index for port in coupler.ports_of("secondary")]
    is_default = not np.angle(list(drives.values())).any()
    if is_default and (cancelled := cancellation(solution.impedance, drives, receivers)):
        yield f'{cancelled}; give one of them another phase, such as phase = "180 deg"'


def _resonance_warnings(coupler: Coupler, results: Sequence[WindingResult]) -> Iterator[str]:
    for port, result in zip(coupler.ports, results, strict=True):
        if (
            result.self_resonance
            and NEAR_RESONANCE < coupler.frequency / result.self_resonance <= 1
        ):
            yield (
                f"the {port.label} may self-resonate near {engineering(result.self_resonance, 'Hz', 2)} "
                "(a rough estimate). Capacitance is not modelled, so its real L and R will be higher; "
                "use fewer turns"
            )
