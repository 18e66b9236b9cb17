"""The impedance matrix and field of coaxial round pads.

Each plate is a surface current j on its outline. With V the mutual inductances of those currents,
N each plate's interior response and b their flux from the windings, (V + N) j = -b, and the plates
add μ0 bᵀ j to the air-core inductance matrix.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.linalg import block_diag

from analytic.coaxial.interior import Interior
from analytic.coaxial.meshing import outline_of
from analytic.coaxial.outline import Outline
from analytic.common import MU0, Array, real_times
from analytic.geometry import Body, PlacedPad
from analytic.proximity import CrossSection, Nest, coverage, proximity_impedances
from analytic.revolution import field_of_revolution
from analytic.rings import (
    equivalent_radius,
    ring_curvature_field,
    ring_field,
    ring_flux,
    ring_self_flux,
)
from analytic.solution import Impedances, with_wires

_POINTS_AT_ONCE = 256  # keeps the kernel matrices in the processor's cache


@dataclass(frozen=True)
class _Plate:
    body: Body
    owner: PlacedPad
    outline: Outline
    interior: Interior


class CoaxialSolution:
    """Solves `pads` at `frequency` [Hz]. `refinement` above 1 is for convergence studies."""

    def __init__(
        self, pads: Sequence[PlacedPad], frequency: float, refinement: float = 1.0
    ) -> None:
        self._frequency = frequency
        self._windings = [(placed, winding) for placed in pads for winding in placed.pad.windings]
        self._centres = np.concatenate(
            [
                w.table[:, 2] + 1j * (p.origin[2] + p.facing * w.table[:, 1])
                for p, w in self._windings
            ]
        )
        self._wire_radii = np.concatenate(
            [np.full(len(w.turns), w.conductor.radius) for _, w in self._windings]
        )
        self._currents = block_diag(
            *[p.polarity * p.facing * w.table[:, 5:] for p, w in self._windings]
        )
        self._filaments = (
            equivalent_radius(self._centres.real, self._wire_radii) + 1j * self._centres.imag
        )
        self._plates = []
        for placed in pads:
            for body in placed.pad.bodies:
                outline = outline_of(body, placed, pads, frequency, refinement)
                interior = Interior(outline, body, frequency)
                self._plates.append(_Plate(body, placed, outline, interior))
        self._matrix = self._plate_matrix()
        loads = [plate.outline.flux(self._filaments).T @ self._currents for plate in self._plates]
        self._loads = np.vstack([np.empty((0, len(self._windings))), *loads])
        self._coefficients = -np.linalg.solve(self._matrix, self._loads)
        ends = np.cumsum([plate.outline.size for plate in self._plates], dtype=int)
        self._surface_currents = np.split(self._coefficients, ends)[:-1]
        self.impedances = self._impedances()

    def field(self, points: Array) -> Array:
        """H [A/m] at `points` (n, 3) [m] for one ampere in each winding: (n, 3, windings)."""

        def in_chunks(meridian: Array) -> Array:
            chunks = np.array_split(meridian, len(meridian) // _POINTS_AT_ONCE + 1)
            return np.concatenate([self._meridian_field(chunk) for chunk in chunks], axis=1)

        return field_of_revolution(points, in_chunks)

    def _plate_matrix(self) -> Array:
        """V + N."""
        if not self._plates:
            return np.empty((0, 0))
        outlines = [plate.outline for plate in self._plates]
        blocks = {}
        for index, plate in enumerate(self._plates):
            own = plate.outline.moments.T @ plate.outline.flux(plate.outline.nodes)
            own = own + plate.interior.response
            blocks[index, index] = (own + own.T) / 2
        # The smaller disc is sampled: the larger one's flux has no singular point on it.
        by_size = sorted(range(len(outlines)), key=lambda index: outlines[index].radius)
        for small, large in combinations(by_size, 2):
            blocks[small, large] = outlines[small].moments.T @ outlines[large].flux(
                outlines[small].nodes
            )
            blocks[large, small] = blocks[small, large].T
        count = range(len(outlines))
        return np.block([[blocks[row, column] for column in count] for row in count])

    def _impedances(self) -> Impedances:
        omega = 2 * np.pi * self._frequency
        r, z = self._filaments.real, self._filaments.imag
        in_air = ring_flux(r[:, None], r, z[:, None] - z, np.eye(len(r)))
        np.fill_diagonal(in_air, ring_self_flux(self._centres.real, self._wire_radii))
        inductance = MU0 * (self._currents.T @ in_air @ self._currents + self._loads.T @ self._coefficients)
        plate_losses = [
            -omega * MU0 * currents.conj().T @ np.imag(plate.interior.response) @ currents
            for plate, currents in zip(self._plates, self._surface_currents, strict=True)
        ]
        windings = [winding for _, winding in self._windings]
        return with_wires(inductance, plate_losses, windings, self._wire_eddies(), self._frequency)

    def _wire_eddies(self) -> list[tuple[Array, Array]]:
        """The impedance and loss matrices of proximity effect, winding by winding."""
        r, z = self._centres.real, self._centres.imag
        kernel = np.stack(ring_field(r[:, None], r, z[:, None] - z))
        np.fill_diagonal(kernel[0], 0.0)
        np.fill_diagonal(kernel[1], ring_curvature_field(r, self._wire_radii))
        from_plates = self._plate_field(self._centres)
        field = kernel @ self._currents + from_plates @ self._coefficients
        # A nest's axial direction is its pad's, which for the secondary points down.
        facing = np.concatenate([np.full(len(w.turns), p.facing) for p, w in self._windings])
        signs = np.stack([np.ones(len(r)), facing])
        nests = []
        for index, (placed, winding) in enumerate(self._windings):
            _, heights, radii, _, _, weights = winding.table.T
            front = placed.pad.bodies[0] if placed.pad.bodies else None
            covered = coverage(front, np.stack([radii, 0 * radii, heights], axis=1))
            nests.append(
                Nest(
                    winding,
                    CrossSection(radii + 1j * heights, weights, covered),
                    front,
                    self._frequency,
                    fields=(signs[:, :, None] * field)[:, self._currents[:, index] != 0, None],
                    lengths=2 * np.pi * radii[:, None],
                    own=placed.polarity * np.eye(len(self._windings))[index],
                )
            )
        return proximity_impedances(
            nests, lambda: signs[:, :, None, None] * self._dipole_field(from_plates) * signs
        )

    def _dipole_field(self, from_plates: Array) -> Array:
        """(H_r, H_z) at each turn from a ring of radial or axial dipoles at each, with the plates."""
        r, z = self._centres.real, self._centres.imag
        dz, step = z[:, None] - z, 1e-3 * self._wire_radii
        radial = np.subtract(ring_field(r[:, None], r, dz + step), ring_field(r[:, None], r, dz - step))
        axial = np.subtract(ring_field(r[:, None], r + step, dz), ring_field(r[:, None], r - step, dz))
        in_air = np.stack([radial, axial], axis=2) / (2 * step) * (1 - np.eye(len(r)))[:, None]
        flat = from_plates.reshape(2 * len(r), -1)
        reflected = flat @ np.linalg.solve(self._matrix, flat.T)
        return in_air - reflected.reshape(in_air.shape) * (2 * np.pi * r)

    def _plate_field(self, points: Array) -> Array:
        """(H_r, H_z) from each of the plates' functions: (2, points, functions)."""
        fields = [plate.outline.field(points) for plate in self._plates]
        return np.concatenate([np.empty((2, len(points), 0)), *fields], axis=-1)

    def _meridian_field(self, points: Array) -> Array:
        """(H_r, H_z) at points r + j·z: (2, points, windings)."""
        points = self._off_surfaces(points)
        r, z = points.real[:, None], points.imag[:, None]
        rings = ring_field(r, self._filaments.real, z - self._filaments.imag, self._wire_radii)
        field = np.stack(rings) @ self._currents + real_times(self._plate_field(points), self._coefficients)
        for plate, currents in zip(self._plates, self._surface_currents, strict=True):
            inside = _within(points, plate.outline, 0.0)
            if inside.any():
                field[:, inside] = plate.interior.field(points[inside], currents)
        return field

    def _off_surfaces(self, points: Array) -> Array:
        """Moves points that lie on a surface current, where H jumps, to just outside it."""
        r, z = points.real.copy(), points.imag.copy()
        for plate in self._plates:
            outline = plate.outline
            step = 1e-3 * min(plate.body.thickness, outline.radius / 100)
            on_it = _within(points, outline, step) & ~_within(points, outline, -1e-6 * step)
            r[on_it & (r > outline.radius - step)] = outline.radius + step
            z[on_it & (z > outline.top - step)] = outline.top + step
            z[on_it & (z < outline.bottom + step)] = outline.bottom - step
        return r + 1j * z


def _within(points: Array, outline: Outline, margin: float) -> Array:
    r, z = points.real, points.imag
    return (
        (r < outline.radius + margin) & (z > outline.bottom - margin) & (z < outline.top + margin)
    )
