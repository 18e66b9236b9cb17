"""A spec that states a need is designed before any other verb works on it."""

from edatoolbox._spec.plan import Plan


def built(plan: Plan, mesh: str) -> Plan:
    """Raises TargetError if no design meets the need."""
    if not plan.is_need:
        return plan
    from edatoolbox._needs import jobs

    return jobs.built(plan, mesh)
