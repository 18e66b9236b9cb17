"""A solved coupler's resistances at other temperatures, with no further field solution.

A winding's own DC and skin loss has a closed form. The proximity loss of each winding, and the eddy
loss of each piece, go as a power of its resistivity: P ∝ ρⁿ. That power is -1 for fine strands and ½
for a thick shield. For anything else, such as a trace or a foil, it is found from two solutions.
The inductances stay as they were solved.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations

import numpy as np

from analytic.common import Array, skin_depth
from analytic.geometry.parts import Body, Winding
from analytic.wires.strands import bundle_permeability
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.materials import COPPER_TEMPERATURE_COEFFICIENT, conductivity_at
from edatoolbox._model.placement import place, winding_geometry
from edatoolbox._solvers.base import Heat, Solution
from edatoolbox._solvers.parallel import own_resistances
from edatoolbox._solvers.selection import fastest_able, solve

_WARMER = 80.0  # K, between the two solutions: about the rise of a pad at its limit
_THICK, _WIDE = 3.0, 100.0  # skin depths, past which a shield's loss is that of its surface
_NOISE = 1e-6  # of the whole resistance: a part with less has no power law that counts


class Resistances:
    """`home` is the coupler at the spec's own position, whose exponents serve in every pose.

    The parts are the coupler's windings and then its pieces, pad after pad.
    """

    def __init__(self, coupler: Coupler, solution: Solution, home: Coupler) -> None:
        self._coupler, self._solution = coupler, solution
        self._losses = loss_matrices(solution)
        self._exponents, self._own = resistivity_exponents(home), own_resistances(coupler)

    def at(self, temperatures: Array) -> tuple[Solution, Array]:
        """The solution with each part at its temperature [K], and each winding's own resistance
        [Ω] in it, without the proximity effect."""
        coupler, count = self._coupler, len(self._own)
        factors = _resistivity_ratios(coupler, temperatures) ** self._exponents
        added = (factors - 1)[:, None, None] * self._losses.real
        losses, of_windings = self._losses + added, tuple(temperatures[:count].tolist())

        def heat(currents: Array) -> Heat:
            powers = np.einsum("i,kij,j->k", currents.conj(), losses, currents).real / 2
            return Heat(tuple(powers[:count].tolist()), tuple(powers[count:].tolist()))

        own = own_resistances(coupler, of_windings)
        impedance = self._solution.impedance + added.sum(axis=0) + np.diag(own - self._own)
        warm = replace(self._solution, impedance=impedance, heat=heat, temperatures=of_windings)
        return warm, own


def loss_matrices(solution: Solution) -> Array:
    """[Ω] For each part, the Hermitian R with which peak currents I lose Iᴴ R I / 2 there."""
    units = np.eye(len(solution.impedance), dtype=complex)
    alone = np.array([_doubled_losses(solution, unit) for unit in units])
    matrices = np.einsum("ik,ij->kij", alone, units)
    for i, j in combinations(range(len(units)), 2):
        in_phase, in_quadrature = (
            _doubled_losses(solution, units[i] + phase * units[j]) - alone[i] - alone[j]
            for phase in (1, 1j)
        )
        matrices[:, i, j] = (in_phase - 1j * in_quadrature) / 2
        matrices[:, j, i] = matrices[:, i, j].conj()
    return matrices


@lru_cache(maxsize=64)
def resistivity_exponents(coupler: Coupler) -> Array:
    """Each part's n, between the coupler's temperature and a warmer one."""
    warmer = replace(coupler, temperature=coupler.temperature + _WARMER)
    bodies = [body for placed in place(coupler) for body in placed.pad.bodies]
    ratios = _resistivity_ratios(coupler, np.array(warmer.temperature))
    cold, warm = (
        [winding_geometry(port.winding, each.temperature) for port in coupler.ports]
        for each in (coupler, warmer)
    )
    follows = ratios != 1
    if all(_has_fine_strands(own, coupler.frequency) for own in cold) and all(
        _is_thick_shield(body, coupler.frequency)
        for body, does in zip(bodies, follows[len(cold) :], strict=True)
        if does
    ):
        before, after = (_strand_losses(each, coupler.frequency) for each in (cold, warm))
        changes = np.append(after / before, np.sqrt(ratios[len(cold) :]))
    else:
        changes = _solved_changes(coupler, warmer)
    return np.divide(np.log(changes), np.log(ratios), out=np.zeros(len(ratios)), where=follows)


def _solved_changes(coupler: Coupler, warmer: Coupler) -> Array:
    """By what factor each part's loss grows, with each winding in turn carrying its cold current for 1 VA."""
    solver = fastest_able(coupler)
    cold, warm = (solve(solver, each) for each in (coupler, warmer))
    own = cold.impedance.diagonal()
    drives = np.diag(own.imag**-0.5).astype(complex)
    losses = [np.sum([_doubled_losses(each, at) for at in drives], axis=0) for each in (cold, warm)]
    whole = float(np.sum(own.real / own.imag))
    counts = np.min(losses, axis=0) > _NOISE * whole
    return np.divide(losses[1], losses[0], out=np.ones(len(counts)), where=counts)


def _doubled_losses(solution: Solution, currents: Array) -> Array:
    heat = solution.heat(currents)
    return 2 * np.array([*heat.proximity, *heat.plates])


def _resistivity_ratios(coupler: Coupler, temperatures: Array) -> Array:
    """Of each part at its temperature, to the same at the coupler's."""
    coefficients = [COPPER_TEMPERATURE_COEFFICIENT] * len(coupler.ports) + [
        pad.plates[entry].material.temperature_coefficient
        for pad in coupler.pads
        for entry in pad.piece_entries
    ]
    pairs = zip(coefficients, np.broadcast_to(temperatures, len(coefficients)), strict=True)
    return np.array(
        [conductivity_at(1, c, coupler.temperature) / conductivity_at(1, c, t) for c, t in pairs]
    )


def _has_fine_strands(winding: Winding, frequency: float) -> bool:
    """Whether its proximity loss is that of separate strands in the field that was solved."""
    wire = winding.conductor
    is_fine = wire.strand_radius < skin_depth(frequency, wire.conductivity)
    return is_fine and not wire.is_flat and winding.branches == 1


def _strand_losses(windings: Sequence[Winding], frequency: float) -> Array:
    return np.array([-bundle_permeability(each, frequency).imag for each in windings])


def _is_thick_shield(body: Body, frequency: float) -> bool:
    depth = body.skin_depth(frequency)
    narrowest = min(body.half_length - body.inner_radius, body.half_width) * 2
    is_large = body.thickness > _THICK * depth and narrowest > _WIDE * depth
    return is_large and body.permeability == 1
