"""The commands that study a coupler: sweep, optimize and exposure."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import edatoolbox
from edatoolbox._cli.console import exit_if_failed, finish, note, note_saved, reporting, show
from edatoolbox._cli.options import Json, Mesh, Out, Solver, SpecFile, checked_inputs, unchecked
from edatoolbox._cli.start_up import load_solvers

if TYPE_CHECKING:
    from edatoolbox._jobs.study import Run
    from edatoolbox._output.design_folder import DesignFolder
    from edatoolbox._results.studies import Study


def _range(example: str) -> Any:
    return Option(metavar="RANGE", help=f"start:stop:count, such as {example}.")


Gap = Annotated[str | None, _range("100mm:200mm:5")]
Offset = Annotated[str | None, _range("0mm:100mm:11")]
Angle = Annotated[str | None, _range("0deg:30deg:7")]
Jobs = Annotated[str, Option(metavar="N", help="Processes to share the work, or auto.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run the work on.")
]


def sweep(
    spec: SpecFile,
    gap: Gap = None,
    offset_x: Offset = None,
    offset_y: Offset = None,
    tilt: Angle = None,
    rotation: Angle = None,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=RANGE",
            help="Any other numeric key, such as frequency=80kHz:90kHz:11, "
            "circuit.load_resistance=2ohm:20ohm:10 or primary.turns=8:14; may be repeated.",
        ),
    ] = None,
    retune: Annotated[
        bool,
        Option("--retune", help="Design and tune again at each frequency or load, as for turns."),
    ] = False,
    no_interpolation: Annotated[
        bool, Option("--no-interpolation", help="Solve every pose, even where the range is smooth.")
    ] = False,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    jobs: Jobs = "auto",
    scheduler: Scheduler = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Solve a coupler over a range, or a grid, of poses or of any other keys.

    Example: edatoolbox sweep charger.toml --offset-x 0mm:100mm:11 --out results
    """
    with reporting(spec, as_json, nearest_to=out):
        from edatoolbox._spec.ranges import pose_ranges
        from edatoolbox._spec.spec import plan_of

        plan, ranges = plan_of(spec), pose_ranges(gap, offset_x, offset_y, tilt, rotation)
        load_solvers()
        from edatoolbox._jobs.sweep import sweep_study

        run = _run(jobs, scheduler, out, as_json)
        _conclude(*sweep_study(plan, ranges, solver, mesh, run, vary, retune, not no_interpolation))


def optimize(
    spec: SpecFile,
    turns: Annotated[str | None, Option(metavar="RANGE", help="first:last, such as 8:20.")] = None,
    diameter: Annotated[str | None, _range("100mm:300mm:11")] = None,
    objective: Annotated[str, Option(metavar="NAME", help="k, m or kq.")] = "k",
    max_diameter: Annotated[
        str | None, Option(metavar="LENGTH", help="A limit on both windings.")
    ] = None,
    gap: Gap = None,
    offset_x: Offset = None,
    offset_y: Offset = None,
    tilt: Angle = None,
    rotation: Angle = None,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    jobs: Jobs = "auto",
    scheduler: Scheduler = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Find the pair of pads that couples best. Given poses, in the worst of them.

    Example: edatoolbox optimize charger.toml --turns 8:20 --out results
    """
    with reporting(spec, as_json):
        from edatoolbox._spec.ranges import pose_ranges
        from edatoolbox._spec.spec import plan_of

        plan, ranges = plan_of(spec), pose_ranges(gap, offset_x, offset_y, tilt, rotation)
        load_solvers()
        from edatoolbox._jobs.optimize import optimize_study
        from edatoolbox._studies.optimize import search_for

        search = search_for(plan, turns, diameter, objective, max_diameter, ranges)
        _conclude(*optimize_study(plan, search, solver, mesh, _run(jobs, scheduler, out, as_json)))


def exposure(
    spec: SpecFile,
    standard: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="icnirp-2010, icnirp-2020, icnirp-1998, ieee-c95.1 or fcc. "
            "Default: the lowest ICNIRP level in force.",
        ),
    ] = None,
    group: Annotated[
        str | None, Option(metavar="NAME", help="public (the default) or occupational.")
    ] = None,
    limit: Annotated[
        str | None, Option(metavar="FIELD", help='Your own level, such as "15 uT rms".')
    ] = None,
    probe: Annotated[
        list[str] | None, Option(metavar="NAME=X,Y,Z", help="A point to check; may be repeated.")
    ] = None,
    boundary: Annotated[
        str | None, Option(metavar="LENGTH", help="A distance from the primary's axis to check.")
    ] = None,
    grid: Annotated[str, Option(metavar="N", help="Points along each side of the map.")] = "200",
    gap: Gap = None,
    offset_x: Offset = None,
    offset_y: Offset = None,
    tilt: Angle = None,
    rotation: Angle = None,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Find where the magnetic field passes a reference level. Given poses, in the worst of them.

    Example: edatoolbox exposure charger.toml --boundary 800mm --out results
    """
    with reporting(spec, as_json, nearest_to=out):
        loaded = checked_inputs(spec, out)
        result = edatoolbox.exposure(
            loaded,
            limit=limit,
            probes=probe,
            boundary=boundary,
            gap=gap,
            offset_x=offset_x,
            offset_y=offset_y,
            tilt=tilt,
            rotation=rotation,
            **unchecked(solver=solver, mesh=mesh, standard=standard, group=group, grid=grid),
        )
        finish(result, as_json, out)


def _run(jobs: str, scheduler: str | None, out: Path | None, as_json: bool) -> "Run":
    from edatoolbox._jobs.study import Run

    return Run(jobs, scheduler, out, lambda result: show(result, as_json), note)


def _conclude(result: "Study", folder: "DesignFolder | None") -> None:
    if folder:
        note_saved(folder, result.failures)
    exit_if_failed(result.failures)
