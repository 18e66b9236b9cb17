"""The finest meshes that a pad's pieces can afford.

Factoring a symmetry class of n unknowns takes n³/3 steps and 8n² bytes, so a pad of very many pieces
cannot have the usual meshes. Its ferrite then takes linear charges in place of quadratic ones, which
costs little where each piece is small beside the pad. If that is not enough, every element grows.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from analytic.geometry.parts import Body, Pad
from analytic.spatial.footprints import Backing, backing_of
from analytic.spatial.materials import is_insulating
from analytic.spatial.pieces.kinds import Piece, PieceKind
from analytic.spatial.pieces.lines import PieceMesh
from analytic.spatial.pieces.meshing import meshes_of, upright
from analytic.spatial.pieces.symmetry import Symmetry

_USUAL_WORK = 4 * 4500**3  # Σ n³: a few seconds
_MOST_BYTES = 1_300_000_000  # of the factors; in one class, that takes about half a minute
_COMPLEX_WORK = 8  # LU in complex numbers, over Cholesky in real ones
_FEWEST_UNKNOWNS, _MOST_CLASSES = 42, 4  # of a block with one linear element; with both mirrors
_COARSENINGS = (1.0, 1.5, 2.25, 4.0)


@lru_cache(maxsize=8)
def affordable_meshes(
    backing: Backing, frequency: float, detail: float, refinement: float
) -> tuple[list[PieceMesh], float] | None:
    """Each body's mesh, and their coarsening. None if even the coarsest are too many."""
    if 8 * (_FEWEST_UNKNOWNS * len(backing.bodies)) ** 2 / _MOST_CLASSES > _MOST_BYTES:
        return None  # at once, since meshing so many takes seconds
    for meshes, coarsening, most_work in _candidates(backing, frequency, detail, refinement):
        work = memory = 0.0
        pieces = pieces_of(backing.bodies, meshes)
        for orbits in Symmetry(pieces).orbits.values():
            size = orbits[-1].span.stop
            lossy = sum(len(o.functions) for o in orbits if not pieces[o.members[0]].kind.is_real)
            work += size**3 + (_COMPLEX_WORK - 1) * lossy**3
            memory += 8 * (size**2 + lossy**2)
        if work <= most_work and memory <= _MOST_BYTES:
            return meshes, coarsening
    return None


def can_afford(pad: Pad, frequency: float) -> bool:
    """Whether the pad fits at all, with no other pad near enough to ask for finer meshes."""
    return affordable_meshes(backing_of(pad), frequency, math.inf, 1.0) is not None


def pieces_of(bodies: Sequence[Body], meshes: list[PieceMesh]) -> list[Piece]:
    kinds = {mesh: PieceKind(mesh) for mesh in set(meshes)}
    pairs = zip(meshes, bodies, strict=True)
    return [Piece(kinds[mesh], upright(body).placement) for mesh, body in pairs]


def _candidates(
    backing: Backing, frequency: float, detail: float, refinement: float
) -> Iterator[tuple[list[PieceMesh], float, float]]:
    for coarsening in _COARSENINGS:
        meshes = meshes_of(backing, frequency, detail, refinement / coarsening)
        if coarsening == 1:
            yield meshes, coarsening, _USUAL_WORK * refinement**6
        linear = {m: replace(m, degree=1) for m in set(meshes) if is_insulating(m.body, frequency)}
        yield [linear.get(mesh, mesh) for mesh in meshes], coarsening, math.inf
