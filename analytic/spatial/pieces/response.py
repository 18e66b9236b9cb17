"""How a pad of placed pieces responds to any field. It is built once.

The equations and their symbols are those of `analytic.spatial.response`. Here a block is a symmetry
class of the whole pad, and the other pad is seen through proxies on each layer's envelope, so that
their number does not grow with the number of pieces.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from analytic.common import MU0, Array, real_times
from analytic.geometry.outlines import distance_to_body
from analytic.geometry.parts import Pad, Winding
from analytic.spatial import materials
from analytic.spatial.envelopes import layers_of
from analytic.spatial.footprints import Backing
from analytic.spatial.patches import Charges, product_of
from analytic.spatial.pieces.budget import affordable_meshes, pieces_of
from analytic.spatial.pieces.coupling import (
    Couplings,
    is_parallel,
    parallel_moments,
    sampled_moments,
    vertical_moments,
)
from analytic.spatial.pieces.kinds import NEAR, Piece, PieceKind
from analytic.spatial.pieces.lines import size_of
from analytic.spatial.pieces.loads import WindingRule, rule_under_windings, winding_loads
from analytic.spatial.pieces.meshing import upright
from analytic.spatial.pieces.quadrature import Quadrature
from analytic.spatial.pieces.symmetry import Symmetry
from analytic.spatial.pieces.system import ClassSystem
from analytic.spatial.proxies import Proxies, point_sums, proxies_for
from analytic.spatial.response import ProxySet, Response, State, columns_of, keep
from analytic.spatial.sectors import Sector, excited, sectors_of

_PANELS_PER_WAVE = 2.0  # Gauss panels between two nodes of an envelope's polynomials
_PIECES_AT_ONCE = 16  # whose potentials are worked out together; more leave the processor's cache


class PiecesResponse(Response[Sector]):
    def __init__(
        self, backing: Backing, frequency: float, detail: float, refinement: float
    ) -> None:
        super().__init__()
        self._frequency = frequency
        self.bodies = [upright(body) for body in backing.bodies]
        found = affordable_meshes(backing, frequency, detail, refinement)
        if found is None:
            raise MemoryError("a pad has too many pieces")
        self.meshes, self.coarsening = found
        self._pieces = pieces_of(backing.bodies, found[0])
        layers = layers_of(Pad((), backing.bodies)).values()
        self._layer_of = {i: n for n, own in enumerate(layers) for i in own}
        self._symmetry, self._couplings = Symmetry(self._pieces), Couplings()
        self._systems: dict[Sector, ClassSystem] = {}
        self._members: dict[PieceKind, list[int]] = {}
        for index, piece in enumerate(self._pieces):
            self._members.setdefault(piece.kind, []).append(index)
        self._rules: dict[tuple[Winding, ...], dict[PieceKind, WindingRule]] = {}

    @property
    def nbytes(self) -> int:
        held = [*self._systems.values(), *self._members, self._couplings]
        return super().nbytes + sum(each.nbytes for each in held)  # type: ignore[attr-defined]

    def loads(self, windings: tuple[Winding, ...]) -> State:
        rules = self._rules_under(windings)
        loads = [winding_loads(piece, rules[piece.kind], windings) for piece in self._pieces]
        found = {name: self._symmetry.gathered(name, loads) for name in self._symmetry.classes}
        return {name: found[name] for name in excited(found)}

    def losses(self, state: State) -> list[Array]:
        by_piece, columns = self._by_piece(state), columns_of(state)
        found = np.zeros((len(by_piece), columns, columns), complex)
        for kind, members in self._members.items():
            if kind.body.is_lossy:
                for sector, own in kind.excited(np.hstack([by_piece[i] for i in members])):
                    shape = len(own), len(members), columns
                    lost = real_times(kind.loss_matrix(sector), own).reshape(shape)
                    found[members] += own.reshape(shape).conj().transpose(1, 2, 0) @ lost.swapaxes(
                        0, 1
                    )
        return list(2 * np.pi * self._frequency * MU0 * found)

    def field_nearby(self, state: State, points: Array) -> Array:
        field = np.zeros((len(points), 3, columns_of(state)), complex)
        for (kind, placement), own in zip(self._pieces, self._by_piece(state), strict=True):
            local, found = placement.from_pad(points), np.empty_like(field)
            near = distance_to_body(kind.body, local) < NEAR * size_of(kind.body)
            if near.any():
                found[near] = kind.field(kind.nearby, own, local[near])
            if not near.all():
                proxies = proxies_for(kind.body, NEAR * size_of(kind.body), 1.0)
                charges = real_times(kind.proxy_matrix(proxies), own)
                sources = proxies.points.reshape(-1, 3)
                found[~near] = point_sums(local[~near], sources, charges, gradient=True)
            field += placement.rotation @ found
        return field

    def field_at_wires(
        self, state: State, points: Array, windings: tuple[Winding, ...], *, roughly: bool
    ) -> Array:
        """The rule that gave a piece its loads is fine enough to give its field at the wires."""
        field = np.zeros((len(points), 3, columns_of(state)), complex)
        by_piece, sources, charges = self._by_piece(state), [], []
        for kind, rule in self._rules_under(windings).items():
            members = self._members[kind]
            placements = [self._pieces[index].placement for index in members]
            if rule.rough:
                quadrature = rule.rough if roughly else rule.quadrature
                sources += [placement.to_pad(quadrature.points) for placement in placements]
                together = np.hstack([by_piece[index] for index in members]).view(float)
                charges += np.hsplit(quadrature.charges(together).view(complex), len(members))
                continue
            for index, placement in zip(members, placements, strict=True):
                local = placement.from_pad(points)
                field += placement.rotation @ kind.field(kind.space, by_piece[index], local)
        if sources:
            field += point_sums(points, np.vstack(sources), np.vstack(charges), gradient=True)
        return field

    def field_in_ferrite(self, state: State, points: Mapping[int, Array]) -> dict[int, Array]:
        by_piece, found = self._by_piece(state), dict[int, Array]()
        for kind, members in self._members.items():
            asked = [index for index in members if index in points]
            for start in range(0, len(asked), _PIECES_AT_ONCE):
                some = asked[start : start + _PIECES_AT_ONCE]
                scale = -1 / materials.susceptibility(kind.body, self._frequency)
                together = scale * np.hstack([by_piece[index] for index in some])
                fields = kind.fields(kind.inside, together, [points[index] for index in some])
                found.update(zip(some, fields, strict=True))
        return found

    def _rules_under(self, windings: tuple[Winding, ...]) -> dict[PieceKind, WindingRule]:
        if known := self._rules.get(windings):
            return known
        rules = {
            kind: rule_under_windings(kind, [self._pieces[i].placement for i in members], windings)
            for kind, members in self._members.items()
        }
        return keep(self._rules, windings, rules)

    def _charges_on(self, state: State, index: int) -> Iterator[tuple[Charges, Array]]:
        kind = self._pieces[index].kind
        for sector, own in kind.excited(self._by_piece(state)[index]):
            yield kind.charges[sector], own

    def _by_piece(self, state: State) -> list[Array]:
        found = [np.zeros((kind.size, columns_of(state)), complex) for kind, _ in self._pieces]
        for name, coefficients in state.items():
            self._symmetry.add_to(name, found, coefficients)
        return found

    def solve(self, block: Sector, loads: Array) -> Array:
        if block not in self._systems:
            orbits = self._symmetry.orbits[block]
            self._systems[block] = ClassSystem(self._pieces, orbits, self._couplings)
        return self._systems[block].solve(loads)

    def _blocks(self, proxies: ProxySet) -> dict[Sector, list[tuple[int, Sector]]]:
        found: dict[Sector, list[tuple[int, Sector]]] = {
            name: [] for name in self._symmetry.classes
        }
        for index, own in enumerate(proxies):
            for sector in sectors_of(own.body, own.highest_order):
                found[self._symmetry.class_of[sector.odd_x, sector.odd_y]].append((index, sector))
        return found

    def _gather(self, block: Sector, proxies: ProxySet) -> Array:
        """An envelope's sector is the same on every member of an orbit, so the first stands for all."""
        parts, orbits = self._blocks(proxies)[block], self._symmetry.orbits[block]
        starts = np.cumsum([0, *(proxies[index].points.shape[1] for index, _ in parts)])
        gather = np.zeros((starts[-1], orbits[-1].span.stop))
        for orbit in orbits:
            piece, layer = self._pieces[orbit.members[0]], self._layer_of[orbit.members[0]]
            for (index, sector), start in zip(parts, starts, strict=False):
                if index == layer:
                    moments = _proxy_moments(piece, proxies[layer], sector)[orbit.functions]
                    rows = slice(start, start + moments.shape[1])
                    gather[rows, orbit.span] = np.sqrt(len(orbit.members)) * moments.T
        return gather


def _proxy_moments(piece: Piece, proxies: Proxies, sector: Sector) -> Array:
    """A piece's functions against one sector of its envelope's polynomials: (functions, nodes)."""
    kind, seen = piece.kind, piece.placement.seen_from(proxies.body.placement)
    if kind.body.is_round and proxies.body.is_round:  # it is its own envelope
        found = np.zeros((kind.size, proxies.points.shape[1]))
        if sector in kind.indices:
            found[kind.indices[sector]] = proxies.gather(kind.charges[sector]).T
        return found
    probes, vertical = proxies.in_plane(sector), vertical_moments(kind, proxies.vertical)
    if is_parallel(proxies.body, kind.body, seen):
        factors = parallel_moments(kind, seen, sector, probes, vertical)
        return np.vstack([product_of(each) for each in factors])
    panel = size_of(proxies.body) / max(proxies.counts) / _PANELS_PER_WAVE
    flats = sampled_moments(Quadrature(kind, panel), seen, sector, probes)
    pairs = zip(flats, vertical, strict=True)
    return np.vstack([np.kron(flat.reshape(len(flat), -1), z) for flat, z in pairs])
