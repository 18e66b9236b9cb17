"""The commands that help to get started: new and doctor."""

import json
from pathlib import Path
from typing import Annotated

import typer

from edatoolbox._cli.console import SOLVER_FAILED, note_written, reporting
from edatoolbox._cli.options import Json
from edatoolbox._version import __version__


def new(
    template: Annotated[
        str,
        typer.Argument(
            help="From a need: vehicle-need, robot, drone, phone-need. From an inductance: phone, vehicle, "
            "dd, tiles, bars, spokes, bipolar, printed, nfc, pot-core, or "
            "algorithm-1 to algorithm-5."
        ),
    ] = "phone",
    path: Annotated[
        Path | None,
        typer.Argument(help="The file to write. Default: the template's name.", readable=False),
    ] = None,
) -> None:
    """Write a commented spec to start from, and a JSON Schema for your editor.

    Example: edatoolbox new vehicle charger.toml
    """
    with reporting():
        from edatoolbox._jobs.new import write_template

        note_written(write_template(template, path))


def doctor(as_json: Json = False) -> None:
    """List the solvers, try each on a closed form, and say what to install.

    Example: edatoolbox doctor
    """
    with reporting():
        from edatoolbox._jobs.doctor import checkups, machine
        from edatoolbox._results.record import jsonable, stamped

        found = checkups()
        if as_json:
            print(json.dumps(stamped(machine() | {"solvers": jsonable(found)}), indent=2))
        else:
            print(
                f"edatoolbox {__version__}, Python {machine()['python']}, {machine()['platform']}"
            )
        for checkup in [] if as_json else found:
            lines = [", ".join(map(" ".join, checkup.versions.items())), checkup.detail]
            if checkup.inductance_error is not None:
                lines.append(
                    f"two rings against their closed forms: L {checkup.inductance_error:+.2%}, "
                    f"M {checkup.mutual_inductance_error:+.2%}"
                )
            print(f"\n{checkup.solver}: {checkup.status}", *filter(None, lines), sep="\n  ")
    if any(checkup.status == "failed" for checkup in found):
        raise typer.Exit(SOLVER_FAILED)
