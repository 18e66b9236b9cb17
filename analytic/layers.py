"""Reflection from a stack of infinite layers (Dodd and Deeds 1968, as a recursion)."""

from collections.abc import Sequence

import numpy as np

from analytic.common import MU0, Array


def reflection(
    wavenumber: Array, layers: Sequence[tuple[float, float, float]], frequency: float
) -> Array:
    """+1 for ideal ferrite and -1 for ideal metal, at each `wavenumber` [1/m].

    Each layer is a thickness [m], a relative permeability and a conductivity [S/m], nearest
    first. Air lies behind the last.
    """
    behind = wavenumber + 0j
    for thickness, permeability, conductivity in reversed(layers):
        gamma = np.sqrt(wavenumber**2 + 2j * np.pi * frequency * MU0 * permeability * conductivity)
        own, through = gamma / permeability, np.tanh(gamma * thickness)
        behind = own * (behind + own * through) / (own + behind * through)
    return (wavenumber - behind) / (wavenumber + behind)
