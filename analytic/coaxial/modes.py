"""The modes of the vector potential inside a disc or a ring, and the outline's functions against them.

A mode is the product of a radial and an axial one. Each is found in splines that hold the outline's own,
on the same elements cut further where the field inside needs it.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analytic.coaxial.outline import Outline, Rim
from analytic.common import Array, composite_gauss
from analytic.geometry.parts import Body
from analytic.numerics.grading import cuts_to, subdivided, with_cut_ends
from analytic.numerics.quadratics import Places, places_of
from analytic.numerics.splines import Modes, Splines, eigenmodes, modes_of

_ELEMENTS_PER_SKIN_DEPTH = 6  # at a surface, where the current crowds into the corners
_SMALLEST_ELEMENT = 1e-7  # of the radius; below it the line modes lose their digits
_LONGEST_CUT = 20  # skin depths; along a longer element, a thick shield answers its current locally
_CORNER_AT_A_JOINT = 30  # elements there, to one of the outline
_LEAST_EIGENVALUE = 1e-6  # times the section's area, in place of zero; it moves L by about as much


class _Cutting(NamedTuple):
    """Splines of that `degree`, on elements cut in `parts`, and at a corner down to the `smallest` [m].
    Away from its rims, a face's element is cut only if it is under the `longest` [m]."""

    degree: int
    parts: int
    smallest: float
    longest: float = math.inf


class PlateModes:
    """The `axial` modes are of a unit thickness. A pad is kept for long, so what follows quickly from
    the modes is worked out on each call."""

    def __init__(self, outline: Outline, body: Body, frequency: float) -> None:
        self.outline, self.body, self.frequency = outline, body, frequency
        cutting = _cutting_for(outline, body, frequency)
        self.axial, on_sides = _through(outline.rim, cutting, outline.thickness)
        self.radial, on_faces = _along(outline, cutting)
        vectors, root = self.radial.vectors, math.sqrt(outline.thickness)
        at_rims = vectors[[-1, 0]] if outline.is_ring else outline.radius * vectors[-1:]
        self._faces, self._rims = (on_faces, on_sides[:2] / root), (on_sides[2:] * root, at_rims)

    def eigenvalues(self) -> Array:
        """[1/m²] (radial modes, axial modes)."""
        outline = self.outline
        found = self.radial.eigenvalues[:, None] + self.axial.eigenvalues / outline.thickness**2
        if outline.is_ring:
            area = (outline.radius - outline.inner_radius) * outline.thickness
            found[0, 0] = _LEAST_EIGENVALUE / area
        return found

    def moments(self) -> tuple[Array, Array]:
        """(functions, radial modes) and (functions, axial modes). A function's moment against a mode is
        the product of its entries in the two."""
        (on_faces, at_faces), (on_rim, at_rims) = self._faces, self._rims
        return (
            np.concatenate([on_faces, on_faces, at_rims.repeat(len(on_rim), 0)]),
            np.concatenate([at_faces.repeat(len(on_faces), 0), *[on_rim] * len(at_rims)]),
        )

    def forms(self, compliances: Array) -> Array:
        """Surface potential per tangential field, between the outline's functions, for each of some
        real `compliances` (forms, radial modes, axial modes)."""
        radial, axial = self.moments()
        faces = _rows_of_sides(*self._faces, radial, axial, compliances.transpose(2, 0, 1))
        rims = _rows_of_sides(*self._rims, axial, radial, compliances.swapaxes(0, 1))
        return np.concatenate([faces, rims], axis=1)


def _rows_of_sides(
    along: Array, at_sides: Array, own: Array, other: Array, compliances: Array
) -> Array:
    """Of the functions on both faces, or on the rims. `along` holds their moments against the modes
    along a side, and `at_sides` the other modes' values on each side. `own` and `other` are every
    function's factors for those two kinds of mode, and `compliances` is (other modes, forms, own)."""
    (size, modes), (others, forms, _) = own.shape, compliances.shape
    weights = (at_sides[:, None] * other).reshape(-1, others)
    weights = weights.dot(compliances.reshape(others, -1)).reshape(-1, size, forms, modes)
    weights *= own[:, None]
    rows = weights.reshape(-1, modes).dot(along.T).reshape(-1, size, forms, len(along))
    return rows.transpose(2, 0, 3, 1).reshape(forms, -1, size)


