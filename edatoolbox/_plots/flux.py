"""B over each pad's ferrite, seen from above, to show which piece comes nearest to saturation."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.interpolate import griddata
from scipy.spatial import KDTree, QhullError

from analytic.common import Array
from analytic.geometry.parts import Body
from edatoolbox._model.coupler import Coupler, Pad
from edatoolbox._model.placement import is_coaxial, pad_geometry
from edatoolbox._plots.canvas import MM, new_figure, short_name
from edatoolbox._plots.shapes import body_edges, extent, turn_outlines
from edatoolbox._presentation.sections import typeset
from edatoolbox._results.flux_map import PieceFlux
from edatoolbox._units import engineering

_PIXELS = 400  # along a panel's longer side
_MILLI = 1e3


def flux_figure(pieces: Sequence[PieceFlux], coupler: Coupler, name: str | None) -> Figure:
    """A panel for each pad that has any of `pieces`. Where they lie behind one another, it shows
    the largest B."""
    pads = dict(zip(coupler.roles, coupler.pads, strict=True))
    roles = list(dict.fromkeys(piece.role for piece in pieces))
    coaxial = is_coaxial(coupler)
    figure = new_figure(max(7, 5.2 * len(roles)), 5, "peak flux density, seen from above", name)
    for axes, role in zip(figure.subplots(1, len(roles), squeeze=False)[0], roles, strict=True):
        own = [piece for piece in pieces if piece.role == role]
        _draw_pad(axes, own, pads[role], coaxial)
        _mark_worst(axes, own, pads[role])
    return figure


def flux_raster(pieces: Sequence[PieceFlux], pad: Pad, coaxial: bool) -> tuple[Array, Array, Array]:
    """The pixels' x and y [m], and B [T] at each, (len(y), len(x)); NaN where there is no piece."""
    bodies = _bodies_of(pieces, pad)
    corners = extent(tuple(bodies))[:, :2]
    low, high = corners.min(0), corners.max(0)
    counts = np.ceil(_PIXELS * (high - low) / (high - low).max()).astype(int)
    x, y = (low[i] + (np.arange(n) + 0.5) * (high[i] - low[i]) / n for i, n in enumerate(counts))
    values = np.full((len(y), len(x)), np.nan)
    for piece, body in zip(pieces, bodies, strict=True):
        box = extent((body,))[:, :2]
        columns, rows = (
            slice(*np.searchsorted(axis, [box[:, i].min(), box[:, i].max()]))
            for i, axis in enumerate((x, y))
        )
        across, up = np.meshgrid(x[columns], y[rows])
        pixels = np.column_stack([across.ravel(), up.ravel(), np.zeros(across.size)])
        inside = body.depth_inside_rim(*body.placement.from_pad(pixels).T[:2]) > 0
        found = np.full(len(pixels), np.nan)
        found[inside] = _interpolated(piece, pixels[inside, :2], coaxial)
        values[rows, columns] = np.fmax(values[rows, columns], found.reshape(across.shape))
    return x, y, values


def _bodies_of(pieces: Sequence[PieceFlux], pad: Pad) -> list[Body]:
    bodies, entries = pad_geometry(pad).bodies, pad.piece_entries
    return [bodies[entries.index(piece.entry) + piece.piece] for piece in pieces]


def _interpolated(piece: PieceFlux, at: Array, coaxial: bool) -> Array:
    """Linear between the samples; from there out to the rim, that of the nearest pixel."""
    if coaxial:
        radii = np.hypot(*piece.points.T)
        order = radii.argsort()
        return np.interp(np.hypot(*at.T), radii[order], piece.flux_density[order])
    # Among the grid's points, the probes would make slender triangles that show as streaks.
    used = piece.on_grid if piece.on_grid.any() else ~piece.on_grid
    points, flux_density = piece.points[used], piece.flux_density[used]
    try:
        values = griddata(points, flux_density, at, "linear")
    except QhullError:  # the samples of a slender piece may all lie on one line
        values = np.full(len(at), np.nan)
    beyond = np.isnan(values)
    if beyond.all():
        return griddata(points, flux_density, at, "nearest")
    values[beyond] = values[~beyond][KDTree(at[~beyond]).query(at[beyond])[1]]
    return values


def _draw_pad(axes: Axes, pieces: Sequence[PieceFlux], pad: Pad, coaxial: bool) -> None:
    x, y, values = flux_raster(pieces, pad, coaxial)
    peak = max(float(piece.flux_density.max()) for piece in pieces)
    image = axes.pcolormesh(
        x * MM, y * MM, values * _MILLI, cmap="inferno", vmin=0, vmax=peak * _MILLI or 1.0
    )
    axes.get_figure().colorbar(image, ax=axes, label="Peak B (mT)", shrink=0.8)  # type: ignore[union-attr]
    rims = [edge[:, :2] * MM for body in _bodies_of(pieces, pad) for edge in body_edges(body)]
    axes.add_collection(LineCollection(rims, colors="white", linewidths=0.5))
    for winding in pad_geometry(pad).windings:
        sizes = winding.table[:, 2]
        edges = [
            outline[:, :2] * MM
            for outline, size in zip(turn_outlines(winding), sizes, strict=True)
            if size in (sizes.min(), sizes.max())
        ]
        axes.add_collection(
            LineCollection(edges, colors="#2aa7d9", linewidths=0.7, linestyles="--")
        )
    axes.use_sticky_edges = False
    axes.autoscale_view()
    axes.set(aspect="equal", xlabel="x (mm); the dashed lines bound the windings", ylabel="y (mm)")


def _mark_worst(axes: Axes, pieces: Sequence[PieceFlux], pad: Pad) -> None:
    """The piece nearest to saturation; where none has a known one, that with the largest B."""

    def nearness(piece: PieceFlux) -> tuple[float, float]:
        peak = float(piece.flux_density.max())
        return peak / piece.saturation if piece.saturation else 0.0, peak

    worst = max(pieces, key=nearness)
    (share, peak), material = nearness(worst), pad.plates[worst.entry].material
    at = worst.points[worst.flux_density.argmax()] * MM
    axes.plot(
        *at,
        "o",
        markerfacecolor="none",
        markeredgecolor="#00b050",
        markeredgewidth=2,
        markersize=11,
    )
    of_saturation = f", {100 * share:.0f} % of saturation" if share else ""
    axes.set_title(
        f"{worst.role.capitalize()}: {typeset(engineering(peak, 'T', 3))}{of_saturation}\n"
        f"at the green ring, in plate {worst.entry + 1} ({short_name(material.name)})",
        fontsize=10,
        parse_math=False,
    )
