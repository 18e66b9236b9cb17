"""The commands that work from a need, each as a user runs it, beside what brute force would take."""

from pathlib import Path

import edatoolbox
from benchmarks.timing import command, seconds
from edatoolbox._jobs.new import templates
from edatoolbox._spec.spec import plan_of
from validation.comparison import Comparison
from validation.needs import VEHICLE

_INTRODUCTION = """\
Whole commands, with start-up and with the kernels already compiled. `design` includes its report.
Brute force would run `check` on every pair of turns that fits, with the usual capacitors alone; its time is
that of the one check, less the start-up, times the pairs."""


def from_the_need(scratch: Path) -> Comparison:
    heading = (
        "Need",
        "`design`",
        "Memory, MB",
        "Designs solved",
        "`check`",
        "Pairs",
        "Brute force / `design`",
    )
    table, start_up = (
        Comparison("Needs", _INTRODUCTION, heading),
        command("analyze", templates()["algorithm-1"])[0],
    )
    for name, need in (
        ("11 kW, on whole plates", VEHICLE),
        ("11 kW, on 25 tiles and with `[thermal]`", templates()["vehicle-need"]),
    ):
        out = scratch / need.stem
        designing, memory = command("design", need, "--out", out)
        checking, _ = command("check", out / "design.toml")
        first, second = (int(own.windings[0].range().most) for own in plan_of(need).recipes)
        solved = edatoolbox.load_results(out / "design.json")["need"]["designs"]
        ratio = first * second * (checking - start_up) / designing
        row = (
            seconds(designing),
            f"{memory:.0f}",
            str(solved),
            seconds(checking),
            str(first * second),
        )
        table.rows.append((name, *row, f"**{ratio:.0f}**"))
    out = scratch / "front"
    exploring, memory = command("explore", VEHICLE.with_name("drone-300w.toml"), "--out", out)
    found = edatoolbox.load_results(out / "explore.json")
    checked = sum(row["status"] == "ok" for row in found["rows"])
    table.notes.append(
        f"`explore` of the 300 W drone takes {seconds(exploring)} and {memory:.0f} MB. It checks "
        f"{checked} of {found['combinations']} combinations, and its front has {len(found['front'])} designs."
    )
    return table
