"""The arguments that several commands share. Their values are checked by the API."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import edatoolbox
from edatoolbox._cli.start_up import load_solvers
from edatoolbox._folder import Folder

SpecFile = Annotated[Path, Argument(metavar="SPEC", help="The spec, a TOML file.", readable=False)]
Solver = Annotated[
    str,
    Option(metavar="NAME", help="auto, analytic, femm or fem. auto takes FEMM where it is exact."),
]
Mesh = Annotated[str, Option(metavar="LEVEL", help="draft, normal or fine.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object, in SI units and radians.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the files here.", readable=False)]


def unchecked(**options: str | None) -> dict[str, Any]:
    """Options as they were typed, for arguments that take one of a few names. The API checks them."""
    return options


def checked_inputs(spec: Path, out: Path | None, *claimed: str) -> "edatoolbox.Spec":
    """Reads the spec, and makes sure of the output folder before any work is done."""
    loaded = edatoolbox.load(spec)
    if out:
        folder = Folder(out, keep=spec)
        for name in claimed:
            folder.claim(name)
    load_solvers()
    return loaded
