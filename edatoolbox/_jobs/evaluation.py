"""From a solution to the figures that users read."""

import math
from collections.abc import Iterable

import numpy as np

from edatoolbox._jobs.outputs import trial_of
from edatoolbox._model.coupler import Coupler
from edatoolbox._results.analysis import Analysis, PadResult
from edatoolbox._solvers.base import Solution, Solver
from edatoolbox._solvers.selection import solve
from edatoolbox._spec.spec import Spec
from edatoolbox._units import to_peak


def evaluate(
    spec: Spec, coupler: Coupler, solver: Solver, warnings: Iterable[str] = ()
) -> Analysis:
    """Solves `coupler`, which is `spec`'s or a variation on it."""
    solution = solve(solver, coupler)
    pads = [_pad_result(coupler, solution, index) for index in range(len(coupler.pads))]
    mutual = coupling = output = None
    if len(pads) == 2:
        mutual = float(solution.impedance[1, 0].imag / coupler.omega)
        coupling = mutual / math.sqrt(pads[0].inductance * pads[1].inductance)
        if coupler.pads[0].current is not None:
            output = trial_of(coupler, solution).output
    return Analysis(
        solver=solver.name,
        warnings=tuple(dict.fromkeys([*warnings, *solution.warnings])),
        spec=spec,
        frequency=coupler.frequency,
        estimate=solution.estimate,
        primary=pads[0],
        secondary=pads[1] if pads[1:] else None,
        mutual_inductance=mutual,
        coupling=coupling,
        open_circuit_voltage_rms=output.voltage if output else None,
        short_circuit_current_rms=output.current if output else None,
        uncompensated_power=output.power if output else None,
        _coupler=coupler,
        _solution=solution,
    )


def _pad_result(coupler: Coupler, solution: Solution, index: int) -> PadResult:
    pad, impedance = coupler.pads[index], complex(solution.impedance[index, index])
    at_one_ampere_rms = solution.heat(to_peak(np.eye(len(coupler.pads))[index]))
    return PadResult(
        inductance=impedance.imag / coupler.omega,
        resistance=impedance.real,
        quality_factor=impedance.imag / impedance.real,
        plate_resistance=float(sum(at_one_ampere_rms.plates)),
        turns=pad.turns,
        layers=pad.layers,
        diameter=pad.length if pad.is_round else None,
        length=None if pad.is_round else pad.length,
        width=None if pad.is_round else pad.width,
    )
