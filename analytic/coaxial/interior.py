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

import numpy as np

from analytic.coaxial.outline import DEGREE, Outline
from analytic.common import Array, real_times
from analytic.geometry.parts import Body
from analytic.numerics.grading import subdivided, with_fine_ends
from analytic.numerics.splines import Modes, Splines, eigenmodes, modes_of

_ELEMENTS_PER_SKIN_DEPTH = 6  # at a surface, where the current crowds into the corners
_SMALLEST_ELEMENT = 1e-7  # of the radius; below it the line modes lose their digits
_CORNER_AT_A_JOINT = 30  # elements there, to one of the outline
_DIGITS = 12  # of the thickness: rims that agree to these share their modes
_LEAST_EIGENVALUE = 1e-6  # times the section's area, in place of zero; it moves L by about as much


class Interior:
    """`response` maps the outline's current j to minus its flux moments: (V + response) j = -b."""

    def __init__(self, outline: Outline, body: Body, frequency: float) -> None:
        smallest = max(
            body.skin_depth(frequency) / _ELEMENTS_PER_SKIN_DEPTH,
            _SMALLEST_ELEMENT * outline.radius,
        )
        degree, parts = outline.face.degree, 2
        if outline.has_joint:
            shortest = min(np.diff(line.breaks).min() for line in (outline.face, outline.rim))
            degree, parts, smallest = 4, 4, min(smallest, shortest / _CORNER_AT_A_JOINT)
        radii = with_fine_ends(
            subdivided(outline.face.breaks, parts), smallest, start=outline.is_ring
        )
        self._thickness = thickness = outline.top - outline.bottom
        unit_breaks = ((outline.rim.breaks - outline.bottom) / thickness).round(_DIGITS)
        unit_smallest = float(f"{min(smallest / thickness, 1.0):.{_DIGITS}g}")
        self._axial, on_rim = _through(tuple(unit_breaks.tolist()), degree, parts, unit_smallest)
        self._radial = _radial_modes(Splines(radii, degree))
        self._outline, self._permeability = outline, body.permeability

        r, dr, radial, _ = self._radial.splines.samples
        vectors, weights = self._radial.vectors, dr if outline.is_ring else r * dr
        on_faces = outline.face_values(r).T * weights @ radial @ vectors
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
            self._to_tangential = np.linalg.solve(contrast, forms[0])
            self.response = 2 * np.pi * own @ self._to_tangential
        else:  # C is μr C_air
            (in_air,) = self._compliance_forms(1 / eigenvalues[None])
            self._to_tangential = np.eye(len(in_air)) / (1 - self._permeability)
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

    def field(self, points: Array, coefficients: Array) -> Array:
        """(H_r, H_z) [A/m] inside the plate, (2, points, columns), for columns of coefficients."""
        (on_faces, at_faces), (at_rims, on_rim) = self._faces, self._rims
        tangential = -(self._to_tangential @ coefficients).T
        faces, rims = tangential[:, : 2 * len(on_faces)], tangential[:, 2 * len(on_faces) :]
        amplitudes = (faces.reshape(len(faces), 2, -1) @ on_faces).swapaxes(1, 2) @ at_faces
        amplitudes += at_rims.T @ (rims.reshape(len(rims), len(at_rims), -1) @ on_rim)
        amplitudes = (amplitudes * self._compliance / self._permeability).transpose(1, 2, 0)
        r = np.maximum(points.real, 1e-9 * self._outline.radius)
        radial, slopes = self._radial.splines.values_and_slopes(r)
        if self._outline.is_ring:
            potential_and_curl = np.concatenate([-radial / r[:, None], slopes / r[:, None]])
        else:
            potential_and_curl = np.concatenate([-radial, slopes + radial / r[:, None]])
        in_splines = real_times(self._radial.vectors, amplitudes.reshape(len(amplitudes), -1))
        by_mode = real_times(potential_and_curl, in_splines).view(float)
        heights = (points.imag - self._outline.bottom) / self._thickness
        axial = self._axial.splines.values_and_slopes(heights) @ self._axial.vectors
        axial = axial[::-1, :, None] / self._thickness ** np.array([1.5, 0.5])[:, None, None, None]
        return (axial @ by_mode.reshape(2, len(r), axial.shape[-1], -1))[:, :, 0].view(complex)


def _between_parallel_sides(along: Array, at_sides: Array, compliances: Array) -> Array:
    """Between the functions of both faces, or of the rims. `along` holds their moments against the
    modes along a side, `at_sides` the other modes' values on each side, and `compliances` is (forms,
    modes across, modes along)."""
    sides, size = len(at_sides), len(along)
    weights = (at_sides[:, None] * at_sides).reshape(sides * sides, -1) @ compliances
    blocks = (weights[:, :, None] * along).reshape(-1, along.shape[1]) @ along.T
    blocks = blocks.reshape(-1, sides, sides, size, size).swapaxes(2, 3)
    return blocks.reshape(-1, sides * size, sides * size)


@lru_cache(maxsize=64)
def _through(
    breaks: tuple[float, ...], degree: int, parts: int, smallest: float
) -> tuple[Modes, Array]:
    """The axial modes of a plate of unit thickness whose rims are cut at `breaks`, and the moments of
    the rims' functions against them. Plates of any radius share these."""
    rim = Splines(np.array(breaks), DEGREE)
    line = Splines(with_fine_ends(subdivided(rim.breaks, parts), smallest, start=True), degree + 1)
    modes, (z, dz, values, _) = eigenmodes(line), line.samples
    return modes, rim.values(z).T * dz @ values @ modes.vectors


def _radial_modes(line: Splines) -> Modes:
    """Of the energy |curl A|². A disc's are modes of A. A ring's are of r·A, so that 1/r is exact."""
    if line.breaks[0] == 0:
        return eigenmodes(line, 1, zero_at_start=True, end_stiffness=1.0)
    r, dr, values, slopes = line.samples
    return modes_of(line, (values.T * (dr / r)) @ values, (slopes.T * (dr / r)) @ slopes)
