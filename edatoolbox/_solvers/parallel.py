"""Conductors in parallel, on any solver.

Each branch is solved as a winding of its own, which gives their impedance matrix Z_b. The branches of
one winding have one voltage, and their currents add up to its current. With C saying which winding
each branch belongs to,

    Z = (Cᵀ Z_b⁻¹ C)⁻¹,        I_b = Z_b⁻¹ C Z I.

So current circulates among the branches of a winding even while it is open.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytic.common import Array
from analytic.wires.strands import dc_resistance, skin_impedance
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import winding_geometry
from edatoolbox._solvers.base import Heat, Solution


def in_branches(coupler: Coupler) -> Coupler:
    """What a solver is given: each branch as a winding, in the order of `Winding.branches`."""
    if not any(p.winding.parallel > 1 or p.winding.layers_in_parallel for p in coupler.ports):
        return coupler
    pads = (
        replace(pad, windings=tuple(branch for own in pad.windings for branch in own.branches))
        for pad in coupler.pads
    )
    return replace(coupler, pads=tuple(pads))


@dataclass(frozen=True, eq=False)
class _JoinedHeat:
    """The heat of whole windings, from that `in_branches`. `shares` and `members` are (branches,
    windings), and the rest are `own_resistances`. Unlike a closure, it can be sent to another process."""

    in_branches: Callable[[Array], Heat]
    shares: Array
    members: Array
    of_branches: Array
    of_windings: Array

    def __call__(self, currents: Array) -> Heat:
        in_each = self.shares @ currents
        found = self.in_branches(in_each)
        copper = (found.proximity + self.of_branches * np.abs(in_each) ** 2 / 2) @ self.members
        proximity = copper - self.of_windings * np.abs(currents) ** 2 / 2
        return Heat(tuple(proximity.tolist()), found.plates)


def joined(solution: Solution, coupler: Coupler) -> Solution:
    """The solution of `coupler`, from that of `in_branches(coupler)`.

    What uneven sharing adds to the copper's loss counts as proximity effect.
    """
    counts = [port.winding.branch_count for port in coupler.ports]
    if max(counts) == 1:
        return solution
    members = np.repeat(np.eye(len(counts)), counts, axis=0)
    per_volt = np.linalg.solve(solution.impedance, members)
    impedance = np.linalg.inv(members.T @ per_volt)
    shares = per_volt @ impedance
    of_branches, of_windings = own_resistances(in_branches(coupler)), own_resistances(coupler)
    heat = _JoinedHeat(solution.heat, shares, members, of_branches, of_windings)

    def field(points: Array) -> Array:
        return solution.field(points) @ shares

    impedance = (impedance + impedance.T) / 2
    # The handover was the branches', and does not add up linearly once they are joined.
    return replace(solution, impedance=impedance, heat=heat, field=field, handover=None)


def own_resistances(coupler: Coupler, temperatures: Sequence[float] = ()) -> Array:
    """[Ω] Of each winding, to direct current and by skin effect: all but its proximity effect.
    It is at its own of `temperatures` [K], or else at the coupler's."""
    found = []
    for port in coupler.ports:
        temperature = temperatures[port.index] if temperatures else coupler.temperature
        geometry = winding_geometry(port.winding, temperature)
        twist = (port.winding.wire.twist_factor - 1) * dc_resistance(geometry)
        found.append(skin_impedance(geometry, coupler.frequency).real + twist)
    return np.array(found)
