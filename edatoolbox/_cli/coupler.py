"""The commands that solve one coupler: design, analyze, compare and export."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import edatoolbox
from edatoolbox._cli.console import (
    exit_if_failed,
    finish,
    note,
    note_saved,
    print_failures,
    print_sections,
    reporting,
    show,
)
from edatoolbox._cli.options import Json, Mesh, Out, Solver, SpecFile, checked_inputs, unchecked
from edatoolbox._cli.start_up import load_solvers

Stepping = Annotated[
    str, Option(metavar="NAME", help="bracketed, or paper for the published, slower steps.")
]
Verify = Annotated[
    bool,
    Option("--verify", help="Solve it again with an independent solver; exit 1 if they differ."),
]
Tolerance = Annotated[
    str | None, Option(metavar="PERCENT", help="Verify to this tolerance on L and M, such as 0.2%.")
]
_MOVED = "In place of the spec's, with the capacitors held as tuned there."
Length = Annotated[str | None, Option(metavar="LENGTH", help=_MOVED)]
Angle = Annotated[str | None, Option(metavar="ANGLE", help=_MOVED)]


def design(
    spec: SpecFile,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    stepping: Stepping = "bracketed",
    verify: Verify = False,
    tolerance: Tolerance = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Find the turns or the size that a spec leaves out.

    Example: edatoolbox design charger.toml --out results
    """
    with reporting(spec, as_json, nearest_to=out):
        loaded = checked_inputs(spec, out, "design.toml")
        options = unchecked(solver=solver, mesh=mesh, stepping=stepping)
        result = edatoolbox.design(loaded, verify=verify, tolerance=tolerance, **options)
        finish(result, as_json, out)


def analyze(
    spec: SpecFile,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    verify: Verify = False,
    tolerance: Tolerance = None,
    gap: Length = None,
    offset_x: Length = None,
    offset_y: Length = None,
    tilt: Angle = None,
    rotation: Angle = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Compute L, M, k, R and Q of a coupler, and its losses and efficiency.

    Example: edatoolbox analyze results/design.toml --verify
    """
    with reporting(spec, as_json, nearest_to=out):
        loaded, options = checked_inputs(spec, out), unchecked(solver=solver, mesh=mesh)
        options |= unchecked(
            gap=gap, offset_x=offset_x, offset_y=offset_y, tilt=tilt, rotation=rotation
        )
        result = edatoolbox.analyze(loaded, verify=verify, tolerance=tolerance, **options)
        finish(result, as_json, out)


def compare(
    spec: SpecFile,
    measurement: Annotated[
        Path,
        Argument(
            metavar="MEASUREMENT",
            help="A Touchstone file, or a CSV of LCR readings headed: reading, f (kHz), L (uH), R (mohm).",
            readable=False,
        ),
    ],
    fit: Annotated[
        list[str] | None,
        Option(metavar="KEY", help="Fit this key to the readings, such as gap; may be repeated."),
    ] = None,
    tolerance: Annotated[
        str | None,
        Option(metavar="PERCENT", help="Exit 1 if L, M or k differ by more, such as 5%."),
    ] = None,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Lay the computed L, M, k and R beside measured ones, and fit keys to them.

    Example: edatoolbox compare charger.toml bench.s2p --fit gap
    """
    with reporting(spec, as_json, nearest_to=out):
        loaded, options = checked_inputs(spec, out), unchecked(solver=solver, mesh=mesh)
        result = edatoolbox.compare(loaded, measurement, fit=fit, tolerance=tolerance, **options)
        finish(result, as_json, out)


def export(
    spec: SpecFile,
    out: Annotated[Path, Option(metavar="DIR", help="Write the files here.", readable=False)],
    formats: Annotated[
        list[str] | None,
        Option(
            "--format",
            metavar="NAME",
            help="html, dxf, kicad, cir, fem, csv or s2p; may be repeated. Default: all that apply.",
        ),
    ] = None,
    frequencies: Annotated[
        str | None,
        Option(
            metavar="RANGE", help="Write a Touchstone file over these, such as 50kHz:150kHz:21."
        ),
    ] = None,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    verify: Verify = False,
    tolerance: Tolerance = None,
    as_json: Json = False,
) -> None:
    """Write the report, and files for CAD, SPICE, FEMM and spreadsheets.

    Example: edatoolbox export charger.toml --out results
    """
    with reporting(spec, as_json, nearest_to=out):
        from edatoolbox._spec.spec import plan_of

        plan = plan_of(spec)
        load_solvers()
        from edatoolbox._jobs.export import run_export
        from edatoolbox._presentation.verification import verification_sections

        done = run_export(plan, out, solver, mesh, formats, frequencies, verify, tolerance, note)
        failures = done.failures
        if as_json:
            show(done.result, as_json, {"failures": failures, "files": list(map(str, done.files))})
        else:
            if verification := done.result.to_dict()["verification"]:
                print_sections(verification_sections(verification))
            print_failures(failures)
            if not failures:
                print("Verdict: no check has failed.")
            for warning in done.warnings:
                note(f"Warning: {warning}")
        note_saved(done.folder, failures)
        exit_if_failed(failures)
