"""Proximity effect in windings, by multipoles in their cross-section (Rayleigh 1892).

About each conductor of radius a, with w the complex position, the vector potential over μ0 is

    Σ pₙ (w/a)ⁿ + qₙ (w̄/a)ⁿ  +  Σ Tₙ [pₙ (a/w̄)ⁿ + qₙ (a/w)ⁿ].

The first sum arrives at the conductor. The second is what its eddy currents scatter, with Tₙ from
`strands.multipole_response`. What one conductor scatters arrives at the next, by the series in
`analytic.wires.scattering`.

So (p, q) = incident + rescattered(p, q), which GMRES solves. By reciprocity the eddy currents then
add jωμ0 Σ 4πn Tₙ (incident qₙ · pₙ + incident pₙ · qₙ) to the impedance, for each metre of wire.

The uniform incident field (n = 1) comes from the full solution. Higher orders, and what neighbours
scatter at each other, are short-ranged: they are taken as two-dimensional, among turns that run side
by side, with their mirror images in the nearest plate. Those turns may belong to several windings.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.common import MU0, Array
from analytic.geometry.parts import Winding
from analytic.numerics.blocks import split_rows
from analytic.wires.scattering import CrossSection as CrossSection
from analytic.wires.scattering import Scatterers
from analytic.wires.strands import bundle_permeability

WEAK_RESPONSE = 0.01  # below it, what the conductors scatter at each other changes R by under 1 %
_TO_P_AND_Q = np.array([[1j, 1], [-1j, 1]]) / 2  # from an outward and an axial H, for a unit radius

Eddies = tuple[Array, Array]
"""What eddy currents add to the impedance matrix, and their loss matrix [Ω]."""


@dataclass(frozen=True)
class TurnGroup:
    """The turns of `section`, in the field of every winding of the coupler: one column for each.

    `fields` is the outward and the axial H [1/m] at the conductors' centres, (2, turns, stations
    along a turn, columns), and `lengths` [m] the wire that each station stands for. `drive` is the
    current in the section's windings, in the pad's frame, (windings, columns). `higher` holds the
    incident orders from 2 up, where the solver has worked them out; mirror images are then not used.
    `lengthwise` is the H along the wire, (turns, stations, columns), which is strong where windings cross.

    Multipoles are shaped (p or q, order, turn, station, column). Each is multiplied by √length, which
    keeps the equations symmetric.
    """

    section: CrossSection
    frequency: float
    fields: Array
    lengths: Array
    drive: Array
    higher: Array | None = None
    lengthwise: Array | None = None

    @property
    def scatterers(self) -> Scatterers:
        return self.section.scatterers(self.frequency, with_images=self.higher is None)

    @property
    def strength(self) -> float:
        return self.scatterers.strength

    @cached_property
    def incident(self) -> Array:
        """The multipoles that arrive from the windings' own currents and from the plates."""
        p = self.scatterers.from_currents.dot(self.drive)[:, :, None]
        incident = np.empty((2, len(p), *self.lengths.shape, p.shape[-1]), complex)
        incident[0], incident[1] = p, p.conj()
        incident[:, 0] = self.uniform(self.fields)
        if self.higher is not None:
            higher = self.higher[:, : len(p) - 1]
            incident[:, 1 : 1 + higher.shape[1], :, 0] = higher
        incident *= np.sqrt(self.lengths)[:, :, None]
        return incident

    def uniform(self, fields: Array) -> Array:
        """p₁ and q₁ of an (outward, axial) H, whose next axis is the turn."""
        both = _TO_P_AND_Q.dot(fields.reshape(2, fields[0].size)).reshape(fields.shape)
        return both * self.section.radii.reshape(-1, *[1] * (fields.ndim - 2))

    def dipoles(self, total: Array) -> Array:
        """The (outward, axial) magnetic moments per length that multipoles induce."""
        per_multipole = 2 * np.pi * self.section.radii * self.scatterers.response[0]
        p, q = per_multipole[:, None, None] * total[:, 0]
        return np.array([1j * (q - p), p + q])

    def eddies(self, total: Array) -> list[Eddies]:
        """For each of the section's windings, once the multipoles that arrive are `total`."""
        omega, section, columns = 2 * np.pi * self.frequency, self.section, total.shape[-1]
        weight = (omega * MU0 * self.scatterers.reaction)[:, :, None, None]
        reacting, absorbing, found = weight * self.incident[::-1], weight.imag * total.conj(), []
        for winding, turns, drive in zip(
            section.windings, section.turns_of, self.drive, strict=True
        ):
            own = total[:, :, turns].reshape(-1, columns)
            impedance = 1j * reacting[:, :, turns].reshape(-1, columns).T.dot(own)
            loss, lengths = (
                -absorbing[:, :, turns].reshape(-1, columns).T.dot(own),
                self.lengths[turns],
            )
            if self.lengthwise is not None:
                # A cylinder's polarisability along its axis is half of that across it, 2πa² T₁, at any
                # frequency (Landau and Lifshitz, Electrodynamics of Continuous Media).
                along = self.lengthwise[turns].reshape(-1, columns)
                per_field = (
                    (weight[0, turns, 0] * lengths).ravel() * winding.conductor.radius**2 / 4
                )
                impedance += 1j * (per_field * along.T).dot(along)
                loss -= (per_field.imag * along.conj().T).dot(along)
            inside = _inside_a_bundle(winding, self.frequency, section.weights[turns], lengths)
            inside = inside * (drive[:, None] * drive)
            impedance, loss = impedance + inside, loss + inside.real
            found.append((0.5 * (impedance + impedance.T), loss))
        return found


