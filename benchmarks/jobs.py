"""Whole jobs on each solver, and whole commands."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import edatoolbox
from benchmarks.spatial import with_more_turns
from benchmarks.timing import command, seconds, timed
from validation.comparison import Comparison
from validation.references import DATA, reference_path

EXAMPLES = Path(__file__).parents[1] / "examples"
_LARGE = "400 uH", "400 uH"  # every number of turns that the optimizer tries can meet these


def _small_pads() -> edatoolbox.Spec:
    return edatoolbox.load(reference_path("small-pads")).replace(primary={"current": "15 A rms"})


def _with_targets(targets: tuple[str, str] = ("60 uH", "40 uH")) -> edatoolbox.Spec:
    keys = _small_pads().to_dict()
    for role, target in zip(("primary", "secondary"), targets, strict=True):
        plates = [
            plate | {"diameter": None, "margin": f"{5 * n} mm"}
            for n, plate in enumerate(keys[role]["plates"], 1)
        ]
        keys[role] |= {"diameter": None, "inductance": target, "plates": plates}
    return edatoolbox.Spec(**keys)


def on_each_solver(peers: Sequence[str]) -> Comparison:
    table = Comparison(
        "Jobs on each solver",
        "From Python, on `small-pads`. The peers are at `draft`, which is about 0.5 % for FEMM; their "
        "searches start from the analytic design.",
        ("Job", "analytic", *peers),
    )
    spec, targets = _small_pads(), _with_targets()
    jobs: dict[str, Callable[[Any, Any], object]] = {
        "One solve": lambda solver, mesh: edatoolbox.analyze(
            spec.replace(primary={"current": None}), solver, mesh=mesh
        ),
        "The same with ten times the turns": lambda solver, mesh: edatoolbox.analyze(
            with_more_turns(spec).replace(primary={"current": None}), solver, mesh=mesh
        ),
        "Design of both pads": lambda solver, mesh: edatoolbox.design(targets, solver, mesh=mesh),
        "M-optimizer, 2 × 2": lambda solver, mesh: edatoolbox.optimize(
            targets, solver, mesh=mesh, turns="11:12"
        ),
        "Keep-out and a 200 × 200 map": lambda solver, mesh: edatoolbox.exposure(
            spec, solver, mesh=mesh
        ).grid(),
    }
    for name, job in jobs.items():
        _, ours = timed(partial(job, "analytic", "normal"), 2)
        theirs = [timed(partial(job, peer, "draft"))[1] for peer in peers]
        table.rows.append(
            (
                name,
                seconds(ours),
                *(f"{seconds(time)} ({float(f'{time / ours:.2g}'):g}×)" for time in theirs),
            )
        )
    return table


def studies() -> Comparison:
    table = Comparison(
        "Studies",
        "From Python, on the analytic solver, with the default `jobs`.",
        ("Study", "Time"),
    )
    spec = _small_pads()
    offset = spec.replace(position={"offset_x": "30 mm"})
    runs: dict[str, Callable[[], object]] = {
        "25-point lateral sweep of `small-pads`": partial(
            edatoolbox.sweep, spec, "analytic", offset_x="0mm:240mm:25"
        ),
        "20 × 20 coaxial optimisation": partial(
            edatoolbox.optimize, _with_targets(_LARGE), "analytic", turns="16:35"
        ),
        "Keep-out and two 200 × 200 maps, 30 mm off centre": lambda: edatoolbox.exposure(
            offset, "analytic"
        ).grid(),
    }
    table.rows += [(name, seconds(timed(run)[1])) for name, run in runs.items()]
    return table


def commands(peers: Sequence[str], scratch: Path) -> Comparison:
    table = Comparison(
        "Whole commands",
        "With start-up, and with the kernels already compiled.",
        ("edatoolbox ...", "Time", "Memory, MB"),
    )
    (targets := scratch / "targets.toml").write_text(
        _with_targets(_LARGE).to_toml(), encoding="utf-8"
    )
    phone, analytic = EXAMPLES / "phone-charger.toml", ("--solver", "analytic")
    lines: dict[str, tuple[object, ...]] = {
        "--help": ("--help",),
        "design phone-charger.toml": ("design", phone, *analytic),
        "design phone-charger.toml --out": ("design", phone, *analytic, "--out", scratch),
        **{
            f"design phone-charger.toml --solver {peer}": ("design", phone, "--solver", peer)
            for peer in peers
        },
        "design table1-target-output.toml, 30 mm off centre": (
            "design",
            DATA / "specs" / "table1-target-output.toml",
            *analytic,
        ),
        "optimize, 100 pairs": ("optimize", targets, "--turns", "21:30", *analytic),
        "optimize, 1024 pairs": ("optimize", targets, "--turns", "10:41", *analytic),
    }
    for name, line in lines.items():
        time, memory = command(*line)
        table.rows.append((f"`{name}`", seconds(time), f"{memory:.0f}"))
    return table
