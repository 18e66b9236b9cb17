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
from typing import NamedTuple

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import cholesky_factor, inverse, solved
from edatoolbox._circuits.charger import SQUARE_FUNDAMENTAL, Charger
from edatoolbox._circuits.network import incidence_of, rows_of

LEAK = 1e-6
"""An ideal source or diode that would fix a state outright gets this share of the reactance there,
in series or as a conductance across. It costs about that share of the reactive power."""


class StateSpace(NamedTuple):
    """`rates`, `seen`, `voltages` and `currents` act on [x, w, u], and give dx/dθ, C x and each
    branch's values [V, A]. `from_stores` gives x from the currents and voltages of the branches
    `stores`. `scales` [√Ω or 1/√Ω] turn u into volts or amperes, and `phases` are the square waves'.
    """

    rates: Array
    seen: Array
    leaks: Array
    voltages: Array
    currents: Array
    stores: list[int]
    from_stores: Array
    scales: Array
    phases: Array

    @property
    def size(self) -> int:
        return len(self.rates)

    def with_resistance(self, coils: list[int], added: Array) -> "StateSpace":
        """With the matrix `added` [Ω] in series with the windings, whose branches are `coils`. Their
        currents are states, so nothing changes but the rates."""
        currents = self.currents.take(coils, 0)
        return self._replace(rates=self.rates - currents[:, : self.size].T.dot(added).dot(currents))


def state_space(charger: Charger, impedance: Array) -> StateSpace:
    """For a source whose fundamental is one volt or ampere peak, times w or the sine's size."""
    branches, omega = charger.branches, charger.omega
    stores, coils = rows_of(branches, "LCW"), rows_of(branches, "W")
    reactance_of = dict(zip(charger.sides, impedance.imag.diagonal(), strict=True))
    driven = charger.connected_to("source")
    squares = [side for side in driven if charger.is_square(side)]
    size = len(stores) + 2 * (len(squares) < len(driven))
    scales = np.array(
        [reactance_of[s] ** (-0.5 if s.has_choke else 0.5) for s in charger.rectified]
    )
    ports = size + len(squares) + np.arange(len(scales))

    storage, resistance = np.zeros((2, len(branches), len(branches)))
    for row, branch in enumerate(branches):
        storage[row, row], resistance[row, row] = omega * branch.value.real, branch.resistance
    among_coils = np.array(coils)[:, None], np.array(coils)
    storage[among_coils] = (impedance.imag + impedance.imag.T) / 2
    resistance[among_coils] = impedance.real
    from_stores = cholesky_factor(storage.take(stores, 0).take(stores, 1))
    to_stores = inverse(from_stores)

    # Each branch obeys a v + b i = what is imposed on it: a state, a source or a rectifier's u.
    imposed = np.zeros((len(branches), size + len(squares) + len(scales)))
    imposed[stores, : len(stores)] = to_stores
    on_voltage = np.array([float(branch.kind not in "LWI") for branch in branches])
    on_current = np.array(
        [
            1.0 if b.kind in "LWI" else -b.value.real if b.kind == "R" else -b.resistance
            for b in branches
        ]
    )
    for side in driven:
        row = charger.terminal_row(side)
        if side in squares:
            imposed[row, size + squares.index(side)] = 1 / SQUARE_FUNDAMENTAL
        else:
            imposed[row, size - 2 : size] = math.cos(side.phase), math.sin(side.phase)
        if branches[row].kind == "I":
            on_current[row] = -1.0
            on_voltage[row] = 0.0 if side.network == "parallel" else LEAK / reactance_of[side]
        elif side.network == "parallel":
            on_current[row] = min(on_current[row], -LEAK * reactance_of[side])
    port_rows = rows_of(branches, "D")
    for side, row, column, scale in zip(charger.rectified, port_rows, ports, scales, strict=True):
        imposed[row, column] = scale
        if side.has_choke:
            on_voltage[row], on_current[row] = 0.0, 1.0
        elif (across := charger.rows.get(f"Cd{side.tag}")) is not None:
            on_current[across] = min(on_current[across], -LEAK / storage[across, across])

    incidence = incidence_of(branches)
    nodes = incidence.shape[1]
    matrix = np.zeros((len(branches) + nodes,) * 2)
    matrix[: len(branches)] = np.concatenate(
        [on_voltage[:, None] * incidence, np.diag(on_current)], 1
    )
    matrix[len(branches) :, nodes:] = incidence.T
    found = solved(matrix, np.concatenate([imposed, np.zeros((nodes, imposed.shape[1]))]))
    voltages, currents = incidence @ found[:nodes], found[nodes:]

    is_capacitor = np.array([[branch.kind == "C"] for branch in branches])
    rates = np.zeros((size, imposed.shape[1]))
    forces = np.where(is_capacitor, currents, voltages - resistance @ currents)
    rates[: len(stores)] = to_stores.T @ forces[stores]
    if size > len(stores):
        rates[-2, size - 1], rates[-1, size - 2] = 1.0, -1.0
    has_choke = np.array([side.has_choke for side in charger.rectified], bool)[:, None]
    seen = np.where(has_choke, voltages[port_rows], currents[port_rows]) * scales[:, None]
    leaks = np.maximum(-seen[np.arange(len(scales)), ports], LEAK)
    phases = np.array([side.phase for side in squares])
    return StateSpace(
        rates, seen[:, :size], leaks, voltages, currents, stores, from_stores, scales, phases
    )
