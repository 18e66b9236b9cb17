"""A body's own response N: the charges σ that stand in for its material satisfy N σ = -φ.

φ is the whole potential on the body's surface. With Y the flux that enters the surface for a
potential on it, the charges make up for the flux that air would not carry:

    N = (Y_material - Y_air)⁻¹.

Y_air⁻¹ is the Green's function of the body's inside, with insulated walls. Ferrite has
Y_material = μr Y_air, so N = Y_air⁻¹ / χ with χ = μr - 1. For a metal, Y_material comes from `eddy`.
"""

import numpy as np

from analytic.common import MU0, Array, real_times
from analytic.geometry.parts import Body
from analytic.numerics.hyperbolic import tanh
from analytic.spatial import eddy
from analytic.spatial.patches import SUM_AND_DIFFERENCE, Charges, Factors, green_form, product_of
from analytic.spatial.potential import inside

_NEGLIGIBLE_SCREENING = 1e-3  # ωμ0σ·t·a: about the share of the field that in-plane currents cancel
_NEUTRALITY = 1e6  # a penalty on net charge, as a multiple of its own potential


def is_insulating(body: Body, frequency: float) -> bool:
    """Whether the body is magnetic, and the currents that circle in its plane are negligible."""
    screening = 2 * np.pi * frequency * MU0 * body.conductivity * body.thickness * body.half_length
    thin = body.thickness < body.skin_depth(frequency) / 2
    return abs(body.permeability) > 1 and thin and screening < _NEGLIGIBLE_SCREENING


def susceptibility(body: Body, frequency: float) -> complex | float:
    """Of an insulating body, with the loss to any eddy currents across its thickness."""
    if not body.conductivity:
        return body.permeability - 1
    half = np.sqrt(body.diffusion(frequency)) * body.thickness / 2
    return complex(body.permeability * tanh(half) / half - 1)


def response(
    charges: Charges, factors: list[Factors], compliance: Array, frequency: float
) -> Array:
    """N, from the `factors` and `compliance` of the body's inside."""
    found = _for_neutral_charges(charges, green_form(factors, factors, compliance), frequency)
    if compliance[0, 0, 0] == 0:  # this sector can hold a net charge, which no body has
        net = np.concatenate(
            [product_of((u[:, :1], v[:, :1], z[:, :1]))[:, 0] for u, v, z in factors]
        )
        found += _NEUTRALITY * charges.body.half_length * np.outer(net, net) / (net @ net)
    return found


def on_back_face(charges: Charges) -> Array:
    """For each charge function of a metal: the flux -Y_material φ that leaves its back face, and φ
    there. Both are in that face's functions: (2, u, v, functions)."""
    modes = inside(charges.body, charges.mesh).modes(charges.sector)
    factors, admittance = modes.factors(charges), eddy.admittance(charges)
    response = _in_metal(charges, green_form(factors, factors, modes.compliance), admittance)
    flux, potential = (
        np.tensordot(SUM_AND_DIFFERENCE[:, 0], charges.split(each)[0], (0, 2))
        for each in (admittance, -response)
    )
    return np.stack([np.tensordot(flux, response, 1), potential])


def _for_neutral_charges(charges: Charges, in_air: Array, frequency: float) -> Array:
    if is_insulating(charges.body, frequency):
        return in_air / susceptibility(charges.body, frequency)
    return _in_metal(charges, in_air, eddy.admittance(charges))


def _in_metal(charges: Charges, in_air: Array, admittance: Array) -> Array:
    # Functions even and odd through the thickness do not couple, which quarters the work.
    odd = np.concatenate([np.broadcast_to(np.arange(s[2]) % 2, s).ravel() for s in charges.shapes])
    found = np.zeros(in_air.shape, complex)
    for half in (np.ix_(odd == parity, odd == parity) for parity in (0, 1)):
        air = in_air[half]
        found[half] = np.linalg.solve(real_times(air, admittance[half]) - np.eye(len(air)), air)
    return (found + found.T) / 2
