"""How one pad's bodies respond to any field. No pose changes it, and nor do the
pad's turns, so it is built once.

Each body is replaced by air and a magnetic charge on its surface, with coefficients σ:

    (V + N) σ = -b.

V is the potential of each charge function on each other, through air (`potential`). N is each
body's own response (`materials`). The load b is the applied potential, integrated against each
function. With b the load of one ampere in a winding, the charges add -μ0 bᵀσ to that winding's flux,
and a body dissipates as the resistance ω μ0 σᴴ Im(N) σ.

The system falls apart into blocks by symmetry, and each block is factored only when something first
excites it. The other pad is seen through `proxies`: with G the proxies' charges for each function, a
potential φ at their points is the load Gᵀφ, and draws the charges -G (V + N)⁻¹ Gᵀφ.

`stack` builds V + N for plates on one axis, and `pieces` for any others.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from analytic.common import Array, real_times
from analytic.geometry.parts import Body, Winding
from analytic.numerics.threads import in_threads
from analytic.spatial.folding import Block, Folding, times
from analytic.spatial.materials import on_back_face
from analytic.spatial.meshing import Mesh
from analytic.spatial.patches import Charges
from analytic.spatial.proxies import Proxies
from analytic.spatial.sectors import Sector

Item = TypeVar("Item")

State = dict[Any, Array]
"""The charges' coefficients in each excited block, (functions, columns)."""

ProxySet = tuple[Proxies, ...]
"""One for each of the pad's envelopes."""

_PROXY_SETS_KEPT = 3  # a sweep moves back and forth between neighbouring sets
_MOST_MAPPED_PROXIES = (
    3000  # in a block; the map among them takes 16 bytes times the square of this
)


class _ProxyMaps(NamedTuple):
    """For a potential at the proxies: the coefficients -(V + N)⁻¹ Gᵀ, and G times those."""

    to_coefficients: Array
    to_charges: Array


class _Unmapped(NamedTuple):
    """G alone, for so many proxies that each potential is solved for in turn."""

    gather: Array


