"""Reflection from a stack of infinite layers (Dodd and Deeds 1968, as a recursion).

A field that varies along the layers with wavenumber k varies through one as exp(±γz), with
γ² = k² + jωμσ. A layer of thickness t turns the admittance Y behind it into

    Y' = Y₀ (Y + Y₀ tanh γt) / (Y₀ + Y tanh γt),    Y₀ = γ / μr,

as a length of transmission line does. Air has Y = k, and the stack reflects (k - Y) / (k + Y).
"""

from collections.abc import Sequence

import numpy as np

from analytic.common import MU0, Array
from analytic.geometry.parts import Body
from analytic.numerics.hyperbolic import tanh


def reflection(
    wavenumber: Array, layers: Sequence[tuple[float, complex, float]], frequency: float
) -> Array:
    """+1 for ideal ferrite and -1 for ideal metal, at each `wavenumber` [1/m].

    Each layer is a thickness [m], a relative permeability and a conductivity [S/m], nearest
    first. Air lies behind the last.
    """
    behind = wavenumber + 0j
    for thickness, permeability, conductivity in reversed(layers):
        gamma = (wavenumber**2 + 2j * np.pi * frequency * MU0 * permeability * conductivity) ** 0.5
        own, through = gamma / permeability, tanh(gamma * thickness)
        behind = own * (behind + own * through) / (own + behind * through)
    return (wavenumber - behind) / (wavenumber + behind)


def plate_reflection(body: Body, wavenumber: Array, frequency: float) -> Array:
    """The reflection coefficient that `body` would have, were it infinitely wide."""
    layer = body.thickness, body.permeability, body.conductivity
    return reflection(wavenumber, [layer], frequency)


def plate_transmission(body: Body, wavenumber: Array, frequency: float) -> Array:
    """The field behind `body`, were it infinitely wide, over the field there without it."""
    gamma = np.sqrt(wavenumber**2 + body.diffusion(frequency))
    ratio = gamma / (body.permeability * wavenumber)
    mismatch = ((1 - ratio) / (1 + ratio)) ** 2
    through = np.exp(-(gamma - wavenumber) * body.thickness)
    return (1 - mismatch) * through / (1 - mismatch * np.exp(-2 * gamma * body.thickness))
