"""The optimizer's colour map (the paper's Figure 7)."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from edatoolbox._model.coupler import ROLES
from edatoolbox._plots.canvas import MM, new_figure
from edatoolbox._presentation.studies import OBJECTIVE_NAMES
from edatoolbox._results.studies import Optimization, Record

_MOST_TICKS = 12
_UNSOLVED_COLOUR = "#c8c8c8"


def optimizer_figure(result: Optimization, name: str | None = None) -> Figure:
    def pad(row: Record, role: str) -> tuple[float, int, float]:
        own = row[role]
        return own["diameter"] or own["length"], own["turns"], own["inductance_error"]

    x, y = (sorted({pad(row, role) for row in result.rows}) for role in ROLES)
    scale, unit = (1e6, " (µH)") if result.objective == "m" else (1, "")
    scores = np.full((len(y), len(x)), np.nan)
    for row in result.rows:
        if row["score"] is not None:
            scores[y.index(pad(row, "secondary")), x.index(pad(row, "primary"))] = (
                row["score"] * scale
            )
    objective = OBJECTIVE_NAMES[result.objective] + unit
    worst = f"worst {objective} over {result.poses} poses" if result.poses > 1 else objective
    figure = new_figure(8.5, 6.2, "every pair with the target inductances", name)
    axes = figure.subplots()
    figure.colorbar(axes.imshow(scores, origin="lower", aspect="auto"), ax=axes, label=worst)
    if np.isnan(scores).any():
        axes.set_facecolor(_UNSOLVED_COLOUR)
        unsolved = Patch(facecolor=_UNSOLVED_COLOUR, label="not solved; optimize.csv says why")
        figure.legend(handles=[unsolved], loc="outside lower center", frameon=False)
    best = [pad(result.best, role) for role in ROLES]
    axes.plot(
        x.index(best[0]),
        y.index(best[1]),
        "*",
        color="tab:red",
        markeredgecolor="white",
        markersize=18,
    )
    pads = " and ".join(f"{size * MM:.4g} mm with {turns} turns" for size, turns, _ in best)
    axes.set_title(f"Best: {pads}; {worst} = {result.best['score'] * scale:.4g}", fontsize=10)
    for axis, role, own in zip((axes.xaxis, axes.yaxis), ROLES, (x, y), strict=True):
        ticks = range(0, len(own), math.ceil(len(own) / _MOST_TICKS))
        off_target = result.variable == "diameter"
        labels = [
            f"{float(f'{own[t][0] * MM:.3g}'):g}\n{own[t][1]} t"
            + f"\n{own[t][2]:+z.0%}" * off_target
            for t in ticks
        ]
        axis.set_ticks(
            ticks,
            labels if axis is axes.xaxis else [text.replace("\n", ", ") for text in labels],
            fontsize=8,
        )
        axis.set_label_text(
            f"{role.capitalize()}: size (mm), turns" + ", L off target" * off_target
        )
    return figure
