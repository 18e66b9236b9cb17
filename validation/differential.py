"""Random couplers by `analytic` against `fem`, and by the 3-D route against the coaxial one.

python -m validation.differential --count 300 --built 64 [--cache DIR] [--write]
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from joblib import Memory, Parallel, delayed

from analytic.common import Array
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._model.placement import place
from edatoolbox._solvers.analytic import AnalyticSolver, in_three_dimensions
from edatoolbox._solvers.checked_range import range_warnings
from edatoolbox._solvers.fem.solver import FemSolver
from edatoolbox._spec.spec import Spec, plan_of
from validation import differential_3d
from validation.comparison import Comparison
from validation.random_couplers import random_coupler

PAGE = Path(__file__).parents[1] / "docs" / "random-couplers.md"
USUAL, NEVER_SILENTLY = 0.005, 0.01
"""99 % of couplers are within the first in L and M, and none is past the second with no warning."""
_WEAK = 0.1


@dataclass(frozen=True)
class Difference:
    """The largest relative differences among Lp, Ls and M, and among Rp and Rs."""

    seed: int
    inductance: float
    resistance: float
    warned: bool


def by_finite_elements(coupler: Coupler) -> Array:
    return FemSolver().solve(coupler).impedance


def against_fem(
    seed: int, reference: Callable[[Coupler], Array] = by_finite_elements
) -> Difference:
    coupler = plan_of(random_coupler(seed)).coupler()
    solution = AnalyticSolver().solve(coupler)
    return _difference(seed, solution.impedance, reference(coupler), bool(solution.warnings))


def between_routes(seed: int, spec_of: Callable[[int], Spec] = random_coupler) -> Difference:
    """The 3-D route forced onto a coaxial coupler, with the warnings that it gives off the axis."""
    coupler = plan_of(spec_of(seed)).coupler()
    assert coupler.position
    spatial = in_three_dimensions(coupler)
    off_axis = replace(coupler, position=Position(coupler.position.gap, 1e-9))
    warned = bool(spatial.warnings) or any(range_warnings(off_axis, place(off_axis)))
    coaxial = AnalyticSolver().solve(coupler)
    return _difference(seed, spatial.impedance, coaxial.impedance, warned, _WEAK)


def _difference(
    seed: int, ours: Array, theirs: Array, warned: bool, least_coupling: float = 0.0
) -> Difference:
    own = theirs.imag.diagonal()
    scale = np.maximum(np.abs(theirs.imag), least_coupling * np.sqrt(np.outer(own, own)))
    inductance = (np.abs(ours.imag - theirs.imag) / scale).max()
    resistance = np.abs(ours.real.diagonal() / theirs.real.diagonal() - 1).max()
    return Difference(seed, float(inductance), float(resistance), warned)


def summary(
    title: str, introduction: str, differences: Sequence[Difference], usual: float | None
) -> Comparison:
    table = Comparison(
        title, introduction, ("Off by, in %", "Couplers", "Median", "99th percentile", "Worst")
    )
    silent = [each for each in differences if not each.warned]
    for label, group in (("", differences), (", with no warning", silent)):
        for name, values in (
            ("L and M", [d.inductance for d in group]),
            ("R", [d.resistance for d in group]),
        ):
            figures = [f"{100 * value:.2f}" for value in np.percentile(values, [50, 99, 100])]
            table.rows.append((name + label, str(len(group)), *figures))
    if usual:
        within = sum(each.inductance <= usual for each in differences)
        table.notes.append(f"{within} of {len(differences)} are within {usual:.1%} in L and M.")
        if within < 0.99 * len(differences):
            table.failures.append(f"{title}: only {table.notes[-1]}")
    for each in silent:
        table.check(f"seed {each.seed}, with no warning,", each.inductance, NEVER_SILENTLY)
    return table


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument(
        "--built", type=int, default=64, help="each takes a minute, and up to 12 GB"
    )
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--cache", help="a folder in which to keep the finite-element answers")
    parser.add_argument("--write", action="store_true", help=f"write {PAGE.name}")
    options = parser.parse_args()
    memory = Memory(options.cache, verbose=0)
    reference, reference_3d = memory.cache(by_finite_elements), memory.cache(differential_3d.answer)
    first = differential_3d.FIRST_HELD_OUT_SEED
    run, seeds = Parallel(options.jobs, verbose=5), range(options.count)
    tables = [
        summary(
            "The coaxial route against finite elements",
            "`analytic` against `fem`, both at their default settings.",
            run(delayed(against_fem)(seed, reference) for seed in seeds),
            USUAL,
        ),
        summary(
            "The 3-D route against the coaxial one",
            "The same couplers, forced onto the route that misaligned pads take. As in its other "
            f"checks, where |k| < {_WEAK} M is held against {_WEAK}·√(Lp·Ls).",
            run(delayed(between_routes)(seed) for seed in seeds),
            None,
        ),
        differential_3d.summary(
            run(
                delayed(differential_3d.against_fem)(seed, reference_3d)
                for seed in range(first, first + options.built)
            )
        ),
    ]
    text = (
        "\n\n".join([_INTRODUCTION.format(**vars(options)), *(t.markdown() for t in tables)]) + "\n"
    )
    failures = [failure for table in tables for failure in table.failures]
    print(text, *failures, sep="\n")
    if options.write:
        PAGE.write_text(text, encoding="utf-8")
    return 1 if failures else 0


_INTRODUCTION = """\
# Random couplers

Made by `python -m validation.differential --count {count} --built {built} --write`; do not edit it.

The first two tables take round pads on one axis. The couplers are seeded, and
spread evenly in the logarithm over 10 mm to 2 m, 1 kHz to 10 MHz, 1 to 200 turns in up to five
layers, solid and litz wire, plates from 0.8 to 2.5 times the winding, foil to thick metal, steel,
μr from 10 to 10,000, and gaps from 0.5 % of the diameter up. Each counts by its worst quantity."""

if __name__ == "__main__":
    raise SystemExit(main())
