"""The inside of a disc or a ring, seen from its surface, for any permeability, conductivity and thickness.

The disc is replaced by air and a surface current j that gives the same field outside: the
differential surface admittance of De Zutter and Knockaert 2005. Inside, the vector potential A obeys

    ∇ × ∇ × A + jωμσ A = 0.

That is separable, so it is solved by radial and axial modes ψ with eigenvalues λ, which resolve the
skin depth. A tangential field on the surface then gives the potential there through

    C = μr Σ ψ ψᵀ / (λ + jωμσ).

With C_air the same for air, j makes up the difference in tangential field: j = -(C⁻¹ - C_air⁻¹) A/μ0.

A ring has one mode with λ = 0: A = 1/r, the flux through its hole, which makes no field inside it. Its
C_air is infinite, and that is Ampère's law: no net current flows round a ring that does not conduct.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analytic.coaxial.outline import Outline, Rim
from analytic.common import Array, real_times
from analytic.geometry.parts import Body
from analytic.numerics.grading import cuts_to, subdivided, with_cut_ends, with_fine_ends
from analytic.numerics.small_matrices import solved
from analytic.numerics.splines import Modes, Splines, eigenmodes, modes_of

_ELEMENTS_PER_SKIN_DEPTH = 6  # at a surface, where the current crowds into the corners
_SMALLEST_ELEMENT = 1e-7  # of the radius; below it the line modes lose their digits
_CORNER_AT_A_JOINT = 30  # elements there, to one of the outline
_LATTICE_PER_POINT = 4  # crossings of the points' radii and heights, up to which all are found
_LEAST_EIGENVALUE = 1e-6  # times the section's area, in place of zero; it moves L by about as much


class ModeSamples(NamedTuple):
    """What each mode adds to (H_r, H_z) at some points, as a product of two factors: `radial` (2, radii,
    modes) and `axial` (2, heights, modes). `columns` and `rows` are each point's radius and height."""

    radial: Array
    axial: Array
    columns: Array
    rows: Array


class Interior:
    """`response` maps the outline's current j to minus its flux moments: (V + response) j = -b."""

    def __init__(self, outline: Outline, body: Body, frequency: float) -> None:
        smallest = max(
            body.skin_depth(frequency) / _ELEMENTS_PER_SKIN_DEPTH,
            _SMALLEST_ELEMENT * outline.radius,
        )
        degree, parts = outline.face.degree, 2
        if outline.has_joint:
            shortest = min(
                np.diff(breaks).min() for breaks in (outline.face.breaks, outline.heights)
            )
            degree, parts, smallest = 4, 4, min(smallest, shortest / _CORNER_AT_A_JOINT)
        radii = with_fine_ends(
            subdivided(outline.face.breaks, parts), smallest, start=outline.is_ring
        )
        self._thickness = thickness = outline.thickness
        self._axial, on_rim = _through(outline.rim, degree, parts, smallest / thickness)
        self._radial, on_faces = _along(outline, Splines(radii, degree))
        self._outline, self._permeability = outline, body.permeability

        vectors = self._radial.vectors
        root = math.sqrt(thickness)
        at_rims = vectors[[-1, 0]] if outline.is_ring else outline.radius * vectors[-1:]
        self._faces = on_faces, self._axial.vectors[[-1, 0]] / root
        self._rims = at_rims, on_rim * root
        """A function's moment against a mode is a radial factor times an axial one."""

        eigenvalues = self._radial.eigenvalues[:, None] + self._axial.eigenvalues / thickness**2
        if outline.is_ring:
            eigenvalues[0, 0] = _LEAST_EIGENVALUE / (np.ptp(radii) * thickness)
        diffusion = body.diffusion(frequency) if body.conductivity else 0.0
        self._compliance = self._permeability / (eigenvalues + diffusion)
        if diffusion or self._permeability == 1:
            # In air less in the plate, written so that a nearly transparent foil is not rounded to nothing.
            excess = (1 - self._permeability + diffusion / eigenvalues) / (eigenvalues + diffusion)
            reals = [1 / eigenvalues, excess.real, self._compliance.real]
            forms = self._compliance_forms(np.array([*reals, excess.imag, self._compliance.imag]))
            contrast, own = forms[1:3] + 1j * forms[3:]
            self._to_tangential = solved(contrast, forms[0])
            self.response = 2 * np.pi * own @ self._to_tangential
        else:  # C is μr C_air
            (in_air,) = self._compliance_forms(1 / eigenvalues[None])
            self._to_tangential = np.array(1 / (1 - self._permeability))
            self.response = 2 * np.pi * self._permeability / (1 - self._permeability) * in_air

    def _compliance_forms(self, compliances: Array) -> Array:
        """Surface potential per tangential field, between the outline's functions, for each of some
        real `compliances` (forms, radial modes, axial modes)."""
        (on_faces, at_faces), (at_rims, on_rim) = self._faces, self._rims
        count, faces = len(compliances), 2 * len(on_faces)
        forms = np.empty((count, *[faces + len(at_rims) * len(on_rim)] * 2))
        forms[:, :faces, :faces] = _between_parallel_sides(
            on_faces, at_faces, compliances.swapaxes(1, 2)
        )
        forms[:, faces:, faces:] = _between_parallel_sides(on_rim, at_rims, compliances)
        to_rims = (on_faces * at_rims[:, None]) @ compliances[:, None]
        across = to_rims[:, None] @ (on_rim * at_faces[:, None]).swapaxes(1, 2)[:, None]
        forms[:, :faces, faces:] = across.swapaxes(2, 3).reshape(count, faces, -1)
        forms[:, faces:, :faces] = forms[:, :faces, faces:].swapaxes(1, 2)
        return forms

    def modes_at(self, points: Array) -> ModeSamples:
        """For `points` r + j·z inside the plate."""
        r, columns = np.unique(points.real, return_inverse=True)
        z, rows = np.unique(points.imag, return_inverse=True)
        r = np.maximum(r, 1e-9 * self._outline.radius)
        values, slopes = self._radial.splines.values_and_slopes(r) @ self._radial.vectors
        if self._outline.is_ring:
            potential_and_curl = np.array([-values, slopes]) / r[:, None]
        else:
            potential_and_curl = np.array([-values, slopes + values / r[:, None]])
        heights, thickness = (z - self._outline.bottom) / self._thickness, self._thickness
        values, slopes = self._axial.splines.values_and_slopes(heights) @ self._axial.vectors
        axial = np.array([slopes / thickness**1.5, values / thickness**0.5])
        return ModeSamples(potential_and_curl, axial, columns, rows)

    def field(self, samples: ModeSamples, coefficients: Array) -> Array:
        """(H_r, H_z) [A/m] at those points, (2, points, columns), for columns of coefficients."""
        (on_faces, at_faces), (at_rims, on_rim) = self._faces, self._rims
        tangential = self._to_tangential.dot(coefficients).T / -self._permeability
        faces, rims = tangential[:, : 2 * len(on_faces)], tangential[:, 2 * len(on_faces) :]
        amplitudes = (faces.reshape(len(faces), 2, -1) @ on_faces).swapaxes(1, 2) @ at_faces
        amplitudes += at_rims.T @ (rims.reshape(len(rims), len(at_rims), -1) @ on_rim)
        amplitudes = (amplitudes * self._compliance).transpose(1, 2, 0)
        radial, axial, columns, rows = samples
        by_radius = real_times(radial, amplitudes.reshape(len(amplitudes), -1))
        by_radius = by_radius.reshape(*radial.shape[:2], *amplitudes.shape[1:])
        if axial.shape[1] * radial.shape[1] > _LATTICE_PER_POINT * len(rows):
            return real_times(axial[:, rows, None], by_radius[:, columns])[:, :, 0]
        return real_times(axial[:, None], by_radius)[:, columns, rows]


