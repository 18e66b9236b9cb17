"""Algorithm V, steps 7 and 8: the fewest secondary turns that give every minimum output.

Its first loop, the primary's inductance with the secondary's plates in place, is Algorithm II or IV.
"""

from collections.abc import Callable
from typing import NamedTuple

from algorithms.search import Outcome, Start, Stepping, Trace, first_to_reach

_SCAN_POINTS = 9


class Output(NamedTuple):
    """Open-circuit voltage [V RMS], short-circuit current [A RMS] and their product [VA].

    As a set of minimums, zero means that there is none.
    """

    voltage: float
    current: float
    power: float

    def margins(self, minimums: "Output") -> dict[str, float]:
        """Each quantity that has a minimum, over that minimum."""
        both = zip(self._fields, self, minimums, strict=True)
        return {name: value / minimum for name, value, minimum in both if minimum}


class Trial(NamedTuple):
    """One secondary: its impedance and the mutual impedance [Ω], at a primary current [A RMS]."""

    secondary_impedance: complex
    mutual_impedance: complex
    primary_current_rms: float

    @property
    def output(self) -> Output:
        """Equations 8 and 10 of the paper, in RMS throughout."""
        voltage = abs(self.mutual_impedance) * self.primary_current_rms
        current = voltage / abs(self.secondary_impedance)
        return Output(voltage, current, voltage * current)


def find_secondary_turns(
    solve: Callable[[int], Trial],
    minimums: Output,
    *,
    most: int,
    start: Start,
    stepping: Stepping = "bracketed",
) -> Outcome[Trial]:
    """Searches from 1 to `most` turns. The paper's stepping adds one turn at a time.

    Voltage and power rise with the turns and current falls, so the turns that meet them all form
    one window, which may be empty. Then the answer is the one whose worst shortfall is least.
    """
    trace = Trace(solve)

    def margin(turns: float) -> float:
        return min(trace(turns).output.margins(minimums).values())

    def rising_margin(turns: int) -> float:
        return min(trace(turns).output.margins(minimums._replace(current=0)).values(), default=1)

    if stepping == "paper":
        any(margin(turns) >= 1 for turns in range(1, most + 1))
    else:
        first = first_to_reach(rising_margin, 1.0, most, start)
        if first > most or margin(first) < 1:
            # Far off centre, or on a nearly full pad, the usual trends can fail: look everywhere.
            peak = _peak(margin, most)
            if margin(peak) >= 1:
                first_to_reach(margin, 1.0, peak, Start(peak, start.exponent))
    meeting = [turns for turns in trace.steps if margin(turns) >= 1]
    best = min(meeting) if meeting else max(trace.steps, key=margin)
    return Outcome(best, trace.steps, met=bool(meeting))


def _peak(margin: Callable[[int], float], most: int) -> int:
    """The turns with the greatest margin: a coarse scan, narrowed about its best point."""
    low, high, points = 1, most, _SCAN_POINTS
    while True:
        steps = range(points)
        spread = {round(low * (high / low) ** (step / (points - 1))) for step in steps}
        scan = list(range(low, high + 1)) if high - low < points + 2 else sorted(spread)
        best = scan.index(max(scan, key=margin))
        if len(scan) == high - low + 1:
            return scan[best]
        low, high, points = scan[max(best - 1, 0)], scan[min(best + 1, len(scan) - 1)], 5
