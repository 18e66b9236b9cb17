"""The results of `sweep` and `optimize`. Their rows are plain JSON, in SI units and radians."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from edatoolbox._results.frozen import frozen
from edatoolbox._results.record import Result, columns_of
from edatoolbox._spec.spec import Spec

if TYPE_CHECKING:
    import pandas as pd

Record = dict[str, Any]


@frozen
class Study(Result):
    rows: list[Record] = field(repr=False)

    def table(self) -> pd.DataFrame:
        """One row for each point, with nested names joined by "_". The rest is in `attrs`."""
        import pandas as pd

        table = pd.DataFrame(dict(_filled_columns(self.rows)))
        table.attrs = {key: value for key, value in self._record().items() if key != "rows"}
        return table

    def _record(self) -> Record:
        """The rows are JSON already, and a copy of them would double a large study's memory."""
        return replace(self, rows=[]).to_dict() | {"rows": self.rows}


def _filled_columns(rows: list[Record]) -> Iterator[tuple[str, Any]]:
    """Those that hold any value. pandas would take longer to find which they are, and their types."""
    for name, values in columns_of(rows).items():
        if any(own is not None and own == own for own in values):  # NaN differs from itself
            yield name, np.array(values) if set(map(type, values)) == {float} else list(values)


@frozen
class Sweep(Study):
    """`axes` go by a pose's key, or by any other key's path. At each value of those that are
    `redesigned`, the coupler was designed and tuned again.

    `fits`, `nulls`, `output_holds` and `power_holds` are each along one `variable`, with the others
    `at` a value.

    A row's `origin` is "solved", "mirrored" from the solve of its image, or "interpolated". The last has
    the largest relative `interpolation_error` in L, M, R or B that the check of its stretch found.
    """

    axes: dict[str, list[float]]
    redesigned: list[str]
    fits: list[Record]
    nulls: list[Record]
    output_holds: list[Record] | None
    power_holds: list[Record] | None


@frozen
class Optimization(Study):
    """Each row is a pair in the worst of its `poses`, and `score` its `objective` there. `spec` is as
    given, and `best_spec` is the best pair with every size and capacitor explicit."""

    variable: str
    objective: str
    poses: int
    best: Record
    best_spec: Spec = field(repr=False)
