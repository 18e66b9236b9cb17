"""The result for coils that were bought or measured, which need no field solver."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from analytic.common import Array
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.from_spec import charger_of
from edatoolbox._circuits.objections import circuit_failures, circuit_warnings
from edatoolbox._circuits.operation import circuit_of, idle_circuit
from edatoolbox._circuits.readings import Readings
from edatoolbox._circuits.regulation import run_charger
from edatoolbox._circuits.tuning import tuned
from edatoolbox._evaluation.analysis import fields_of, matrix_of
from edatoolbox._evaluation.spread import with_spread
from edatoolbox._results.analysis import Analysis, PadResult, WindingResult
from edatoolbox._results.design import Design, PadDesign, WindingDesign
from edatoolbox._spec.known_coils import known_impedance
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.spec import spec_of

NO_SOLVER = "none"


@dataclass(frozen=True)
class KnownJob:
    """As the pipeline's `Job`, for a `plan` of known coils."""

    plan: Plan

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.plan.warnings

    @cached_property
    def impedance(self) -> Array:
        return known_impedance(self.plan.table)

    @cached_property
    def frozen(self) -> Plan:
        table = self.plan.table
        if table.circuit is None:
            return self.plan.frozen({})
        return self.plan.frozen(tuned(charger_of(table), self.impedance, self._alone).parts)

    @cached_property
    def charger(self) -> Charger | None:
        return charger_of(self.frozen.table) if self.plan.table.circuit else None

    @cached_property
    def readings(self) -> Readings | None:
        is_driven = self.charger and self.charger.source
        return run_charger(self.charger, self.impedance) if self.charger and is_driven else None

    @cached_property
    def evaluated(self) -> Analysis:
        table, charger, circuit = self.plan.table, self.charger, None
        failures: tuple[str, ...] = ()
        warnings = list(self.warnings)
        if charger:
            readings = self.readings
            circuit = (
                circuit_of(charger, self.impedance, readings) if readings else idle_circuit(charger)
            )
            failures = tuple(circuit_failures(charger, circuit))
            warnings += [*failures, *circuit_warnings(charger, self.impedance, circuit)]
        omega = math.tau * table.frequency
        windings = tuple(
            WindingResult(
                pad=role,
                name=role,
                inductance=coil.inductance,
                resistance=coil.resistance,
                quality_factor=omega * coil.inductance / coil.resistance,
                resonant_capacitance=1 / (omega**2 * coil.inductance),
            )
            for role, coil in table.known_coils.items()
        )
        warnings += [
            f"the {own.pad}'s Q is {own.quality_factor:.2g}, which no such coil has; check the units "
            "of its inductance and resistance, and the frequency"
            for own in windings
            if not 1 < own.quality_factor < 5000
        ]
        inductances = self.impedance.imag / omega
        mutual = float(inductances[0, 1]) if windings[1:] else None
        return Analysis(
            solver=NO_SOLVER,
            failures=failures,
            warnings=tuple(warnings),
            spec=spec_of(self.frozen),
            frequency=table.frequency,
            estimate=False,
            **_pad_views(PadResult, windings),
            mutual_inductance=mutual,
            coupling=mutual and mutual / math.sqrt(inductances.diagonal().prod()),
            windings=windings,
            inductance_matrix=matrix_of(inductances),
            resistance_matrix=matrix_of(self.impedance.real),
            open_circuit_voltage_rms=None,
            short_circuit_current_rms=None,
            uncompensated_power=None,
            losses=None,
            circuit=circuit,
        )

    def analysis(self) -> Analysis:
        return with_spread(self.evaluated, self.charger, self.impedance, self.readings)

    def design(self) -> Design:
        """Nothing is left to find but the circuit's parts."""
        analysis = self.analysis()
        unsearched: dict[str, Any] = dict.fromkeys(("algorithm", "target_inductance", "tolerance"))
        windings = tuple(
            WindingDesign(
                **fields_of(own), **unsearched, solves=0, trace=(), inductance_alone=alone
            )
            for own, alone in zip(analysis.windings, self._alone, strict=True)
        )
        fields = fields_of(analysis) | _pad_views(PadDesign, windings)
        fields["windings"] = windings
        return Design(**fields)

    @property
    def _alone(self) -> list[float]:
        return [
            own.inductance_alone or own.inductance for own in self.plan.table.known_coils.values()
        ]


def _pad_views(kind: type[PadResult], windings: tuple[WindingResult, ...]) -> dict[str, Any]:
    return {"secondary": None} | {
        own.pad: kind(
            **{key: value for key, value in fields_of(own).items() if key not in ("pad", "name")},
            ferrite_mass=None,
            metal_mass=None,
        )
        for own in windings
    }
