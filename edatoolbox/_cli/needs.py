"""The commands that work over an envelope."""

import edatoolbox
from edatoolbox._cli.console import finish, reporting
from edatoolbox._cli.coupler import Tolerance, Verify
from edatoolbox._cli.options import Json, Mesh, Out, Solver, SpecFile, checked_inputs, unchecked


def check(
    spec: SpecFile,
    solver: Solver = "auto",
    mesh: Mesh = "normal",
    verify: Verify = False,
    tolerance: Tolerance = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Hold a design to its limits over its whole envelope; exit 1 if it misses one.

    Example: edatoolbox check results/design.toml --verify
    """
    with reporting(spec, as_json, nearest_to=out):
        loaded, options = checked_inputs(spec, out), unchecked(solver=solver, mesh=mesh)
        result = edatoolbox.check(loaded, verify=verify, tolerance=tolerance, **options)
        finish(result, as_json, out)
