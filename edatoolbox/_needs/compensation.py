"""A link's free capacitors and inductors as a few settings, and the strains that those would give.

With every setting at zero, the parts are those that `tuned` gives, but for the losses. All here is by
the fundamental alone and for many designs at once. It steers the search, and is never reported.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analytic.common import Array
from edatoolbox._circuits.charger import Charger, Side
from edatoolbox._circuits.ladder import back_to_the_coils, back_to_the_source
from edatoolbox._circuits.tuning import (
    DEFAULT_LCC_SHARE,
    QI_DETECTION_RESONANCE,
    QI_SERIES_RESONANCE,
)

FRAGILITY = "fragility"
"""Names a strain with no limit, 1 + Q |tan φ|, with Q the primary's loaded one and φ the input phase.
For a series primary, Q tan φ is the percent of power that one percent of its capacitor makes."""

BRIDGE_CURRENT = "bridge_current"
"""Names another: the peak [A] of the fundamental that the bridge carries."""

_INDUCTOR_SCALE = 8.0  # a step that detunes a capacitor by 1 % changes a series inductor by 8 %
_MOST_LCC_SHARE = 0.9  # of its coil's inductance
_MOST_DETUNING = 0.7  # as a logarithm
_NUDGE = 1.01  # of the power, to find how the supply follows it
_CROSS_FLUX = 0.3  # of one pad's ampere-turns that count in the other's ferrite


@dataclass(frozen=True)
class Designs:
    """`impedance` [Ω] is (designs, points, 2, 2), with the spec's own point first. `turns` and `areas`
    are (designs, 2)."""

    impedance: Array
    turns: Array
    areas: Array

    def __getitem__(self, rows: Array) -> "Designs":
        return Designs(self.impedance[rows], self.turns[rows], self.areas[rows])


def fragility(reactance: Array, current: Array, power: Array, phase: Array) -> Array:
    """From the primary's `reactance` [Ω] and peak `current` [A], and the input's `power` [W] and `phase`."""
    return 1 + reactance * current**2 / (2 * power) * np.abs(np.tan(phase))


class Compensation:
    """`charger` has just the parts that the spec gives. `points` have the values of its load and its
    power where those differ from its own."""

    def __init__(self, charger: Charger, points: Sequence[Mapping[str, float]]) -> None:
        assert charger.load and charger.source and charger.source.power
        self._charger = charger
        loads = [
            next((v for k, v in own.items() if k != "power"), charger.load.value) for own in points
        ]
        self._loads = np.array(loads)
        self._powers = np.array([own.get("power", charger.source.power) for own in points])
        free = {"series": ["C"], "parallel": ["C"], "lcc": ["Lf", "C"], "qi": []}
        names = [name + side.tag for side in charger.sides for name in free[side.network]]
        self.free = [name for name in names if name not in charger.parts]

    def parts(self, designs: Designs, settings: Array) -> dict[str, Array]:
        """For `settings` (…, designs, free), each part's value as (…, designs, 1)."""
        charger, (first, second) = self._charger, self._charger.sides
        set_to = {name: settings[..., [index]] for index, name in enumerate(self.free)}
        at_home = designs.impedance[:, :1]
        coils = np.diagonal(at_home.imag, axis1=-2, axis2=-1) / charger.omega
        parts = self._network(second, coils[..., 1], set_to)
        tuned_to = coils[..., 0]
        if first.network in ("series", "parallel"):  # to zero phase at the spec's own point
            seen = back_to_the_coils(charger, parts, at_home, self._loads[:1], self._powers[:1])
            ratio = seen.voltage / seen.current
            reactance = ratio.imag if first.network == "series" else -1 / (1 / ratio).imag
            tuned_to = np.where(reactance > 0, reactance / charger.omega, tuned_to)
        return self._network(first, tuned_to, set_to) | parts

    def proxies(self, designs: Designs, parts: Mapping[str, Array], names: Sequence[str]) -> Array:
        """For each gauge of `names`, a quantity that its strain goes as: (…, designs, points, names).
        The spec's own point is left out."""
        charger, impedance = self._charger, designs.impedance[:, 1:]
        loads, powers = self._loads[1:], self._powers[1:]
        coils = back_to_the_coils(charger, parts, impedance, loads, powers)
        source = back_to_the_source(charger, parts, coils)
        currents = np.broadcast_arrays(np.abs(coils.current), np.abs(coils.secondary))
        flux = [designs.turns[:, [k]] * currents[k] for k in (0, 1)]

        def sensitivity() -> Array:
            more = back_to_the_coils(charger, parts, impedance, loads, _NUDGE * powers)
            rise = np.log(back_to_the_source(charger, parts, more).supply / source.supply)
            return math.log(_NUDGE) / np.maximum(rise, 1e-9)

        def of_pad(name: str) -> Array:
            role, _, quantity = name.partition("_")
            k = int(role == "secondary")
            if quantity == "flux_density":
                return flux[k] + _CROSS_FLUX * flux[1 - k]
            return (
                currents[k]
                if quantity == "current"
                else impedance[..., k, k].real * currents[k] ** 2
            )

        of_link: dict[str, Callable[[], Array]] = {
            "supply": lambda: source.supply,
            "least_supply": lambda: 1 / source.supply,
            "sensitivity": sensitivity,
            "source_current": lambda: np.abs(source.current),
            BRIDGE_CURRENT: lambda: np.abs(source.current),
            "capacitor_voltage": lambda: source.capacitor_voltage,
            "switching": lambda: np.exp(-np.sin(source.phase)),
            FRAGILITY: lambda: fragility(
                impedance[..., 0, 0].imag, currents[0], source.power, source.phase
            ),
            "efficiency": lambda: source.power / powers - 1,
            "field": lambda: flux[0] * designs.areas[:, :1] + flux[1] * designs.areas[:, 1:],
        }
        found = [of_link[name]() if name in of_link else of_pad(name) for name in names]
        return np.stack(np.broadcast_arrays(*found), axis=-1)

    def _network(self, side: Side, coil: Array, set_to: Mapping[str, Array]) -> dict[str, Array]:
        """Tuned to an inductance `coil` [H], as `tuning` does it, and then set."""
        tag, square, given = side.tag, self._charger.omega**2, self._charger.parts

        def part(name: str, found: Array) -> Array:
            return np.full_like(coil, given[name + tag]) if name + tag in given else found

        if side.network == "qi":
            series = part("C", 1 / ((math.tau * QI_SERIES_RESONANCE) ** 2 * coil))
            across = 1 / ((math.tau * QI_DETECTION_RESONANCE) ** 2 * coil - 1 / series)
            return {"C" + tag: series, "Cd" + tag: part("Cd", across)}
        detuning = np.clip(set_to.get("C" + tag, 0.0), -_MOST_DETUNING, _MOST_DETUNING)
        if side.network != "lcc":
            return {"C" + tag: part("C", np.exp(detuning) / (square * coil))}
        share = DEFAULT_LCC_SHARE * np.exp(_INDUCTOR_SCALE * set_to.get("Lf" + tag, 0.0))
        inductor = part("Lf", coil * np.minimum(share, _MOST_LCC_SHARE))
        # Where a given inductor outweighs the coil, no capacitor will do; the nearest is a short.
        rest = np.maximum(coil * np.exp(-detuning) - inductor, 1e-3 * coil)
        return {
            "Lf" + tag: inductor,
            "Cf" + tag: part("Cf", 1 / (square * inductor)),
            "C" + tag: part("C", 1 / (square * rest)),
        }
