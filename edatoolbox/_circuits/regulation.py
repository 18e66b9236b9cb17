"""Runs a charger: at its source's level, or at the level that delivers its power."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import identity
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.continuous import can_be_continuous
from edatoolbox._circuits.fundamental import phasors_of, solve_fundamental
from edatoolbox._circuits.readings import Readings
from edatoolbox._circuits.steady_state import SteadyState
from edatoolbox._errors import SolverError
from edatoolbox._steps import Steps, finished

CoreLoss = Callable[[Array], float]
"""[W], for the windings' peak currents at the fundamental."""

POWER_TOLERANCE = 1e-5
_MOST_LEVELS, _MOST_PASSES = 100, 200
_LARGEST_STEP = math.log(10)
_UNDAMPED_PASSES = 5


class Runner:
    """Runs like chargers one after another, each from the last one's answer, which makes it quicker.

    They must have the same netlist, but may differ in its values and in the windings' matrix.
    """

    def __init__(self) -> None:
        self.steady_state: SteadyState | None = None
        self._level: float | None = None

    def run(self, charger: Charger, impedance: Array) -> Readings:
        """Where the power is out of reach, the source is left at the most that it may be."""
        return finished(self.run_in_steps(charger, impedance))

    def run_in_steps(self, charger: Charger, impedance: Array) -> Steps[Readings]:
        source = charger.source
        assert source
        solve: Callable[[float], Readings] = partial(_at_fundamental, charger, impedance)
        if charger.is_switched:
            self.steady_state = SteadyState(charger, impedance, self.steady_state)
            if source.power is None:
                return (yield from self.steady_state.at_in_steps(source.level))
            solve = self.steady_state.at
        if source.power is None:
            return solve(source.level)
        guess = self._level or self._first_level(charger, impedance)
        self._level, readings = _regulated(solve, source.power, guess, source.level)
        return readings

    def rough_currents(self, charger: Charger, impedance: Array) -> Array:
        """The windings' peak currents [A] at the fundamental alone."""
        assert charger.source
        if charger.source.power is not None:
            charger = charger.at_level(self._first_level(charger, impedance))
        return phasors_of(charger, impedance)[1].take(charger.rows_of("W"))

    def closer_currents(self, charger: Charger, impedance: Array) -> Steps[Array | None]:
        """The same with their harmonics, (windings, orders), where a closed form gives those for
        much less than a `run`."""
        assert charger.source
        if charger.source.power is not None or not can_be_continuous(charger):
            return None
        self.steady_state = SteadyState(charger, impedance, self.steady_state)
        return (yield from self.steady_state.likely_currents(charger.source.level))

    def _first_level(self, charger: Charger, impedance: Array) -> float:
        assert charger.source and charger.source.power
        power, solve = charger.source.power, partial(_at_fundamental, charger, impedance)
        guess = math.sqrt(power * impedance.imag[0, 0])
        self._level = _regulated(solve, power, guess, charger.source.level)[0]
        return self._level


def _at_fundamental(charger: Charger, impedance: Array, level: float) -> Readings:
    return solve_fundamental(charger.at_level(level), impedance)


def run_charger(charger: Charger, impedance: Array) -> Readings:
    """With the windings' `impedance` [Ω] as it is."""
    return Runner().run(charger, impedance)


def run_with_core_loss(
    charger: Charger, linear: Array, core_loss: CoreLoss
) -> Steps[tuple[Readings, Array]]:
    """Its readings, and the windings' impedance [Ω] with the `core_loss` in it.

    Each winding gets the resistance that its share of that loss amounts to. The loss depends on
    the currents, so they are found together.
    """
    runner, reactance, unit = Runner(), linear.imag.diagonal(), identity(len(linear))

    def resistances(currents: Array, mean_squares: Array) -> Array:
        # Shared by stored energy, so that an idle coil is not charged for the other's flux.
        return reactance * (core_loss(currents) / reactance.dot(mean_squares))

    rough = runner.rough_currents(charger, linear)
    yield
    added = resistances(rough, np.abs(rough) ** 2 / 2)
    yield
    closer = yield from runner.closer_currents(charger, linear + unit * added)
    if closer is not None:
        yield
        added = resistances(closer[:, 0], np.vecdot(closer, closer).real / 2)
    tolerance = 1e-5 if charger.is_switched else 1e-8  # of the coils' whole loss
    for attempt in range(_MOST_PASSES):
        impedance = linear + unit * added
        yield
        readings = yield from runner.run_in_steps(charger, impedance)
        yield
        products = readings.mean_products
        wanted = resistances(readings.winding_currents, products.diagonal())
        missed = abs((wanted - added).dot(products.diagonal()))
        if missed <= tolerance * np.vdot(impedance.real, products):
            return readings, impedance
        added = wanted if attempt < _UNDAMPED_PASSES else np.sqrt(added * wanted)
    raise SolverError(
        "the circuit's currents and the core loss do not settle together; lower the source or the "
        "power, or use more ferrite"
    )


def _regulated(
    solve: Callable[[float], Readings], power: float, guess: float, most: float
) -> tuple[float, Readings]:
    """Newton's method on the logarithms of the level and the power, kept within what is known."""
    level, too_low, too_high, blind_step = min(guess, most), 0.0, math.inf, 0.02
    last_step = math.inf
    for _ in range(_MOST_LEVELS):
        readings = solve(level)
        share = readings.output_power / power
        if abs(share - 1) < POWER_TOLERANCE or (share < 1 and level == most):
            return level, readings
        too_low, too_high = (level, too_high) if share < 1 else (too_low, level)
        if share > 0 and readings.sensitivity > 0:
            step = -math.log(share) / readings.sensitivity
        else:  # no diode conducts yet
            step = math.copysign(blind_step := 4 * blind_step, 1 - share)
        step = max(-_LARGEST_STEP, min(step, _LARGEST_STEP))
        found, is_slow = min(level * math.exp(step), most), abs(step) > abs(last_step) / 2
        if too_low and too_high < math.inf and (is_slow or not too_low < found < too_high):
            found = math.sqrt(too_low * too_high)
        level, last_step = found, math.log(found / level)
    raise SolverError(
        "no supply was found that delivers circuit.power; give circuit.source_dc_voltage in its "
        "place, and please report the spec"
    )
