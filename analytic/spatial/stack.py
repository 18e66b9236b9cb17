"""V + N for plates that lie one behind another on the axis of one winding.

They share one box of modes, so each symmetry sector of all the plates is a block of its own, and the
winding is a sheet of dipoles in that box. The equations are those of `response`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, combinations_with_replacement, pairwise

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from analytic.common import MU0, Array, real_times
from analytic.geometry.parts import Winding
from analytic.spatial import materials
from analytic.spatial.meshing import StackMesh
from analytic.spatial.mixed import disc_against_rectangle
from analytic.spatial.patches import Charges, Factors, Patch, green_form, in_plane_moments, loads_of
from analytic.spatial.potential import Domain, all_space, inside
from analytic.spatial.response import ProxySet, Response, State, columns_of, keep
from analytic.spatial.sectors import Sector, enclosed_moments, excited, sectors_of

Block = tuple[tuple[int, Sector], ...]
"""Bodies, by index, and their sectors, that couple to each other."""

_MOST_STEPS = 100  # along a winding's half-side, at which its wire is sampled


@dataclass
class _System:
    """One block, factored. `losses` holds Im N for each of its parts that is lossy."""

    parts: list[Charges]
    in_space: list[list[Factors]]
    in_body: list[list[Factors]]
    factored: tuple[Array, Array]
    losses: dict[int, Array]
    potentials: dict[tuple[int | None, int, int], Array] = field(default_factory=dict)
    """Of a disc's functions, by the body inside which they hold and the vertical splines."""

    def split(self, coefficients: Array) -> list[Array]:
        start = 0
        return [coefficients[start : (start := start + part.size)] for part in self.parts]


