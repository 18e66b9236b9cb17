"""A design's strains at the search's points, from rough trials.

A rough trial has no temperatures and only samples the boundary. So each pad's rise is taken to go
with its loss, and the field and the efficiency with their rough values. The factors between them come
from a look at the worst point in full, which is repeated wherever such a limit is near.
"""

import copy
import math
from collections.abc import Mapping, Sequence

import numpy as np

from analytic.common import Array
from edatoolbox._needs.compensation import BRIDGE_CURRENT, FRAGILITY, fragility
from edatoolbox._needs.trials import Conditions, Trial, Trials
from edatoolbox._units import to_peak

_NEAR = 0.85  # of a limit
_WORKING = 1.5  # a design that misses no limit by more than this factor shows how like ones behave
_UNKNOWN_RISE = 1e-9  # strain for each watt, so that it binds nothing before the first look


class Shortcuts:
    """`names` are of the gauges that a search weighs, and `limits` has the key of each that has one.
    Both are known once a design has been tried."""

    def __init__(self, points: Sequence[Conditions]) -> None:
        self._points, self._has_looked = points, False
        self._factors: dict[str, float] = {}
        self.names: list[str] = []
        self.limits: dict[str, str] = {}

    def over(self, points: Sequence[Conditions]) -> "Shortcuts":
        """With all that has been learnt, for other points."""
        other = copy.copy(self)
        other._points = points
        return other

    def strains(
        self, trials: Trials, parts: Mapping[str, float]
    ) -> tuple[Array | None, str | None]:
        """(points, names), unless some have no bound; and the first fault at any point."""
        found = [trials.at(own, parts, roughly=True) for own in self._points]
        fault = next((own.faults[0] for own in found if own.faults), None)
        if not all(own.gauges for own in found):
            return None, fault
        if not self.names:
            self._learn_names(trials, {own.name: own.key for own in found[0].gauges})
        rough = [{**own.sample.strains} | _unlimited_strains(own) for own in found]
        strains = np.array(
            [[own.get(_rough(name), math.inf) for name in self.names] for own in rough]
        )
        strains *= [self._factors.get(name, 1.0) for name in self.names]
        return (strains, fault) if np.isfinite(strains).all() else (None, fault)

    def needs_a_look(self, worst: Mapping[str, float]) -> bool:
        """For a design with those `worst` strains."""
        exact = [worst[name] for name in self.limits if name not in self._factors]
        if not self._factors or max(exact, default=0.0) > _WORKING:
            return False
        limited = [worst[name] for name in self.limits if name in self._factors]
        return not self._has_looked or max(limited, default=0.0) > _NEAR

    def look(self, trials: Trials, parts: Mapping[str, float]) -> None:
        rough = [trials.at(own, parts, roughly=True).sample.strains for own in self._points]
        for name in self._factors:
            values = [own[_rough(name)] for own in rough]
            for gauge in trials.at(self._points[int(np.argmax(values))], parts).gauges:
                if gauge.name == name and math.isfinite(gauge.strain):
                    self._factors[name] = gauge.strain / max(values)
                    self.limits |= {name: gauge.key} if gauge.key else {}
        self._has_looked = True

    def _learn_names(self, trials: Trials, keys: dict[str, str | None]) -> None:
        if "field" in keys:
            self._factors["field"] = 1.0
        if thermal := trials.plan.table.thermal:
            self._factors["efficiency"] = 1.0
            for role in trials.coupler.roles:
                keys[f"{role}_temperature"] = thermal.path_of(role, "insulation_class")
                self._factors[f"{role}_temperature"] = _UNKNOWN_RISE
        self.limits = {name: key for name, key in keys.items() if key}
        self.names = list(dict.fromkeys([*self.limits, "efficiency", FRAGILITY, BRIDGE_CURRENT]))


def _unlimited_strains(trial: Trial) -> dict[str, float]:
    circuit = trial.analysis and trial.analysis.circuit
    assert circuit and circuit.source_current_rms is not None
    reactance, current = trial.impedance[0, 0].imag, abs(trial.currents[0])
    power, phase = np.array([circuit.input_power, circuit.input_phase])
    return {
        FRAGILITY: float(fragility(reactance, current, power, phase)),
        BRIDGE_CURRENT: to_peak(circuit.source_current_rms),
    }


def _rough(name: str) -> str:
    return name.replace("_temperature", "_loss")
