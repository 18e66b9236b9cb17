"""The files that each kind of result is saved as."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from edatoolbox._errors import SpecError
from edatoolbox._folder import OURS
from edatoolbox._output.contents import REPORT
from edatoolbox._output.design_folder import DesignFolder, verification_record
from edatoolbox._output.report import report_html
from edatoolbox._output.tables import csv_text, map_csv
from edatoolbox._output.verdict import unchecked_warnings
from edatoolbox._plots.canvas import rendered
from edatoolbox._plots.comparison import comparison_figure
from edatoolbox._plots.drawing import drawing
from edatoolbox._plots.exposure import exposure_map
from edatoolbox._plots.flux import flux_figure
from edatoolbox._plots.heat import heat_figure
from edatoolbox._plots.search import search_figures
from edatoolbox._plots.studies import optimizer_figure
from edatoolbox._plots.sweep import sweep_figure
from edatoolbox._plots.view import view
from edatoolbox._progress import progress
from edatoolbox._results.analysis import Analysis
from edatoolbox._results.check import Check
from edatoolbox._results.comparison import Comparison
from edatoolbox._results.design import Design
from edatoolbox._results.exposure import Exposure
from edatoolbox._results.record import flattened
from edatoolbox._results.studies import Optimization, Sweep
from edatoolbox._spec.plan import Plan, plan_from
from edatoolbox._spec.spec import Spec, plan_of
from edatoolbox._spec.toml_text import FAILED_MARK
from edatoolbox._text import one_line

_DRAWINGS = {"drawing.png": drawing, "view.png": view}

Tell = Callable[[str], None]
"""Is given each line that says what was moved, or is still unchecked."""


def save_result(
    result: Analysis | Check | Design | Exposure | Comparison,
    out: str | os.PathLike[str],
    tell: Tell,
) -> DesignFolder:
    plan = plan_of(result.spec)
    folder = DesignFolder(out, plan, result.to_dict())
    with keeping_up_to_date(folder, plan, tell), progress("Drawing"):
        if isinstance(result, Exposure):
            write_exposure(result, folder)
        elif isinstance(result, Check):
            write_check(result, folder)
        elif isinstance(result, Comparison):
            folder.write_record("compare", result.to_dict())
            folder.write("compare.png", rendered(comparison_figure(result, plan.table.name)))
        else:
            write_coupler(result, folder)
    return folder


@contextmanager
def keeping_up_to_date(
    folder: DesignFolder, plan: Plan, tell: Tell, *, with_report: bool = True
) -> Iterator[None]:
    """Ends by bringing the report up to date with all that the folder then holds.

    It tries that after an error too: a failure may have been saved before, say, a table was found
    to be open in another program, and the report must not go on looking clean.
    """
    try:
        yield
    except BaseException:
        with suppress(SpecError):
            _conclude(
                folder, plan, with_report=with_report and bool(folder.written and folder.records)
            )
        raise
    else:
        _conclude(folder, plan, with_report=with_report)
    finally:
        for line in (*folder.notes, *(f"Warning: {each}" for each in unchecked_warnings(folder))):
            tell(line)


def _conclude(folder: DesignFolder, plan: Plan, *, with_report: bool) -> None:
    if plan.has_unknowns and folder.ledger.identity.designs:  # an optimisation, beside a design
        plan = replace(plan_from(folder.ledger.identity.designs[0]), earlier=plan)
    if with_report:
        is_built = plan.has_geometry and not plan.has_unknowns and not folder.holds_front_alone
        if is_built and not _has_drawings(folder):
            _write_drawings(plan, folder)
        folder.write(REPORT, report_html(folder, plan))
    folder.write_ledger()


def _write_drawings(plan: Plan, folder: DesignFolder) -> None:
    for name, picture in _DRAWINGS.items():
        folder.write(name, rendered(picture(plan.assembled(), plan.table.name)))


def write_coupler(
    result: Analysis | Design, folder: DesignFolder, *, with_spec: bool = True
) -> None:
    """A design also gets its figures and, if `with_spec`, design.toml."""
    record, is_design = result.to_dict(), isinstance(result, Design)
    if is_design and with_spec:
        folder.claim("design.toml")
    folder.write_record("design" if is_design else "analysis", record)
    if result.verification:
        folder.write_record("verification", verification_record(record))
    if isinstance(result, Design) and result.check:
        write_check(result.check, folder)
    if is_design and with_spec:
        write_spec(folder, "design.toml", result.spec, result.failures)
    plan = plan_of(result.spec)
    if not plan.has_geometry:
        return
    _write_drawings(plan, folder)
    figures = search_figures(result, plan) if isinstance(result, Design) else {}
    if result._flux:
        figures["flux"] = flux_figure(result._flux, plan.assembled(), plan.table.name)
    if result._heat:
        figures["heat"] = heat_figure(result._heat, plan.assembled(), plan.table.name)
    for stem, figure in figures.items():
        folder.write(f"{stem}.png", rendered(figure))
    for name, content in result._solver_files:
        folder.write(name, content)


def write_check(result: Check, folder: DesignFolder) -> None:
    record = result.to_dict()
    folder.write_record("check", record)
    rows = [flattened(row) for row in (*record["corners"], *record["between"])]
    columns = list(dict.fromkeys(key for row in rows for key in row))
    folder.write(
        "check.csv", csv_text(columns, ([row.get(key) for key in columns] for row in rows))
    )


def write_exposure(result: Exposure, folder: DesignFolder) -> None:
    figure = exposure_map(result, _name_of(result.spec))  # first, as its points may be refused
    folder.write_record("exposure", result.to_dict())
    for file_format in ("png", "svg"):
        folder.write(f"exposure.{file_format}", rendered(figure, file_format))
    folder.write("exposure.csv", map_csv(result._map.views))


def write_study(study: Sweep | Optimization, folder: DesignFolder) -> None:
    stem, table = "sweep" if isinstance(study, Sweep) else "optimize", study.table()
    folder.write_record(stem, study._record())
    folder.write(f"{stem}.csv", csv_text(list(table.columns), table.itertuples(index=False)))
    if isinstance(study, Optimization):
        write_spec(folder, "best.toml", study.best_spec, study.failures)
    name = _name_of(study.spec)
    figure = (
        sweep_figure(study, name) if isinstance(study, Sweep) else optimizer_figure(study, name)
    )
    folder.write(f"{stem}.png", rendered(figure))


def _has_drawings(folder: DesignFolder) -> bool:
    paths = [folder.path / name for name in _DRAWINGS]
    return all(path in folder.written or folder.ledger.vouches_for(path) for path in paths)


def write_spec(folder: DesignFolder, name: str, spec: Spec, failures: Sequence[str]) -> None:
    comments = [f"{OURS} Rename it to keep changes of your own."]
    comments += [f"{FAILED_MARK}{one_line(failure)}" for failure in failures]
    folder.write(name, "\n".join([*comments, spec.to_toml()]))


def _name_of(spec: Spec) -> str | None:
    return plan_of(spec).table.name
