"""One coaxial solve on each solver, at equal accuracy."""

from collections.abc import Callable, Sequence
from functools import partial
from statistics import median

import numpy as np
from matplotlib.figure import Figure
from scipy.linalg import dft

from analytic.coaxial.arrangement import arranged
from analytic.common import Array
from analytic.numerics.factors import Factors
from benchmarks.timing import seconds, timed
from edatoolbox._errors import SolverError
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import place
from edatoolbox._plots.canvas import new_figure
from edatoolbox._solvers.fem.mesh import Settings
from edatoolbox._solvers.fem.problem import Solved
from edatoolbox._solvers.selection import MESHES, named
from edatoolbox._spec.spec import plan_of
from validation.comparison import Comparison
from validation.references import reference_path, reference_values

ACCURACY = 0.005
_REPEATS = 20  # of a solve that takes milliseconds
_FEM_SETTINGS = [
    Settings(2, 1.4, 0.55, 0),
    Settings(2, 1, 0.5, 0),
    Settings(3, 1.4, 0.55, 0),
    Settings(3, 1, 0.5, 1),
]

Trial = tuple[float, float]
"""A time [s], and the largest relative error among Lp, Ls and M."""


def _settings_of(solver: str) -> list[Callable[[Coupler], Array]]:
    """Cheapest first. The analytic solver is always at its default."""
    if solver == "fem":
        return [
            partial(lambda s, c: Solved(place(c), c.frequency, s).impedance, each)
            for each in _FEM_SETTINGS
        ]
    meshes = MESHES if solver == "femm" else ["normal"]
    return [partial(lambda m, c: named(solver, m).solve(c).impedance, mesh) for mesh in meshes]


def cheapest(solver: str, case: str) -> Trial:
    """The first setting that reaches `ACCURACY`, or else the last."""
    coupler, expected = (
        plan_of(reference_path(case)).coupler(),
        list(reference_values("coaxial")[case].values())[:3],
    )
    repeats = {"femm": 1, "fem": 3, "analytic": _REPEATS}[solver]
    for solve in _settings_of(solver):
        try:
            impedance, time = timed(partial(solve, coupler), repeats)
        except SolverError:
            continue
        error = float(
            np.abs(impedance.imag.ravel()[[0, 3, 1]] / coupler.omega * 1e6 / expected - 1).max()
        )
        if error <= ACCURACY:
            break
    return time, error


def _least_times(case: str) -> tuple[str, str]:
    """What bounds a solve from below: LAPACK's LU factorisation of matrices like its own, and
    the same solve once each pad's own work is in the cache."""
    coupler = plan_of(reference_path(case)).coupler()
    solve = partial(named("analytic").solve, coupler)
    cold, warm = timed(solve, _REPEATS)[1], timed(solve, _REPEATS, cold=False)[1]
    frames, gap = arranged(place(coupler), coupler.frequency, 1.0, (1.0, 1.0))
    # LU takes as long on any dense matrix of a size, and the transform's is complex, as most of ours are.
    sizes = [frame.group.size for frame in frames if frame.group.size]
    if not sizes:
        return "none", seconds(warm)
    matrices = map(dft, sizes + ([gap.waves.count] if gap else []))
    factoring = sum(timed(partial(Factors, each), _REPEATS, cold=False)[1] for each in matrices)
    return f"{seconds(factoring)}, 1/{cold / factoring:.0f} of the solve", seconds(warm)


def one_solve(peers: Sequence[str]) -> tuple[Comparison, Figure]:
    cases = list(reference_values("coaxial"))
    trials = {solver: [cheapest(solver, case) for case in cases] for solver in ("analytic", *peers)}
    ratios = {
        peer: [
            theirs[0] / ours[0]
            for theirs, ours in zip(trials[peer], trials["analytic"], strict=True)
        ]
        for peer in peers
    }
    table = Comparison(
        "A coaxial solve",
        f"The whole impedance matrix, with meshing. Each peer is at its cheapest setting that reaches "
        f"{ACCURACY:.1%} in Lp, Ls and M; `analytic` is at its default. Each solver's cell is a "
        "time and an error. The last two columns are for `analytic`: the LU factorisations within its "
        "solve, and a solve of two pads that it has met before, in any pairing.",
        (
            "Coupler",
            *trials,
            *(f"{peer} / analytic" for peer in peers),
            "Factorisation alone",
            "Known pads",
        ),
    )
    for index, case in enumerate(cases):
        cells = (
            f"{seconds(own[index][0])}, {100 * own[index][1]:.2f} %" for own in trials.values()
        )
        ahead = (f"{ratios[peer][index]:.0f}" for peer in peers)
        table.rows.append((case, *cells, *ahead, *_least_times(case)))
    times = (seconds(median(time for time, _ in own)) for own in trials.values())
    table.rows.append(
        ("**Median**", *times, *(f"**{median(ratios[peer]):.0f}**" for peer in peers), "", "")
    )

    figure = new_figure(7, 4.4, "error against time, on 14 coaxial couplers")
    axes = figure.subplots()
    for solver, own in trials.items():
        axes.loglog(*np.transpose(own) * [[1], [100]], "o", label=solver)
    axes.axhline(100 * ACCURACY, color="grey", linestyle="--", linewidth=1)
    axes.set(xlabel="Time for one solve (s)", ylabel="Largest error in Lp, Ls and M (%)")
    axes.legend()
    axes.grid(alpha=0.3)
    return table, figure
