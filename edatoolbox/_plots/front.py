"""The front among the other designs: where each lies, for the figure and for the report alike."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from edatoolbox._plots.canvas import PAD_COLOURS, new_figure
from edatoolbox._presentation.check import efficiency_scope
from edatoolbox._presentation.exploration import OBJECTIVES
from edatoolbox._presentation.sections import Record
from edatoolbox._units import counted

Place = tuple[float, float]

_BEYOND = 0.6  # of the front's span: a design further off than this would squeeze the front
_MARGIN = 0.06
_NUMBER_ROOM = 0.045  # of the axes
_COLUMNS = 2


@dataclass(frozen=True)
class Scale:
    title: str
    low: float
    high: float
    ticks: list[float]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Panel:
    """Places are in the units of the scales. `front` is by each design's number."""

    x: Scale
    y: Scale
    front: dict[int, Place]
    passed: list[Place]
    failed: list[Place]
    note: str

    @property
    def numbered(self) -> dict[int, Place]:
        """Those of the front that have room for their number."""
        spots: dict[int, Place] = {}
        for number, (x, y) in self.front.items():
            spot = self.x.share(x), self.y.share(y)
            if all(math.dist(spot, other) > _NUMBER_ROOM for other in spots.values()):
                spots[number] = spot
        return {number: self.front[number] for number in spots}


def panels_of(record: Record) -> list[Panel]:
    """The first objective against each other one; or, alone, against each design's place in `rows`."""
    first, *others = record["objectives"]
    panels = [_panel(record, other, first) for other in others or [None]]
    return [panel for panel in panels if panel]


def front_figure(record: Record, name: str | None = None) -> Figure:
    panels = panels_of(record)
    columns, rows = min(len(panels), _COLUMNS) or 1, math.ceil(len(panels) / _COLUMNS) or 1
    title = "the front among the designs tried" if record["front"] else "no design passes"
    figure = new_figure(2.5 + 5 * columns, 1 + 4.2 * rows, title, name)
    for index, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, index)
        knee = [panel.front[record["knee"]]] if panel.front else []
        for places, label, marker, colour, size in (
            (panel.failed, "Fails its check", "x", "#d98c93", 16),
            (panel.passed, "Passes, but another is better", "o", "#aab4bf", 14),
            (list(panel.front.values()), "On the front", "o", PAD_COLOURS[0], 36),
            (knee, f"The knee, design {record['knee']}", "D", PAD_COLOURS[1], 70),
        ):
            if places:
                x, y = np.transpose(places)
                axes.scatter(x, y, size, colour, marker=marker, label=label)
        for number, place in panel.numbered.items():
            axes.annotate(
                str(number), place, (-5, 4), textcoords="offset points", ha="right", size=8
            )
        axes.set(xlim=(panel.x.low, panel.x.high), ylim=(panel.y.low, panel.y.high))
        axes.set(xlabel=panel.x.title, ylabel=panel.y.title)
        axes.set_title(panel.note, fontsize=8)
        axes.ticklabel_format(useOffset=False)
        axes.grid(color="#eaeef2")
        axes.set_axisbelow(True)
        if index == 1:
            figure.legend(loc="outside lower center", ncols=4, fontsize=8)
    return figure


def _panel(record: Record, across: str | None, up: str) -> Panel | None:
    def plotted(name: str, row: Record) -> float:
        return float((row[name] - OBJECTIVES[name].zero) * OBJECTIVES[name].scale)

    placed = [
        (row, (plotted(across, row) if across else number, plotted(up, row)))
        for number, row in enumerate(record["rows"], 1)
        if row[up] is not None and not (across and row[across] is None)
    ]
    if not placed:
        return None
    front = {row["number"]: place for row, place in placed if row["number"]}
    every, framed = np.array([place for _, place in placed]), np.array(list(front.values()))
    x, y = (
        _scale(record, name, every[:, side], (framed if len(front) > 1 else every)[:, side])
        for side, name in enumerate((across, up))
    )
    others = [(row["passed"], place) for row, place in placed if not row["number"]]
    within = [
        own for own in others if 0 <= x.share(own[1][0]) <= 1 and 0 <= y.share(own[1][1]) <= 1
    ]
    beyond = len(others) - len(within)
    return Panel(
        x,
        y,
        dict(sorted(front.items())),
        [place for has_passed, place in within if has_passed],
        [place for has_passed, place in within if not has_passed],
        f"Beyond these axes: {counted(beyond, 'design')}." * bool(beyond),
    )


def _scale(record: Record, name: str | None, every: np.ndarray, framed: np.ndarray) -> Scale:
    """It holds all that is `framed`, and those of `every` that lie near."""
    reach = _BEYOND * (np.ptp(framed) or np.ptp(every))
    low, high = max(every.min(), framed.min() - reach), min(every.max(), framed.max() + reach)
    margin = _MARGIN * (high - low) or 0.01 * abs(high) or 1.0
    low, high = float(low - margin), float(high + margin)
    found = MaxNLocator(8, steps=[1, 2, 5, 10], integer=not name).tick_values(low, high)
    title = f"{OBJECTIVES[name].title} ({OBJECTIVES[name].unit})" if name else "Row of explore.csv"
    if name == "efficiency":
        title += f", {efficiency_scope(record)}"
    return Scale(title, low, high, [float(tick) for tick in found if low <= tick <= high])
