"""Prints every comparison, and exits with 1 if a stated tolerance is passed.

python -m validation [--solver analytic fem femm] [--write]
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from edatoolbox._jobs.arguments import SolverName
from edatoolbox._plots.canvas import rendered
from validation import (
    assemblies,
    benchmark_coils,
    build_files,
    chargers,
    curves,
    fernandes,
    flux_density,
    needs,
    profiles,
    published,
    rectangular_traces,
    reference_tables,
    shadows,
    team7,
)
from validation.comparison import Comparison

DOCS = Path(__file__).parents[1] / "docs"
_INTRODUCTION = """\
# Validation

Made by `python -m validation --solver {solvers} --write`; do not edit it. The data and their sources
are in [validation/data](../validation/data/README.md). Every value of ours is computed. Times are
from two cores of an AMD EPYC. [Random couplers](random-couplers.md) cover a far wider range."""
_CURVES = (
    "## The papers' curves\n\n![The main curves of the five papers, redrawn](images/published.png)"
)


def comparisons(solvers: Sequence[SolverName]) -> Iterator[Comparison]:
    yield from map(reference_tables.coaxial, solvers)
    yield from map(profiles.comparison, solvers)
    yield from (reference_tables.spatial(solver) for solver in solvers if solver != "femm")
    yield from (assemblies.comparison(solver) for solver in solvers if solver != "femm")
    if "fem" in solvers:
        yield flux_density.comparison()
        yield shadows.comparison()
        yield team7.comparison()
        from validation import heat  # it loads NGSolve

        yield heat.comparison()
    if "femm" in solvers:
        yield reference_tables.planar()
    yield rectangular_traces.comparison()
    yield build_files.comparison()
    yield benchmark_coils.comparison()
    yield from (fernandes.comparison(solver) for solver in solvers if solver != "fem")
    yield from chargers.comparisons()
    if "fem" in solvers:
        yield from needs.comparisons()
    yield from map(published.comparison, published.EVALUATORS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--solver", nargs="+", choices=["analytic", "fem", "femm"], default=["analytic"]
    )
    parser.add_argument(
        "--write", action="store_true", help="write docs/validation.md and its figure"
    )
    options = parser.parse_args()
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    parts, failures = [_INTRODUCTION.format(solvers=" ".join(options.solver))], []
    for table in comparisons(options.solver):
        parts.append(table.markdown())
        failures += table.failures
        print(parts[-1], end="\n\n", flush=True)
    if options.write:
        (DOCS / "images" / "published.png").write_bytes(rendered(curves.figure()))
        (DOCS / "validation.md").write_text("\n\n".join([*parts, _CURVES]) + "\n", encoding="utf-8")
    print(*failures, f"{len(failures)} past their tolerance.", sep="\n")
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
