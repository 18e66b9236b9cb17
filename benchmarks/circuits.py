"""A charger's steady state beside ngspice's transient to it."""

import math
import re
import tempfile
from functools import partial
from pathlib import Path

from analytic.common import Array
from benchmarks.timing import seconds, timed
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.regulation import run_charger
from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._output.transient import transient_netlist
from edatoolbox._spec.spec import plan_of
from validation.chargers import BRIDGES, run_ngspice
from validation.comparison import Comparison

_ACCURACY = 0.005
_STEPS_A_PERIOD = (50, 100, 200, 400)
_PERIODS = (50, 75, 100, 150, 200, 300, 400, 600, 900, 1400, 2000)
_MEASURED_PERIODS = 10


def against_ngspice() -> Comparison:
    table = Comparison(
        "A charger's steady state",
        "The reference chargers, each from its netlist to its power, currents and peak voltages, with "
        "nothing remembered. ngspice runs the exported transient from rest: as it is written, and cut "
        f"to the fewest steps that bring all of its figures within {_ACCURACY:.1%} of that run's.",
        ("Charger", "Ours", "ngspice", "Ratio", "ngspice, cut", "Its periods and steps", "Ratio"),
    )
    for path in BRIDGES:
        job = KnownJob(plan_of(path))
        assert job.charger
        table.rows.append((path.stem, *_times(job.charger, job.impedance)))
    return table


def _times(charger: Charger, impedance: Array) -> tuple[str, ...]:
    readings, ours = timed(partial(run_charger, charger, impedance), 20, cold=False)
    netlist = transient_netlist(readings, impedance, "")
    settled, whole = _simulated(netlist)
    period = math.tau / charger.omega
    settings = [(periods, steps) for periods in _PERIODS for steps in _STEPS_A_PERIOD]
    for periods, steps in sorted(settings, key=lambda each: each[0] * each[1]):
        try:
            found, cut = _simulated(_cut(netlist, period, periods, steps))
        except RuntimeError:
            continue
        if all(abs(value / settled[name] - 1) <= _ACCURACY for name, value in found.items()):
            break
    return (
        *(seconds(ours), seconds(whole), f"{whole / ours:.0f}"),
        *(seconds(cut), f"{periods} of {steps}", f"{cut / ours:.0f}"),
    )


def _cut(netlist: str, period: float, periods: int, steps: int) -> str:
    """As the export does, it ends clear of the bridge's edges. It is spared the export's checks."""
    netlist = re.sub(r"(?ms)^\* It has settled.*(?=^if \$\?batchmode)", "", netlist)
    stop, step, window = (periods + 0.137) * period, period / steps, _MEASURED_PERIODS * period
    analysis = f".tran {step:.9g} {stop:.9g} {stop - window:.9g} {step:.9g} uic"
    netlist = re.sub(r"(?m)^\.tran .*", analysis, netlist)
    return re.sub(r"FROM=\S+ TO=\S+", f"FROM={stop - window:.9g} TO={stop:.9g}", netlist)


def _simulated(netlist: str) -> tuple[dict[str, float], float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "transient.cir")
        path.write_text(netlist, encoding="ascii")
        return timed(partial(run_ngspice, path), cold=False)
