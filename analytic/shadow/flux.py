"""The flux that enters the half-space behind a shield, in the modes of its plane.

Beside the shield nothing cancels, so f is the plain sum of the windings' and the plates' fields. On
the shield it has three parts:

    f = f_metal + T (H_plain - f_metal) + Y (φ_metal - φ).

1. f_metal is what the solved eddy currents let out of the back face.
2. Detail that is finer than the shield's mesh meets no eddy currents in the plain sum, where the
   metal would have passed only the share T(k) of it.
3. The plain sum's error also stands in the potential φ_metal on the back face, and a slab draws the
   flux Y(k) for each unit of potential there. That is put right with the half-space's own φ.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.common import Array, composite_gauss
from analytic.geometry.parts import Body
from analytic.layers import plate_transmission
from analytic.numerics.splines import Modes
from analytic.shadow.plane import BackPlane


class BackFace(NamedTuple):
    """f_metal [A/m] and φ_metal [A], as amplitudes (u, v, columns) of the face's own `modes`."""

    modes: Sequence[Modes]
    flux: Array
    potential: Array


def wavenumbers(modes: Sequence[Modes]) -> Array:
    """k [1/m] of each product of line modes, (u, v, 1)."""
    u, v = [*(each.eigenvalues for each in modes), np.zeros(1)][:2]
    return np.sqrt(u[:, None] + v)[:, :, None]


def entering_flux(
    plane: BackPlane, modes: Sequence[Modes], plain: Array, metal: BackFace | None
) -> Array:
    """f as amplitudes (u, v, columns) of the plane's `modes`.

    `plain` (u nodes, v nodes, columns) is the plain sum's flux at the plane's nodes. `metal` is None
    for a symmetry in which the shield has no sources.
    """
    body, k = plane.body, wavenumbers(modes)
    halves = body.half_length, body.half_width
    within = [nodes < half for nodes, half in zip(plane.nodes, halves, strict=False)]
    on_face = functools.reduce(np.logical_and.outer, within).reshape(len(within[0]), -1, 1)
    to_modes = [each.vectors.T @ w for each, w in zip(modes, plane.weights, strict=True)]
    passed = plate_transmission(body, np.maximum(k, 1 / max(halves)), plane.frequency)
    flux = _along(to_modes, plain * ~on_face) + passed * _along(to_modes, plain * on_face)
    if metal is None:
        return flux

    to_face = [_overlaps(*pair, body) for pair in zip(metal.modes, modes, strict=True)]
    from_face = [each.T for each in to_face]
    flux += (1 - passed) * _along(from_face, _with_plain_edge(plane, plain, metal))
    compliance = 1 / np.where(k > 0, k, np.inf)
    excess = metal.potential - _along(to_face, compliance * flux)
    admittance = _admittance(body, wavenumbers(metal.modes).reshape(-1, 1), plane.frequency)
    system = np.eye(len(admittance)) + admittance * _half_space(to_face, compliance[:, :, 0])
    drawn = np.linalg.solve(system, admittance * excess.reshape(len(admittance), -1))
    return flux + _along(from_face, drawn.reshape(excess.shape))


def _with_plain_edge(plane: BackPlane, plain: Array, metal: BackFace) -> Array:
    """f_metal, with the plain sum's moment against each spline that reaches the rim.

    The mesh lets a little flux pass along the edge, from the rim to the face. The flux beside the
    shield is the plain sum's, and only the plain sum's own share of that edge balances it.
    """
    to_modes = [m.vectors.T @ w for m, w in zip(metal.modes, plane.face_weights, strict=True)]
    masses = [m.splines.forms(0 if plane.body.is_round else None)[0] for m in metal.modes]
    inner = [
        m.vectors[:-1].T @ mass[:-1] @ m.vectors
        for m, mass in zip(metal.modes, masses, strict=True)
    ]
    sampled = _along(to_modes, plain)
    return sampled + _along(inner, metal.flux - sampled)


def _along(matrices: Sequence[Array], values: Array) -> Array:
    """Each of one or two matrices, applied along its own axis of `values` (u, v, columns)."""
    values = np.tensordot(matrices[0], values, 1)
    return matrices[1] @ values if matrices[1:] else values


def _overlaps(face: Modes, plane: Modes, body: Body) -> Array:
    """∫ (a mode of the face) × (a mode of the plane), along one half-axis."""
    own, other = face.splines.breaks, plane.splines.breaks
    x, dx = composite_gauss(np.union1d(own, other[other < own[-1]]), 4)
    return (face.values(x).T * (dx * x if body.is_round else dx)) @ plane.values(x)


def _half_space(to_face: Sequence[Array], compliance: Array) -> Array:
    """The potential on the face for the flux that leaves it, between the face's modes."""
    if len(to_face) == 1:  # a disc, whose modes are too many to hold their products
        return to_face[0] * compliance.T @ to_face[0].T
    u, v = to_face
    form = np.einsum("ai,ci,ij,bj,dj->abcd", u, u, compliance, v, v, optimize=_ONE_AXIS_AT_A_TIME)
    return form.reshape(len(u) * len(v), -1)


_ONE_AXIS_AT_A_TIME = ["einsum_path", (0, 1), (1, 2), (0, 1), (0, 1)]


def _admittance(body: Body, k: Array, frequency: float) -> Array:
    """Y [1/m] for a wave that has come through unscreened, and so is exp(kt) times as strong in front.

    A slab with φ_front and φ_back on its faces lets out μr k²/γ · (φ_front - φ_back cosh γt) / sinh γt.
    """
    k = np.maximum(k, 1e-9 / body.half_length)
    gamma, t = np.sqrt(k**2 + body.diffusion(frequency)), body.thickness
    faces = (1 + np.exp(-2 * gamma * t) - 2 * np.exp((k - gamma) * t)) / -np.expm1(-2 * gamma * t)
    stopped = 1 - plate_transmission(body, k, frequency)
    return stopped * body.permeability * k**2 / gamma * faces
