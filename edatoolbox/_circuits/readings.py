"""What instruments would read on a charger at work, however it was solved."""

from collections.abc import Callable
from typing import NamedTuple

from analytic.common import Array
from edatoolbox._circuits.charger import Charger


class Readings(NamedTuple):
    """Each array has an entry for each of the `charger`'s branches, in SI units.

    `voltages` and `currents` are the fundamental's peak phasors: X stands for Im(X exp(jωt)), so a
    bridge of phase 0 steps up at t = 0. `powers` are the means that the branches take in.
    `mean_products` holds the mean of each two windings' currents multiplied.

    `switching_currents` flow out of each source as it steps up. `conduction` is the share of the
    period in which each rectifier passes power. `sensitivity` is the relative change of
    `output_power` for one of the source's level.

    `harmonics(n)` gives the windings' peak currents for the orders 1, 3, … up to n, one row for each.
    """

    charger: Charger
    voltages: Array
    currents: Array
    voltages_rms: Array
    currents_rms: Array
    voltages_peak: Array
    currents_peak: Array
    powers: Array
    mean_products: Array
    switching_currents: tuple[float, ...]
    conduction: tuple[float, ...]
    dc_voltage: float | None
    dc_current: float | None
    output_power: float
    sensitivity: float
    harmonics: Callable[[int], Array]

    @property
    def winding_currents(self) -> Array:
        """Of the fundamental."""
        return self.currents.take(self.charger.rows_of("W"))
