"""Proximity effect in coaxial windings, with the wires' multipoles coupled through the plates.

The equation is that of `analytic.wires.proximity`, with all the turns of a pad as one group. Round
pads allow two of its parts to be exact: rings of dipoles couple through the ring kernel, on either
pad, and the plates answer the multipoles through their own factored matrix, in place of a mirror.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from analytic.coaxial.exchange import Exchange
from analytic.coaxial.group import PadGroup
from analytic.common import Array, real_times
from analytic.filaments.rings import ring_field
from analytic.geometry.parts import PlacedPad
from analytic.numerics.blocks import slices_of
from analytic.numerics.small_matrices import identity
from analytic.wires.mirror import mirror_for
from analytic.wires.proximity import (
    WEAK_RESPONSE,
    CrossSection,
    Eddies,
    TurnGroup,
    WeakEddies,
    proximity_impedances,
)
from analytic.wires.strands import response_strength

_SAMPLED_ORDERS = 8  # higher ones come from neighbouring wires, which need no sampling
_SAMPLING_RADIUS = 0.9  # of the wire's, so as to stay off a plate that it touches
_MOST_SAMPLED = {False: 3, True: 48}  # conductors, for a weak and for a strong response
_ANGLES = 2 * np.pi * np.arange(3 * _SAMPLED_ORDERS) / (3 * _SAMPLED_ORDERS)
_ORDERS = np.arange(2, _SAMPLED_ORDERS + 1)[:, None]
_TO_ORDERS = np.exp(-1j * _ORDERS * _ANGLES) / (len(_ANGLES) * _SAMPLING_RADIUS**_ORDERS)


class _Wires:
    """The round wires of one pad of a `group`: all of them that does not depend on another group.

    `indices` are their windings, and `turns` their rows, among the group's. If they are few enough,
    they are sampled: orders 2 and up come from a Fourier series on `circles` round each wire. A mirror
    image serves for many thin wires, but not for a thick one beside a plate's rim.
    """

    def __init__(self, group: PadGroup, placed: PlacedPad, indices: list[int]) -> None:
        rings, self.indices = group.rings, indices
        self.facing, self.polarity = placed.facing, placed.polarity
        of_turns = rings.owners.tolist()
        self.turns = slice(bisect_left(of_turns, indices[0]), bisect_right(of_turns, indices[-1]))
        self.signs = np.array([1.0, placed.facing])[:, None, None]
        """From (H_r, H_z) to the pad's own axes, which for one that is turned over point down."""
        windings = [group.windings[index] for index in indices]
        _, heights, radii, _, _, weights = np.concatenate([each.table for each in windings]).T
        owners = np.array([indices.index(owner) for owner in of_turns[self.turns]])
        self.lengths = 2 * np.pi * radii[:, None]
        strength = max(response_strength(winding, group.frequency) for winding in windings)
        self.is_sampled, mirror = len(radii) <= _MOST_SAMPLED[strength > WEAK_RESPONSE], None
        if self.is_sampled:
            self._centres = rings.centres[self.turns, None]
            around = _SAMPLING_RADIUS * np.exp(1j * placed.facing * _ANGLES)
            self.circles = self._centres + rings.wire_radii[self.turns, None] * around
            in_air = rings.flux(self.circles)
            in_air[np.arange(len(radii)), :, np.arange(len(rings.centres))[self.turns]] = 0
            of_wire = (in_air @ rings.currents).reshape(self.circles.size, -1)
            flux = np.concatenate([of_wire, group.flux(self.circles.ravel())], axis=1)
            self.own_multipoles = self.multipoles(flux, len(group.windings))
        else:
            points = np.array([radii, 0 * radii, heights]).T[:, None]
            mirror = mirror_for(placed.pad.bodies, points, self.lengths, group.frequency)
        self.section = CrossSection(windings, owners, radii + 1j * heights, weights, mirror)
        is_one_run = indices[-1] - indices[0] == len(indices) - 1
        self.is_weak = strength < WEAK_RESPONSE and not self.is_sampled and is_one_run
        self._frequency = group.frequency

    @cached_property
    def weak_eddies(self) -> WeakEddies:
        """They serve if this pad and its partner are both weak."""
        return WeakEddies(self.section, self._frequency, self.lengths)

    def multipoles(self, flux: Array, count: int) -> tuple[Array, Array]:
        """(p or q, order, turn, column) of a `flux` (points of the `circles`, columns): those of its
        first `count` columns, which are of windings in air, and those of the rest."""
        circles, flux = self.circles, flux.reshape(*self.circles.shape, -1)
        # A·√r is harmonic in the plane but for terms in (wire radius / ring radius)².
        to_potential = self.facing / (2 * np.pi * np.sqrt(circles.real * self._centres.real))
        p = (_TO_ORDERS * to_potential[:, None] @ flux).swapaxes(0, 1)
        both = np.array([p, p.conj()])
        return both[..., :count], both[..., count:]


_kept: WeakKeyDictionary[PadGroup, list[_Wires]] = WeakKeyDictionary()


def _wires_of(group: PadGroup) -> list[_Wires]:
    """One for each pad that has round wire. They are kept for as long as their group is."""
    if group not in _kept:
        windings = list(enumerate(group.rings.windings))
        _kept[group] = [
            _Wires(group, placed, indices)
            for placed in group.rings.pads
            if (indices := [i for i, (owner, w) in windings if owner is placed and w.turns])
        ]
    return _kept[group]


