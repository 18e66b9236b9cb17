"""The field of currents with harmonics, as the sine field that would stand as near its level.

For nerve stimulation, the harmonics' shares of their own levels add: Σ H_n / L_n ≤ 1, up to 10 MHz
(ICNIRP 2010, eq. 5). Heating goes with the square of the field, so for a heating level it is
Σ (H_n / L_n)² ≤ 1. The larger of the first sum and the root of the second counts.
"""

from dataclasses import dataclass

import numpy as np

from analytic.common import Array
from edatoolbox._exposure import limits
from edatoolbox._exposure.request import Limit
from edatoolbox._units import to_rms

HIGHEST_ORDER = 199
"""A winding's harmonics fall as 1/n², so all beyond this come to under 2 % of the others."""

_POINTS_AT_ONCE = 600  # whose harmonics then stay in the processor's cache


@dataclass(frozen=True)
class Spectrum:
    """`currents` [A peak] is (orders, windings), for the orders 1, 3, 5 and so on. Each order's
    `stimulation` and `heating` are the fundamental's level over its own, or zero where it has none."""

    currents: Array
    stimulation: Array
    heating: Array

    def field(self, per_ampere: Array) -> Array:
        """[A/m RMS] at each point, from H (points, 3, windings) for one ampere peak in each winding."""
        if len(self.currents) == 1:
            return to_rms(np.linalg.norm(per_ampere @ self.currents[0], axis=1))
        # |H|² is a quadratic form of the currents, which is cheaper than each order's H.
        products = np.einsum("nj,nk->jkn", self.currents.conj(), self.currents)
        products = products.reshape(-1, len(self.currents)) / 2
        products = np.stack([products.real, -products.imag], axis=1).reshape(-1, len(self.currents))
        fields = np.zeros(len(per_ampere))
        for start in range(0, len(fields), _POINTS_AT_ONCE):
            own = per_ampere[start : start + _POINTS_AT_ONCE].astype(complex, copy=False)
            forms = np.einsum("pij,pik->pjk", own.conj(), own, order="C").reshape(len(own), -1)
            squares = forms.view(float) @ products
            np.maximum(squares, 0, out=squares)
            heating = np.sqrt(squares @ self.heating**2)
            stimulation = np.sqrt(squares, out=squares) @ self.stimulation
            fields[start : start + len(own)] = np.maximum(stimulation, heating)
        return fields


def spectrum_of(currents: Array, frequency: float, limit: Limit) -> Spectrum:
    """A level of the user's own is taken to hold at every harmonic, and as one for stimulation."""
    if limit.standard is None:
        return Spectrum(currents, np.ones(len(currents)), np.zeros(len(currents)))
    standards = limits.IN_FORCE if limit.is_default else (limit.standard,)

    def weights(*, heating: bool) -> Array:
        levels = [
            limits.lowest_level(standards, limit.group, order * frequency, heating=heating)
            for order in range(1, 2 * len(currents), 2)
        ]
        return limit.level / np.array(levels)

    return Spectrum(currents, weights(heating=False), weights(heating=True))
