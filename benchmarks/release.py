"""Today's toolbox beside an earlier release, taken from the history; and memory at ten times the points."""

import os
import subprocess
import sys
import time
import zipfile
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import NamedTuple

import edatoolbox
from benchmarks.timing import command, seconds
from validation.comparison import Comparison

RELEASE = "ba75c7c"
_ROOT = Path(__file__).parents[1]
_VEHICLE, _PHONE = Path("examples/vehicle-charger.toml"), Path("examples/phone-charger.toml")
_RUNS, _SHORT_RUNS = 15, 45


class _Job(NamedTuple):
    """`name` is one of `timed_job.JOBS`, or "command". If it `is_built`, it is given the designed pads.
    A short one needs more `runs` for one of them to go undisturbed."""

    title: str
    name: str
    aim: float
    is_built: bool = False
    runs: int = _RUNS


_JOBS = (
    _Job("The M-optimizer, 14 × 14", "optimize", 8),
    _Job("The same in one process, as on Windows", "optimize-alone", 8),
    _Job("A 30-point lateral sweep with losses and circuit, 0 to 150 mm", "sweep", 5),
    _Job("The same from -150 to 150 mm", "sweep-both-ways", 5),
    _Job("The same from 0 to 300 mm, through a resonance and a null of M", "sweep-far", 5),
    _Job("The same in one process, as on Windows", "sweep-far-alone", 5),
    _Job("Keep-out and a coaxial 200 × 200 map", "map", 3, is_built=True, runs=_SHORT_RUNS),
    _Job("The whole `design` command", "command", 1.7, runs=_SHORT_RUNS),
    _Job("One coaxial solve of new pads", "solve", 3, is_built=True, runs=_SHORT_RUNS),
)


def beside_the_release(scratch: Path) -> Comparison:
    table = Comparison(
        f"Beside release {RELEASE}",
        f"On that release's `{_VEHICLE.name}`, by the clock. Each timing has a process of its own, in "
        "which only the libraries and the compiled kernels are loaded beforehand; the command's includes "
        f"those too. The two versions take turns, and each shows the best of {_RUNS} runs, or of "
        f"{_SHORT_RUNS} for the three short jobs at the end. The aim is held against the ratio of "
        "those; the median is that of each turn's own ratio. The optimizer and the sweeps include "
        "designing the pads. Each of their rows has the switched circuit's steady state today, where the "
        "release solved the fundamental alone. The last job is the median of eleven pairs of pads of "
        "different sizes. They share their wire, the modes through their plates' thickness, and tables "
        "that depend only on how many elements a plate has.",
        ("Job", "Release", "Today", "Times as fast", "Median", "Aim"),
    )
    if (release := _checked_out(scratch)) is None:
        table.notes.append(
            f"Not measured: git could not find commit {RELEASE} here. Run it in a full clone, or after "
            "`git fetch --unshallow`."
        )
        return table
    built = scratch / "built" / "design.toml"
    line = "design", _VEHICLE, "--solver", "analytic", "--out", built.parent
    _run(release, "-m", "edatoolbox", *line)
    for job in _JOBS:
        specs = built if job.is_built else release / _VEHICLE, release / _PHONE
        turns = [
            [_timed(tree, job.name, *specs) for tree in (release, _ROOT)] for _ in range(job.runs)
        ]
        before, today = map(min, zip(*turns, strict=True))
        aim = f"{job.aim:g}" + ", not met" * (before / today < job.aim)
        ratios = f"**{before / today:.2f}**", f"{median(old / new for old, new in turns):.2f}"
        table.rows.append((job.title, seconds(before), seconds(today), *ratios, aim))
        if job.name == "map" and find_spec("ngsolve"):
            fem = min(_timed(_ROOT, "map-fem", *specs) for _ in range(_RUNS))
            table.notes.append(
                f"`fem` at `--mesh draft` takes {seconds(fem)} for that keep-out and map, which is "
                f"{fem / today:.1f} times as long as today's `analytic`."
            )
    return table


def memory(scratch: Path) -> Comparison:
    table = Comparison(
        "Memory at ten times the points",
        f"The peak of the whole command on `{_VEHICLE.name}` without its `[thermal]`, in one process. "
        "What grows is the result, whose rows take about 13 kB each, and the caches of pads, which are "
        "bounded.",
        ("Job", "Points", "Memory, MB", "Points", "Memory, MB"),
    )
    spec = edatoolbox.load(_ROOT / _VEHICLE).replace(thermal=None)
    (path := scratch / "vehicle.toml").write_text(spec.to_toml(), encoding="utf-8")
    one = "--jobs", 1
    lines: dict[str, list[tuple[int, tuple[object, ...]]]] = {
        "Lateral sweep": [(n, ("sweep", "--offset-x", f"0mm:150mm:{n}", *one)) for n in (30, 300)],
        "The same with `--no-interpolation`": [
            (n, ("sweep", "--offset-x", f"0mm:150mm:{n}", "--no-interpolation", *one))
            for n in (30, 300)
        ],
        "M-optimizer": [
            (n * n, ("optimize", "--diameter", f"400mm:600mm:{n}", *one)) for n in (14, 44)
        ],
        "The same with its files": [
            (
                n * n,
                (
                    "optimize",
                    "--diameter",
                    f"400mm:600mm:{n}",
                    *one,
                    "--out",
                    scratch / f"pairs-{n}",
                ),
            )
            for n in (14, 44)
        ],
        "Keep-out and its map, with the figures": [
            (n * n, ("exposure", "--grid", n, "--out", scratch / f"map-{n}")) for n in (200, 632)
        ],
    }
    for title, sizes in lines.items():
        cells = [
            (str(points), f"{command(line[0], path, *line[1:], '--solver', 'analytic')[1]:.0f}")
            for points, line in sizes
        ]
        table.rows.append((title, *cells[0], *cells[1]))
    return table


def _checked_out(scratch: Path) -> Path | None:
    """None where there is no git, or its history lacks the release."""
    archive, folder = scratch / "release.zip", scratch / "release"
    try:
        line = ["git", "archive", "--output", str(archive), RELEASE]
        subprocess.run(line, cwd=_ROOT, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder)
    return folder


def _timed(tree: Path, job: str, vehicle: Path, other: Path) -> float:
    """[s], on the toolbox in `tree`."""
    if job != "command":
        return float(
            _run(tree, "-P", Path(__file__).with_name("timed_job.py"), job, vehicle, other)
        )
    started = time.perf_counter()
    _run(tree, "-m", "edatoolbox", "design", vehicle, "--solver", "analytic")
    return time.perf_counter() - started


def _run(tree: Path, *arguments: object) -> str:
    """What Python prints. Both trees keep their bytecode, as an installed package has it."""
    environment = {key: own for key, own in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    line = [sys.executable, *map(str, arguments)]
    done = subprocess.run(
        line, cwd=tree, env=environment | {"PYTHONPATH": str(tree)}, capture_output=True
    )
    if done.returncode:
        raise RuntimeError(f"{line} failed in {tree}: {done.stderr.decode(errors='replace')}")
    return done.stdout.decode(errors="replace")
