"""The worst case within a box of conditions, which need not lie at one of its corners.

Each condition gives `strains`, which are worse when larger. Most are smooth, and a lattice finds
their worst closely. Two things can hide between its points. A null shows as a change of sign, and is
found as a root. A resonance shows as a swift turn of the currents' phasors, and is halved in on. Last,
each strain's worst point is improved along every axis, by parabolas.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, ...]
_Edge = tuple[Point, Point]

MOST_LATTICE = 1000
"""Points. A larger lattice is searched only along lines through its centre and its worst corners."""

_MOST_NULLS, _NULL_STEPS = 2, 8
_NULL = 1e-3  # of the larger end's value: near enough to zero
_SWIFT = 0.5  # of the phasors' size, which is a turn of 29 degrees or a fall by half
_MOST_HALVINGS, _DEEPEST = 40, 6
_POLISHES = 2
_APART = 0.01  # of the three points' span
_NOTABLE = 1e-3  # of a strain: a parabola that promises less is not followed


@dataclass(frozen=True)
class Sample:
    """What holds at one point. `sign` is of the quantity that must not pass through zero, if there
    is one. A point that cannot be solved has no `strains`."""

    strains: Mapping[str, float]
    phasors: NDArray[Any]
    sign: float | None = None


def corners_of(ends: Sequence[Sequence[float]]) -> list[Point]:
    return list(product(*ends))


def search_between(
    ends: Sequence[Sequence[float]],
    lattice: Sequence[Sequence[float]],
    sample_at: Callable[[Point], Sample],
) -> dict[Point, Sample]:
    """Every point that was tried. Each axis has its corners' values in `ends`, and those with more
    between them in `lattice`, both rising."""
    found: dict[Point, Sample] = {}

    def sample(point: Point) -> Sample:
        if point not in found:
            found[point] = sample_at(point)
        return found[point]

    if math.prod(map(len, lattice)) <= MOST_LATTICE:
        hubs = corners_of(lattice)
    else:
        corners = {corner: sample(corner) for corner in corners_of(ends)}
        hubs = [tuple(axis[len(axis) // 2] for axis in lattice), *worst_points(corners).values()]
    edges = list(dict.fromkeys(edge for hub in hubs for edge in _edges_through(hub, lattice)))
    for point in sorted({*hubs, *(end for edge in edges for end in edge)}):
        sample(point)

    crossing = [edge for edge in edges if _crosses_zero(*map(sample, edge))]
    for edge in crossing[:_MOST_NULLS]:
        _find_null(edge, sample)
    _halve_swift_edges([edge for edge in edges if edge not in crossing], sample)
    for _ in range(_POLISHES):
        for point in _likely_peaks(found):
            sample(point)
    return found


def worst_points(samples: Mapping[Point, Sample]) -> dict[str, Point]:
    """For each strain, the first point at which it is largest."""
    worst: dict[str, Point] = {}
    for point, sample in samples.items():
        for name, strain in sample.strains.items():
            if name not in worst or strain > samples[worst[name]].strains[name]:
                worst[name] = point
    return worst


def _moved(point: Point, axis: int, value: float) -> Point:
    return (*point[:axis], value, *point[axis + 1 :])


def _edges_through(hub: Point, lattice: Sequence[Sequence[float]]) -> Iterator[_Edge]:
    for axis, values in enumerate(lattice):
        yield from pairwise(_moved(hub, axis, value) for value in values)


def _between(edge: _Edge, share: float) -> Point:
    return tuple(a if a == b else a + share * (b - a) for a, b in zip(*edge, strict=True))


def _crosses_zero(first: Sample, second: Sample) -> bool:
    return (first.sign or 0.0) * (second.sign or 0.0) < 0


def _find_null(edge: _Edge, sample: Callable[[Point], Sample]) -> None:
    """By false position, in its Illinois form."""
    (low, high), (at_low, at_high) = (0.0, 1.0), (sample(end).sign or 0.0 for end in edge)
    near_enough = _NULL * max(abs(at_low), abs(at_high))
    for _ in range(_NULL_STEPS):
        share = (low * at_high - high * at_low) / (at_high - at_low)
        value = sample(_between(edge, share)).sign
        if value is None or abs(value) < near_enough:
            return
        low, at_low = (high, at_high) if value * at_high < 0 else (low, at_low / 2)
        high, at_high = share, value


def _change(first: Sample, second: Sample) -> float:
    if not (first.strains and second.strains):
        return 0.0
    size = max(np.linalg.norm(first.phasors), np.linalg.norm(second.phasors))
    return float(np.linalg.norm(first.phasors - second.phasors) / size) if size else 0.0


def _halve_swift_edges(edges: Iterable[_Edge], sample: Callable[[Point], Sample]) -> None:
    """The swiftest first, so that a narrow resonance is followed to its peak."""
    waiting: list[tuple[float, int, int, _Edge]] = []
    order = count()

    def consider(edge: _Edge, depth: int) -> None:
        if depth < _DEEPEST and (change := _change(*map(sample, edge))) > _SWIFT:
            heapq.heappush(waiting, (-change, next(order), depth, edge))

    for edge in edges:
        consider(edge, 0)
    for _ in range(_MOST_HALVINGS):
        if not waiting:
            return
        *_, depth, (start, end) = heapq.heappop(waiting)
        middle = _between((start, end), 0.5)
        consider((start, middle), depth + 1)
        consider((middle, end), depth + 1)


def _likely_peaks(found: Mapping[Point, Sample]) -> list[Point]:
    """Each strain's worst point, moved to its likely peak along each axis, and along all at once."""
    peaks = []
    for name, worst in worst_points(found).items():
        along = []
        for axis, own in enumerate(worst):
            line = sorted(
                (point[axis], sample.strains[name])
                for point, sample in found.items()
                if name in sample.strains and _moved(point, axis, own) == worst
            )
            along.append(_vertex(line, line.index((own, found[worst].strains[name]))))
        peaks += [*(_moved(worst, axis, value) for axis, value in enumerate(along)), tuple(along)]
    return peaks


def _vertex(line: Sequence[tuple[float, float]], highest: int) -> float:
    """Of the parabola through the `highest` of (place, strain) and its two neighbours, if that promises
    a notable rise at a new place between them; else its own place."""
    (place, top), first = line[highest], min(max(highest - 1, 0), len(line) - 3)
    if first < 0 or not math.isfinite(top):
        return place
    (a, at_a), (b, at_b), (c, at_c) = line[first : first + 3]
    slope = (at_b - at_a) / (b - a)
    bend = ((at_c - at_b) / (c - b) - slope) / (c - a)
    if bend >= 0:
        return place
    vertex = (a + b) / 2 - slope / (2 * bend)
    is_new = a < vertex < c and min(abs(vertex - own) for own in (a, b, c)) > _APART * (c - a)
    return (
        float(vertex) if is_new and -bend * (vertex - place) ** 2 > _NOTABLE * abs(top) else place
    )
