"""Times the analytic solver beside its peers, in one run.

python -m benchmarks [--only PART ...] [--write]
"""

import argparse
import os
import platform
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import edatoolbox
from benchmarks import (
    air_core,
    circuits,
    coaxial,
    explore,
    heat,
    jobs,
    needs,
    profiles,
    release,
    spatial,
    tiles,
)
from edatoolbox._jobs.doctor import checkups
from edatoolbox._plots.canvas import rendered
from validation.comparison import Comparison
from validation.references import reference_path

DOCS = Path(__file__).parents[1] / "docs"
_PARTS = (
    "release",
    "memory",
    "coaxial",
    "jobs",
    "spatial",
    "tiles",
    "air",
    "circuits",
    "heat",
    "needs",
    "explore",
)
_INTRODUCTION = """\
# Speed

Made by `python -m benchmarks --write` on {cores} cores ({machine}); do not edit it. `--only` runs some
of the tables alone. Every peer is timed in the same run, and nothing solved is remembered from one timing
to the next unless a table says so.
`fem` is NGSolve, and `femm` is xfemm through pyfemm. The machine is shared: its times vary by up to a factor
of two between runs. The ratios to the release vary by about a fifth, and those to a peer by up to a half.

![Error against time for each solver](images/speed.png)"""


def tables(parts: Sequence[str], scratch: Path, figures: Path) -> Iterator[Comparison]:
    edatoolbox.analyze(reference_path("square-ferrite-offset"), "analytic")
    if "release" in parts:  # first, since an idle FEMM polls, and these jobs use both cores
        yield release.beside_the_release(scratch)
    # Trying each solver also starts FEMM and loads NGSolve, outside every timing.
    peers = [
        each.solver for each in checkups() if each.status == "ok" and each.solver != "analytic"
    ]
    if "memory" in parts:
        yield release.memory(scratch)
    if "coaxial" in parts:
        table, figure = coaxial.one_solve(peers)
        (figures / "speed.png").write_bytes(rendered(figure))
        yield table
        yield profiles.against_finite_elements()
    if "spatial" in parts:
        yield spatial.poses(scratch)
        yield spatial.against_finite_elements()
    if "tiles" in parts:
        yield tiles.against_finite_elements()
        yield tiles.growth(scratch)
    if "air" in parts:
        yield air_core.against_cfsem()
    if "circuits" in parts and shutil.which("ngspice"):
        yield circuits.against_ngspice()
    if "heat" in parts:
        yield heat.against_finite_elements()
    if "needs" in parts:
        yield needs.from_the_need(scratch)
    if "explore" in parts:
        yield explore.against_exhaustive()
    if "jobs" in parts:
        yield jobs.on_each_solver(peers)
        yield jobs.studies()
        yield jobs.commands(peers, scratch)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--write", action="store_true", help="write docs/speed.md and its figure")
    options = parser.parse_args()
    if options.write and set(options.only) != set(_PARTS):
        parser.error(
            "--write replaces the whole of docs/speed.md, so it needs every table; drop --only"
        )
    warnings.simplefilter("ignore", UserWarning)
    figures = DOCS / "images" if options.write else Path("out")
    figures.mkdir(exist_ok=True)
    parts = [
        _INTRODUCTION.format(
            cores=os.cpu_count(), machine=f"{platform.system()}, {platform.machine()}"
        )
    ]
    with tempfile.TemporaryDirectory() as scratch:
        for table in tables(options.only, Path(scratch), figures):
            parts.append(table.markdown())
            print(parts[-1], end="\n\n", flush=True)
    if options.write:
        (DOCS / "speed.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
