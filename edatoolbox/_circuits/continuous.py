"""The steady state in closed form, where one bridge drives one rectifier that never stops conducting.

The circuit is then linear, between two square waves: the bridge's, of size S, and the rectifier's, of
size U, which lags it by ψ. A mode with the eigenvalue λ answers a square wave that steps up at θ = 0 with

    g(θ) = (h exp(λθ) - 1) / λ,        h = 2 / (1 + exp(λπ)),        0 ≤ θ ≤ π.

Summed over the modes, the rectifier's current is y = S f(θ) + U f₀(θ - ψ). It is zero at θ = ψ, and its
mean over the next half period sets U through the load. That leaves one equation, in ψ.
"""

import cmath
import math
from operator import add
from typing import NamedTuple

import numpy as np

from analytic.common import Array
from edatoolbox._circuits.charger import SQUARE_FUNDAMENTAL, Charger
from edatoolbox._circuits.half_period import HalfPeriod, Modes, Stretch
from edatoolbox._circuits.state_space import StateSpace

_MOST_STEPS = 12  # it takes three or four, unless the current stops for a while
_TOLERANCE = 1e-9  # [rad]
_LONGEST_STEP = 0.5  # [rad]
_ORDERS = np.arange(1, 24, 2)  # a coil's mean square then lacks under 1e-5 of itself
_RATES, _SQUARE_WAVE = 1j * _ORDERS, SQUARE_FUNDAMENTAL / _ORDERS + 0j
_SLOWEST_MODE = 1e-3  # |λ|: the mean of g loses digits as 1/λ², which shooting does not


def can_be_continuous(charger: Charger) -> bool:
    """Whether it has one bridge, and one rectifier that an inductor feeds."""
    driven, rectified = charger.connected_to("source"), charger.rectified
    return (
        len(driven) == len(rectified) == 1
        and charger.is_square(driven[0])
        and driven[0].phase == 0
        and rectified[0].network in ("series", "lcc")
    )


class _Response:
    """Of the rectifier's current to one square wave, which reaches each mode by its entry of `drives`."""

    def __init__(self, values: list[complex], drives: list[complex], seen: list[complex]) -> None:
        self.drives = drives
        self._modes = [
            (value, 2 / (1 + cmath.exp(value * math.pi)), drive, drive * weight)
            for value, drive, weight in zip(values, drives, seen, strict=True)
        ]

    def at(self, angle: float) -> tuple[float, float, float]:
        """f, its slope, and its mean over the next half period."""
        sign, angle = _within_half_period(angle)
        value = slope = area = 0j
        for rate, start, _, weight in self._modes:
            grown = start * cmath.exp(rate * angle)
            own = (grown - 1) / rate
            value, slope = value + weight * own, slope + weight * grown
            area -= weight * (2 * own + math.pi - 2 * angle) / rate
        return sign * value.real, sign * slope.real, sign * area.real / math.pi

    def states(self, angle: float, size: float) -> list[complex]:
        """Each mode's amplitude, for a wave of that `size`."""
        sign, angle = _within_half_period(angle)
        return [
            sign * size * drive * (start * cmath.exp(rate * angle) - 1) / rate
            for rate, start, drive, _ in self._modes
        ]

    @property
    def fundamental(self) -> complex:
        return SQUARE_FUNDAMENTAL * sum(weight / (1j - rate) for rate, _, _, weight in self._modes)


