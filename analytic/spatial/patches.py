"""Charges on a body's surface, as products of functions along three axes.

A patch is the two faces together, or one side of the rim. Along each axis it has either a set of
functions or a single position, so that every integral over it is a product of line integrals:

    ∮ a(u) b(v) c(z) · f(u) g(v) h(z) = (∫ a f) (∫ b g) (∫ c h).

Those three matrices are the patch's `Factors`. With the modes of `potential` as f, g and h, the
potential of one charge function on another is `green_form`: Σ (moment) (moment) / λ.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import prod

import numpy as np

from analytic.common import Array, composite_gauss
from analytic.geometry.parts import Body
from analytic.numerics.splines import Modes, Splines
from analytic.spatial.meshing import Mesh, half_size
from analytic.spatial.sectors import Sector

Factors = tuple[Array, Array, Array]
"""A patch's functions against some other set, along each axis: (its own, the others)."""

Patch = tuple[Factors, Array]
"""A patch's factors, and its coefficients (u, v, z, columns)."""

SUM_AND_DIFFERENCE = np.array([[1.0, 1.0], [-1.0, 1.0]]) / np.sqrt(2)  # of (bottom, top)


@dataclass(frozen=True, eq=False)
class Probes:
    """Functions along one axis to integrate charges against, smooth between `breaks`."""

    basis: Callable[[Array], Array]
    breaks: Array
    nodes: int = 4
    """In each panel of a Gauss rule that is exact for them."""
    vectors: Array | None = None
    """If given, the functions are these combinations of `basis`, which many sectors share."""

    def values(self, x: Array) -> Array:
        return self.basis(x) if self.vectors is None else self.basis(x) @ self.vectors

    def at(self, *places: float) -> Array:
        """Its `values` at a few places that every sector asks for, such as a rim."""
        if self.vectors is None:
            return self.basis(np.array(places))
        return _kept_values(self.basis, places) @ self.vectors


@lru_cache(maxsize=32)
def _kept_values(basis: Callable[[Array], Array], places: tuple[float, ...]) -> Array:
    return basis(np.array(places))


def planar_eigenvalues(modes: Sequence[Modes]) -> Array:
    """k² of each product of in-plane modes, shaped (u, v, 1)."""
    u, v = [*(each.eigenvalues for each in modes), np.zeros(1)][:2]
    return (u[:, None] + v)[:, :, None]


def probes_of(modes: Modes) -> Probes:
    return Probes(modes.splines.values, modes.splines.breaks, vectors=modes.vectors)


def line_modes(splines: Splines, sector: Sector, axis: str, *, grounded: bool = False) -> Modes:
    """The modes of a half-line with the sector's symmetry; `grounded` at its far end."""
    return splines.modes(sector.order, sector.vanishes_at_centre(axis), grounded)


@dataclass(frozen=True)
class Charges:
    """The orthonormal charge functions of `body` in one sector: faces first, then each rim side."""

    body: Body
    sector: Sector
    mesh: Mesh

    @cached_property
    def in_plane(self) -> list[Modes]:
        faces = self.mesh.faces
        return [line_modes(faces[self.body, axis], self.sector, axis) for axis in self.sector.axes]

    @cached_property
    def through(self) -> Modes:
        return self.mesh.rim(self.body).modes(None, False, False)

    @cached_property
    def shapes(self) -> list[tuple[int, int, int]]:
        counts = [len(modes.eigenvalues) for modes in self.in_plane]
        rim = len(self.through.eigenvalues)
        if self.body.is_round:
            return [(counts[0], 1, 2), (1, 1, rim)]
        return [(counts[0], counts[1], 2), (1, counts[1], rim), (counts[0], 1, rim)]

    @cached_property
    def size(self) -> int:
        return sum(map(prod, self.shapes))

    def split(self, coefficients: Array) -> list[Array]:
        """Columns of coefficients, patch by patch: each (u, v, z, columns)."""
        start = 0
        return [
            coefficients[start : (start := start + prod(shape))].reshape(*shape, -1)
            for shape in self.shapes
        ]

    def factors(self, in_plane: Sequence[Probes], vertical: Probes) -> list[Factors]:
        """Each patch against products of the given functions."""
        body, radial = self.body, self.body.is_round
        on_faces = SUM_AND_DIFFERENCE @ vertical.at(body.bottom, body.top)
        on_rim = self.through_moments(vertical)
        spread = [
            _moments(*pair, radial=radial) for pair in zip(self.in_plane, in_plane, strict=True)
        ]
        rims = [half_size(body, axis) for axis in self.sector.axes]
        at_rim = [probes.at(rim) for probes, rim in zip(in_plane, rims, strict=True)]
        if radial:
            one = np.ones((1, 1))
            return [(spread[0], one, on_faces), (np.sqrt(rims[0]) * at_rim[0], one, on_rim)]
        return [
            (spread[0], spread[1], on_faces),
            (at_rim[0], spread[1], on_rim),
            (spread[0], at_rim[1], on_rim),
        ]

    def through_moments(self, vertical: Probes) -> Array:
        """The rim's vertical functions against the given ones."""
        return _moments(self.through, vertical, radial=False)


