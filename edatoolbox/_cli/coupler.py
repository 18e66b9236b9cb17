"""The commands that solve one coupler: design and analyze."""

from pathlib import Path
from typing import Annotated

from typer import Option

import edatoolbox
from edatoolbox._cli.console import note_written, reporting, show
from edatoolbox._cli.options import Json, Mesh, Out, Solver, SpecFile
from edatoolbox._folder import Folder

Stepping = Annotated[
    str, Option(metavar="NAME", help="bracketed, or paper for the published, slower steps.")
]


def design(
    spec: SpecFile,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    stepping: Stepping = "bracketed",
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Find the turns or the size that a spec leaves out.

    Example: edatoolbox design charger.toml --out results
    """
    with reporting(spec, as_json):
        loaded = edatoolbox.load(spec)
        if out:
            Folder(out, keep=spec).claim("design.toml")
        try:
            result = edatoolbox.design(loaded, solver, mesh=mesh, stepping=stepping)
        except edatoolbox.TargetError as error:
            _save(error.nearest, out)
            raise
        show(result, as_json)
        _save(result, out)


def analyze(
    spec: SpecFile,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Compute L, M, k, R and Q of a coupler.

    Example: edatoolbox analyze results/design.toml --json
    """
    with reporting(spec, as_json):
        loaded = edatoolbox.load(spec)
        if out:
            Folder(out)
        result = edatoolbox.analyze(loaded, solver, mesh=mesh)
        show(result, as_json)
        _save(result, out)


def _save(result: "edatoolbox.Analysis | edatoolbox.Design", out: Path | None) -> None:
    if out:
        note_written(edatoolbox.save(result, out))
