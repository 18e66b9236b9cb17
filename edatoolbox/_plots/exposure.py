"""The exposure map: Figure 8 of Fernandes and Oliveira 2015."""

from itertools import product
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, PathPatch, Rectangle
from matplotlib.path import Path

from analytic.common import Array
from edatoolbox._exposure.limits import STANDARDS
from edatoolbox._model.placement import is_coaxial, place
from edatoolbox._plots.canvas import MM, new_figure
from edatoolbox._plots.pads import draw_side, draw_top
from edatoolbox._results.exposure import Exposure
from edatoolbox._results.field_map import View
from edatoolbox._text import one_line

_LIMIT_COLOUR = "#c1121f"
_ROUGH_COLOUR = "#8c8c8c"
_MOST_PROBES_SHOWN, _MOST_PROBES_LISTED = 20, 3
_HATCHED: dict[str, Any] = {"fill": False, "hatch": "//", "edgecolor": (0, 0, 0, 0.3)}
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
    views = result._map.views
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
    currents = _currents_text(result)
    currents += f"; worst of {result.poses} poses" if result.poses > 1 else ""
    has_shadow = any(view.is_rough.any() for view in views)
    figure.legend(
        handles=[
            Line2D([], [], color=_LIMIT_COLOUR, label="the limit"),
            Patch(facecolor="none", edgecolor="#444", hatch="//", label="above the limit"),
            *[Patch(facecolor=_ROUGH_COLOUR, label="not known: take it as above")] * has_shadow,
            Line2D([], [], color="black", linestyle="--", label="keep-out, found in 3-D"),
        ],
        loc="outside lower center",
        ncols=4,
        frameon=False,
        title=f"{currents}.\nA screening of the magnetic field, not a certificate. "
        "The electric field is not assessed.",
    ).get_title().set_multialignment("center")
    return figure


def _currents_text(result: Exposure) -> str:
    texts = []
    for role in dict.fromkeys(winding.pad for winding in result.windings):
        currents = [winding.current_rms for winding in result.windings if winding.pad == role]
        listed = " and ".join(f"{current:.3g}" for current in currents)
        listed = f"up to {max(currents):.3g}" if len(currents) > 4 else listed
        texts.append(f"{role} {listed} A rms" if any(currents) else f"{role} OPEN")
    text = "; ".join(texts)
    return text[0].upper() + text[1:]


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
        interpolation_stage="data",  # colouring first would take four floats for each point
    )
    # Matplotlib's own contours would each keep several copies of the grid for as long as the figure.
    if values.min() < limit < values.max():
        axes.add_artist(_region_above(limit, across, up, values, **_HATCHED))
        outline = _contours_of(across, up, np.log(values)).lines(np.log(limit))
        axes.add_collection(LineCollection(outline, colors=_LIMIT_COLOUR, linewidths=1.6, zorder=2))
    if view.is_rough.any():
        axes.add_artist(
            _region_above(0.5, across, up, view.is_rough, color=_ROUGH_COLOUR, zorder=2.5)
        )
    radius, low, high = (MM * value for value in (keep_out.radius, keep_out.z_min, keep_out.z_max))
    for placed in place(result._map.couplers[-1]):
        if view.name == "side":
            draw_side(axes, placed, view.axes[0])
        else:
            draw_top(axes, placed, "#ffb347" if placed.facing > 0 else "white")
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
    _draw_probes(axes, view, result)
    names = ["xyz"[axis] for axis in (*view.axes, view.normal)]
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=f"{names[0]} (mm)", ylabel=f"{names[1]} (mm)")
    axes.set_title(
        f"{view.name.capitalize()} view, {names[2]} = {view.level * MM:.4g} mm", fontsize=10
    )
    return image


def _contours_of(across: Array, up: Array, values: Array) -> Any:
    return contour_generator(across, up, values, line_type="Separate", fill_type="OuterCode")


def _region_above(level: float, across: Array, up: Array, values: Array, **style: Any) -> PathPatch:
    points, codes = _contours_of(across, up, values).filled(level, np.inf)
    return PathPatch(Path.make_compound_path(*map(Path, points, codes)), linewidth=0, **style)


def _label_places(dots: list[Array], view: View) -> list[Array]:
    """For each dot [mm], the nearest place in the view for a label that hides no other, and no dot."""
    low, high = (MM * np.array([view.across[end], view.up[end]]) for end in (0, -1))
    box = (high - low)[1] * np.array([0.26, 0.12])
    steps = sorted(product(range(-3, 4), repeat=2), key=lambda step: np.hypot(*(step * box)))
    places: list[Array] = []
    for dot in dots:
        outward = (
            np.where(dot < (low + high) / 2, 1, -1) * box
        )  # of equal steps, the first is outward
        candidates = [
            np.clip(dot + step * outward, low + box / 2, high - box / 2) for step in steps
        ]
        free = (
            at
            for at in candidates
            if all((np.abs(at - other) > 0.99 * box).any() for other in places)
            and all((np.abs(at - other) > 0.6 * box).any() for other in dots)
        )
        places.append(next(free, candidates[1]))
    return places


def _draw_probes(axes: Axes, view: View, result: Exposure) -> None:
    """Marks those that lie in the view's plane. The rest are listed in a corner, since a dot would
    seem to speak of the field at a place where it is not."""
    step = view.across[1] - view.across[0]
    in_plane, elsewhere = [], []
    for probe in sorted(result.probes, key=lambda probe: probe.margin_db):
        point = np.array([probe.x, probe.y, probe.z])
        if all(map(is_coaxial, result._map.couplers)) and (
            result.boundary and probe is result.probes[-1]
        ):  # a boundary's worst point is a whole ring, which does cross the plane
            point = np.array([np.hypot(probe.x, probe.y), 0.0, probe.z])
        margin = "not known" if probe.unknown_because else f"{probe.margin_db:+.1f} dB"
        label = f"{one_line(probe.name)[:24]}\n{margin}"
        if abs(point[view.normal] - view.level) <= min(step, view.across[-1] / 100) / 2:
            in_plane.append((point[list(view.axes)] * MM, label, probe.complies))
        else:
            at = f"{'xyz'[view.normal]} = {point[view.normal] * MM:.4g} mm"
            elsewhere.append(f"{label.replace(chr(10), ': ')}, at {at}")
    shown = in_plane[:_MOST_PROBES_SHOWN]
    places = _label_places([at for at, _, _ in shown], view)
    for (at, label, complies), place_of_label in zip(shown, places, strict=True):
        colour = "tab:green" if complies else _LIMIT_COLOUR
        axes.plot(*at, "o", color=colour, markeredgecolor="white", zorder=7)
        axes.annotate(
            label, at, tuple(place_of_label), ha="center", va="center", parse_math=False,
            arrowprops={"arrowstyle": "-", "color": "0.3", "linewidth": 0.8}, **_LABEL,
        )  # fmt: skip
    if elsewhere:
        more = len(elsewhere) - _MOST_PROBES_LISTED
        lines = [
            "Not in this plane:",
            *elsewhere[:_MOST_PROBES_LISTED],
            *[f"and {more} more"] * (more > 0),
        ]
        axes.text(
            0.99, 0.01, "\n".join(lines), transform=axes.transAxes, ha="right", va="bottom",
            parse_math=False, **_LABEL,
        )  # fmt: skip
