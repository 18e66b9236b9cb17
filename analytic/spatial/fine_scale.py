"""The part of a winding's mirror image that is finer than the first plate's mesh.

At those wavelengths the plate is as good as infinite and the wire straight, so the missing part is
a one-dimensional Fourier integral across the turns, with the plate's reflection coefficient.
"""

import numpy as np

from analytic.common import MU0, Array, composite_gauss
from analytic.spatial.meshing import PadMesh, axes_of
from analytic.spatial.stations import Stations
from analytic.splines import Splines

_ALIAS_DECAY = 7  # 2p + 3 for splines of degree p = 2, in the energy of a charge
_MOST_PANELS = 400


def missing_image(stations: Stations, mesh: PadMesh) -> tuple[complex, Array, Array]:
    """The inductance [H] that the mesh misses, and the outward and axial H [1/m] at the stations."""
    body = mesh.pad.bodies[0]
    across, heights = stations.section.centres.real, stations.section.centres.imag - body.top
    # Fine detail comes from the winding's two edges, so each counts for half, by the mesh under it.
    edges = [across.argmin(), across.argmax()]
    cutoffs = _cutoffs(stations, mesh)[edges]
    lowest, highest = cutoffs.min() / 3, max(4 / heights.min(), cutoffs.min())
    panels = int(min(8 + (highest - lowest) * np.ptp(across) / 3, _MOST_PANELS))
    breaks = np.union1d(np.linspace(lowest, highest, panels), np.geomspace(lowest, highest, 12))
    k, dk = composite_gauss(breaks, 3)
    gain = body.reflection(k, mesh.frequency) * dk / (2 * np.pi)
    waves = np.exp(np.outer(1j * across - heights, k))

    x, y, _ = np.moveaxis(stations.points[edges], -1, 0)
    alias = np.maximum(2 * cutoffs[:, :, None] / k - 1, 0)
    unresolved = ((body.depth_inside_rim(x, y) > 0)[:, :, None] / (1 + alias**_ALIAS_DECAY)).mean(0)

    weights, gains = stations.section.weights, unresolved * gain
    spectra = (weights * np.sqrt(stations.lengths.T)) @ waves
    image = waves * (weights @ waves).conj()
    inductance = MU0 * np.sum(np.abs(spectra) ** 2 * gains / k)
    return complex(inductance), image.real @ gains.T, -image.imag @ gains.T


def _cutoffs(stations: Stations, mesh: PadMesh) -> Array:
    """The highest wavenumber across the wire that the plate's mesh holds, at each station."""
    body = mesh.pad.bodies[0]
    (x, y), (nx, ny) = (np.moveaxis(v, -1, 0)[:2] for v in (stations.points, stations.normals))
    lines = [mesh.faces[body, axis] for axis in axes_of(body)]
    if not body.is_round:
        return np.pi / np.maximum(
            _element(lines[0], abs(x)) * abs(nx), _element(lines[1], abs(y)) * abs(ny)
        )
    r = np.hypot(x, y)
    radial, around = abs(x * nx + y * ny) / r, abs(x * ny - y * nx) / r
    return np.pi / np.maximum(
        _element(lines[0], r) * radial, np.pi * r / mesh.highest_order * around
    )


def _element(line: Splines, at: Array) -> Array:
    return np.interp(at, (line.breaks[1:] + line.breaks[:-1]) / 2, np.diff(line.breaks))
