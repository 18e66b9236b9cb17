"""What the verbs that work at given poses make of a spec's need, envelope and limits."""

from dataclasses import replace

from edatoolbox._presentation.check import UNCHECKED
from edatoolbox._spec.plan import Plan


def built(plan: Plan, mesh: str) -> Plan:
    """A need is designed, which checks it; TargetError if no design meets it. Any other limits are
    said not to be checked."""
    if plan.is_need:
        from edatoolbox._needs import jobs

        return jobs.built(plan, mesh)
    return replace(plan, warnings=(*plan.warnings, UNCHECKED)) if plan.has_checks else plan
