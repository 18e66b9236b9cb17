"""The commands that study a coupler: sweep, optimize and exposure."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import edatoolbox
from edatoolbox._cli.console import finish, note, reporting, show
from edatoolbox._cli.options import Json, Mesh, Out, Solver, SpecFile, checked_inputs
from edatoolbox._errors import SpecError


def _range(example: str) -> Any:
    return Option(metavar="RANGE", help=f"start:stop:count, such as {example}.")


Gap = Annotated[str | None, _range("100mm:200mm:5")]
Offset = Annotated[str | None, _range("0mm:100mm:11")]
Angle = Annotated[str | None, _range("0deg:30deg:7")]
Jobs = Annotated[str, Option(metavar="N", help="Processes to share the work.")]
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
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    jobs: Jobs = "1",
    scheduler: Scheduler = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Solve a coupler over a range, or a grid, of poses.

    Example: edatoolbox sweep charger.toml --offset-x 0mm:100mm:11 --out results
    """
    with reporting(spec, as_json):
        from edatoolbox._jobs.sweep import run_sweep
        from edatoolbox._spec.ranges import pose_ranges

        ranges = pose_ranges(gap, offset_x, offset_y, tilt, rotation)
        _study(
            spec,
            lambda plan, batch: run_sweep(plan, ranges, solver, mesh, batch),
            jobs,
            scheduler,
            out,
            as_json,
        )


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
    jobs: Jobs = "1",
    scheduler: Scheduler = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Find the pair of pads that couples best. Given poses, in the worst of them.

    Example: edatoolbox optimize charger.toml --turns 8:20 --out results
    """
    with reporting(spec, as_json):
        from edatoolbox._jobs.optimize import Search, run_optimization
        from edatoolbox._spec.ranges import pose_ranges

        ranges = pose_ranges(gap, offset_x, offset_y, tilt, rotation)
        search = Search(turns, diameter, objective, max_diameter, ranges)
        _study(
            spec,
            lambda plan, batch: run_optimization(plan, search, solver, mesh, batch),
            jobs,
            scheduler,
            out,
            as_json,
        )


def exposure(
    spec: SpecFile,
    standard: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="icnirp-2010 (the default), icnirp-1998, icnirp-2020 or ieee-c95.1.",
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
    """Find where the field passes a reference level. Given poses, in the worst of them.

    Example: edatoolbox exposure charger.toml --boundary 800mm --out results
    """
    with reporting(spec, as_json):
        result = edatoolbox.exposure(
            checked_inputs(spec, out),
            solver,
            mesh=mesh,
            standard=standard,
            group=group,
            limit=limit,
            probes=_probes(probe or []),
            boundary=boundary,
            grid=grid,  # type: ignore[arg-type]
            gap=gap,
            offset_x=offset_x,
            offset_y=offset_y,
            tilt=tilt,
            rotation=rotation,
        )
        finish(result, as_json, out)


def _study(
    spec: Path, run: Any, jobs: str, scheduler: str | None, out: Path | None, as_json: bool
) -> None:
    from edatoolbox._spec.spec import plan_of
    from edatoolbox._studies import study

    plan = plan_of(spec)
    study(
        plan,
        lambda batch: run(plan, batch),
        jobs,
        scheduler,
        out,
        lambda result: show(result, as_json),
    )
    if out:
        note(f"Wrote the table, its JSON and its figure to {out}")


def _probes(given: list[str]) -> dict[str, list[str]]:
    """Coordinates are parted by commas, or by semicolons where the comma is the decimal mark."""
    probes = {}
    for number, text in enumerate(given, 1):
        name, _, point = text.rpartition("=")
        name = name.strip() or f"probe {number}"
        if name in probes:
            raise SpecError(f'probe "{name}" is given twice; rename one')
        parts = point.split(";" if ";" in point else ",")
        probes[name] = parts if len(parts) == 3 else re.split(r"(?<!\d),|,(?!\d)", point)
    return probes
