"""The result of ``--verify``."""

from edatoolbox._results.frozen import frozen


@frozen
class Difference:
    """`difference` and `tolerance` are relative to `reference`. Near its null, M is held against
    0.1·√(Li·Lj), and a small loss against a twentieth of the total."""

    quantity: str
    value: float
    reference: float
    difference: float
    tolerance: float


@frozen
class Check:
    """`description` says what was solved again, and how. A check that is not `independent` is the
    same solver's on a finer mesh."""

    solver: str
    description: str
    differences: tuple[Difference, ...]
    independent: bool = True


@frozen
class Verification:
    """It has `passed` only if an independent solver agrees. Where none could be used, `obstacle`
    says why."""

    passed: bool
    checks: tuple[Check, ...]
    obstacle: str | None = None
