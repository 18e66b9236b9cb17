"""The exposure map: Figure 8 of Fernandes and Oliveira 2015."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Rectangle

from edatoolbox._exposure.limits import STANDARDS
from edatoolbox._model.placement import place
from edatoolbox._plots.canvas import MM, new_figure
from edatoolbox._plots.pads import draw_side, draw_top
from edatoolbox._results.exposure import Exposure, View
from edatoolbox._text import one_line

_LIMIT_COLOUR = "#c1121f"
_MOST_PROBES_SHOWN = 20
_KEEP_OUT: dict[str, Any] = {
    "fill": False,
    "linestyle": "--",
    "edgecolor": "black",
    "linewidth": 1.1,
    "zorder": 5,
}
_LABEL: dict[str, Any] = {
    "fontsize": 9,
    "zorder": 6,
    "bbox": {"facecolor": "white", "alpha": 0.85, "edgecolor": "none", "pad": 1.5},
}


def exposure_map(result: Exposure, name: str | None = None) -> Figure:
    views = result._views
    widths = [np.ptp(view.across) / np.ptp(view.up) for view in views]
    title = (
        f"{STANDARDS[result.standard].title}, {result.group}"
        if result.standard
        else "your own level"
    )
    height = min(4.6, 11 / sum(widths))
    figure = new_figure(
        max(8.5, 2.2 + height * sum(widths)),
        height + 2,
        f"|H| against {result.limit_h_rms:.3g} A/m rms ({title})",
        name,
    )
    panels = figure.subplots(1, len(views), width_ratios=widths, squeeze=False)[0]
    images = [_draw_view(axes, view, result) for axes, view in zip(panels, views, strict=True)]
    figure.colorbar(
        images[0], ax=list(panels), label="|H| (A/m rms)", shrink=0.8, extend="both"
    ).ax.axhline(result.limit_h_rms, color=_LIMIT_COLOUR, linewidth=2)
    secondary = result.secondary_current_rms
    currents = f"Primary {result.primary_current_rms:.3g} A rms"
    currents += (
        ""
        if secondary is None
        else f", secondary {secondary:.3g} A rms"
        if secondary
        else ", secondary OPEN"
    )
    currents += f"; worst of {result.poses} poses" if result.poses > 1 else ""
    figure.legend(
        handles=[
            Line2D([], [], color=_LIMIT_COLOUR, label="the limit"),
            Patch(facecolor="none", edgecolor="#444", hatch="//", label="above the limit"),
            Line2D([], [], color="black", linestyle="--", label="keep-out, found in 3-D"),
        ],
        loc="outside lower center",
        ncols=3,
        frameon=False,
        title=f"{currents}. A screening, not a certificate.",
    )
    return figure


def _draw_view(axes: Axes, view: View, result: Exposure) -> AxesImage:
    limit, keep_out = result.limit_h_rms, result.keep_out
    across, up, values = view.across * MM, view.up * MM, np.maximum(view.values, limit * 1e-6)
    extent = (across[0], across[-1], up[0], up[-1])
    image = axes.imshow(
        values,
        "YlGnBu",
        LogNorm(limit / 100, limit * 300),
        origin="lower",
        extent=extent,
        interpolation="bilinear",
    )
    if values.min() < limit < values.max():
        hatched = axes.contourf(across, up, values, [limit, np.inf], colors="none", hatches=["//"])
        hatched.set(edgecolor=(0, 0, 0, 0.3), linewidth=0)
        axes.contour(
            across,
            up,
            np.log(values),
            [np.log(limit)],
            colors=_LIMIT_COLOUR,
            linewidths=1.6,
            linestyles="solid",
        )
    radius, low, high = (MM * value for value in (keep_out.radius, keep_out.z_min, keep_out.z_max))
    for placed in place(result._couplers[-1]):
        if view.name == "side":
            draw_side(axes, placed, view.axes[0])
        else:
            draw_top(axes, placed, "#ffb347" if placed.facing > 0 else "white", filled=False)
    if radius:
        axes.add_patch(
            Rectangle((-radius, low), 2 * radius, high - low, **_KEEP_OUT)
            if view.name == "side"
            else Circle((0, 0), radius, **_KEEP_OUT)
        )
        middle = (low + high) / 2 if view.name == "side" else 0
        axes.text(
            -radius, middle, f"r = {radius:g} mm", rotation=90, ha="right", va="center", **_LABEL
        )
    for z, side in ((low, "top"), (high, "bottom")) if radius and view.name == "side" else ():
        axes.text(-radius, z, f"z = {z:g} mm", va=side, **_LABEL)
    for index, probe in enumerate(result.probes[:_MOST_PROBES_SHOWN]):
        at = np.array([probe.x, probe.y, probe.z])[list(view.axes)] * MM
        colour = "tab:green" if probe.complies else _LIMIT_COLOUR
        axes.plot(*at, "o", color=colour, markeredgecolor="white", zorder=7)
        # Above and below by turns, since probes tend to lie side by side.
        axes.annotate(
            f"{one_line(probe.name)[:24]}\n{probe.margin_db:+.1f} dB", at, (0, -24 if index % 2 else 24),
            textcoords="offset points", ha="center", va="center", parse_math=False, **_LABEL,
        )  # fmt: skip
    names = ["xyz"[axis] for axis in (*view.axes, view.normal)]
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=f"{names[0]} (mm)", ylabel=f"{names[1]} (mm)")
    axes.set_title(
        f"{view.name.capitalize()} view, {names[2]} = {view.level * MM:.4g} mm", fontsize=10
    )
    return image
