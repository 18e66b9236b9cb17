"""Proximity effect in a winding, by multipoles in its cross-section (Rayleigh 1892).

About each conductor of radius a the potential over μ0 is Σ pₙ (w/a)ⁿ + qₙ (w̄/a)ⁿ, with w the
complex position. The uniform field (n = 1) comes from the full solution. Higher orders, and what
the conductors scatter at each other, are short-ranged: they are taken as two-dimensional, with
mirror images in the first plate.
"""

from dataclasses import dataclass
from math import comb

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, gmres

from analytic.common import MU0, Array
from analytic.geometry import Body, Winding
from analytic.strands import bundle_permeability, multipole_response

_WEAK_RESPONSE = 0.01  # below it, what the conductors scatter at each other changes R by under 1 %
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class CrossSection:
    """A cut through neighbouring turns of one winding, in the pad's frame.

    `centres` is outward distance + j·z [m]. `weights` is each turn's current per ampere of the
    winding, and `covered` (0 to 1) how far the first plate lies behind it.
    """

    centres: Array
    weights: Array
    covered: Array


def coverage(body: Body | None, points: Array) -> Array:
    """1 where `body` looks infinite from `points`, falling to 0 past its rim."""
    if body is None:
        return np.zeros(points.shape[:-1])
    x, y, z = np.moveaxis(points, -1, 0)
    return np.clip(0.5 + body.depth_inside_rim(x, y) / (4 * (z - body.top)), 0, 1)


def proximity_impedance(
    winding: Winding,
    section: CrossSection,
    body: Body | None,
    frequency: float,
    *,
    fields: tuple[Array, Array],
    lengths: Array,
    own: Array,
) -> tuple[Array, Array]:
    """What eddy currents in `winding` add to the impedance matrix, and their loss matrix [Ω].

    `fields` is the outward and the axial H [1/m] at the conductors' centres, each shaped (turns,
    stations along a turn, windings), and `lengths` [m] the wire that each station stands for.
    `own` is this winding's current, in the pad's frame, for one ampere in each winding.
    """
    radius = winding.conductor.radius
    strength = abs(multipole_response(winding, frequency, np.ones(1))[0])
    orders = np.arange(1, _order_count(section, radius, strength) + 1)
    response = multipole_response(winding, frequency, orders)
    direct, mirrored, reflection = _neighbours(section, radius, body, frequency)

    from_currents = np.stack(
        [(-1) ** n / (4 * np.pi * n) * (direct**n + reflection * mirrored**n) @ section.weights
         for n in orders]
    )[:, :, None, None] * (np.ones((lengths.shape[1], 1)) * own)  # fmt: skip
    incident = np.stack([from_currents, from_currents.conj()])
    outward, axial = fields
    incident[:, 0] = radius / 2 * np.stack([axial + 1j * outward, axial - 1j * outward])
    incident *= np.sqrt(lengths)[:, :, None]

    total = incident
    if strength > _WEAK_RESPONSE:
        total = _scattered(incident, response, direct, mirrored, reflection)

    omega = 2 * np.pi * frequency
    weight = 4 * np.pi * MU0 * orders * response
    impedance = 1j * omega * np.einsum("n,pntsa,pntsb->ab", weight, incident[::-1], total)
    loss = -omega * np.einsum("n,pntsa,pntsb->ab", weight.imag, total.conj(), total)
    if not winding.conductor.solid:
        inside = 1j * omega * MU0 / (8 * np.pi) * (bundle_permeability(winding, frequency) - 1)
        inside *= (section.weights**2 @ lengths).sum()
        impedance += inside * np.outer(own, own)
        loss += inside.real * np.outer(own, own)
    return (impedance + impedance.T) / 2, loss


def _order_count(section: CrossSection, radius: float, strength: float) -> int:
    """Enough multipoles: their series converges slowly between strong scatterers that touch."""
    if strength < 0.3:
        return 4
    distances = np.abs(section.centres[:, None] - section.centres) + np.eye(len(section.centres))
    return 16 if strength > 0.8 and distances.min() < 2.2 * radius else 8


def _neighbours(
    section: CrossSection, radius: float, body: Body | None, frequency: float
) -> tuple[Array, Array, Array]:
    """a / (complex distance) between conductors, the same to their images, and the images' gain."""
    centres = section.centres
    separation = centres[:, None] - centres
    np.fill_diagonal(separation, np.inf)
    direct = radius / separation
    if body is None:
        return direct, np.zeros_like(direct), np.zeros(direct.shape)
    height = centres.imag.min() - body.top
    gain = body.reflection(np.array(1 / (2 * height)), frequency).real
    mirrored = radius / (centres[:, None] - (centres.conj() + 2j * body.top))
    return direct, mirrored, gain * np.sqrt(np.outer(section.covered, section.covered))


def _scattered(
    incident: Array, response: Array, direct: Array, mirrored: Array, reflection: Array
) -> Array:
    """The multipoles (p or q, order, turn, ...) once every conductor has felt the others."""
    count, turns = incident.shape[1:3]
    translations = {}
    power, mirrored_power = direct, reflection * mirrored
    for total_order in range(2, 2 * count + 1):
        power, mirrored_power = power * direct, mirrored_power * mirrored
        both = np.hstack([mirrored_power, power])
        translations[total_order] = csr_array(
            np.where(np.abs(both) * 2**total_order > _NEGLIGIBLE, both, 0)
        )

    def apply(flat: Array) -> Array:
        total = flat.reshape(2, count, turns, -1)
        p, q = total * response[:, None, None]
        columns = p.shape[-1]
        # The q equation is the p equation conjugated, with p and q exchanged.
        sources = np.block([[p, q.conj()], [q, p.conj()]])
        felt = np.zeros((count, turns, 2 * columns), complex)
        for total_order, matrix in translations.items():
            n = np.arange(max(1, total_order - count), min(count, total_order - 1) + 1)
            m = total_order - n
            factors = [(-1) ** k * comb(total_order - 1, k) for k in m]
            moved = matrix @ sources[n - 1].transpose(1, 0, 2).reshape(2 * turns, -1)
            moved = moved.reshape(turns, len(n), -1).transpose(1, 0, 2)
            felt[m - 1] += np.reshape(factors, (-1, 1, 1)) * moved
        return (total - np.stack([felt[..., :columns], felt[..., columns:].conj()])).ravel()

    operator = LinearOperator((incident.size, incident.size), apply, dtype=complex)
    solved, failed = gmres(operator, incident.ravel(), rtol=1e-6, restart=80, maxiter=10)
    if failed:
        raise np.linalg.LinAlgError("the eddy currents in the wire did not converge")
    return solved.reshape(incident.shape)
