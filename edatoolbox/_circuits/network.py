"""A netlist, and its phasor solution: one equation for each node and one for each branch."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import schur_form, solved

GROUND = "0"


class Branch(NamedTuple):
    """From node `start` to node `end`, with `resistance` [Ω] in series.

    `kind` is SPICE's letter, "W" for a coupler's winding, or "D" for a rectifier's AC side. A
    source's `value` is its peak phasor. A current source drives its current into `start`.
    """

    name: str
    kind: Literal["R", "L", "C", "V", "I", "W", "D"]
    start: str
    end: str
    value: complex = 0.0
    resistance: float = 0.0


def incidence_of(branches: Sequence[Branch]) -> Array:
    """(branches, nodes): the branches' voltages from the potentials of the nodes but ground."""
    return _incidence(tuple([(branch.start, branch.end) for branch in branches]))


@lru_cache(maxsize=32)
def _incidence(ends: tuple[tuple[str, str], ...]) -> Array:
    nodes = sorted({node for pair in ends for node in pair} - {GROUND})
    matrix = np.array([[(start == n) - (end == n) for n in nodes] for start, end in ends], float)
    matrix.setflags(write=False)
    return matrix


def rows_of(branches: Sequence[Branch], kinds: str) -> list[int]:
    return [row for row, branch in enumerate(branches) if branch.kind in kinds]


class Network:
    """`windings` is the impedance matrix [Ω] of the "W" branches, in their order, at `omega`.

    Its unknowns are the nodes' potentials and then the branches' currents. Each "R" and "D" branch is
    a load, whose resistance `solve` takes.
    """

    def __init__(self, branches: Sequence[Branch], windings: Array, omega: float) -> None:
        self.branches, self.loads = branches, rows_of(branches, "RD")
        self._incidence = incidence_of(branches)
        count, nodes = self._incidence.shape
        self._matrix = matrix = np.zeros((count + nodes, count + nodes), complex)
        matrix[:count, :nodes], matrix[count:, nodes:] = self._incidence, self._incidence.T
        self._sources = np.zeros(count + nodes, complex)
        for row, branch in enumerate(branches):
            own = complex(branch.resistance)
            if branch.kind == "C":
                own += 1 / (1j * omega * branch.value)
            elif branch.kind == "L":
                own += 1j * omega * branch.value
            elif branch.kind in "VI":
                self._sources[row] = branch.value
            if branch.kind == "I":
                matrix[row, :nodes], own = 0, 1
            matrix[row, nodes + row] = -own
        coils = rows_of(branches, "W")
        for row, impedances in zip(coils, windings.tolist(), strict=True):
            for column, own in zip(coils, impedances, strict=True):
                matrix[row, nodes + column] = -own

    def solve(self, loads: Sequence[float]) -> tuple[Array, Array]:
        """Each branch's peak voltage, `start` less `end`, and its current from `start` to `end`."""
        return self._parted(solved(self._loaded(loads), self._sources))

    def behind_loads(self, loads: Sequence[float]) -> tuple[Array, Array]:
        """Every branch's current, and its change for one volt against the current in each load."""
        currents = self._with_volts_in(self.loads, loads)[self._incidence.shape[1] :]
        return currents[:, 0], currents[:, 1:]

    def over_frequency(self, loads: Sequence[float], ratios: Array) -> tuple[Array, Array]:
        """As `solve`, with a column for each of the `ratios` r of the frequency.

        Only the stores of energy feel r. Each then has a further voltage in its branch: (r - 1) jX i in
        an inductor, and (1/r - 1) jX i in a capacitor. Their currents are linear in those voltages e, so
        that is (1 + (r - 1) K) e = (r - 1) e₁, which Schur's form of K solves for every r at once.
        """
        nodes, stores = self._incidence.shape[1], rows_of(self.branches, "LCW")
        answers = self._with_volts_in(stores, loads)
        own = self._matrix[:, nodes:].take(stores, 0).take(stores, 1).imag
        is_capacitor = np.array([self.branches[row].kind == "C" for row in stores], float)
        signs = (1j - 2j * is_capacitor)[:, None]
        drops = (signs * own).dot(answers[nodes:].take(stores, 0))
        triangle, unitary = schur_form(drops[:, 1:] + np.diag(is_capacitor))
        steps, wanted = ratios - 1, -drops[:, 0].dot(unitary.conj())
        gains = steps / (1 + steps * triangle.diagonal()[:, None])
        found = np.zeros(gains.shape, complex)
        for row in reversed(range(len(stores))):
            found[row] = (wanted[row] - triangle[row].dot(found)) * gains[row]
        return self._parted(answers[:, :1] + answers[:, 1:].dot(unitary).dot(found))

    def _with_volts_in(self, rows: Sequence[int], loads: Sequence[float]) -> Array:
        """The unknowns; and then, with no sources, those for one volt in each of the branches `rows`."""
        sources = np.zeros((len(self._sources), 1 + len(rows)), complex)
        sources[:, 0] = self._sources
        for column, row in enumerate(rows, 1):
            sources[row, column] = 1
        return solved(self._loaded(loads), sources)

    def _loaded(self, loads: Sequence[float]) -> Array:
        matrix = self._matrix.copy()
        for row, load in zip(self.loads, loads, strict=True):
            matrix[row, self._incidence.shape[1] + row] = -load
        return matrix

    def _parted(self, unknowns: Array) -> tuple[Array, Array]:
        nodes = self._incidence.shape[1]
        return self._incidence.dot(unknowns[:nodes]), unknowns[nodes:]