def _cutting_for(outline: Outline, body: Body, frequency: float) -> _Cutting:
    depth = body.skin_depth(frequency)
    smallest = max(depth / _ELEMENTS_PER_SKIN_DEPTH, _SMALLEST_ELEMENT * outline.radius)
    if outline.has_joint:
        shortest = min(np.diff(breaks).min() for breaks in (outline.face.breaks, outline.heights))
        return _Cutting(4, 4, min(smallest, shortest / _CORNER_AT_A_JOINT))
    if body.is_thick_shield(frequency):
        return _Cutting(2, 2, smallest, _LONGEST_CUT * depth)
    return _Cutting(2, 2, smallest)


def _through(rim: Rim, cutting: _Cutting, thickness: float) -> tuple[Modes, Array]:
    """The axial modes of a plate of unit thickness, with rows of their values on the bottom and on the
    top, and of their moments against each of the `rim`'s functions."""
    degree, parts, smallest, _ = cutting
    first, last = thickness * rim.levels[1] / parts, thickness * (1 - rim.levels[-2]) / parts
    return _axial_modes(rim, degree, parts, (cuts_to(first, smallest), cuts_to(last, smallest)))


@lru_cache(maxsize=64)
def _axial_modes(rim: Rim, degree: int, parts: int, cuts: tuple[int, int]) -> tuple[Modes, Array]:
    """Plates of any radius, and of like skin depths, share these."""
    line = Splines(with_cut_ends(subdivided(rim.splines.breaks, parts), *cuts), degree + 1)
    modes, (z, dz, values, _) = eigenmodes(line), line.samples
    on_rim = rim.splines.values(z).T * dz @ values @ modes.vectors
    return modes, np.concatenate([modes.vectors[[0, -1]], on_rim])


def _along(outline: Outline, cutting: _Cutting) -> tuple[Modes, Array]:
    """The radial modes of the energy |curl A|², and the moments of the faces' functions against them.
    A disc's are modes of A. A ring's are of r·A, so that 1/r is exact."""
    (degree, parts, smallest, longest), breaks = cutting, outline.face.breaks
    lengths = [stop - start for start, stop in pairwise(breaks.tolist())]
    are_cut, at_hole = [length < longest for length in lengths[:-1]] + [True], 0
    if outline.is_ring:
        are_cut[0], at_hole = True, cuts_to(lengths[0] / parts, smallest)
    cuts = at_hole, cuts_to(lengths[-1] / parts, smallest)
    to_finer, places = _finer_line(tuple(are_cut), degree, parts, cuts)
    line = Splines(to_finer.dot(breaks), degree)
    (r, dr, values, slopes), on_face = line.sampled(), places.values(breaks)
    r, dr = r[:, None], dr[:, None]
    if outline.is_ring:
        weights, curls, kept, tested = dr / r, slopes, slice(None), on_face * r
    else:
        weights, curls, kept, tested = dr * r, slopes + values / r, slice(1, None), on_face
    weighted = (values * weights).T
    modes = modes_of(line, weighted.dot(values), (curls * weights).T.dot(curls), kept)
    return modes, weighted.dot(tested).T[kept].dot(modes.vectors)


@lru_cache(maxsize=128)
def _finer_line(
    are_cut: tuple[bool, ...], degree: int, parts: int, cuts: tuple[int, int]
) -> tuple[Array, Places]:
    """For any face with that many elements: the matrix that turns its breaks into the finer line's, and
    where that line's Gauss nodes lie on the face."""
    whole = np.arange(len(are_cut) + 1.0)
    within = whole[:-1][list(are_cut), None] + np.arange(1, parts) / parts
    finer = with_cut_ends(np.sort(np.append(whole, within)), *cuts)
    hats = np.maximum(1 - np.abs(finer[:, None] - whole), 0)
    return hats, places_of(whole, composite_gauss(finer, degree + 1)[0])
