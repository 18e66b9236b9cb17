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
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analytic.coaxial.outline import Outline, Rim
from analytic.common import MU0, Array, composite_gauss, real_times
from analytic.geometry.parts import Body
from analytic.numerics.grading import cuts_to, subdivided, with_cut_ends
from analytic.numerics.quadratics import Places, places_of
from analytic.numerics.small_matrices import solved
from analytic.numerics.splines import Modes, Splines, eigenmodes, modes_of

_ELEMENTS_PER_SKIN_DEPTH = 6  # at a surface, where the current crowds into the corners
_SMALLEST_ELEMENT = 1e-7  # of the radius; below it the line modes lose their digits
_LONGEST_CUT = 20  # skin depths; along a longer element a thick shield answers its current locally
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
        depth = body.skin_depth(frequency)
        smallest = max(depth / _ELEMENTS_PER_SKIN_DEPTH, _SMALLEST_ELEMENT * outline.radius)
        degree, parts = outline.face.degree, 2
        if outline.has_joint:
            shortest = min(
                np.diff(breaks).min() for breaks in (outline.face.breaks, outline.heights)
            )
            degree, parts, smallest = 4, 4, min(smallest, shortest / _CORNER_AT_A_JOINT)
        longest = _LONGEST_CUT * depth if body.is_thick_shield(frequency) else math.inf
        finer = _finer_line(outline, degree, parts, smallest, longest)
        self._thickness = thickness = outline.thickness
        self._axial, on_sides = _through(outline.rim, degree, parts, smallest / thickness)
        self._radial, on_faces = _along(outline, finer, degree)
        self._outline, permeability = outline, body.permeability
        self._to_field: Array

        vectors, root = self._radial.vectors, math.sqrt(thickness)
        at_rims = vectors[[-1, 0]] if outline.is_ring else outline.radius * vectors[-1:]
        at_faces, on_rim = on_sides[:2] / root, on_sides[2:] * root
        self._by_radius = np.concatenate([on_faces, on_faces, at_rims.repeat(len(on_rim), 0)])
        self._by_height = np.concatenate(
            [at_faces.repeat(len(on_faces), 0), *[on_rim] * len(at_rims)]
        )
        """A function's moment against a mode is a radial factor times an axial one."""

        def forms(compliances: Array) -> Array:
            """Surface potential per tangential field, between the outline's functions, for each of
            some real `compliances` (forms, radial modes, axial modes)."""
            radial, axial = self._by_radius, self._by_height
            faces = _of_sides(on_faces, at_faces, radial, axial, compliances.transpose(2, 0, 1))
            return np.concatenate(
                [faces, _of_sides(on_rim, at_rims, axial, radial, compliances.swapaxes(0, 1))], 1
            )

        eigenvalues = self._radial.eigenvalues[:, None] + self._axial.eigenvalues / thickness**2
        if outline.is_ring:
            eigenvalues[0, 0] = _LEAST_EIGENVALUE / (
                (outline.radius - outline.inner_radius) * thickness
            )
        in_air = 1 / eigenvalues
        if body.conductivity or permeability == 1:
            diffusion = body.diffusion(frequency)
            inverse = 1 / (eigenvalues + diffusion)
            own, self._to_field = permeability * inverse, -inverse.T[:, :, None]
            # In air less in the plate, written so that a nearly transparent foil is not rounded to nothing.
            excess = (1 - permeability + diffusion * in_air) * inverse
            found = forms(np.array([in_air, own.real, excess.real, own.imag]))
            lossy = 1j * found[3]
            self._to_tangential = solved(found[2] - lossy, found[0])
            self.response = 2 * np.pi * (found[1] + lossy).dot(self._to_tangential)
        else:  # C is μr C_air
            self._to_field = -in_air.T[:, :, None]
            self._to_tangential = np.array(1 / (1 - permeability))
            scale = 2 * np.pi * permeability / (1 - permeability)
            self.response = scale * forms(in_air[None])[0]

    def loss(self, coefficients: Array, omega: float) -> Array:
        """Its loss matrix [Ω], for one column of `coefficients` for each ampere in a winding."""
        if self.response.dtype.kind != "c":
            return np.zeros((coefficients.shape[1],) * 2, complex)
        return (
            -omega * MU0 * coefficients.conj().T.dot(real_times(self.response.imag, coefficients))
        )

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
        radial, axial, columns, rows = samples
        tangential, count = self._to_tangential.dot(coefficients), coefficients.shape[1]
        by_radius = np.multiply(self._by_radius[:, :, None], tangential[:, None], order="C")
        amplitudes = real_times(self._by_height.T, by_radius.reshape(len(tangential), -1))
        amplitudes = amplitudes.reshape(*self._to_field.shape[:2], count) * self._to_field
        by_height = real_times(
            axial.reshape(-1, len(amplitudes)), amplitudes.reshape(len(amplitudes), -1)
        )
        by_height = by_height.reshape(*axial.shape[:2], -1, count)
        if axial.shape[1] * radial.shape[1] > _LATTICE_PER_POINT * len(rows):
            return real_times(radial[:, columns, None], by_height[:, rows])[:, :, 0]
        lattice = real_times(radial[:, None], by_height).reshape(2, -1, count)
        return lattice.take(rows * radial.shape[1] + columns, 1)


