"""The command that finds a front."""

from typing import Annotated

from typer import Exit, Option

from edatoolbox._cli.console import (
    TARGET_UNMET,
    exit_if_failed,
    note,
    note_saved,
    reporting,
    show,
)
from edatoolbox._cli.coupler import Tolerance
from edatoolbox._cli.options import Json, Mesh, Out, SpecFile, checked_inputs
from edatoolbox._cli.studies import Jobs, Scheduler


def explore(
    spec: SpecFile,
    designs: Annotated[
        str, Option(metavar="N", help="The most designs to check. If all fit, all are checked.")
    ] = "300",
    seed: Annotated[str, Option(metavar="N", help="Of the search that chooses them.")] = "0",
    mesh: Mesh = "normal",
    verify: Annotated[
        bool, Option("--verify", help="Solve the knee's worst corner again, on another solver.")
    ] = False,
    tolerance: Tolerance = None,
    jobs: Jobs = "auto",
    scheduler: Scheduler = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Find the best trade-offs over the keys of a spec's [search]; exit 3 if no design passes.

    Example: edatoolbox explore drone.toml --out results
    """
    with reporting(spec, as_json):
        from edatoolbox._spec.spec import plan_of

        plan = plan_of(checked_inputs(spec, out))
        from edatoolbox._jobs.explore import carry_out, study_of
        from edatoolbox._running.batch import batch_for

        study = study_of(plan, designs, seed, mesh, verify, tolerance)
        batch = batch_for(jobs, scheduler, None)
        result, folder = carry_out(study, batch, plan, out, lambda own: show(own, as_json), note)
        if folder:
            note_saved(folder, result.failures)
        if not result.front:
            note(f"Error: {spec}: {result.failures[0]}")
            raise Exit(TARGET_UNMET)
        exit_if_failed(result.failures)