class Response(ABC, Generic[Block]):
    """`bodies` are the pad's, each with the placement of the frame that its mesh in `meshes` uses."""

    bodies: Sequence[Body]
    meshes: Sequence[Mesh]
    coarsening = 1.0
    """How many times larger than asked for the elements had to be, to fit in memory."""

    def __init__(self) -> None:
        self._maps: dict[ProxySet, dict[Block, _ProxyMaps | _Unmapped]] = {}
        self._foldings: dict[ProxySet, Folding[Block]] = {}
        self._back_faces: dict[Charges, Array] = {}

    @cached_property
    def _are_discs(self) -> bool:
        return all(body.is_round for body in self.bodies)

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        maps = [each for by_block in list(self._maps.values()) for each in list(by_block.values())]
        held = {
            id(array): array for each in maps for array in each
        }  # equivalent blocks share theirs
        return sum(array.nbytes for array in [*held.values(), *self._back_faces.values()])

    @abstractmethod
    def loads(self, windings: tuple[Winding, ...]) -> State:
        """b from one ampere in each of `windings`, which lie on the pad."""

    @abstractmethod
    def solve(self, block: Block, loads: Array) -> Array:
        """-(V + N)⁻¹ `loads`, which are real."""

    @abstractmethod
    def losses(self, state: State) -> list[Array]:
        """Each body's Hermitian loss matrix [Ω] between the columns of `state`."""

    @abstractmethod
    def field_nearby(self, state: State, points: Array) -> Array:
        """The charges' H, (n, 3, columns), at points outside the bodies and close to them."""

    @abstractmethod
    def field_at_wires(
        self, state: State, points: Array, windings: tuple[Winding, ...], *, roughly: bool
    ) -> Array:
        """The same at points on the pad's own `windings`; if `roughly`, to within about a tenth."""

    @abstractmethod
    def field_in_ferrite(self, state: State, points: Mapping[int, Array]) -> dict[int, Array]:
        """The whole H at `points` inside insulating bodies, by the body's index and in its frame. Its
        charges alone fix it."""

    def back_face(self, state: State, index: int) -> dict[Sector, Array]:
        """The flux that leaves a metal's back face, and φ there, in its functions: (2, u, v, columns)."""
        found = {}
        for charges, coefficients in self._charges_on(state, index):
            if (key := replace(charges, sector=charges.sector.equivalent)) not in self._back_faces:
                self._back_faces[key] = on_back_face(key)
            found[charges.sector] = self._back_faces[key] @ coefficients
        return found

    def respond(self, proxies: ProxySet, potential: Array) -> Array:
        """The proxies' charges when their points are at `potential`, (points, columns)."""
        folding = self._folding(proxies)
        values, blocks = folding.folded(potential)
        charges = np.zeros(values.shape, complex)
        for block, maps in self._maps_of(proxies, blocks).items():
            span = folding.spans[block]
            if isinstance(maps, _ProxyMaps):
                charges[span] = times(maps.to_charges, values[span])
            else:
                charges[span] = times(maps.gather, self._coefficients(block, maps, values[span]))
        return folding.unfolded(charges)

    def state_in(self, proxies: ProxySet, potential: Array) -> State:
        """The charges themselves, for the same."""
        folding = self._folding(proxies)
        values, blocks = folding.folded(potential)
        return {
            block: self._coefficients(block, maps, values[folding.spans[block]])
            for block, maps in self._maps_of(proxies, blocks).items()
        }

    def proxy_charges(self, proxies: ProxySet, state: State) -> Array:
        """(points, columns): the point charges that stand for `state`."""
        if not state:
            return np.zeros((sum(own.points[..., 0].size for own in proxies), 0), complex)
        folding = self._folding(proxies)
        charges = np.zeros((folding.size, columns_of(state)), complex)
        for block, own in state.items():
            charges[folding.spans[block]] = self._moments(block, proxies, own)
        return folding.unfolded(charges)

    @abstractmethod
    def _charges_on(self, state: State, index: int) -> Iterator[tuple[Charges, Array]]:
        """A body's functions in each sector that holds any charge, and their coefficients."""

    @abstractmethod
    def _blocks(self, proxies: ProxySet) -> Mapping[Block, Sequence[tuple[int, Sector]]]:
        """Each block, and the envelopes and their sectors through which it is seen."""

    @abstractmethod
    def _gather(self, block: Block, proxies: ProxySet) -> Array:
        """G, (the block's proxies, its functions)."""

    def _moments(self, block: Block, proxies: ProxySet, coefficients: Array) -> Array:
        """G times `coefficients`."""
        return real_times(self._gather(block, proxies), coefficients)

    def _equivalent(self, block: Block) -> Block:
        """The block that has the same matrices."""
        return block

    def _coefficients(self, block: Block, maps: _ProxyMaps | _Unmapped, potential: Array) -> Array:
        if isinstance(maps, _ProxyMaps):
            return times(maps.to_coefficients, potential)
        loads = times(maps.gather.T, potential)
        real, imaginary = np.hsplit(self.solve(block, np.hstack([loads.real, loads.imag])), 2)
        return real + 1j * imaginary

    def _folding(self, proxies: ProxySet) -> Folding[Block]:
        known = self._foldings.get(proxies)
        return known or keep(self._foldings, proxies, Folding(proxies, self._blocks(proxies)))

    def _maps_of(
        self, proxies: ProxySet, blocks: Sequence[Block]
    ) -> dict[Block, _ProxyMaps | _Unmapped]:
        maps = self._maps.get(proxies) or keep(self._maps, proxies, {})

        def prepare(block: Block) -> None:
            gather = self._gather(block, proxies)
            if len(gather) > _MOST_MAPPED_PROXIES:
                maps[block] = _Unmapped(gather)
                return
            coefficients = self.solve(block, gather.T)
            maps[block] = _ProxyMaps(coefficients, times(gather, coefficients))

        if new := {block: self._equivalent(block) for block in blocks if block not in maps}:
            self.in_parallel(prepare, list(set(new.values()) - set(maps)))
            maps.update({block: maps[equivalent] for block, equivalent in new.items()})
        return {block: maps[block] for block in blocks}

    def in_parallel(self, work: Callable[[Item], None], items: Sequence[Item]) -> None:
        """Shares `work` that factors blocks among the cores. A disc's blocks are so small that threads
        would only queue for the interpreter."""
        if self._are_discs:
            for item in items:
                work(item)
        else:
            in_threads(work, items)


def columns_of(state: State) -> int:
    return next((coefficients.shape[1] for coefficients in state.values()), 0)


_Kept = TypeVar("_Kept")


def keep(kept: dict[Item, _Kept], key: Item, value: _Kept) -> _Kept:
    """Stores `value`, in place of the oldest if there is no room."""
    if key not in kept and len(kept) >= _PROXY_SETS_KEPT:
        del kept[next(iter(kept))]
    kept[key] = value
    return value
