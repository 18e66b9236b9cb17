"""One-dimensional meshes that are fine near given features and grow away from them."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from analytic.common import Array

Feature = tuple[float, float]
"""A position and the element size wanted there [m]."""


def graded_breaks(
    start: float, stop: float, features: Sequence[Feature], growth: float, largest: float = np.inf
) -> Array:
    """Element boundaries for the size min(`largest`, size + `growth` × distance to a feature).

    The boundaries move continuously with the features, but for the steps where an element is added.
    """
    span = stop - start
    positions, sizes = np.array(sorted(features)).T
    octaves = int(math.log2(max(span * growth / sizes.min(), 1.0))) + 4
    samples = (positions[:, None] + sizes[:, None] / growth * _sample_offsets(octaves)).ravel()
    samples = np.concatenate([samples[(samples > start) & (samples < stop)], (start, stop)])
    samples.sort()
    middles = (samples[1:] + samples[:-1]) / 2
    # The finest of the features before each middle, and of those after it, by running minima.
    before, after = np.full((2, len(sizes) + 1), np.inf)
    np.minimum.accumulate(sizes - growth * positions, out=before[1:])
    np.minimum.accumulate((sizes + growth * positions)[::-1], out=after[-2::-1])
    index, grown = positions.searchsorted(middles), growth * middles
    wanted = np.minimum(np.minimum(before[index] + grown, after[index] - grown), largest)
    count = np.zeros(len(samples))
    ((samples[1:] - samples[:-1]) / wanted).cumsum(out=count[1:])
    elements = max(1, math.ceil(count[-1] - 1e-6))
    return np.interp(np.arange(elements + 1) / elements * count[-1], count, samples)


def graded_cuts(
    start: float, stop: float, features: Sequence[Feature], growth: float, largest: float
) -> tuple[float, ...]:
    """As `graded_breaks`, but in closed form and with no arrays, which is quicker for a few features.

    Between two features the size rises, stays and falls, so each stretch holds ln(peak / size) / growth
    or length / peak elements.
    """
    places: list[float] = []
    sizes: list[float] = []
    for at, size in sorted([*features, (start, largest), (stop, largest)]):
        sizes.append(min(size, largest, sizes[-1] + growth * (at - places[-1]) if places else size))
        places.append(at)
    for index in range(len(places) - 2, -1, -1):
        reached = sizes[index + 1] + growth * (places[index + 1] - places[index])
        sizes[index] = min(sizes[index], reached)
    stretches, total = [], 0.0
    for left, right, first, last in zip(places, places[1:], sizes, sizes[1:], strict=False):
        if start <= left < right <= stop:
            peak = min(largest, (first + last + growth * (right - left)) / 2)
            rise, level = left + (peak - first) / growth, right - (peak - last) / growth
            risen = total + math.log(peak / first) / growth
            stayed = risen + (level - rise) / peak
            total = stayed + math.log(peak / last) / growth
            stretches.append((risen, stayed, total, rise, level, peak))
    elements, cuts = max(1, math.ceil(total - 1e-6)), [start]
    step = total / elements
    for risen, stayed, fallen, rise, level, peak in stretches:
        while len(cuts) < elements and (count := len(cuts) * step) <= fallen:
            if count < risen:
                cuts.append(rise + peak / growth * math.expm1(growth * (count - risen)))
            elif count < stayed:
                cuts.append(rise + peak * (count - risen))
            else:
                cuts.append(level - peak / growth * math.expm1(growth * (stayed - count)))
    return (*cuts, stop)


@cache
def _sample_offsets(octaves: int) -> Array:
    """To either side of a feature, in its size over the growth: two to each doubling of the size."""
    offsets = 2.0 ** (np.arange(2 * octaves) / 2) - 1
    return np.concatenate([offsets, -offsets[1:]])


def subdivided(breaks: Array, parts: int) -> Array:
    """`breaks` with each element cut into `parts` equal ones."""
    steps = np.arange((len(breaks) - 1) * parts + 1) / parts
    return np.interp(steps, np.arange(len(breaks)), breaks)


def cut_to(breaks: Array, longest: float) -> Array:
    """`breaks` with each element cut evenly into pieces no longer than `longest`."""
    parts = np.maximum(np.ceil(np.diff(breaks) / longest), 1).astype(int)
    steps = np.concatenate([index + np.arange(count) / count for index, count in enumerate(parts)])
    return np.interp(np.append(steps, len(parts)), np.arange(len(parts) + 1), breaks)


def with_fine_ends(breaks: Array, smallest: float, *, start: bool) -> Array:
    """`breaks` with the last element, and the first if `start`, cut down to `smallest`."""
    first, last = breaks.item(1) - breaks.item(0), breaks.item(-1) - breaks.item(-2)
    return with_cut_ends(breaks, cuts_to(first, smallest) if start else 0, cuts_to(last, smallest))


def cuts_to(length: float, smallest: float) -> int:
    """How often `length` must be cut to a third to be no more than `smallest`; at least once."""
    return max(1, math.ceil(math.log(length / min(smallest, length)) / math.log(3)))


def with_cut_ends(breaks: Array, at_start: int, at_stop: int) -> Array:
    """`breaks` with the first and the last element cut to a third, so many times over."""
    cut = breaks.tolist()
    extra = [cut[0] + (cut[1] - cut[0]) / 3.0**step for step in range(1, at_start + 1)]
    extra += [cut[-1] - (cut[-1] - cut[-2]) / 3.0**step for step in range(1, at_stop + 1)]
    return np.array(sorted(cut + extra))
