"""The errors that callers handle. Each has one exit status on the command line."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from edatoolbox._results.design import Design


class SpecError(ValueError):
    """Bad input (exit status 2). `problems` lists every fault found, and `source` their file."""

    def __init__(self, *problems: str, source: str | None = None) -> None:
        super().__init__(*problems)
        self.problems = problems
        self.source = source

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        return "\n".join(prefix + problem for problem in self.problems)


class TargetError(ValueError):
    """A target cannot be met (exit status 3).

    `nearest` is the closest design, and `constraint` says what stops it.
    """

    def __init__(self, constraint: str, nearest: Design) -> None:
        super().__init__(constraint)
        self.constraint = constraint
        self.nearest = nearest

    def __reduce__(self) -> tuple[Any, ...]:
        return TargetError, (self.constraint, self.nearest)


class SolverError(RuntimeError):
    """The solver is missing, or failed (exit status 4)."""
