"""Designs from a need: against brute force, and at their worst corner against other programs.

python -m validation.needs
"""

import shutil
from collections.abc import Iterator

import edatoolbox
from edatoolbox._jobs.arguments import SolverName
from edatoolbox._needs.gauges import loss_share
from edatoolbox._spec.ranges import POSE_KINDS
from validation.chargers import against_ngspice
from validation.comparison import Comparison
from validation.random_needs import by_brute_force, random_need
from validation.references import DATA

VEHICLE = DATA / "specs" / "vehicle-11kw.toml"
LOSS_TOLERANCE = 0.01
"""By how much more than brute force's best a design may lose."""

_SEEDS = range(100, 108)
_POWER_TOLERANCE = 0.03


def designed(need: edatoolbox.Spec) -> edatoolbox.Design:
    """Or the nearest, if none passes."""
    try:
        return edatoolbox.design(need)
    except edatoolbox.TargetError as error:
        return error.nearest


def against_brute_force() -> Comparison:
    table = Comparison(
        "Needs",
        "Seeded needs of round pads. Brute force tries every pair of turns through `check`, with its "
        "capacitors tuned as usual. `design` also searches the capacitors, so it may do better, or pass "
        "where no such pair does. The last column is its worst loss against brute force's, in percent.",
        (
            "Seed",
            "Topology",
            "Pairs",
            "Of which pass",
            "Best of them",
            "Solved by `design`",
            "Its answer",
            "Loss",
        ),
    )
    for seed in _SEEDS:
        need = random_need(seed)
        design, checks = designed(need), by_brute_force(need)
        assert design.check and design.need
        passing = {turns: own.efficiency or 0.0 for turns, own in checks.items() if own.passed}
        ours, best, excess = "none passes", "", None
        if design.check.passed:
            ours = _answer(
                (design.primary.turns, design.secondary and design.secondary.turns),
                design.check.efficiency,
            )
        if passing:
            turns = max(passing, key=passing.__getitem__)
            best = _answer(turns, passing[turns])
            loss = loss_share((design.check.efficiency or 0.0) * design.check.passed)
            excess = loss / loss_share(passing[turns]) - 1
        cell = table.check(f"seed {seed}", excess, LOSS_TOLERANCE if (excess or 0) > 0 else None)
        counts = map(str, (len(checks), len(passing)))
        table.rows.append(
            (str(seed), need.circuit.topology, *counts, best, str(design.need.designs), ours, cell)
        )
    return table


def _answer(turns: tuple[object, object], efficiency: float | None) -> str:
    return f"{turns[0]} and {turns[1]} turns, {100 * (efficiency or 0):.2f} %"


def at_the_worst_corner() -> Comparison:
    design = edatoolbox.design(VEHICLE)
    assert design.check and design.secondary
    corner = min(design.check.corners, key=lambda own: own["efficiency"])
    answer = _answer((design.primary.turns, design.secondary.turns), design.check.efficiency)
    table = Comparison(
        "The 11 kW need at its worst corner",
        f"`design` gives `{VEHICLE.name}` {answer} at worst. At that corner its supply is held at the "
        f"{corner['source_dc_voltage']:.0f} V that `analytic` found, so nothing makes up for a "
        "difference in L.",
        ("The coils by", "The circuit by", "Power (W)", "Off by (%)"),
    )
    circuit = dict.fromkeys(("power", "max_source_dc_voltage"))
    circuit |= {key: corner[key] for key in ("source_dc_voltage", "battery_voltage")}
    position = {key: corner[key] for key in POSE_KINDS}
    held = design.spec.replace(position=position, circuit=circuit, envelope=None, limits=None)
    for coils, by, power in _powers(held):
        off = table.check(f"{coils}, {by}", power / corner["output_power"] - 1, _POWER_TOLERANCE)
        table.rows.append((f"`{coils}`", by, f"{power:.0f}", off))
    return table


def _powers(spec: edatoolbox.Spec) -> Iterator[tuple[str, str, float]]:
    solvers: tuple[SolverName, ...] = ("analytic", "fem")
    for solver in solvers:
        if shutil.which("ngspice"):
            circuit, deviations = against_ngspice(spec, solver)
            yield solver, "our steady state", circuit.output_power
            yield solver, "ngspice", circuit.output_power / (1 + deviations["output_power"])
        elif found := edatoolbox.analyze(spec, solver).circuit:
            yield solver, "our steady state", found.output_power


def comparisons() -> Iterator[Comparison]:
    yield against_brute_force()
    yield at_the_worst_corner()


if __name__ == "__main__":
    tables = list(comparisons())
    print(*(table.markdown() for table in tables), sep="\n\n")
    raise SystemExit(any(table.failures for table in tables))
