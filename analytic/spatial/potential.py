"""Laplace's equation in a box of modes: all space around a pad, or the inside of one body.

The potential of a charge density σ obeys -∇²φ = σ. The box is a product of lines, so the Laplacian's
eigenfunctions are products ψ = f(u)·g(v)·h(z) of each line's modes, and λ is the sum of their
eigenvalues:

    φ = Σ ψ (∫ ψ σ) / λ.

∫ ψ σ is called the charge's moment, and 1/λ the mode's compliance. No integral is singular.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Body
from analytic.numerics.spline_products import slopes_at
from analytic.numerics.splines import Modes, Splines
from analytic.spatial.meshing import Mesh, axes_of, half_size, restricted
from analytic.spatial.patches import (
    Charges,
    Factors,
    Patch,
    in_plane_moments,
    line_modes,
    planar_eigenvalues,
    probes_of,
)
from analytic.spatial.rings import field_of_waves
from analytic.spatial.sectors import Sector

_QUADRANTS = np.array([[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]])


@dataclass(frozen=True, eq=False)
class Domain:
    """A product of lines. All space is `grounded` far away; a body's inside is insulated."""

    lines: Mapping[str, Splines]
    heights: Splines
    grounded: bool

    def modes(self, sector: Sector) -> "SectorModes":
        if found := self._disc_modes.get(sector.order):
            return found
        lines = [line_modes(self.lines[a], sector, a, grounded=self.grounded) for a in sector.axes]
        found = SectorModes(lines, self.heights.modes(None, self.grounded, self.grounded))
        if sector.order is not None:  # a rectangle's compliance takes megabytes, and is not kept
            self._disc_modes[sector.order] = found
        return found

    @cached_property
    def _disc_modes(self) -> dict[int | None, "SectorModes"]:
        return {}

    def field(self, patches: Mapping[Sector, Sequence[Patch]], points: Array) -> Array:
        """-∇φ at `points`, (n, 3, columns), of each sector's real charges."""
        return self.fields(patches, [points])[0]

    def fields(
        self, patches: Mapping[Sector, Sequence[Patch]], point_sets: Sequence[Array]
    ) -> list[Array]:
        """The same for several sets of points, each with its own equal share of the columns."""
        reached = self.reached(np.concatenate([points[:, 2] for points in point_sets]))
        found = {s: self.modes(s).coefficients(own, reached) for s, own in patches.items()}
        return self.fields_of(found, reached, point_sets)

    def reached(self, z: Array) -> slice:
        """The vertical splines that reach those heights [m]. No others need be worked out."""
        degree, knots = self.heights.degree, self.heights.knots
        ends = np.searchsorted(knots, [z.min(), z.max()], "right") - 1
        first, last = np.clip(ends, degree, self.heights.size - 1).tolist()
        return slice(first - degree, last + 1)

    def fields_of(
        self, potentials: Mapping[Sector, Array], reached: slice, point_sets: Sequence[Array]
    ) -> list[Array]:
        """As `fields`, from each sector's `SectorModes.coefficients` in the `reached` splines."""
        sectors, coefficients = list(potentials), np.stack(list(potentials.values()))
        lines = [self.lines[axis].knots for axis in sectors[0].axes]
        knots = self.heights.knots[reached.start : reached.stop + self.heights.degree + 1]
        if sectors[0].order is not None:
            shares = np.split(coefficients[:, :, 0].transpose(1, 2, 0, 3), len(point_sets), axis=-1)
            pairs = zip(shares, point_sets, strict=True)
            return [field_of_waves(sectors, lines[0], knots, *pair) for pair in pairs]
        # The sectors are first summed in each quadrant, so that a point reads only its own.
        patterns = np.stack([sector.pattern(*_QUADRANTS.T) for sector in sectors], 1)
        shares = np.split(np.tensordot(patterns, coefficients, 1), len(point_sets), axis=-1)
        pairs = zip(shares, point_sets, strict=True)
        return [_field_by_quadrant((lines[0], lines[1], knots), *pair) for pair in pairs]


def _field_by_quadrant(
    knots: tuple[Array, Array, Array], coefficients: Array, points: Array
) -> Array:
    signs = np.where(points < 0, -1.0, 1.0)
    signs[:, 2] = 1.0
    weights = np.zeros((len(points), 2, len(_QUADRANTS)))
    weights[:, 0] = signs[:, :2] @ _QUADRANTS.T == 2
    return slopes_at(points * signs, knots, coefficients, weights)[:, :3] * -signs[:, :, None]


@dataclass(frozen=True)
class SectorModes:
    in_plane: Sequence[Modes]
    vertical: Modes

    @cached_property
    def compliance(self) -> Array:
        """One over each product mode's eigenvalue, (u, v, z): the Green's function."""
        eigenvalues = planar_eigenvalues(self.in_plane) + self.vertical.eigenvalues
        # A body has no net charge, so its constant mode is left out.
        eigenvalues[0, 0, 0] = eigenvalues[0, 0, 0] or np.inf
        return 1 / eigenvalues

    def factors(self, charges: Charges) -> list[Factors]:
        return charges.factors([probes_of(m) for m in self.in_plane], probes_of(self.vertical))

    def from_splines(self, moments: Array) -> Array:
        """Moments against in-plane spline products, as moments against modes."""
        moments = self.in_plane[0].vectors.T @ moments
        return moments @ self.in_plane[1].vectors if self.in_plane[1:] else moments

    def coefficients(self, patches: Sequence[Patch], heights: slice) -> Array:
        """Spline coefficients (u, v, z, columns) of the patches' potential, for some vertical splines."""
        flat, vertical = in_plane_moments(patches)
        paths = vertical[:, None] * self.vertical.vectors[heights]
        green = self.compliance.reshape(-1, paths.shape[-1]) @ paths.reshape(-1, paths.shape[-1]).T
        found = green.reshape(*flat.shape[:2], *paths.shape[:2]).swapaxes(2, 3) @ flat
        found = found.reshape(*flat.shape[:2], -1)
        if self.in_plane[1:]:
            found = self.in_plane[1].vectors @ found
        in_splines = self.in_plane[0].vectors @ found.reshape(len(found), -1)
        return in_splines.reshape(len(in_splines), found.shape[1], -1, flat.shape[3])

    def of_each_function(self, factors: Sequence[Factors], heights: slice) -> Array:
        """On a disc, the potential of each charge function: (radial modes, vertical splines, functions)."""
        found, splines = [], self.vertical.vectors[heights]
        for u, _, z in factors:
            paths = (splines[:, None] * z).reshape(-1, z.shape[1])
            green = (self.compliance[:, 0] @ paths.T).reshape(-1, len(splines), 1, len(z))
            found.append((green * u.T[:, None, :, None]).reshape(*green.shape[:2], -1))
        return np.concatenate(found, axis=2)


def all_space(mesh: Mesh) -> Domain:
    return Domain(mesh.space, mesh.heights, grounded=True)


def inside(body: Body, mesh: Mesh) -> Domain:
    """It shares the mesh of all space, so that the two Green's functions err alike."""
    lines = {a: restricted(mesh.space[a], 0.0, half_size(body, a)) for a in axes_of(body)}
    return Domain(lines, restricted(mesh.heights, body.bottom, body.top), grounded=False)
