"""`export`: a coupler for other programs, and its report."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from edatoolbox._errors import SpecError
from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._exposure.assessment import assess
from edatoolbox._exposure.repeating import options_of
from edatoolbox._exposure.request import Options
from edatoolbox._folder import Folder
from edatoolbox._jobs.arguments import Mesh, SolverName
from edatoolbox._model.placement import is_aligned
from edatoolbox._output.as_built import route_warnings
from edatoolbox._output.contents import REPORT
from edatoolbox._output.design_folder import DesignFolder
from edatoolbox._output.exports import (
    write_exports,
    write_known_exports,
    write_touchstone,
)
from edatoolbox._output.routes.route import is_printed
from edatoolbox._output.save import (
    Tell,
    keeping_up_to_date,
    write_check,
    write_coupler,
    write_exposure,
)
from edatoolbox._output.verdict import unchecked_warnings, verdict_on
from edatoolbox._pipeline import Job, job_for
from edatoolbox._results.analysis import Analysis
from edatoolbox._results.design import Design
from edatoolbox._search.pads import likely_coupler
from edatoolbox._solvers.selection import MESHES
from edatoolbox._spec.options import option_choice
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.quantities import FREQUENCY
from edatoolbox._spec.ranges import Values, quantities
from edatoolbox._spec.spec import SpecSource, plan_of

Format = Literal["html", "dxf", "kicad", "cir", "fem", "csv", "s2p"]
FORMATS = ("html", "dxf", "kicad", "cir", "fem", "csv", "s2p")
_ALIASES = {
    "report": "html",
    "spice": "cir",
    "touchstone": "s2p",
    "snp": "s2p",
    "kicad_mod": "kicad",
    "footprint": "kicad",
}
_MOST_FREQUENCIES = 2001
_CONSTANT_RESISTANCE = (
    "the Touchstone file has the spec's inductances and resistances at every frequency, though a real "
    "coil's resistance rises with it"
)


def export(
    spec: SpecSource,
    out: str | os.PathLike[str],
    solver: SolverName = "auto",
    *,
    mesh: Mesh = "normal",
    formats: Format | Iterable[Format] | None = None,
    frequencies: Values = None,
    verify: bool | str = False,
    tolerance: str | float | None = None,
) -> list[Path]:
    """Writes a coupler's report, and its files for other programs, into a folder.

    The report takes in the studies of this design that lie there. Files of another design are
    moved into a subfolder. That, each failure of the report's verdict and each warning are raised
    as Python warnings.

    Parameters
    ----------
    spec
        A `Spec`, or the path of a spec file. One with targets is designed first.
    out
        The folder, which is made if need be.
    solver, mesh, verify, tolerance
        As for `analyze`.
    formats
        Any of "html" (the report), "dxf", "kicad" (a footprint of flat traces), "cir" (SPICE), "fem"
        (FEMM), "csv" and "s2p" (Touchstone). By default all that apply, with "s2p" only if
        `frequencies` is given.
    frequencies
        The Touchstone file's: "50 kHz:150 kHz:21", or a sequence of quantities or of hertz.

    Returns
    -------
    The paths of the files in those formats. The report's own JSON and figures lie beside them.

    Raises
    ------
    SpecError, TargetError, SolverError
        As for `analyze`; and SpecError if a file cannot be written.

    Examples
    --------
    >>> import edatoolbox
    >>> coil = {"shape": "spiral", "turns": 10, "diameter": "100 mm", "wire": {"diameter": "1 mm"}}
    >>> spec = edatoolbox.Spec(frequency="1 kHz", primary=coil)
    >>> [path.name for path in edatoolbox.export(spec, "cad", formats=["dxf", "cir"])]
    ['coupler.cir', 'coupler.dxf']
    """
    notes: list[str] = []
    try:
        done = run_export(
            plan_of(spec), out, solver, mesh, formats, frequencies, verify, tolerance, notes.append
        )
        notes += [*done.failures, *done.warnings]
    finally:
        for note in notes:
            warnings.warn(note, stacklevel=2)
    return done.files


@dataclass(frozen=True)
class Exported:
    """`files` are those of the formats that were asked for, among all that `folder` was written.
    `failures` and `warnings` are the result's together with the report's."""

    result: Analysis | Design
    folder: DesignFolder
    files: list[Path]
    failures: list[str]
    warnings: list[str]


def run_export(
    plan: Plan,
    out: str | os.PathLike[str],
    solver: str,
    mesh: str,
    formats: str | Iterable[str] | None,
    frequencies: Values,
    verify: bool | str,
    tolerance: str | float | None,
    tell: Tell,
) -> Exported:
    wanted, band = _formats(plan, formats, frequencies), None
    if frequencies is not None:
        band = quantities("frequencies", frequencies, FREQUENCY, most=_MOST_FREQUENCIES)
    Folder(out)  # a folder that cannot be written is refused before any work
    job, result = _solved(plan, solver, mesh, verify, tolerance)
    folder, check = DesignFolder(out, job.frozen, result.to_dict()), None
    # No report may look clean while the envelope has a failure.
    is_unchecked = "check" not in folder.records or verify or tolerance is not None
    if plan.has_checks and not plan.has_unknowns and is_unchecked:
        from edatoolbox._needs.jobs import check_of

        check = check_of(job.frozen, solver, mesh, verify, tolerance)
    # A failure is never left unwritten, and a report that is there is never left behind.
    with_report = bool(
        "html" in wanted or folder.had_report or result.failures or result.verification or check
    )
    with keeping_up_to_date(folder, job.frozen, tell, with_report=with_report):
        if with_report:
            write_coupler(result, folder, with_spec=folder.may_replace("design.toml"))
        if check:
            write_check(check, folder)
        for_report = len(folder.written)
        if isinstance(job, Job):
            notes = _write_exposure(job, folder) if "html" in wanted else []
            notes += write_touchstone(job, band, folder) if "s2p" in wanted else []
            notes += route_warnings(wanted, job.coupler)
        else:
            notes = [_CONSTANT_RESISTANCE] * ("s2p" in wanted)
        result = replace(result, warnings=tuple(dict.fromkeys([*result.warnings, *notes])))
        verdict = verdict_on(folder)
        record = result.to_dict() | {"failures": verdict.failures}
        if isinstance(job, Job):
            write_exports(wanted, job, record, option_choice("mesh", mesh, MESHES), folder)
        else:
            write_known_exports(wanted, job, record, band, folder)
        files = [*folder.written[for_report:], *[folder.path / REPORT] * ("html" in wanted)]
        folder.warnings += notes
    said = [*verdict.failures, *unchecked_warnings(folder)]
    unsaid = [w for w in dict.fromkeys([*result.warnings, *verdict.warnings]) if w not in said]
    return Exported(result, folder, files, verdict.failures, unsaid)


def _solved(
    plan: Plan, solver: str, mesh: str, verify: bool | str, tolerance: str | float | None
) -> tuple[Job | KnownJob, Analysis | Design]:
    """Where there is a check, it is its worst corner that is verified."""
    if not plan.has_checks:
        job = job_for(plan, solver, mesh, verify=verify, tolerance=tolerance)
        return job, job.design() if plan.has_unknowns else job.analysis()
    from edatoolbox._needs.jobs import checked_design, solver_name_for

    if plan.has_unknowns:
        return checked_design(plan, solver, mesh, "bracketed", verify, tolerance)
    job = job_for(plan, solver_name_for(plan, solver, mesh), mesh)
    return job, job.analysis()


def _formats(plan: Plan, formats: str | Iterable[str] | None, frequencies: Values) -> set[str]:
    formats = [formats] if isinstance(formats, str) else list(formats or [])
    names = [name for each in formats for name in str(each).split(",")]
    wanted = {option_choice("format", name.strip(" ."), FORMATS, _ALIASES) for name in names}
    if not plan.has_geometry:
        for name in sorted(wanted & {"dxf", "kicad", "fem"}):
            plan.require_geometry(f'format = "{name}"')
        return (wanted or {"html", "cir", "csv"}) | ({"s2p"} if frequencies is not None else set())
    coupler = likely_coupler(plan)
    suits_femm = is_aligned(coupler) and all(pad.is_simple_stack for pad in coupler.pads)
    if "fem" in wanted and not suits_femm:
        raise SpecError(
            'format = "fem": a FEMM model is axisymmetric, so the pads must be round and on one '
            "axis, each with one winding and its plates behind it"
        )
    if "kicad" in wanted and not any(is_printed(port.winding) for port in coupler.ports):
        raise SpecError(
            'format = "kicad": a footprint is of a flat winding of traces, and this spec has none; give '
            'a winding trace = { width = "0.5 mm", thickness = "1 oz" } in place of its wire'
        )
    wanted = wanted or set(FORMATS) - {"s2p"} - (set() if suits_femm else {"fem"})
    return wanted | {"s2p"} if frequencies is not None else wanted


def _write_exposure(job: Job, folder: DesignFolder) -> list[str]:
    """Gives the report an exposure, and returns the warnings of that.

    Each check that an earlier design failed here is repeated on this one. Otherwise an exposure of
    this design is kept, and failing that one is made with the default level.
    """
    if not job.plan.is_driven:
        return []
    warnings: list[str] = []
    for unchecked in list(folder.ledger.unchecked):
        if (options := options_of(unchecked["record"])) is None:
            continue
        try:
            write_exposure(assess(job, options.checked(job.plan)), folder)
            folder.notes.append(
                f"Repeated an exposure check of {unchecked['folder']} on this design"
            )
        except SpecError as error:
            warnings.append(f"an earlier exposure check cannot be repeated: {error}")
    if "exposure" not in folder.records:
        try:
            write_exposure(assess(job, Options().checked(job.plan)), folder)
        except SpecError as error:
            warnings.append(f"the report has no exposure map: {error}")
    return warnings
