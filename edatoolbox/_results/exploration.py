"""The result of `explore`. Its rows are plain JSON, in SI units and radians."""

from __future__ import annotations

import json
from dataclasses import field
from typing import TYPE_CHECKING, Any

from edatoolbox._results.frozen import frozen
from edatoolbox._results.record import Result
from edatoolbox._results.verification import Verification

if TYPE_CHECKING:
    import pandas as pd


@frozen
class Exploration(Result):
    """The designs of a spec's [search], and the Pareto front among those that pass their check.

    Attributes
    ----------
    failures, warnings
        It fails if no design passes, if the solver failed at any, or if a verification does.
    objectives
        Their names. More efficiency is better, and less of any other.
    axes
        For each key that is varied: its `path`, its `values`, and those as `texts`.
    combinations, exhaustive, seed
        How many combinations the axes span, whether all were tried, and the seed of the search.
    rows
        A dictionary for each design that was tried: its value of each key by that key's path, each
        objective by its name, `passed`, `failures` and `warnings`. Its `status` is "ok", or else
        "impossible", "unsupported" by the solver, or "failed", with an `error`. One on the front has
        its `number` there.
    front
        The rows that no passing design betters, from the best in the first objective to the worst.
        Each also has its `spec`, with every size and capacitor, the `limits` of its check, and the
        name of its `file` if it was saved.
    knee
        The `number` of the design that gives up least in all, counted from one. None if none passes.
    verification
        Of the knee's worst corner, if `verify` was asked for.
    """

    objectives: list[str]
    axes: list[dict[str, Any]] = field(repr=False)
    combinations: int
    exhaustive: bool
    seed: int
    rows: list[dict[str, Any]] = field(repr=False)
    front: list[dict[str, Any]] = field(repr=False)
    knee: int | None
    verification: Verification | None = None

    def table(self) -> pd.DataFrame:
        """One row for each design that was tried. A choice that is a table is given as JSON."""
        import pandas as pd

        rows = [{key: _cell(key, value) for key, value in row.items()} for row in self.rows]
        return pd.DataFrame(rows).astype({"number": "Int64"})


def _cell(key: str, value: Any) -> Any:
    if key in ("failures", "warnings"):
        return "; ".join(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
