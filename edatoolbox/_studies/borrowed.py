"""A pose's solution, made from those of others: from its mirror image, or by interpolation.

What is interpolated is linear in the currents: the impedance matrix, the heat, and B at each point of
the ferrite. Each is a polynomial through the solved poses x_i,

    f(x) = Σ w_i(x) f(x_i),        w_i(x) = Π_(j ≠ i) (x - x_j) / (x_i - x_j).

Near the pads' axis a solution also holds a known share s(x) of its `handover` D. That is no polynomial,
so it is carried apart: (s(x) - Σ w_i(x) s(x_i)) D is added.

The circuit and the core loss are not linear: they are worked out from these at every pose, as from a solve.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, NoReturn

import numpy as np
from scipy.linalg.blas import daxpy

from analytic.common import Array
from analytic.numerics.threads import single_threaded_blas
from edatoolbox._errors import SolverError
from edatoolbox._losses.cores import Core, Piece, SampledSolution
from edatoolbox._solvers.base import Heat

_UNCOUPLED = 1e-4  # a k that stays under this is zero by symmetry, and its error is only rounding


def mirrored(solution: SampledSolution, signs: Sequence[int]) -> SampledSolution:
    """`solution`, with each winding's current multiplied by its sign. In the pose that was solved, that
    is the mirror image of the pose that has those `signs`, and so has the same figures."""
    if min(signs) == 1:
        return solution
    sign = np.array(signs)
    cores = tuple(
        _with_flux(core, [piece.flux_density * sign for piece in core.pieces])
        for core in solution.cores
    )
    return replace(
        solution,
        impedance=solution.impedance * np.outer(sign, sign),
        heat=lambda currents: solution.heat(sign * currents),
        field=lambda points: solution.field(points) * sign,
        cores=cores,
    )


def as_node(solution: SampledSolution) -> SampledSolution:
    """Only what interpolation needs of it, without what its pieces have cached, for another process
    to send."""
    cores = (replace(core, pieces=tuple(map(replace, core.pieces))) for core in solution.cores)
    return replace(solution, field=_no_field, cores=tuple(cores))


class Misfit(NamedTuple):
    """How far an interpolated solution is from the solved one. `impedance` [Ω] has the size of each
    entry's error in its real and its imaginary part. The rest are the largest relative errors: in any
    L, in any M over the largest that it reaches, in any loss over the whole, and in B over its
    largest value in that core."""

    impedance: Array
    inductance: float
    mutual_inductance: float
    resistance: float
    flux_density: float


def misfit(foretold: SampledSolution, solved: SampledSolution, largest: Array) -> Misfit:
    """`largest` [Ω] is the greatest size of each reactance along the line."""
    error, own = foretold.impedance - solved.impedance, solved.impedance.diagonal()
    in_x = np.abs(error.imag) / np.maximum(
        largest, _UNCOUPLED * np.sqrt(np.outer(own.imag, own.imag))
    )
    in_r = np.abs(error.real) / np.sqrt(np.outer(own.real, own.real))
    in_heat = [
        np.abs(_listed(foretold.heat(currents)) - _listed(solved.heat(currents))).max()
        for currents in np.diag(np.sqrt(2 / own.real))  # each loses 1 W
    ]
    in_b = []
    for one, other in zip(foretold.cores, solved.cores, strict=True):
        ours, theirs = ([piece.flux_density for piece in core.pieces] for core in (one, other))
        errors = _largest_by_winding(list(map(np.subtract, ours, theirs)))
        in_b.append(errors / (_largest_by_winding(theirs) + np.finfo(float).tiny))
    return Misfit(
        np.abs(error.real) + 1j * np.abs(error.imag),
        float(in_x.diagonal().max()),
        float(np.triu(in_x, 1).max()),
        float(max(in_r.max(), *in_heat)),
        float(np.max(in_b, initial=0.0)),
    )


def are_alike(one: SampledSolution, other: SampledSolution) -> bool:
    """Whether the solver says the same of both, and their B is read at the same points."""
    lines = ([piece.lines for core in own.cores for piece in core.pieces] for own in (one, other))
    return one.warnings == other.warnings and all(map(np.array_equal, *lines))


class Place(NamedTuple):
    """Where a pose lies on its line, and its `share` of the handover."""

    x: float
    share: float = 0.0


class Interpolant:
    """Through `solutions` that `are_alike`, each at its place in `nodes`."""

    def __init__(self, nodes: Sequence[Place], solutions: Sequence[SampledSolution]) -> None:
        (self._nodes, self._shares), self._solutions = np.transpose(nodes), solutions
        self._handover = next((own.handover for own in solutions if own.handover), None)

        @lru_cache(
            maxsize=4 * len(solutions[0].impedance)
        )  # every pose asks for each winding's own
        def heats(currents: bytes) -> Array:
            given = np.frombuffer(currents, complex)
            return np.array([_listed(own.heat(given)) for own in solutions])

        self._heats = heats

    @single_threaded_blas
    def at(self, place: Place) -> SampledSolution:
        """Raises SolverError if the polynomial is not physical there, or no node has the handover
        that it needs."""
        apart = self._nodes[:, None] - self._nodes
        weights = np.prod((place.x - self._nodes) / np.where(apart, apart, 1), 1, where=apart != 0)
        handover, lacking = self._handover, place.share - weights @ self._shares
        if lacking and not handover:
            raise SolverError("no solved pose is near enough to the axis to interpolate this one")
        first = self._solutions[0]

        def heat(currents: Array) -> Heat:
            watts = weights @ self._heats(np.asarray(currents, complex).tobytes())
            if handover:
                watts += lacking * handover.losses(currents)[1:]
            return Heat(
                tuple(watts[: len(currents)].tolist()), tuple(watts[len(currents) :].tolist())
            )

        cores = [
            _with_flux(
                alike[0],
                [_weighted(weights, own) for own in zip(*(c.pieces for c in alike), strict=True)],
            )
            for alike in zip(*(own.cores for own in self._solutions), strict=True)
        ]
        impedance = np.tensordot(weights, [own.impedance for own in self._solutions], 1)
        if handover:
            impedance += lacking * handover.matrix
        return SampledSolution(impedance, heat, _no_field, first.warnings, cores=tuple(cores))


def _weighted(weights: Array, pieces: Sequence[Piece]) -> Array:
    """Σ w B, added up in place: a stack of every node's B would take longer to make than to use."""
    total = np.zeros(2 * pieces[0].flux_density.size)
    for weight, piece in zip(weights.tolist(), pieces, strict=True):
        parts = np.ascontiguousarray(piece.flux_density, complex).view(float).ravel()
        total = daxpy(parts, total, a=weight)
    return total.view(complex)


def _largest_by_winding(by_piece: Sequence[Array]) -> Array:
    """The size of any component of B, at any point."""
    sizes = np.abs(np.concatenate([own.reshape(-1, own.shape[-1]) for own in by_piece]))
    return np.array([own.max() for own in sizes.T])


def _with_flux(core: Core, by_piece: Sequence[Array]) -> Core:
    pieces = (
        replace(piece, flux_density=own.reshape(piece.flux_density.shape))
        for piece, own in zip(core.pieces, by_piece, strict=True)
    )
    return replace(core, pieces=tuple(pieces))


def _listed(heat: Heat) -> Array:
    return np.array([*heat.proximity, *heat.plates])


def _no_field(points: Array) -> NoReturn:
    raise NotImplementedError(
        "an interpolated solution has B in its cores alone; solve the pose itself"
    )
