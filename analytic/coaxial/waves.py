"""The field of coaxial currents beyond a plane, as a sum of Bessel waves (Hankel's transform).

A ring of radius a sends through one of radius r, a distance d along the axis, the flux

    M / μ0 = π ∫ a J₁(ka) · r J₁(kr) · exp(-kd) dk.

So each side of the plane has a spectrum of its own, which it can keep whatever lies on the other side.
The integral is cut off where exp(-kd) is negligible, and taken by Gauss's rule. That rule needs about
one node for every four radians of the integrand's phase, k·|d + j(a + r)|.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import j0, j1

from analytic.common import Array, composite_gauss

_RADIANS_PER_NODE = 4.0
_SPARE_NODES = 6  # past that count, each further node gains about a digit
_STEPS_PER_OCTAVE, _NODES_PER_STEP = 4, 4  # rules are rounded up, so that like pads share one
_MOST_IN_A_PANEL = 128  # nodes; a longer rule takes more time to find than it saves


@dataclass(frozen=True)
class Waves:
    """Gauss's rule of `count` wavenumbers in all, on equal `panels` from zero to `highest` [1/m]."""

    highest: float
    count: int
    panels: int = 1

    @classmethod
    def across(cls, clear: float, reach: float, decays: float) -> "Waves":
        """For rings that are `clear` [m] or more apart along the axis, with |d + j(a + r)| at most
        `reach` [m]. What is left out has fallen by exp(-`decays`)."""
        steps = math.ceil(_STEPS_PER_OCTAVE * math.log2(decays / clear))
        highest = 2 ** (steps / _STEPS_PER_OCTAVE)
        needed = highest * reach / _RADIANS_PER_NODE
        panels = math.ceil(needed / (_MOST_IN_A_PANEL - _SPARE_NODES))
        in_each = _NODES_PER_STEP * math.ceil((needed / panels + _SPARE_NODES) / _NODES_PER_STEP)
        return cls(highest, panels * in_each, panels)

    @property
    def wavenumbers(self) -> Array:
        return _gauss_rule(self.highest, self.count, self.panels)[0]

    def passing(self, distance: float | Array) -> Array:
        """What turns each wave that is sent into the amplitude that arrives, `distance` [m] on."""
        k, weights = _gauss_rule(self.highest, self.count, self.panels)
        return np.pi * weights * np.exp(-k * distance)

    def sent(self, radii: Array, depths: Array | None = None) -> Array:
        """(rings, waves): the spectrum of one ampere in each ring, `depths` [m] behind the plane. It
        is also the flux over μ0 through each ring from a wave that arrives."""
        k = self.wavenumbers
        level = radii[:, None] * j1(radii[:, None] * k)
        return level if depths is None else level * np.exp(depths[:, None] * -k)

    def field(self, radii: Array) -> Array:
        """(H_r, H_z) on the plane from each wave that arrives from above: (2, points, waves)."""
        k = self.wavenumbers
        phases = radii[:, None] * k
        return np.array([-j1(phases), j0(phases)]) * (k / (2 * np.pi))


@lru_cache(maxsize=16)
def _gauss_rule(highest: float, count: int, panels: int) -> tuple[Array, Array]:
    return composite_gauss(np.arange(panels + 1) * (highest / panels), count // panels)