def _between_parallel_sides(along: Array, at_sides: Array, compliances: Array) -> Array:
    """Between the functions of both faces, or of the rims. `along` holds their moments against the
    modes along a side, `at_sides` the other modes' values on each side, and `compliances` is (forms,
    modes across, modes along)."""
    sides, size = len(at_sides), len(along)
    weights = (at_sides[:, None] * at_sides).reshape(sides * sides, -1) @ compliances
    blocks = (weights[:, :, None] * along).reshape(-1, along.shape[1]) @ along.T
    blocks = blocks.reshape(-1, sides, sides, size, size).swapaxes(2, 3)
    return blocks.reshape(-1, sides * size, sides * size)


def _through(rim: Rim, degree: int, parts: int, smallest: float) -> tuple[Modes, Array]:
    """The axial modes of a plate of unit thickness, and the moments of the `rim`'s functions against
    them. Each of its elements is cut in `parts`, and those at its ends down to the `smallest`."""
    first, last = rim.levels[1] / parts, (1 - rim.levels[-2]) / parts
    return _axial_modes(rim, degree, parts, (cuts_to(first, smallest), cuts_to(last, smallest)))


@lru_cache(maxsize=64)
def _axial_modes(rim: Rim, degree: int, parts: int, cuts: tuple[int, int]) -> tuple[Modes, Array]:
    """Plates of any radius, and of like skin depths, share these."""
    line = Splines(with_cut_ends(subdivided(rim.splines.breaks, parts), *cuts), degree + 1)
    modes, (z, dz, values, _) = eigenmodes(line), line.samples
    return modes, rim.splines.values(z).T * dz @ values @ modes.vectors


def _along(outline: Outline, line: Splines) -> tuple[Modes, Array]:
    """The radial modes of the energy |curl A|², in the splines of `line`, and the moments of the faces'
    functions against them. A disc's are modes of A. A ring's are of r·A, so that 1/r is exact."""
    r, dr, values, slopes = line.sampled()
    if outline.is_ring:
        weights, curls, kept = dr / r, slopes, slice(None)
    else:
        weights, curls, kept = dr * r, slopes + values / r[:, None], slice(1, None)
    weighted = values.T * weights
    modes = modes_of(line, weighted.dot(values), (curls.T * weights).dot(curls), kept)
    on_faces = (weighted * r if outline.is_ring else weighted).dot(outline.face_values(r))
    return modes, on_faces.T.dot(modes.vectors)
