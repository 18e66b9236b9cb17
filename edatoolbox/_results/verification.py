"""The result of ``--verify``."""

from dataclasses import dataclass

from edatoolbox._results.record import Section


@dataclass(frozen=True, kw_only=True)
class Difference:
    """`difference` and `tolerance` are relative. Near its null, M is held against 0.1·√(Lp·Ls)."""

    quantity: str
    value: float
    reference: float
    difference: float
    tolerance: float


@dataclass(frozen=True, kw_only=True)
class Check:
    """`description` says what was solved again, and how."""

    solver: str
    description: str
    differences: tuple[Difference, ...]

    def _section(self) -> Section:
        rows = [
            (
                each.quantity.replace("_", " ").capitalize(),
                f"{round(100 * each.difference, 3) + 0.0:+.3f} %",
                f"{100 * each.tolerance:g} %",
                "ok" if abs(each.difference) <= each.tolerance else "FAILED",
            )
            for each in self.differences
        ]
        return Section(
            (f"Verified by {self.solver}", "Difference", "Tolerance", ""), rows, self.description
        )


@dataclass(frozen=True, kw_only=True)
class Verification:
    passed: bool
    checks: tuple[Check, ...]
