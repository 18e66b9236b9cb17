"""A charger's netlist as state equations, with time as the angle θ = ωt:

    dx/dθ = A x + B w + E u        y = C x - d u

x holds the inductors' currents and the capacitors' voltages, scaled so that |x|²/2 is ω times the
stored energy, and then the sine and cosine of any sine source. w are the square waves. Each
rectifier imposes u and sees y: its voltage and its current, or with a choke the other way round.
Both are scaled by the root of its winding's reactance. Either way u = U sign(y), for the DC level U.

With the small leak d, that is u = clip(C x / d, -U, U). So the equations are continuous, and linear
between the instants at which a diode or a bridge switches.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import cholesky_factor, identity, inverse, solved
from edatoolbox._circuits.charger import SQUARE_FUNDAMENTAL, Charger
from edatoolbox._circuits.network import Ends, ends_of, incidence_of

LEAK = 1e-6
"""An ideal source or diode that would fix a state outright gets this share of the reactance there,
in series or as a conductance across. It costs about that share of the reactive power."""


class StateSpace(NamedTuple):
    """`rates`, `seen` and `values` act on [x, w, u], and give dx/dθ, C x, and each branch's voltage [V]
    and then each one's current [A]. `from_stores` gives x from the currents and voltages of the branches
    `stores`. `scales` [√Ω or 1/√Ω] turn u into volts or amperes, and `phases` are the square waves'.
    """

    rates: Array
    seen: Array
    leaks: Array
    values: Array
    stores: list[int]
    from_stores: Array
    scales: Array
    phases: Array

    @property
    def size(self) -> int:
        return len(self.rates)

    @property
    def currents(self) -> Array:
        return self.values[len(self.values) // 2 :]

    def with_resistance(self, coils: list[int], added: Array) -> "StateSpace":
        """With the matrix `added` [Ω] in series with the windings, whose branches are `coils`. Their
        currents are states, so nothing changes but the rates."""
        currents = self.currents.take(coils, 0)
        drop = currents[:, : self.size].T.dot(added).dot(currents)
        return StateSpace(self.rates - drop, *self[1:])


def state_space(charger: Charger, impedance: Array) -> StateSpace:
    """For a source whose fundamental is one volt or ampere peak, times w or the sine's size."""
    branches, stores = charger.branches, charger.rows_of("LCW")
    reactances = dict(zip(charger.rows_of("W"), impedance.imag.diagonal().tolist(), strict=True))
    reactance_of = {side.tag: reactances[charger.rows[f"W{side.tag}"]] for side in charger.sides}
    driven, rectified = charger.connected_to("source"), charger.rectified
    squares = [side for side in driven if charger.is_square(side)]
    size = len(stores) + 2 * (len(squares) < len(driven))
    first_port, port_rows = size + len(squares), charger.rows_of("D")
    scales = [reactance_of[side.tag] ** (-0.5 if side.has_choke else 0.5) for side in rectified]
    storage, resistance = _among_stores(charger, impedance)
    from_stores = cholesky_factor(storage)
    to_stores = inverse(from_stores)

    # What is imposed on each branch: a state, a source or a rectifier's u.
    imposed = np.zeros((len(branches), first_port + len(scales)))
    imposed[stores, : len(stores)] = to_stores
    for side in driven:
        row = charger.terminal_row(side)
        if side in squares:
            imposed[row, size + squares.index(side)] = 1 / SQUARE_FUNDAMENTAL
        else:
            imposed[row, size - 2 : size] = math.cos(side.phase), math.sin(side.phase)
    for index, (row, scale) in enumerate(zip(port_rows, scales, strict=True)):
        imposed[row, first_port + index] = scale
    values = _answers(ends_of(branches), _laws(charger, reactance_of)).dot(imposed)

    # A capacitor is driven by its current, and a rectifier sees the other of what it imposes.
    count = len(branches)
    forces = values.take([row + count * (branches[row].kind == "C") for row in stores], 0)
    forces -= resistance.dot(values[count:].take(stores, 0))
    rates = to_stores.T.dot(forces)
    if size > len(stores):
        rates = np.concatenate([rates, np.zeros((2, rates.shape[1]))])
        rates[-2, size - 1], rates[-1, size - 2] = 1.0, -1.0
    ports = zip(port_rows, rectified, strict=True)
    scaling = np.array(scales)
    seen = values.take([row + count * (not side.has_choke) for row, side in ports], 0)
    seen *= scaling[:, None]
    leaks = np.maximum(-seen.diagonal(first_port), LEAK)
    phases = np.array([side.phase for side in squares])
    return StateSpace(rates, seen[:, :size], leaks, values, stores, from_stores, scaling, phases)


def _among_stores(charger: Charger, impedance: Array) -> tuple[Array, Array]:
    """ω times their inductances and capacitances, and the resistances in series with the inductors."""
    stores = [charger.branches[row] for row in charger.rows_of("LCW")]
    storage, resistance = np.zeros((2, len(stores), len(stores)))
    coils, entries = [i for i, own in enumerate(stores) if own.kind == "W"], impedance.tolist()
    for index, own in enumerate(stores):
        storage[index, index] = charger.omega * own.value.real
        resistance[index, index] = own.resistance * (own.kind == "L")
    for i, row in enumerate(coils):
        for j, column in enumerate(coils):
            storage[row, column] = (entries[i][j].imag + entries[j][i].imag) / 2
            resistance[row, column] = entries[i][j].real
    return storage, resistance


def _laws(charger: Charger, reactance_of: Mapping[str, float]) -> tuple[tuple[float, float], ...]:
    """For each branch, a and b in: a v + b i = what is imposed on it."""
    branches = charger.branches
    laws = [
        (0.0, 1.0) if b.kind in "LW" else (1.0, -b.value.real if b.kind == "R" else -b.resistance)
        for b in branches
    ]
    for side in charger.connected_to("source"):
        row, is_parallel = charger.terminal_row(side), side.network == "parallel"
        if branches[row].kind == "I":
            laws[row] = 0.0 if is_parallel else LEAK / reactance_of[side.tag], -1.0
        elif is_parallel:
            laws[row] = 1.0, min(laws[row][1], -LEAK * reactance_of[side.tag])
    for side, row in zip(charger.rectified, charger.rows_of("D"), strict=True):
        if side.has_choke:
            laws[row] = 0.0, 1.0
        elif (across := charger.rows.get(f"Cd{side.tag}")) is not None:
            leak = LEAK / (charger.omega * branches[across].value.real)
            laws[across] = 1.0, min(laws[across][1], -leak)
    return tuple(laws)


@lru_cache(maxsize=32)
def _answers(ends: Ends, laws: tuple[tuple[float, float], ...]) -> Array:
    """Every branch's voltage and then its current, for one unit imposed on each. No store's size enters,
    so with ideal parts a study of many coils works this out once."""
    incidence, (on_voltage, on_current) = incidence_of(ends), np.transpose(laws)
    count, nodes = incidence.shape
    matrix = np.zeros((count + nodes, count + nodes))
    matrix[:count, :nodes], matrix[count:, nodes:] = on_voltage[:, None] * incidence, incidence.T
    matrix[:count, nodes:] = np.diag(on_current)
    found = solved(matrix, identity(count + nodes)[:, :count])
    return np.concatenate([incidence.dot(found[:nodes]), found[nodes:]])
