"""What `sweep` and `optimize` share: where they run, and how their result is saved and returned."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar

from edatoolbox._folder import Folder
from edatoolbox._jobs.arguments import UNSTATED
from edatoolbox._results.studies import Optimization, Study, Sweep
from edatoolbox._running.batch import AUTOMATIC, Batch, batch_for
from edatoolbox._running.overheads import without_overheads
from edatoolbox._spec.plan import Plan

if TYPE_CHECKING:
    import pandas as pd

    from edatoolbox._output.design_folder import DesignFolder
    from edatoolbox._solvers.base import Solver

Kind = TypeVar("Kind", Sweep, Optimization)


@dataclass(frozen=True)
class Run:
    """A study's `jobs`, `scheduler` and `out`, as its caller gave them. `show` is called before
    the files are written, so that a full disk does not cost the result. `tell` is given each line
    on what was moved."""

    jobs: int | str
    scheduler: str | None
    out: str | os.PathLike[str] | None
    show: Callable[[Study], None] = lambda _: None
    tell: Callable[[str], None] = lambda line: warnings.warn(line, stacklevel=2)

    def checked(self) -> Batch:
        """Makes sure of the folder and the workers before any work is done."""
        jobs = AUTOMATIC if self.jobs is UNSTATED else self.jobs
        return batch_for(jobs, self.scheduler, None if self.out is None else Folder(self.out))

    def carry_out(
        self, study: Callable[[Batch], Kind], batch: Batch, design: Plan, solver: Solver | None
    ) -> tuple[Kind, DesignFolder | None]:
        """The folder is cleared of any other design first, since points are saved as they end.
        Known coils have no `solver`."""
        batch = replace(batch, is_analytic=solver is None or solver.name == "analytic")
        if self.out is None:
            self.show(result := _run(study, batch))
            return result, None
        from edatoolbox._output.design_folder import DesignFolder
        from edatoolbox._output.save import keeping_up_to_date, write_study

        folder = DesignFolder(self.out, design)
        with keeping_up_to_date(folder, design, self.tell):
            folder.write_ledger()
            self.show(result := _run(study, replace(batch, folder=folder)))
            write_study(result, folder)
        return result, folder


def _run(study: Callable[[Batch], Kind], batch: Batch) -> Kind:
    return without_overheads(lambda: study(batch)) if batch.is_analytic else study(batch)


def table_of(result: Study) -> pd.DataFrame:
    """A table carries no verdict to be seen, so what there is to say is raised as Python warnings."""
    for text in (*result.failures, *result.warnings):
        warnings.warn(text, stacklevel=3)
    return result.table()