class Conduction(NamedTuple):
    """The load's DC `voltage` [V] and `current` [A], and the `sensitivity` of its power to the source.
    `waves` are the bridge's and the rectifier's, each with its size, and the second has that `lag`."""

    voltage: float
    current: float
    sensitivity: float
    waves: tuple[tuple[_Response, float], tuple[_Response, float]]
    lag: float

    def stretches(self, half_period: HalfPeriod) -> list[Stretch]:
        """The two of half a period."""
        (to_bridge, source), (to_rectifier, level) = self.waves
        (state, instant), found = _within_half_period(self.lag), []
        for begins, ends, sign in ((0.0, instant, -state), (instant, math.pi, state)):
            regime = half_period.regime((1.0,), (sign,))
            parts = to_bridge.states(begins, source), to_rectifier.states(begins - self.lag, level)
            states = regime.modes.vectors.dot(list(map(add, *parts))).real.tolist()
            found.append(Stretch(regime, begins, ends - begins, np.array([*states, source, level])))
        return found

    def harmonics(self, modes: Modes) -> Array:
        """The states' peak phasors at the first few odd orders: (states, orders)."""
        (to_bridge, source), (to_rectifier, level) = self.waves
        waves = np.exp(np.array([[0j], [-self.lag]]) * _RATES) * _SQUARE_WAVE
        drives = np.array([to_bridge.drives, to_rectifier.drives]).T * (source, level)
        return modes.vectors.dot(drives.dot(waves) / (_RATES - modes.values[:, None]))


def continuous_conduction(
    charger: Charger, system: StateSpace, half_period: HalfPeriod
) -> Conduction | None:
    """None if no such state is found. One that is found holds only if the rectifier's current then
    keeps its sign through each stretch, which the caller must check."""
    assert charger.source and charger.load
    modes, scale = half_period.modes((False,)), system.scales.item(0)
    values, seen = modes.values.tolist(), system.seen[0].dot(modes.vectors).tolist()
    if min(map(abs, values)) < _SLOWEST_MODE:
        return None
    drives = modes.inverse.dot(system.rates[:, system.size :]).T.tolist()
    to_bridge, to_rectifier = (_Response(values, own, seen) for own in drives)

    # U = fixed + resistance × the mean current, all scaled as the states are.
    is_battery, source = charger.load.kind == "battery", charger.source.fundamental
    fixed = (charger.rectifier_drop + is_battery * charger.load.value) / scale
    resistance = 0.0 if is_battery else charger.load.value / scale**2
    own_edge, _, own_mean = to_rectifier.at(0.0)
    own_mean -= system.leaks.item(0)
    feedback = 1 - resistance * own_mean
    lag = _first_lag(source * to_bridge.fundamental, to_rectifier.fundamental, fixed, resistance)
    if lag is None:
        return None
    for _ in range(_MOST_STEPS):
        edge, slope, mean = to_bridge.at(lag)
        current = (source * mean + fixed * own_mean) / feedback
        level, current_by_lag = (
            fixed + resistance * current,
            -2 / math.pi * source * edge / feedback,
        )
        miss_by_lag = source * slope + own_edge * resistance * current_by_lag
        if not miss_by_lag:
            return None
        step = -(source * edge + level * own_edge) / miss_by_lag
        if abs(step) < _TOLERANCE:
            break
        lag += max(-_LONGEST_STEP, min(step, _LONGEST_STEP))
    else:
        return None
    if current <= 0:
        return None

    lag_by_source = -(edge + own_edge * resistance * mean / feedback) / miss_by_lag
    sensitivity = source * (mean / feedback + current_by_lag * lag_by_source) / current
    voltage = charger.load.value * (1.0 if is_battery else current / scale)
    waves = (to_bridge, source), (to_rectifier, level)
    return Conduction(voltage, current / scale, sensitivity * (1 if is_battery else 2), waves, lag)


def _first_lag(driven: complex, own: complex, fixed: float, resistance: float) -> float | None:
    """ψ at the fundamental alone, where the current's peak a is `driven` exp(jψ) + `own` U. None if
    no current flows."""
    per_peak, rest = 1 - own * resistance * 2 / math.pi, own * fixed
    # |a per_peak - rest| = |driven|
    middle = rest / per_peak
    squared = abs(driven / per_peak) ** 2 - middle.imag**2
    if squared <= 0 or (peak := middle.real + math.sqrt(squared)) <= 0 or not driven:
        return None
    return cmath.phase((peak * per_peak - rest) / driven)


def _within_half_period(angle: float) -> tuple[int, float]:
    """A square wave's sign there, and the angle since its last step."""
    halves, within = divmod(angle, math.pi)
    return -1 if halves % 2 else 1, within
