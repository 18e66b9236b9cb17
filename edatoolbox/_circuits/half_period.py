"""Follows the state equations exactly through half a period, from one switching instant to the next.

Between two instants dx/dθ = A x + B c, with c constant: the source's size and the rectifiers'
levels. With A = V Λ V⁻¹ and z = V⁻¹ x,

    z(θ) = z(0) + φ(θ) dz/dθ(0),    φ(θ) = (exp(Λθ) - 1) / Λ.

The instants are the bridges' edges, and the zeros of "guards": linear forms of the state that are
positive for as long as every rectifier stays as it is.
"""

import math
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import eigenpairs, identity, inverse, norm
from edatoolbox._circuits.state_space import StateSpace
from edatoolbox._errors import SolverError

_STEP = 0.1  # [rad] of the fastest ringing, between the samples at which the guards are read
_FASTEST_RINGING = 1000  # times the frequency
_EARLY = np.geomspace(1e-9, 1e-2, 15)  # commutation through the leak is over within these angles
_MOST_INSTANTS = 2000
# A guard must pass zero by this share of the state's size, so that rounding cannot switch it back.
_BLOCKING_SLACK, _CONDUCTING_SLACK = 1e-8, 1e-12
_SINE_INSTEAD = 'check the capacitors\' units, or give circuit.waveform = "sine"'


class Modes:
    """The eigenvalues and vectors that hold while the rectifiers `blocking` do not conduct."""

    def __init__(self, system: StateSpace, blocking: tuple[bool, ...]) -> None:
        size = system.size
        self.free, rates = np.zeros(system.seen.shape), system.rates[:, :size]  # u, from x
        if any(blocking):
            self.free = np.array(blocking)[:, None] * system.seen / system.leaks[:, None]
            rates = rates + system.rates[:, size + len(system.phases) :].dot(self.free)
        self.values, self.vectors = eigenpairs(rates)
        if 0 in self.values.tolist():
            self.values[self.values == 0] = -1e-30
        self.inverse = inverse(self.vectors)
        rings = (
            abs(own.imag) for own in self.values.tolist() if abs(own.imag) > abs(own.real) / 10
        )
        self.fastest: float = max([1.0, *rings])
        if self.fastest > _FASTEST_RINGING:
            raise SolverError(
                f"the circuit rings at over {_FASTEST_RINGING} times its frequency, which is too "
                f"fast to follow; {_SINE_INSTEAD}"
            )

    @cached_property
    def angles(self) -> Array:
        """At which the guards are read."""
        step = _STEP / max(self.fastest, 2.0)
        return np.concatenate([_EARLY[step > _EARLY], np.arange(step, math.pi + step, step)])

    @cached_property
    def table(self) -> Array:
        """φ: (modes, angles)."""
        return np.expm1(self.values[:, None] * self.angles) / self.values[:, None]


class _Guard(NamedTuple):
    """`form` acts on [x, c], and `modal` on z. The `outcome` is the rectifiers' states past its zero."""

    form: Array
    modal: Array
    slack: float
    outcome: tuple[int, ...]