def wire_eddies(system: Exchange, frequency: float) -> list[Eddies]:
    """Each winding's impedance and loss matrices [Ω]."""
    count = len(system.inductance)
    nothing = np.zeros((count, count), complex)
    found = [(nothing, nothing)] * count
    every = [(i, wires) for i, group in enumerate(system.groups) for wires in _wires_of(group)]
    if all(wires.is_weak for _, wires in every):
        for index, wires in every:
            first = system.columns[index].start + wires.indices[0]
            own = slice(first, first + len(wires.indices))
            found[own] = wires.weak_eddies(system.field_at_wires(index)[:, wires.turns], own)
        return found
    pads = [_Pad(system, index, wires, frequency) for index, wires in every]
    solved = proximity_impedances([pad.group for pad in pads], _LongRange(system, pads))
    for pad, eddies in zip(pads, solved, strict=True):
        for index, each in zip(pad.windings, eddies, strict=True):
            found[index] = each
    return found


class _Pad:
    """A pad's `wires` in the field of the whole `system`, in which their group has that `index`."""

    def __init__(self, system: Exchange, index: int, wires: _Wires, frequency: float) -> None:
        self._system, self._index, self.wires = system, index, wires
        self.frame, higher = system.frames[index], None
        self.windings = [system.columns[index].start + own for own in wires.indices]
        if wires.is_sampled:
            parts = [wires.own_multipoles]
            if (beyond := system.flux_from_beyond(index, wires.circles.ravel())) is not None:
                count = len(system.groups[1 - index].windings)
                parts.insert(1 - index, wires.multipoles(beyond, count))
            in_air, self._higher = (np.concatenate(p, axis=-1) for p in zip(*parts, strict=True))
            higher = in_air + self._higher @ system.coefficients
        fields = wires.signs * system.field_at_wires(index)[:, wires.turns]
        drive = wires.polarity * identity(len(system.inductance)).take(self.windings, 0)
        self.group = TurnGroup(
            wires.section, frequency, fields[:, :, None], wires.lengths, drive, higher
        )

    def coupling(self) -> Array:
        """The multipoles that arrive from each function: (p or q, order, turn, function)."""
        wires, group = self.wires, self.group
        fields = wires.signs * self._system.functions_at_wires(self._index)[:, wires.turns]
        found = group.uniform(fields)[:, None]
        if wires.is_sampled:
            found = np.concatenate([found, self._higher], axis=1)[
                :, : len(group.scatterers.response)
            ]
        return found * np.sqrt(wires.lengths)


class _LongRange:
    """What each pad receives from every dipole, and from the plates' answer to every multipole."""

    def __init__(self, system: Exchange, pads: Sequence[_Pad]) -> None:
        self._system, self._pads = system, pads
        self._turns = slices_of([len(pad.wires.lengths) for pad in pads])

    def __call__(self, totals: Sequence[Array]) -> list[Array]:
        groups, count = [pad.group for pad in self._pads], totals[0].shape[-1]
        dipoles = np.concatenate([g.dipoles(own) for g, own in zip(groups, totals, strict=True)], 1)
        fields = real_times(self._between_dipoles, dipoles.reshape(-1, count)).reshape(
            dipoles.shape
        )
        loads = sum(
            scattered @ total[:, :orders].reshape(-1, count)
            for (orders, _, scattered), total in zip(self._couplings, totals, strict=True)
        )
        answer = self._system.answer(np.asarray(loads))
        arriving = [np.zeros_like(total) for total in totals]
        for group, (orders, incident, _), turns, each in zip(
            groups, self._couplings, self._turns, arriving, strict=True
        ):
            each[:, :orders] = (incident @ answer).reshape(2, orders, *each.shape[2:])
            each[:, 0] += group.uniform(fields[:, turns])
        return arriving

    @cached_property
    def _couplings(self) -> list[tuple[int, Array, Array]]:
        """For each pad, how many orders meet the functions; those multipoles from each function; and
        the load on each function from those."""
        found = []
        for pad in self._pads:
            own = pad.coupling()
            _, orders, turns, functions = own.shape
            shape = 2 * orders * turns, functions
            scattered = pad.group.scatterers.reaction[:orders, :, None] * own[::-1]
            found.append((orders, own.reshape(shape), scattered.reshape(shape).T))
        return found

    @cached_property
    def _between_dipoles(self) -> Array:
        """(H_r, H_z) at each turn from a ring of radial or axial dipoles at each other, in air and on
        their pads' own axes. As the multipoles are, it is scaled by √length."""
        centres, radii, signs = [], [], []
        for pad in self._pads:
            rings, turns = pad.frame.group.rings, pad.wires.turns
            centres.append(pad.frame.to_world(rings.centres[turns]))
            radii.append(rings.wire_radii[turns])
            signs.append(np.outer([pad.frame.facing, pad.wires.facing], np.ones(len(radii[-1]))))
        points, step = np.concatenate(centres), 1e-3 * np.concatenate(radii)
        r, at, dz = points.real, points.real[:, None], points.imag[:, None] - points.imag
        radial = ring_field(at, r, dz + step) - ring_field(at, r, dz - step)
        axial = ring_field(at, r + step, dz) - ring_field(at, r - step, dz)
        scale = np.sqrt(at / r) * (1 - np.eye(len(r))) / (2 * step)
        sign = np.concatenate(signs, axis=1).ravel()
        both = np.stack([radial * scale, axial * scale], axis=2)
        return both.reshape(len(sign), -1) * sign[:, None] * sign
