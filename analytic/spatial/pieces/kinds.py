"""One kind of piece: its charge functions, and their matrix V + N among themselves.

The functions are those of `patches`, for all sectors together. They are numbered patch by patch: the
faces, then each side of the rim. Within a patch the vertical function varies fastest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Placement
from analytic.spatial import materials
from analytic.spatial.patches import Charges, Factors, Patch, green_form
from analytic.spatial.pieces.lines import PieceMesh, size_of
from analytic.spatial.potential import Domain, all_space, inside
from analytic.spatial.proxies import Proxies
from analytic.spatial.sectors import Sector, sectors_of

NEAR = 1.5
"""Of a piece's size. Past it, the fewest proxies give its field to about 1e-4."""


class PieceKind:
    """Everything that equal pieces share."""

    def __init__(self, mesh: PieceMesh) -> None:
        self.mesh, self.body = mesh, mesh.body
        self.sectors = sectors_of(self.body, mesh.highest_order)
        self.charges = {sector: Charges(self.body, sector, mesh) for sector in self.sectors}
        self.space, self.inside = all_space(mesh), inside(self.body, mesh)
        self.is_ferrite = materials.is_insulating(self.body, mesh.frequency)
        self.is_real = self.is_ferrite and not self.body.is_lossy
        """Whether its matrix is real and positive definite."""
        labels = self._sector_of_each_function()
        self.size = len(labels)
        self.indices = {s: np.flatnonzero(labels == n) for n, s in enumerate(self.sectors)}
        """Each sector's functions, in the order of its `Charges`."""
        self.odd_x = np.array([sector.odd_x for sector in self.sectors])[labels]
        self.odd_y = np.array([sector.odd_y for sector in self.sectors])[labels]
        self._own: dict[Sector, Array] = {}
        self._losses: dict[Sector, Array] = {}
        self._proxy_matrices: dict[Proxies, Array] = {}
        self._factors: dict[tuple[Domain, Sector], list[Factors]] = {}

    @property
    def nbytes(self) -> int:
        return sum(matrix.nbytes for matrix in [*self._own.values(), *self._losses.values()])

    def signs(self, flip_x: bool, flip_y: bool) -> Array:
        """What each function is multiplied by when the piece is mirrored in its own axes."""
        return 1.0 - 2 * ((self.odd_x & flip_x) ^ (self.odd_y & flip_y))

    def factors(self, domain: Domain, sector: Sector) -> list[Factors]:
        """A sector's functions against the modes of `space`, `nearby` or `inside`."""
        key = domain, sector.equivalent
        if key not in self._factors:
            self._factors[key] = domain.modes(sector).factors(self.charges[sector])
        return self._factors[key]

    def own_matrix(self, sector: Sector) -> Array:
        """V + N within one sector."""
        key = sector.equivalent
        if key not in self._own:
            in_space, in_body = self.factors(self.space, key), self.factors(self.inside, key)
            potential = green_form(in_space, in_space, self.space.modes(key).compliance)
            compliance, frequency = self.inside.modes(key).compliance, self.mesh.frequency
            own = materials.response(self.charges[key], in_body, compliance, frequency)
            self._own[key] = potential + own
        return self._own[key]

    def loss_matrix(self, sector: Sector) -> Array:
        """Im N within one sector."""
        if (key := sector.equivalent) not in self._losses:
            self._losses[key] = np.ascontiguousarray(self.own_matrix(key).imag)
        return self._losses[key]

    def proxy_matrix(self, proxies: Proxies) -> Array:
        """The charges at the piece's own `proxies` for each function: (points, functions)."""
        if proxies not in self._proxy_matrices:
            found = np.zeros((*proxies.points.shape[:2], self.size))
            for sector, indices in self.indices.items():
                weights = proxies.weights(sector)[:, None, None]
                found[:, :, indices] = weights * proxies.gather(self.charges[sector])
            self._proxy_matrices[proxies] = found.reshape(-1, self.size)
        return self._proxy_matrices[proxies]

    def excited(self, coefficients: Array) -> Iterator[tuple[Sector, Array]]:
        """Each sector that holds any charge, and its rows of `coefficients`."""
        for sector, indices in self.indices.items():
            if (own := coefficients[indices]).any():
                yield sector, own

    def field(self, domain: Domain, coefficients: Array, points: Array) -> Array:
        """-∇φ, (n, 3, columns), of complex charges at `points` of the piece's frame."""
        return self.fields(domain, coefficients, [points])[0]

    def fields(
        self, domain: Domain, coefficients: Array, point_sets: Sequence[Array]
    ) -> list[Array]:
        """The same for several pieces, each with its own points and its equal share of the columns."""
        patches: dict[Sector, list[Patch]] = {}
        for sector, own in self.excited(coefficients):
            parts = self.charges[sector].split(np.ascontiguousarray(own, complex).view(float))
            patches[sector] = list(zip(self.factors(domain, sector), parts, strict=True))
        if not patches:
            columns = coefficients.shape[1] // len(point_sets)
            return [np.zeros((len(points), 3, columns), complex) for points in point_sets]
        return [
            np.ascontiguousarray(own).view(complex) for own in domain.fields(patches, point_sets)
        ]

    @cached_property
    def nearby(self) -> Domain:
        """All space again, with modes that are fine enough to give the field `NEAR` the piece."""
        return all_space(replace(self.mesh, field_reach=NEAR * size_of(self.body)))

    @cached_property
    def any_charges(self) -> Charges:
        """One sector's, for what they all share: the functions through the thickness."""
        return self.charges[self.sectors[0]]

    def _sector_of_each_function(self) -> Array:
        shapes = [charges.shapes for charges in self.charges.values()]
        if self.body.is_round:
            counts = np.prod(shapes, axis=2).T
            return np.concatenate([np.repeat(np.arange(len(shapes)), each) for each in counts])
        labels = []
        for even, odd in zip(shapes[0], shapes[-1], strict=True):
            u, v = (np.repeat([0, 1], [even[axis], odd[axis]]) for axis in (0, 1))
            labels.append(np.repeat((2 * u[:, None] + v).ravel(), even[2]))
        return np.concatenate(labels)


class Piece(NamedTuple):
    kind: PieceKind
    placement: Placement
