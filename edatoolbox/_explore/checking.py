"""One design of an exploration, put through `check`, as a record of plain JSON."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from edatoolbox._errors import SolverError, SpecError
from edatoolbox._explore.objectives import of_check, of_geometry
from edatoolbox._needs.gauges import loss_share
from edatoolbox._needs.jobs import check_of
from edatoolbox._needs.trials import SOLVER_FAULT
from edatoolbox._results.check import Check, Margin
from edatoolbox._results.record import jsonable
from edatoolbox._running.batch import Record
from edatoolbox._spec.paths import Document
from edatoolbox._spec.plan import plan_from
from edatoolbox._spec.spec import plan_of
from edatoolbox._target_error import TargetError
from edatoolbox._units import ZERO_CELSIUS

SOLVER = "analytic"
UNSOLVED = "unsolved"
"""The status of a record at which the solver failed. A batch would give up on a round of "failed" ones."""

FAR = 1e12
"""The strain of a design that has no figures to judge by."""

_LEAST = 0.1
_JUST_OVER = 1.001
_BEYOND_SOLVER = "cannot model this coupler: "


@dataclass(frozen=True)
class Checker:
    """Is sent to each worker."""

    objectives: tuple[str, ...]
    mesh: str

    def __call__(
        self, documents: Mapping[str, Any], saved: Mapping[str, Record]
    ) -> Iterator[tuple[str, Record]]:
        for key, document in documents.items():
            yield key, self.record(document)

    def record(self, document: Document) -> Record:
        try:
            check = check_of(plan_from(document), SOLVER, self.mesh, False, None)
        except TargetError as error:
            if error.nearest.check is None or error.nearest.check.passed:
                return impossible(error)
            check = error.nearest.check  # of the nearest design to a need that cannot be met
        except SpecError as error:
            _, is_beyond, why = str(error).partition(_BEYOND_SOLVER)
            if is_beyond:  # without its advice, which is of an option that explore lacks
                return {"status": "unsupported", "error": why.rpartition("; use ")[0] or why}
            return impossible(error)
        except SolverError as error:
            return {"status": UNSOLVED, "error": str(error)}
        if faults := [each for each in check.failures if SOLVER_FAULT in each]:
            return {"status": UNSOLVED, "error": faults[0]}
        return self._of(check)

    def _of(self, check: Check) -> Record:
        plan, found = plan_of(check.spec), of_check(self.objectives, check)
        found |= of_geometry(self.objectives, plan.assembled()) if plan.has_geometry else {}
        unknown = [f"its {name} is not known" for name, value in found.items() if value is None]
        failures = check.failures or unknown
        return jsonable(
            {
                "status": "ok",
                "objectives": found,
                "strain": _strain(check, has_passed=not failures),
                "failures": failures,
                "warnings": check.warnings,
                "limits": check.limits,
                "spec": check.spec,
            }
        )


def impossible(error: SpecError | TargetError) -> Record:
    return {"status": "impossible", "error": "; ".join(str(error).splitlines())}


def _strain(check: Check, *, has_passed: bool) -> float:
    """How near it comes to its nearest limit, which is at 1. It guides the search, and finds the
    nearest design where none passes."""
    current = next((own.worst for own in check.limits if own.name == "source_current"), None)
    strains = [_strain_of(own, current or 1.0) for own in check.limits if own.limit is not None]
    worst = max(strains, default=_LEAST)
    if has_passed:
        return min(max(worst, _LEAST), 1.0)
    has_fault = all(own.passed for own in check.limits)  # such as a collision, or a null of M
    return FAR if has_fault else min(max(worst, _JUST_OVER), FAR)


def _strain_of(margin: Margin, current: float) -> float:
    worst, limit = margin.worst, margin.limit or 0.0
    if worst is None:
        return FAR
    if margin.name == "efficiency":
        return loss_share(worst) / max(loss_share(limit), 1e-12)
    if margin.unit == "K":
        return (worst - ZERO_CELSIUS) / max(limit - ZERO_CELSIUS, 1.0)
    if not limit:  # the current at turn-on, which must be negative
        return math.exp(min(worst / current, 2.0))
    return limit / max(worst, 1e-12) if margin.is_minimum else worst / limit
