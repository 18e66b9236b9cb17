"""What a field solution says about a set of windings.

    Z = jωL + Σ Z_proximity + diag(Z_skin),

with L complex, since it holds the plates' loss, and computed for a uniform current in each wire.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import PlacedPad, Winding
from analytic.wires.strands import skin_impedance


@dataclass(frozen=True)
class Impedances:
    """The impedance matrix [Ω] of n windings, and where its resistance arises.

    Each loss is an (n, n) Hermitian matrix R [Ω]: peak currents I dissipate Iᴴ R I / 2 there.
    `proximity` has one for each winding, and `bodies` one for each body, pad after pad. What is
    left of the resistance is each winding's own DC and skin loss.
    """

    matrix: Array
    proximity: tuple[Array, ...]
    bodies: tuple[Array, ...]

    def losses(self, currents: Array) -> Array:
        """[W] At those peak `currents`: the whole, each of `proximity`, and each of `bodies`."""
        return self._loss_forms.dot((currents.conj()[:, None] * currents).ravel()).real / 2

    @cached_property
    def _loss_forms(self) -> Array:
        forms = np.array([self.matrix.real, *self.proximity, *self.bodies], complex)
        return forms.reshape(len(forms), -1)


def surviving_share(
    impedances: Impedances, in_air: Array, frequency: float, pads: Sequence[PlacedPad]
) -> float:
    """The least share of any inductance `in_air` [H] that the plates leave uncancelled.

    That between two windings of one pad is not counted: its null is what a decoupled pad is for,
    and what matters there is that it is small beside their own inductances.
    """
    owners = [index for index, placed in enumerate(pads) for _ in placed.pad.windings]
    left, whole = (impedances.matrix.imag / (2 * np.pi * frequency)).tolist(), in_air.tolist()
    return min(
        abs(left[i][j] / whole[i][j])
        for i, j in product(range(len(owners)), repeat=2)
        if i == j or owners[i] != owners[j]
        # One that symmetry makes zero has nothing to cancel.
        if abs(whole[i][j]) > 1e-6 * math.sqrt(abs(whole[i][i] * whole[j][j]))
    )


def with_wires(
    inductance: Array,
    body_losses: Sequence[Array],
    windings: Sequence[Winding],
    eddies: Sequence[tuple[Array, Array]],
    frequency: float,
    trace_losses: Array,
) -> Impedances:
    """Adds the round wires' own effects to a complex `inductance` matrix [H].

    That is for a uniform current in each round wire, but already holds all that happens in the flat
    conductors, whose whole loss is in `trace_losses`, one matrix for each winding. `eddies` holds each
    winding's pair from `proximity_impedances`.
    """
    impedances, losses = zip(*eddies, strict=True)
    added = sum(impedances[1:], impedances[0])
    matrix, crowding = 2j * np.pi * frequency * inductance + added, trace_losses.copy()
    for index, winding in enumerate(windings):
        if winding.conductor.is_flat:
            crowding[index, index, index] -= skin_impedance(winding, frequency).real
        else:
            matrix[index, index] += skin_impedance(winding, frequency)
    # Eddy currents in the wires also change the field at the plates and traces, and so their loss.
    others = shared_out((added - sum(losses[1:], losses[0])).real, [*body_losses, *crowding])
    in_bodies, in_traces = others[: len(body_losses)], others[len(body_losses) :]
    proximity = (loss + more for loss, more in zip(losses, in_traces, strict=True))
    return Impedances(matrix, tuple(proximity), tuple(in_bodies))


def shared_out(change: Array, losses: Sequence[Array]) -> list[Array]:
    """`losses`, with a `change` in their sum. For each driven winding, it falls on them in proportion
    to that winding's own loss in each."""
    stacked = np.array(losses).reshape(-1, *change.shape)
    sizes = np.abs(stacked.diagonal(0, 1, 2).real)
    halves = sizes / [2 * sum(own) or 1.0 for own in sizes.T.tolist()]
    return list(stacked + (halves[:, :, None] + halves[:, None]) * change)


def with_added(base: Impedances, change: Impedances, share: float) -> Impedances:
    """`base` + `share` × `change`."""

    def add(own: Array, more: Array) -> Array:
        return own + share * more

    return Impedances(
        add(base.matrix, change.matrix),
        tuple(map(add, base.proximity, change.proximity)),
        tuple(map(add, base.bodies, change.bodies)),
    )
