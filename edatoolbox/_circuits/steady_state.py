"""The periodic steady state between bridges and diode rectifiers, found by shooting.

Every waveform repeats with its sign reversed after half a period, so the unknown x(0) must give
x(π) + x(0) = 0. The smoothing is taken to be perfect, which adds the DC voltage as an unknown, and
the current of each choke. Newton's method finds them together, starting from the fundamental.

The commonest state, of one rectifier that conducts throughout, is first sought in closed form.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import identity, least_squares
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.continuous import can_be_continuous, continuous_conduction
from edatoolbox._circuits.fundamental import phasors_of
from edatoolbox._circuits.half_period import Course, HalfPeriod
from edatoolbox._circuits.newton import Linearised, settle
from edatoolbox._circuits.readings import Readings
from edatoolbox._circuits.state_space import StateSpace, state_space
from edatoolbox._circuits.waveforms import Waveforms, readings_of
from edatoolbox._errors import SolverError
from edatoolbox._steps import Steps, finished

_TOLERANCE = 1e-7
_IMBALANCE = 1e-4  # of the reactive power; the leaks and the sampling stay far below it
_ROUNDING = 1e-9  # of the rectifier's largest current, by which it may pass zero at an instant


class _Pass(NamedTuple):
    """One half period. `residual` and `dc_current` are linear forms of [unknowns, source, 1].
    `idle` are the rectifiers, by their index, whose chokes carry no current."""

    course: Course
    residual: Array
    dc_current: Array
    idle: list[int]


class SteadyState:
    """Solves one charger again and again, each time from the last answer.

    The unknowns are x(0), each choke's level and the DC voltage, all scaled as x is.
    """

    def __init__(
        self, charger: Charger, impedance: Array, last: "SteadyState | None" = None
    ) -> None:
        """`last` is that of a like charger, with the same netlist, to start from."""
        self._charger: Charger = charger
        self._impedance: Array = impedance
        self._system: StateSpace
        if last and last._charger is charger and (last._impedance.imag == impedance.imag).all():
            added = impedance.real - last._impedance.real
            self._system = last._system.with_resistance(charger.rows_of("W"), added)
        else:
            self._system = state_space(charger, impedance)
        self._half_period, self._stores = HalfPeriod(self._system), len(self._system.stores)
        self._chokes = [index for index, side in enumerate(charger.rectified) if side.has_choke]
        self._count = self._stores + len(self._chokes) + bool(charger.rectified)
        self._known: tuple[float, Array, Array] | None = last._known if last else None
        self._course: Course | None = None

    def at(self, level: float) -> Readings:
        """With the source at that `level`. Raises SolverError if there is no answer to be found."""
        return finished(self.at_in_steps(level))

    def at_in_steps(self, level: float) -> Steps[Readings]:
        # Once the closed form has failed, a like charger's last answer is the better start.
        is_worth_trying = self._known is None and can_be_continuous(self._charger)
        found = (yield from self._in_closed_form(level)) if is_worth_trying else None
        return found or self.by_shooting(level)

    def likely_currents(self, level: float) -> Steps[Array | None]:
        """The windings' peak currents [A] at the first few odd harmonics, (windings, orders), if the
        rectifier never stops conducting. That is not checked, so they serve only as a guess."""
        charger, system = self._charger.at_level(level), self._system
        yield
        if not (found := continuous_conduction(charger, system, self._half_period)):
            return None
        yield
        of_coils = system.currents.take(charger.rows_of("W"), 0)[:, : system.size]
        return of_coils.dot(found.harmonics(self._half_period.modes((False,))))

    def _in_closed_form(self, level: float) -> Steps[Readings | None]:
        charger, system = self._charger.at_level(level), self._system
        yield
        if not (found := continuous_conduction(charger, system, self._half_period)):
            return None
        yield
        waveforms = Waveforms(found.stretches(self._half_period))
        yield
        forward = system.seen[0].dot(waveforms.states[: system.size]) * waveforms.states[-1]
        if not forward.min() >= -_ROUNDING * forward.max():
            return None
        direct = found.voltage, found.current
        return self._checked(readings_of(charger, system, waveforms, direct, found.sensitivity))

    def by_shooting(self, level: float) -> Readings:
        """As `at`, and for any charger."""
        charger = self._charger.at_level(level)
        assert charger.source
        source = charger.source.fundamental
        if self._known and abs(source / self._known[0] - 1) < 0.2:
            start = self._known[1] + (source - self._known[0]) * self._known[2]
        else:
            start = self._from_fundamental(*phasors_of(charger, self._impedance))

        def equations(unknowns: Array) -> tuple[Linearised, _Pass]:
            values = np.concatenate([unknowns, (source, 1.0)])
            found = self._pass(values)
            return Linearised(found.residual.dot(values), found.residual[:, :-2]), found

        least = np.where(np.arange(self._count) < self._stores, -np.inf, 0.0)
        unknowns, found = settle(equations, start, least, _TOLERANCE)
        tangent = least_squares(found.residual[:, :-2], -found.residual[:, -2])
        self._known, self._course = (source, unknowns, tangent), found.course
        waveforms = Waveforms(found.course.stretches)
        if not charger.rectified:
            return self._checked(readings_of(charger, self._system, waveforms, None, 2.0))
        values, change = (
            np.concatenate([unknowns, (source, 1.0)]),
            source * np.concatenate([tangent, (1.0, 0.0)]),
        )
        # Newton's method leaves an idle choke's current only near zero.
        values[[self._stores + self._chokes.index(index) for index in found.idle]] = 0.0
        voltage, current = self._volt * unknowns[-1], max(float(found.dc_current @ values), 0.0)
        sensitivity = 0.0
        if current and voltage:
            sensitivity = found.dc_current @ change / current + change[-3] / unknowns[-1]
        direct = float(voltage), current
        readings = readings_of(charger, self._system, waveforms, direct, float(sensitivity))
        if found.idle:
            shares = (0.0 if i in found.idle else own for i, own in enumerate(readings.conduction))
            readings = readings._replace(conduction=tuple(shares))
        return self._checked(readings)

    @property
    def slowest_decay(self) -> float:
        """The share of a disturbance that is left after a period, about the last answer
        `by_shooting`, with the DC side held."""
        assert self._course
        stores = self._course.transition[: self._stores, : self._stores]
        return float(np.abs(np.linalg.eigvals(stores)).max() ** 2)

    @property
    def fastest_ringing(self) -> float:
        """In the last answer `by_shooting`, as a multiple of the frequency."""
        assert self._course
        return max(stretch.regime.modes.fastest for stretch in self._course.stretches)

    def _checked(self, readings: Readings) -> Readings:
        """Over a period, the stores of energy must take in just what their resistances turn to heat."""
        branches, stores = readings.charger.branches, self._system.stores
        volts, amperes = readings.voltages_rms.tolist(), readings.currents_rms.tolist()
        powers = readings.powers.tolist()
        kept = sum(powers[row] - branches[row].resistance * amperes[row] ** 2 for row in stores)
        kept -= np.vdot(self._impedance.real, readings.mean_products)
        if not abs(kept) <= _IMBALANCE * sum(volts[row] * amperes[row] for row in stores):
            raise SolverError(
                "the circuit's steady state does not conserve energy, and so is not given; try "
                'circuit.waveform = "sine", and please report the spec'
            )
        return readings

    @cached_property
    def _volt(self) -> float:
        """The DC voltage for one unit of its unknown."""
        return math.sqrt(self._impedance.imag.trace() / len(self._impedance))

    @cached_property
    def _clamp(self) -> Array:
        """[V] Across a rectifier that conducts, as a linear form of [unknowns, source, 1]."""
        unit = identity(self._count + 2)
        return self._volt * unit[-3] + self._charger.rectifier_drop * unit[-1]

    @cached_property
    def _to_first(self) -> Array:
        """From [unknowns, source, 1] to [x, c] at θ = 0."""
        system, stores, unit = self._system, self._stores, identity(self._count + 2)
        levels = self._clamp / system.scales[:, None]
        levels[self._chokes] = unit[stores : stores + len(self._chokes)]
        sine = [0 * unit[-2], unit[-2]] * (system.size > stores)
        return np.array([*unit[:stores], *sine, unit[-2], *levels])

    def _pass(self, values: Array) -> _Pass:
        system, stores, load = self._system, self._stores, self._charger.load
        course = self._half_period.follow(self._to_first.dot(values))
        unit, means = identity(self._count + 2), course.means.dot(self._to_first)
        rows = list(course.transition[:stores].dot(self._to_first) + unit[:stores])
        currents, idle = means / system.scales[:, None], []
        for column, index in enumerate(self._chokes, stores):
            # A choke's mean voltage is zero, unless its diodes block and its current is.
            shortfall = self._clamp * system.scales[index] - means[index]
            is_blocked = values[column] < shortfall @ values
            rows.append(unit[column] if is_blocked else shortfall)
            idle += [index] * bool(is_blocked)
            currents[index] = system.scales[index] * unit[column]
        current = currents.sum(axis=0)
        if load and load.kind == "battery":
            rows.append(unit[-3] - load.value / self._volt * unit[-1])
        elif load and load.kind == "dc resistor":
            conductance = self._volt**2 / load.value
            rows.append((conductance * unit[-3] - self._volt * current) / (1 + conductance))
        return _Pass(course, np.array(rows), current, idle)

    def _from_fundamental(self, voltages: Array, currents: Array, direct: float | None) -> Array:
        system, charger = self._system, self._charger
        is_capacitor = [branch.kind == "C" for branch in charger.branches]
        stored = np.where(is_capacitor, voltages, currents)[system.stores].imag
        rows = [charger.terminal_row(charger.rectified[index]) for index in self._chokes]
        chokes = np.pi / 4 * np.abs(currents[rows]) / system.scales[self._chokes]
        voltage = [] if direct is None else [direct / self._volt]
        return np.concatenate([system.from_stores @ stored, chokes, voltage])