def _moments(modes: Modes, probes: Probes, *, radial: bool) -> Array:
    if probes.vectors is None:
        return modes.vectors.T @ _spline_moments(modes.splines, probes, radial)
    shared = _kept_moments(
        modes.splines, probes.basis, probes.breaks.tobytes(), probes.nodes, radial
    )
    return modes.vectors.T @ shared @ probes.vectors


@lru_cache(maxsize=32)
def _kept_moments(
    splines: Splines, basis: Callable[[Array], Array], breaks: bytes, nodes: int, radial: bool
) -> Array:
    return _spline_moments(splines, Probes(basis, np.frombuffer(breaks), nodes), radial)


def _spline_moments(splines: Splines, probes: Probes, radial: bool) -> Array:
    own = splines.breaks
    breaks = np.union1d(own, probes.breaks[(probes.breaks > own[0]) & (probes.breaks < own[-1])])
    nodes, weights = composite_gauss(breaks, probes.nodes)
    return (splines.values(nodes).T * (weights * nodes if radial else weights)) @ probes.values(
        nodes
    )


def green_form(first: Sequence[Factors], second: Sequence[Factors], compliance: Array) -> Array:
    """Σ over modes of (first's moment)(second's moment) × `compliance`, which is (u, v, z)."""
    blocks: dict[tuple[int, int], Array] = {}
    for i, one in enumerate(first):
        for j, other in enumerate(second):
            mirrored = first is second and j < i
            blocks[i, j] = blocks[j, i].T if mirrored else _patch_form(one, other, compliance)
    rows = ([blocks[i, j] for j in range(len(second))] for i in range(len(first)))
    return np.concatenate([np.concatenate(row, axis=1) for row in rows])


def complex_form(first: list[Factors], second: list[Factors], compliance: Array) -> Array:
    """`green_form` for a complex compliance, in real arithmetic."""
    real, imaginary = (np.ascontiguousarray(part) for part in (compliance.real, compliance.imag))
    return green_form(first, second, real) + 1j * green_form(first, second, imaginary)


def _patch_form(one: Factors, other: Factors, compliance: Array) -> Array:
    u, v, z = ((a[:, None] * b).reshape(-1, a.shape[1]) for a, b in zip(one, other, strict=True))
    form = v @ (compliance.reshape(-1, z.shape[1]) @ z.T).reshape(u.shape[1], v.shape[1], -1)
    form = u @ form.reshape(len(form), -1)
    sizes = [len(factor) for pair in zip(one, other, strict=True) for factor in pair]
    return form.reshape(sizes).transpose(0, 2, 4, 1, 3, 5).reshape(prod(sizes[::2]), -1)


def in_plane_moments(patches: Sequence[Patch]) -> tuple[Array, Array]:
    """Charges against the other set's in-plane products, (u, v, vertical functions, columns), and
    those vertical functions against the other set's, (vertical functions, z)."""
    flat = []
    for (u, v, _), values in patches:
        along_u = (u.T @ values.reshape(len(u), -1)).reshape(u.shape[1], len(v), -1)
        along_v = along_u * v if v.size == 1 else v.T @ along_u  # a disc has no second axis
        flat.append(along_v.reshape(u.shape[1], v.shape[1], *values.shape[2:]))
    return np.concatenate(flat, axis=2), np.concatenate([z for (_, _, z), _ in patches])


def product_of(factors: Factors) -> Array:
    """A patch's three factors as one matrix, their Kronecker product."""
    u, v, z = factors
    found = u[:, None, None, :, None, None] * (v[:, None, :, None] * z[:, None, :])[:, :, None]
    return found.reshape(len(u) * len(v) * len(z), -1)


def loads_of(factors: Sequence[Factors], potential: Array) -> Array:
    """Each charge function against a `potential`, given as (u, v, z) amplitudes."""
    return np.concatenate(
        [np.tensordot(u, v @ (potential @ z.T), 1).ravel() for u, v, z in factors]
    )
