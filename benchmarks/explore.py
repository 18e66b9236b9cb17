"""How much of the exhaustive front `explore` finds with a fifth of its solves.

python -m benchmarks.explore
"""

import statistics
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import edatoolbox
from algorithms.pareto import Array, hypervolume
from edatoolbox._explore.exploration import run_exploration
from edatoolbox._explore.objectives import cost
from edatoolbox._explore.space import space_of
from edatoolbox._folder import Folder
from edatoolbox._running.batch import batch_for
from edatoolbox._spec.spec import plan_of
from validation.comparison import Comparison

_SEEDS = range(5)
_SHARE = 5
_EVERY = 10_000


def _pad(diameter: str, turns: int, wire: str, strands: int, ferrite: str) -> dict[str, Any]:
    plate = {"material": "N95", "thickness": ferrite, "clearance": "0.5 mm", "margin": "3 mm"}
    litz = {"diameter": wire, "strands": strands, "strand_diameter": "0.1 mm"}
    return {
        "shape": "spiral",
        "diameter": diameter,
        "turns": turns,
        "wire": litz,
        "plates": [plate],
    }


def spaces() -> dict[str, edatoolbox.Spec]:
    """Each is on one axis, so that its whole space can be solved in a minute or so."""
    robot = edatoolbox.Spec(
        frequency="85 kHz",
        position={"gap": "40 mm"},
        envelope={"gap": ["35 mm", "50 mm"]},
        primary=_pad("260 mm", 12, "4 mm", 800, "4 mm"),
        secondary=_pad("200 mm", 6, "4 mm", 800, "3 mm"),
        circuit={
            "topology": "series-series",
            "power": "1 kW",
            "battery_voltage": "48 V",
            "max_source_dc_voltage": "200 V",
        },
        limits={"min_efficiency": "94 %", "max_capacitor_voltage": "1.2 kV peak"},
        search={
            "objectives": ["efficiency", "mass"],
            "primary.turns": {"values": [6, 9, 12, 15, 18]},
            "secondary.turns": [3, 7],
            "primary.diameter": ["160 mm", "320 mm", 5],
            "secondary.diameter": ["120 mm", "280 mm", 5],
        },
    )
    tool = edatoolbox.Spec(
        frequency="200 kHz",
        position={"gap": "12 mm"},
        envelope={"battery_voltage": ["15 V", "21 V"]},
        primary=_pad("90 mm", 10, "1.5 mm", 110, "2 mm"),
        secondary=_pad("60 mm", 8, "1.5 mm", 110, "1 mm"),
        circuit={
            "topology": "series-series",
            "power": "60 W",
            "battery_voltage": "18 V",
            "max_source_dc_voltage": "60 V",
            "waveform": "sine",
        },
        limits={"min_efficiency": "85 %"},
        search={
            "objectives": ["efficiency", "secondary_mass", "capacitor_voltage"],
            "circuit.topology": ["series-series", "lcc-series"],
            "primary.turns": {"values": [6, 9, 12, 15, 18]},
            "secondary.turns": {"values": [4, 6, 8, 10, 12]},
            "secondary.diameter": ["35 mm", "85 mm"],
            "secondary.plates": [[], _pad("", 0, "", 0, "1 mm")["plates"]],
        },
    )
    return {"1 kW robot": robot, "60 W tool, with topologies and layouts": tool}


def against_exhaustive() -> Comparison:
    counts = "Space", "Objectives", "Designs", "On the front", "Checked"
    return Comparison(
        "Exploring",
        f"`explore` with a fifth of the solves, by {len(_SEEDS)} seeds, against every design. Its "
        "hypervolume is a share of the exhaustive front's, with each objective scaled from 0 to 1 along "
        "that front, and counted up to 1.1. The last column is the median for designs drawn at random.",
        (*counts, "Least hypervolume", "Median", "At random"),
        [_row(name, spec) for name, spec in spaces().items()],
    )


def _row(name: str, spec: edatoolbox.Spec) -> tuple[str, ...]:
    plan = plan_of(spec)
    space = space_of(plan)

    def costs(rows: list[dict[str, Any]]) -> Array:
        passing = [row for row in rows if row["passed"]]
        return np.array([[cost(own, row[own]) for own in space.objectives] for row in passing])

    with tempfile.TemporaryDirectory() as scratch:
        # The searches read each design that they ask for from the exhaustive run's journal.
        batch = batch_for(1, None, Folder(scratch))
        whole = run_exploration(plan, space, "normal", batch, _EVERY, 0)
        solved = [row for row in whole.rows if row["status"] == "ok"]
        budget, front = len(solved) // _SHARE, costs(whole.front)
        found = [run_exploration(plan, space, "normal", batch, budget, seed) for seed in _SEEDS]

    def shares(rows_of: Callable[[int], list[dict[str, Any]]]) -> Iterator[float]:
        for seed in _SEEDS:
            yield 100 * hypervolume(costs(rows_of(seed)), front) / hypervolume(front, front)

    searched = list(shares(lambda seed: found[seed].front))
    drawn = shares(
        lambda seed: [
            solved[row] for row in np.random.default_rng(seed).permutation(len(solved))[:budget]
        ]
    )
    figures = min(searched), statistics.median(searched), statistics.median(drawn)
    counts = len(space.objectives), len(solved), len(front), budget
    return (name, *map(str, counts), *(f"{share:.1f} %" for share in figures))


if __name__ == "__main__":
    print(against_exhaustive().markdown())