def _of_sides(along: Array, at_sides: Array, own: Array, other: Array, compliances: Array) -> Array:
    """The rows of the functions on both faces, or on the rims. `along` holds their moments against the
    modes along a side, and `at_sides` the other modes' values on each side. `own` and `other` are every
    function's factors for those two kinds of mode, and `compliances` is (other modes, forms, own)."""
    (size, modes), forms = own.shape, compliances.shape[1]
    weights = (at_sides[:, None] * other).reshape(-1, other.shape[1])
    weights = weights.dot(compliances.reshape(other.shape[1], -1)).reshape(-1, size, forms, modes)
    weights *= own[:, None]
    rows = weights.reshape(-1, modes).dot(along.T).reshape(-1, size, forms, len(along))
    return rows.transpose(2, 0, 3, 1).reshape(forms, -1, size)


class _FinerLine(NamedTuple):
    """A line that cuts a face's elements further. `breaks` turns the face's breaks into its own, and
    its Gauss nodes lie at `places` on the face."""

    breaks: Array
    places: Places


def _finer_line(
    outline: Outline, degree: int, parts: int, smallest: float, longest: float
) -> _FinerLine:
    """The faces' elements up to the `longest` [m], each cut in `parts`, and those at a rim down to the
    `smallest`."""
    lengths = [stop - start for start, stop in pairwise(outline.face.breaks.tolist())]
    are_cut = [length < longest for length in lengths]
    are_cut[-1], at_hole = True, 0
    if outline.is_ring:
        are_cut[0], at_hole = True, cuts_to(lengths[0] / parts, smallest)
    return _cut_line(
        tuple(are_cut), degree, parts, (at_hole, cuts_to(lengths[-1] / parts, smallest))
    )


@lru_cache(maxsize=128)
def _cut_line(
    are_cut: tuple[bool, ...], degree: int, parts: int, cuts: tuple[int, int]
) -> _FinerLine:
    """For any face with that many elements."""
    whole = np.arange(len(are_cut) + 1.0)
    within = whole[:-1][list(are_cut), None] + np.arange(1, parts) / parts
    finer = with_cut_ends(np.sort(np.append(whole, within)), *cuts)
    hats = np.maximum(1 - np.abs(finer[:, None] - whole), 0)
    return _FinerLine(hats, places_of(whole, composite_gauss(finer, degree + 1)[0]))


def _through(rim: Rim, degree: int, parts: int, smallest: float) -> tuple[Modes, Array]:
    """The axial modes of a plate of unit thickness, with rows of their values on the bottom and on the
    top, and of their moments against each of the `rim`'s functions. Each of its elements is cut in
    `parts`, and those at its ends down to the `smallest`."""
    first, last = rim.levels[1] / parts, (1 - rim.levels[-2]) / parts
    return _axial_modes(rim, degree, parts, (cuts_to(first, smallest), cuts_to(last, smallest)))


@lru_cache(maxsize=64)
def _axial_modes(rim: Rim, degree: int, parts: int, cuts: tuple[int, int]) -> tuple[Modes, Array]:
    """Plates of any radius, and of like skin depths, share these."""
    line = Splines(with_cut_ends(subdivided(rim.splines.breaks, parts), *cuts), degree + 1)
    modes, (z, dz, values, _) = eigenmodes(line), line.samples
    on_rim = rim.splines.values(z).T * dz @ values @ modes.vectors
    return modes, np.concatenate([modes.vectors[[0, -1]], on_rim])


def _along(outline: Outline, finer: _FinerLine, degree: int) -> tuple[Modes, Array]:
    """The radial modes of the energy |curl A|², in splines of that `degree`, and the moments of the
    faces' functions against them. A disc's are modes of A. A ring's are of r·A, so that 1/r is exact."""
    line = Splines(finer.breaks.dot(outline.face.breaks), degree)
    (r, dr, values, slopes), on_face = line.sampled(), finer.places.values(outline.face.breaks)
    r, dr = r[:, None], dr[:, None]
    if outline.is_ring:
        weights, curls, kept, tested = dr / r, slopes, slice(None), on_face * r
    else:
        weights, curls, kept, tested = dr * r, slopes + values / r, slice(1, None), on_face
    weighted = (values * weights).T
    modes = modes_of(line, weighted.dot(values), (curls * weights).T.dot(curls), kept)
    return modes, weighted.dot(tested).T[kept].dot(modes.vectors)