class StackResponse(Response[Block]):
    def __init__(self, mesh: StackMesh) -> None:
        super().__init__()
        self.mesh, self.bodies = mesh, mesh.backing.bodies
        self.meshes = [mesh] * len(self.bodies)
        self.space = all_space(mesh)
        self.insides = [inside(body, mesh) for body in self.bodies]
        self._systems: dict[Block, _System] = {}
        self._sectors = {b.is_round: sectors_of(b, mesh.highest_order) for b in self.bodies}
        self._by_symmetry = {block: block for block in self._group_by_symmetry()}

    @property
    def nbytes(self) -> int:
        return super().nbytes + sum(
            array.nbytes
            for system in {id(own): own for own in list(self._systems.values())}.values()
            for array in chain(
                system.factored, system.losses.values(), list(system.potentials.values())
            )
        )

    def loads(self, windings: tuple[Winding, ...]) -> State:
        (winding,), mesh = windings, self.mesh
        sheets: dict[Sector, dict[float, Array]] = {}
        for z in np.unique(winding.table[:, 1]):
            step = max(z - self.bodies[0].top, mesh.size / _MOST_STEPS)
            for sectors in self._sectors.values():
                found = enclosed_moments(winding, z, sectors, mesh.space, step)
                for sector in excited(found):
                    sheets.setdefault(sector, {})[z] = found[sector]
        blocks = [block for block in self._by_symmetry if any(s in sheets for _, s in block)]
        return {block: self._loads(block, sheets)[:, None] for block in blocks}

    def losses(self, state: State) -> list[Array]:
        columns = columns_of(state)
        found = [np.zeros((columns, columns), complex) for _ in self.bodies]
        for block, coefficients in state.items():
            system = self._system(block)
            split = system.split(coefficients)
            for part, loss in system.losses.items():
                found[block[part][0]] += split[part].conj().T @ real_times(loss, split[part])
        return [2 * np.pi * self.mesh.frequency * MU0 * loss for loss in found]

    def field_nearby(self, state: State, points: Array) -> Array:
        by_shape: dict[bool, dict[Sector, list[Patch]]] = {}
        for _, sector, patches in self._patches(state):
            by_shape.setdefault(sector.order is None, {}).setdefault(sector, []).extend(patches)
        return sum(_field(self.space, patches, points) for patches in by_shape.values())  # type: ignore[return-value]

    def field_at_wires(
        self, state: State, points: Array, windings: tuple[Winding, ...], *, roughly: bool
    ) -> Array:
        if self._are_discs:
            return self._field_of_discs(state, points, None)
        return self.field_nearby(state, points)

    def field_in_ferrite(self, state: State, points: Mapping[int, Array]) -> dict[int, Array]:
        found = {}
        for index, at in points.items():
            if self._are_discs:
                own = self._field_of_discs(state, at, index)
            else:
                patches = {sector: own for _, sector, own in self._patches(state, inside_of=index)}
                own = _field(self.insides[index], patches, at)
            susceptibility = materials.susceptibility(self.bodies[index], self.mesh.frequency)
            found[index] = own * (-1 / susceptibility)
        return found

    def _field_of_discs(self, state: State, points: Array, inside_of: int | None) -> Array:
        """At the same heights in every pose. A disc has many small sectors, so it pays to keep the
        potential of each of their functions."""
        domain = self.space if inside_of is None else self.insides[inside_of]
        reached, by_sector = domain.reached(points[:, 2]), {}
        key = inside_of, reached.start, reached.stop
        for block, coefficients in state.items():
            system, sector = self._system(block), block[0][1]
            modes = domain.modes(sector)
            if inside_of is None:
                factors = [patch for part in system.in_space for patch in part]
            else:
                factors, coefficients = (
                    system.in_body[inside_of],
                    system.split(coefficients)[inside_of],
                )
            if (potentials := system.potentials.get(key)) is None:
                potentials = keep(system.potentials, key, modes.of_each_function(factors, reached))
            in_modes = real_times(potentials.reshape(-1, len(coefficients)), coefficients).view(
                float
            )
            in_splines = modes.in_plane[0].vectors @ in_modes.reshape(len(potentials), -1)
            by_sector[sector] = in_splines.reshape(len(in_splines), 1, potentials.shape[1], -1)
        return np.ascontiguousarray(domain.fields_of(by_sector, reached, [points])[0]).view(complex)

    def _charges_on(self, state: State, index: int) -> Iterator[tuple[Charges, Array]]:
        for block, coefficients in state.items():
            for (owner, sector), own in zip(
                block, self._system(block).split(coefficients), strict=True
            ):
                if owner == index:
                    yield Charges(self.bodies[index], sector, self.mesh), own

    def _group_by_symmetry(self) -> list[Block]:
        shapes = {body.is_round for body in self.bodies}
        groups: dict[object, list[tuple[int, Sector]]] = {}
        for index, body in enumerate(self.bodies):
            for sector in self._sectors[body.is_round]:
                key = sector if len(shapes) == 1 else (sector.odd_x, sector.odd_y)
                groups.setdefault(key, []).append((index, sector))
        return [tuple(group) for group in groups.values()]

    def _system(self, block: Block) -> _System:
        if block not in self._systems:
            key = self._equivalent(block)
            self._systems[block] = self._factor(key) if key == block else self._system(key)
        return self._systems[block]

    def _factor(self, block: Block) -> _System:
        parts = [Charges(self.bodies[index], sector, self.mesh) for index, sector in block]
        modes = {sector: self.space.modes(sector) for _, sector in block}
        in_space = [modes[part.sector].factors(part) for part in parts]
        starts = np.cumsum([0, *(part.size for part in parts)])
        spans = [slice(*pair) for pair in pairwise(starts)]
        lossy = any(body.is_lossy for body in self.bodies)
        matrix = np.zeros((starts[-1],) * 2, complex if lossy else float)
        for i, j in combinations_with_replacement(range(len(parts)), 2):
            disc, other = (i, j) if parts[i].body.is_round else (j, i)
            sector = parts[other].sector
            if parts[disc].sector == sector:
                form = green_form(in_space[disc], in_space[other], modes[sector].compliance)
            elif sector.order is None:
                form = disc_against_rectangle(parts[disc], in_space[other], modes[sector])
            else:
                continue
            matrix[spans[disc], spans[other]], matrix[spans[other], spans[disc]] = form, form.T
        in_body, losses = [], {}
        for number, ((index, sector), part) in enumerate(zip(block, parts, strict=True)):
            within = self.insides[index].modes(sector)
            in_body.append(within.factors(part))
            own = materials.response(part, in_body[-1], within.compliance, self.mesh.frequency)
            matrix[spans[number], spans[number]] += own
            if np.iscomplexobj(own):
                losses[number] = np.ascontiguousarray(own.imag)
        factored = lu_factor(matrix.T, overwrite_a=True, check_finite=False)
        return _System(parts, in_space, in_body, factored, losses)

    def _loads(self, block: Block, sheets: dict[Sector, dict[float, Array]]) -> Array:
        system, loads = self._system(block), []
        for (_, sector), factors in zip(block, system.in_space, strict=True):
            modes = self.space.modes(sector)
            potential = np.zeros(modes.compliance.shape)
            for z, moments in sheets.get(sector, {}).items():
                potential += modes.from_splines(moments)[:, :, None] * modes.vertical.values(
                    np.array(z), 1
                )
            loads.append(loads_of(factors, potential * modes.compliance))
        return np.concatenate(loads)

    def _blocks(self, proxies: ProxySet) -> dict[Block, Block]:
        return self._by_symmetry

    def solve(self, block: Block, loads: Array) -> Array:
        return -lu_solve(self._system(block).factored, loads, check_finite=False)

    def _gather(self, block: Block, proxies: ProxySet) -> Array:
        parts = zip(block, self._system(block).parts, strict=True)
        gathers = [proxies[index].gather(part) for (index, _), part in parts]
        found, row, column = np.zeros(np.sum([own.shape for own in gathers], axis=0)), 0, 0
        for own in gathers:
            found[row : (row := row + own.shape[0]), column : (column := column + own.shape[1])] = (
                own
            )
        return found

    def _moments(self, block: Block, proxies: ProxySet, coefficients: Array) -> Array:
        """One line at a time, which needs no G."""
        system, moments = self._system(block), []
        for (index, _), part, own in zip(
            block, system.parts, system.split(coefficients), strict=True
        ):
            patches = list(zip(proxies[index].factors(part), part.split(own), strict=True))
            flat, vertical = in_plane_moments(patches)
            moments.append(vertical.T @ flat)
        return np.vstack([each.reshape(-1, each.shape[-1]) for each in moments])

    def _equivalent(self, block: Block) -> Block:
        if any(sector.order is None for _, sector in block):
            return block
        return tuple((index, sector.equivalent) for index, sector in block)

    def _patches(
        self, state: State, inside_of: int | None = None
    ) -> Iterator[tuple[int, Sector, list[Patch]]]:
        """Each part's patches: their factors, and their coefficients as real columns. The factors are
        against all space, or for the parts of one body alone, against the modes `inside_of` it."""
        for block, coefficients in state.items():
            system = self._system(block)
            real = np.ascontiguousarray(coefficients, complex).view(float)
            factors = system.in_space if inside_of is None else system.in_body
            for (index, sector), part, own, values in zip(
                block, system.parts, factors, system.split(real), strict=True
            ):
                if inside_of in (None, index):
                    yield index, sector, list(zip(own, part.split(values), strict=True))


def _field(domain: Domain, patches: dict[Sector, list[Patch]], points: Array) -> Array:
    return np.ascontiguousarray(domain.field(patches, points)).view(complex)