class Regime:
    """The equations for given `signs` of the square waves, and `states` of the rectifiers: 1 or -1
    as each conducts, and 0 as it blocks. Its matrices act on [x, c]."""

    def __init__(
        self, system: StateSpace, modes: Modes, signs: tuple[float, ...], states: tuple[int, ...]
    ) -> None:
        size, count = system.size, len(states)
        self._system, self.modes, self.states = system, modes, states
        self.inputs = np.zeros((size + len(signs) + count, size + 1 + count))  # [x, w, u]
        self.inputs[:size, :size] = identity(size)
        self.inputs[size : size + len(signs), size] = signs
        self._ports = ports = self.inputs[size + len(signs) :]
        ports[:, :size] = modes.free
        for index, state in enumerate(states):
            ports[index, size + 1 + index] = state
        forced = system.rates[:, size:].dot(self.inputs[size:, size:])
        self.rates = np.concatenate(
            [modes.values[:, None] * modes.inverse, modes.inverse.dot(forced)], axis=1
        )

    @cached_property
    def _rectified(self) -> tuple[Array, Array]:
        """|y| from [x, c], and its part from z."""
        system, seen = self._system, -self._system.leaks[:, None] * self._ports
        seen[:, : system.size] += system.seen
        rectified = np.array(self.states)[:, None] * seen
        return rectified, rectified[:, : system.size].dot(self.modes.vectors)

    @cached_property
    def _guards(self) -> list[_Guard]:
        size, states, guards = self._system.size, self.states, []
        for index, state in enumerate(states):
            for after in (0,) if state else (1, -1):
                if state:
                    form = self._rectified[0][index]
                    slack = _CONDUCTING_SLACK * max(self._system.leaks.item(index), 1.0)
                else:
                    form, slack = -after * self._ports[index], _BLOCKING_SLACK
                    form[size + 1 + index] += 1
                outcome = (*states[:index], after, *states[index + 1 :])
                guards.append(_Guard(form, form[:size].dot(self.modes.vectors), slack, outcome))
        return guards

    def next_instant(self, start: Array, size: float, most: float) -> tuple[float, tuple[int, ...]]:
        """How long it lasts from `start`, up to `most`, and the rectifiers' states after that."""
        found, angles, rates = (most, self.states), self.modes.angles, self.rates.dot(start)
        samples = int(angles.searchsorted(most)) + 1
        for guard in self._guards:
            slack, terms = size * guard.slack, guard.modal * rates
            first = float(guard.form.dot(start)) + slack
            changes = terms.dot(self.modes.table[:, :samples]).real
            is_passed = changes < -first
            if is_passed[sample := int(is_passed.argmax())]:
                low, samples = (0.0, first), sample + 1  # no later guard matters beyond here
                if sample:
                    low = angles.item(sample - 1), first + changes.item(sample - 1)
                high = angles.item(sample), first + changes.item(sample)
                found = min(found, (self._zero(first, terms, low, high, slack / 2), guard.outcome))
        return found

    def _zero(
        self,
        first: float,
        terms: Array,
        low: tuple[float, float],
        high: tuple[float, float],
        tolerance: float,
    ) -> float:
        """Of a guard, between two (angle, value) pairs: Newton's method, kept between them."""
        (before, above), (after, below), rates = low, high, self.modes.values
        if above <= 0:
            return before
        angle = before + (after - before) * above / (above - below)
        over_rates, slope = terms / rates, sum(terms.real.tolist())
        for _ in range(60):
            grown = np.expm1(rates * angle)
            value = first + float(over_rates.dot(grown).real)
            if abs(value) <= tolerance or after - before <= 1e-15 * after:
                break
            before, after = (angle, after) if value > 0 else (before, angle)
            angle -= value / (slope + float(terms.dot(grown).real) or math.inf)
            if not before < angle < after:
                angle = (before + after) / 2
        return angle

    def across(self, length: float, start: Array) -> tuple[Array, Array | float]:
        """The change in x over `length` [rad], and the integral of |y|, for each column of `start`."""
        exponents = self.modes.values * length
        growth = np.expm1(exponents) / exponents
        rates = self.rates.dot(start) * length
        change = (self.modes.vectors * growth).dot(rates).real
        if not any(self.states):
            return change, 0.0
        # The integral of φ; its closed form cancels for a small exponent.
        area = [
            0.5 + exponent / 6 if abs(exponent) < 1e-4 else (grown - 1) / exponent
            for exponent, grown in zip(exponents.tolist(), growth.tolist(), strict=True)
        ]
        rectified, modal = self._rectified
        swept = (modal * np.array(area)).dot(rates).real
        return change, length * (rectified.dot(start) + swept)

    def along(self, start: Array, angles: Array) -> Array:
        """[x, w, u] at `angles` [rad] after `start`, one column for each."""
        values = self.modes.values
        amplitudes = self.modes.vectors * (self.rates.dot(start) / values)
        change = amplitudes.dot(np.expm1(values[:, None] * angles)).real
        return self.inputs.dot(start)[:, None] + self.inputs[:, : len(change)].dot(change)


class Stretch(NamedTuple):
    """From the angle `begins`, at which [x, c] is `start`, for `length` [rad]."""

    regime: Regime
    begins: float
    length: float
    start: Array


class Course(NamedTuple):
    """`transition` gives the last [x, c] from the first, and `means` each rectifier's mean |y|.

    The equations are continuous, so moving an instant changes nothing to first order: these
    matrices are the derivatives too.
    """

    stretches: list[Stretch]
    transition: Array
    means: Array


class HalfPeriod:
    """Keeps the regimes that it has met, since Newton's method meets the same ones again."""

    def __init__(self, system: StateSpace) -> None:
        self._system = system
        self._modes: dict[tuple[bool, ...], Modes] = {}
        self._regimes: dict[tuple[tuple[float, ...], tuple[int, ...]], Regime] = {}

    @cached_property
    def _spans(self) -> list[tuple[float, float, tuple[float, ...]]]:
        """From each edge of a bridge to the next, with the square waves' signs there."""
        phases = self._system.phases
        edges = sorted({0.0, math.pi, *np.mod(-phases, math.pi).tolist()})
        return [
            (begins, ends, tuple(np.sign(np.sin((begins + ends) / 2 + phases)).tolist()))
            for begins, ends in pairwise(edges)
            if ends - begins > 1e-12
        ]

    def follow(self, first: Array) -> Course:
        """From [x, c] at θ = 0 to θ = π."""
        system, size = self._system, self._system.size
        unclipped = (system.seen.dot(first[:size]) / system.leaks).tolist()
        states = tuple(
            (own > level) - (own < -level)
            for own, level in zip(unclipped, first[size + 1 :].tolist(), strict=True)
        )
        transition, means = np.eye(len(first)), np.zeros((len(states), len(first)))
        stretches: list[Stretch] = []
        scale = norm(first[: len(system.stores)])
        for angle, ends, signs in self._spans:
            while angle < ends:
                if len(stretches) > _MOST_INSTANTS:
                    raise SolverError(
                        f"the diodes switch over {_MOST_INSTANTS} times in half a period; {_SINE_INSTEAD}"
                    )
                regime, start = self.regime(signs, states), transition.dot(first)
                length, states = regime.next_instant(start, scale, ends - angle)
                stretches.append(Stretch(regime, angle, length, start))
                if length > 0:
                    change, area = regime.across(length, transition)
                    transition[:size] += change
                    means += area
                angle = ends if length == ends - angle else angle + length
        return Course(stretches, transition, means / math.pi)

    def regime(self, signs: tuple[float, ...], states: tuple[int, ...]) -> Regime:
        if (signs, states) not in self._regimes:
            modes = self.modes(tuple([state == 0 for state in states]))
            self._regimes[signs, states] = Regime(self._system, modes, signs, states)
        return self._regimes[signs, states]

    def modes(self, blocking: tuple[bool, ...]) -> Modes:
        if blocking not in self._modes:
            self._modes[blocking] = Modes(self._system, blocking)
        return self._modes[blocking]