class WeakEddies:
    """The eddy currents of one `section`, in any field, if its conductors scatter too little to matter
    to each other. Each turn is one station, with those `lengths` [m].

    The orders then add up separately. All but the first come from the section's own currents, and are
    worked out once. The first gives jωμ0 2πa² T₁ (H_r² + H_z²) for each metre of wire.
    """

    def __init__(self, section: CrossSection, frequency: float, lengths: Array) -> None:
        scatterers = section.scatterers(frequency, with_images=True)
        weights = 4j * np.pi * frequency * MU0 * scatterers.reaction * lengths[:, 0]
        self._per_field = (weights[0] * section.radii**2 / 4)[:, None]
        self._turns_of, self._of_own_currents = section.turns_of, []
        count = len(section.windings)
        for index, turns in enumerate(section.turns_of):
            # Each q is its p's conjugate, so both together give twice the real part of p̄ p.
            p = scatterers.from_currents[1:, turns, :, None]
            products = (p.conj() * p.swapaxes(2, 3)).real.reshape(-1, count**2)
            found = weights[1:, turns].ravel().dot(products).reshape(count, count)
            found[index, index] += _inside_a_bundle(
                section.windings[index], frequency, section.weights[turns], lengths[turns]
            )
            self._of_own_currents.append(found)

    def __call__(self, fields: Array, own: slice) -> list[Eddies]:
        """As `TurnGroup.eddies`, in the `fields` (2, turns, columns). The columns `own` are those of
        the section's windings."""
        found = []
        for turns, of_currents in zip(self._turns_of, self._of_own_currents, strict=True):
            field, per_field = fields[:, turns], self._per_field[turns]
            flat = field.reshape(-1, field.shape[-1])
            impedance = (per_field * field).reshape(flat.shape).T.dot(flat)
            loss = (per_field.real * field).reshape(flat.shape).T.conj().dot(flat)
            impedance[own, own] += of_currents
            loss[own, own] += of_currents.real
            found.append((impedance, loss))
        return found


def _inside_a_bundle(winding: Winding, frequency: float, weights: Array, lengths: Array) -> complex:
    """[Ω] What its own field adds inside a stranded conductor, whose turns have those `weights`, and
    `lengths` [m] for each station."""
    if winding.conductor.solid:
        return 0j
    length = sum((weights**2).dot(lengths).tolist())
    return 1j * frequency * MU0 / 4 * (bundle_permeability(winding, frequency) - 1) * length


def proximity_impedances(
    groups: Sequence[TurnGroup],
    long_range: Callable[[Sequence[Array]], Sequence[Array]] | None = None,
) -> list[list[Eddies]]:
    """Each group's `eddies`, once every conductor has scattered at the others.

    Where the solver can, `long_range` gives what the groups receive from all their dipoles. It
    replaces the two-dimensional coupling of dipole on dipole.
    """
    if max(group.strength for group in groups) < WEAK_RESPONSE:
        return [group.eddies(group.incident) for group in groups]
    from scipy.sparse.linalg import LinearOperator, gmres

    sizes = [group.incident.size for group in groups]

    def unpacked(flat: Array) -> list[Array]:
        parts = zip(groups, split_rows(flat, sizes), strict=True)
        return [own.reshape(group.incident.shape) for group, own in parts]

    def apply(flat: Array) -> Array:
        totals = unpacked(flat)
        arriving = [
            group.scatterers.rescattered(own, with_dipoles=not long_range)
            for group, own in zip(groups, totals, strict=True)
        ]
        if long_range:
            arriving = [near + far for near, far in zip(arriving, long_range(totals), strict=True)]
        return flat - np.concatenate(arriving, axis=None)

    incident = np.concatenate([group.incident for group in groups], axis=None)
    operator = LinearOperator((sum(sizes),) * 2, apply, dtype=complex)
    solved, failed = gmres(operator, incident, rtol=1e-5, restart=100, maxiter=10)
    if failed:
        raise np.linalg.LinAlgError("the eddy currents in the wire did not converge")
    return [group.eddies(own) for group, own in zip(groups, unpacked(solved), strict=True)]
