"""The cells of a pad that is not round: a grid in plan, and layers that follow the parts' faces."""

from typing import Any

import numpy as np

from analytic.common import Array
from analytic.heat.box_pixels import PIXELS, Patch, bands_of, body_patch, layer_conductivities
from analytic.heat.box_turns import turns_on_grid
from analytic.heat.cells import (
    ROUNDING,
    Cells,
    PottedPad,
    Sites,
    band_heights,
    band_width,
    distinct,
    height_range,
    middles,
    reach_of,
)
from analytic.numerics.grading import cut_to, graded_breaks, subdivided

_CELLS_ACROSS = 30  # over the windings, each way
_USUAL_LAYERS = 12  # with more, the plan gets fewer cells, so that the work stays the same
_FEWEST_ACROSS = 12
_CELLS_IN_BAND, _MOST_FINER = 4, 8  # across a narrow one, as far as that many times finer will do
_GROWTH = 0.3  # of a cell's size, with its distance from the windings
_LAYERS_IN_WINDING = 2
_LAYERS_IN_BLOCK = 6  # at least


def box_cells(potted: PottedPad, refinement: float = 1.0) -> Cells:
    pad, heights = potted.pad, _heights(potted, refinement)
    crowding = min(1.0, _USUAL_LAYERS * refinement / (len(heights) - 1)) ** 0.75
    count = max(_CELLS_ACROSS * crowding, _FEWEST_ACROSS) * refinement
    x, y = (_plan_breaks(potted, axis, count, _GROWTH / refinement) for axis in (0, 1))
    breaks, pixels = (x, y, heights), (subdivided(x, PIXELS), subdivided(y, PIXELS))
    bands = [band for w in pad.windings for band in bands_of(w, potted.potting, pixels)]
    bodies = [
        body_patch(body, conductivity, pixels)
        for body, conductivity in zip(pad.bodies, potted.conductivities, strict=True)
    ]
    layers = [
        layer_conductivities(
            [p for p in (*bands, *bodies) if p.bottom < z < p.top], potted.potting, pixels
        )
        for z in middles(heights)
    ]
    turns = [turns_on_grid(winding, potted.potting, breaks) for winding in pad.windings]
    parts = (*(sites for sites, _ in turns), *(_body_sites(patch, breaks) for patch in bodies))
    return Cells(
        False, breaks, np.stack(layers, axis=-1), parts, tuple(paths for _, paths in turns)
    )


def _heights(potted: PottedPad, refinement: float) -> Array:
    back, front = height_range(potted)
    count = round(_LAYERS_IN_WINDING * refinement) + 1
    faces: list[Any] = [
        [back, front],
        *([body.bottom, body.top] for body in potted.pad.bodies),
        *(np.linspace(*band_heights(winding), count) for winding in potted.pad.windings),
    ]
    fixed = distinct(np.concatenate(faces), ROUNDING)
    return cut_to(fixed, (front - back) / _LAYERS_IN_BLOCK / refinement)


def _plan_breaks(potted: PottedPad, axis: int, count: float, growth: float) -> Array:
    """Even over the windings, but finer at a narrow band of turns, and growing beyond them."""
    pad = potted.pad
    everything = np.array([reach_of(part)[axis] for part in pad.parts])
    heated = everything[: len(pad.windings) or None]
    start, stop, size = everything.min(), everything.max(), np.ptp(heated) / count
    features = [(at, size) for at in np.linspace(heated.min(), heated.max(), 4 * int(count))]
    for winding, ends in zip(pad.windings, heated, strict=False):
        band = band_width(winding)
        finer = max(band * _CELLS_ACROSS / count / _CELLS_IN_BAND, size / _MOST_FINER)
        features += [(at, finer) for at in (*ends, *(ends + np.array([band, -band])))]
    inside = graded_breaks(start, stop, features, growth, max(size, 2 * (stop - start) / count))
    return distinct(np.append(inside, [start - potted.cover, stop + potted.cover]), ROUNDING)


def _body_sites(patch: Patch, breaks: tuple[Array, Array, Array]) -> Sites:
    rows, columns = patch.covers.shape
    covers = patch.covers.reshape(rows // PIXELS, PIXELS, columns // PIXELS, PIXELS)
    layers = slice(*np.searchsorted(middles(breaks[2]), [patch.bottom, patch.top]))
    in_plan = (slice(each.start // PIXELS, each.stop // PIXELS) for each in patch.window)
    places = np.mgrid[*in_plan, layers]
    sizes = [np.diff(own)[place] for own, place in zip(breaks, places, strict=True)]
    volumes = covers.mean(axis=(1, 3))[..., None] * np.prod(sizes, axis=0)
    places, volumes = places[:, volumes > 0], volumes[volumes > 0]
    points = [middles(own)[place] for own, place in zip(breaks, places, strict=True)]
    return Sites(
        np.ravel_multi_index(tuple(places), [len(own) - 1 for own in breaks]),
        volumes / volumes.sum(),
        np.column_stack(points),
        np.zeros(len(volumes)),
    )
