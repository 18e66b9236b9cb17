"""Rough closed forms for how a coupler's impedances go with its windings.

They need only have the right trends. The search learns how far the solver's answers lie from them,
and it is those ratios that it interpolates.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analytic.common import MU0, Array
from analytic.filaments.rings import ring_flux
from analytic.wires.strands import bundle_permeability, skin_impedance
from edatoolbox._model.placement import winding_geometry
from edatoolbox._model.windings import Winding

_PLATES_Q = 800.0  # of a usual pad, if its copper lost nothing
_FIELD_SHARE = 0.5  # the mean of H² over the turns, in units of (N I / the section's half girth)²


@dataclass(frozen=True)
class Estimates:
    """Each array has a row for each design, and all but `features` end in (primary, secondary).

    `features` are the logarithms on which the ratios depend. `mutual` [Ω] is ωM at the spec's gap.
    """

    features: Array
    turns: Array
    areas: Array
    reactances: Array
    resistances: Array
    mutual: Array

    def ratios(self, impedance: Array) -> Array:
        """For `impedance` (designs, points, 2, 2), five real ratios in place of each matrix. `impedance_of`
        undoes this."""
        own = np.diagonal(impedance, axis1=-2, axis2=-1)
        mutual = impedance[..., 0, 1:]
        return np.concatenate(
            [
                np.log(own.imag / self.reactances[:, None]),
                np.log(own.real / self.resistances[:, None]),
                mutual.imag / self.mutual[:, None, None],
                mutual.real / np.sqrt(own.real.prod(axis=-1, keepdims=True)),
            ],
            axis=-1,
        )

    def impedance_of(self, ratios: Array) -> Array:
        resistances = np.exp(ratios[..., 2:4]) * self.resistances[:, None]
        own = resistances + 1j * np.exp(ratios[..., :2]) * self.reactances[:, None]
        mutual = ratios[..., 5] * np.sqrt(resistances.prod(axis=-1))
        mutual = mutual + 1j * ratios[..., 4] * self.mutual[:, None]
        return np.stack([own[..., 0], mutual, mutual, own[..., 1]], -1).reshape(*mutual.shape, 2, 2)


def estimates_of(designs: Sequence[Sequence[Winding]], frequency: float, gap: float) -> Estimates:
    """Each design is its primary's winding and its secondary's."""
    table = np.array([[_of_winding(own, frequency) for own in design] for design in designs])
    turns, sizes, wires, radii, bands, reactances, resistances = np.moveaxis(table, -1, 0)
    apart = np.hypot(gap, bands.sum(axis=1) / 4)
    mutual = (
        math.tau * frequency * MU0 * turns.prod(axis=1) * ring_flux(radii[:, 0], radii[:, 1], apart)
    )
    features = np.log(np.hstack([turns, sizes**2, wires]))  # a size counts twice, as an area does
    return Estimates(features, turns, sizes**2, reactances, resistances, mutual)


@lru_cache(maxsize=4096)
def _of_winding(winding: Winding, frequency: float) -> tuple[float, ...]:
    """As a ring of its mean radius, whose section is its band of turns."""
    omega, geometry = math.tau * frequency, winding_geometry(winding)
    size, girth = math.sqrt(winding.length * winding.width), winding.build + winding.height
    radius = (math.sqrt(winding.loop_length * winding.width) - winding.build) / 2
    reactance = omega * MU0 * winding.turns**2 * radius * math.log(1 + 4.84 * radius / girth)
    own = skin_impedance(geometry, frequency).real
    proximity = own / 2
    if not geometry.conductor.solid:
        volume = math.pi * geometry.conductor.radius**2 * sum(t.perimeter for t in geometry.turns)
        lossy = -bundle_permeability(geometry, frequency).imag
        proximity = omega * MU0 * lossy * volume * _FIELD_SHARE * (winding.turns / girth) ** 2
    resistance = own + proximity + reactance / _PLATES_Q
    return winding.turns, size, winding.wire.width, radius, winding.build, reactance, resistance
