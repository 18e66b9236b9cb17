"""Steady conduction among cells, by finite volumes.

For each cell i, with power Pᵢ, neighbours j and any outer faces f,

    Σⱼ Gᵢⱼ (Tᵢ - Tⱼ) + Σ_f G_f (Tᵢ - T_outside) = Pᵢ.

Gᵢⱼ is that of the two half cells in series, and G_f that of a half cell and of the face's coefficient.
A box's `paths` add to those. The heat that leaves equals the heat put in, on any grid. The matrix is
banded, and is factorised once. The equal sectors of a cylinder part into Fourier modes, each
with a matrix of one sector's size.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from analytic.common import Array
from analytic.heat.cells import Cells, Paths
from analytic.numerics.threads import single_threaded_blas

BACK, FRONT, SIDE = range(3)


class Surface(NamedTuple):
    """The block's outer facets. Each belongs to one of `cells` and lies on one of `faces`: BACK,
    FRONT or SIDE. `areas` are in m², and `conductances` [W/K] lead from its cell's centre to it."""

    cells: Array
    faces: Array
    areas: Array
    conductances: Array


class Rises(NamedTuple):
    """[K] Of the `cells` and the outer `facets`, and the power [W] that is `shed` by those."""

    cells: Array
    facets: Array
    shed: float


class Conduction:
    """`coefficients` [W/(m² K)] are of the back, the front and the side. Zero insulates a face, and
    infinity holds it at the temperature outside."""

    @single_threaded_blas
    def __init__(self, cells: Cells, coefficients: Sequence[float]) -> None:
        self._shape, self.surface = cells.shape, _surface_of(cells)
        with np.errstate(divide="ignore"):
            outward = 1 / (np.array(coefficients)[self.surface.faces] * self.surface.areas)
        self._to_outside = 1 / (1 / self.surface.conductances + outward)
        diagonal = self._per_cell(self._to_outside).reshape(cells.shape)
        links = [_links(cells, axis) for axis in range(3)]
        self._sectors = cells.shape[1] if cells.is_round else 1
        diagonals = [diagonal]
        if cells.is_round:
            around = (cells.conductivities[1] * cells.areas(1, upper=True) / cells.sizes[1])[:, :1]
            angles = 2 * np.pi * np.arange(self._sectors // 2 + 1) / self._sectors
            diagonals = [diagonal[:, :1] + (2 - 2 * np.cos(angle)) * around for angle in angles]
            links = [links[0][:, :1], 0 * around, links[2][:, :1]]
        # With the longest axis outermost, the band is narrowest.
        self._order = np.argsort(diagonals[0].shape)[::-1]
        bands = [self._band(own, links, cells.paths) for own in diagonals]
        band = np.hstack(bands) if cells.is_round else bands[0]  # a box's is too large to copy
        self._factor = cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)

    @single_threaded_blas
    def solve(self, powers: Array, outside: Array) -> Rises:
        """For `powers` [W] in each cell, and the rise [K] `outside` each facet."""
        loads = (powers + self._per_cell(self._to_outside * outside)).reshape(self._shape)
        if self._sectors == 1:
            found = self._solved(loads[None, None])
        else:
            modes = np.fft.rfft(loads, axis=1).swapaxes(0, 1)[:, :, None]
            real, imaginary = self._solved(np.stack([modes.real, modes.imag]))[:, :, :, 0]
            found = np.fft.irfft(real + 1j * imaginary, self._sectors, axis=0).swapaxes(0, 1)
        inside = found.ravel()
        leaving = self._to_outside * (inside[self.surface.cells] - outside)
        facets = inside[self.surface.cells] - leaving / self.surface.conductances
        return Rises(inside, facets, float(leaving.sum()))

    def _per_cell(self, on_facets: Array) -> Array:
        return np.bincount(self.surface.cells, on_facets, int(np.prod(self._shape)))

    def _band(self, diagonal: Array, links: Sequence[Array], paths: Sequence[Paths]) -> Array:
        shape = np.array(diagonal.shape)[self._order]
        strides = [shape[1] * shape[2], shape[2], 1]
        along_x, along_y, _ = by_axis = np.array(strides)[np.argsort(self._order)]
        width = max(strides[0], along_x + along_y if paths else 0)
        band = np.zeros((width + 1, diagonal.size), order="F")
        band[0] = diagonal.transpose(self._order).ravel()
        for stride, axis in zip(strides, self._order, strict=True):
            onward = links[axis].transpose(self._order).ravel()
            band[0] += onward
            band[0, stride:] += onward[:-stride]
            band[stride] -= onward
        for cells, weights in paths:
            rows = np.stack(np.unravel_index(cells, diagonal.shape), axis=-1) @ by_axis
            for i, j in combinations_with_replacement(range(4), 2):
                where = np.abs(rows[:, i] - rows[:, j]), np.minimum(rows[:, i], rows[:, j])
                band[where] += weights[:, i] * weights[:, j]
        return band

    def _solved(self, loads: Array) -> Array:
        """`loads` is (columns, modes, *a mode's cells)."""
        axes = (0, 1, *(2 + self._order))
        ordered = loads.transpose(axes)
        columns = ordered.reshape(len(loads), -1).T
        found = cho_solve_banded((self._factor, True), columns, check_finite=False)
        return found.T.reshape(ordered.shape).transpose(np.argsort(axes))


def _links(cells: Cells, axis: int) -> Array:
    """[W/K] From each cell to the next along `axis`; zero for the last."""
    half = cells.sizes[axis] / (2 * cells.conductivities[axis])
    links = cells.areas(axis, upper=True) / (half + np.roll(half, -1, axis))
    np.moveaxis(links, axis, 0)[-1] = 0.0
    return links


def _surface_of(cells: Cells) -> Surface:
    ends = [(2, 0, BACK), (2, -1, FRONT), (0, -1, SIDE)]
    ends += [] if cells.is_round else [(0, 0, SIDE), (1, 0, SIDE), (1, -1, SIDE)]
    numbers = np.arange(np.prod(cells.shape)).reshape(cells.shape)
    facets = []
    for axis, end, face in ends:
        own, areas, per_area = (
            each.take(end, axis).ravel()
            for each in (
                numbers,
                cells.areas(axis, upper=bool(end)),
                2 * cells.conductivities[axis] / cells.sizes[axis],
            )
        )
        facets.append((own, np.full(len(own), face), areas, areas * per_area))
    return Surface(*map(np.concatenate, zip(*facets, strict=True)))
