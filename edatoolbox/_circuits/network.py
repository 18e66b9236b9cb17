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


Ends = tuple[tuple[str, str], ...]


def ends_of(branches: Sequence[Branch]) -> Ends:
    return tuple([(branch.start, branch.end) for branch in branches])


@lru_cache(maxsize=32)
def incidence_of(ends: Ends) -> Array:
    """(branches, nodes): the branches' voltages from the potentials of the nodes but ground."""
    nodes = sorted({node for pair in ends for node in pair} - {GROUND})
    matrix = np.array([[(start == n) - (end == n) for n in nodes] for start, end in ends], float)
    matrix.setflags(write=False)
    return matrix


@lru_cache(maxsize=32)
def _kirchhoff(ends: Ends) -> Array:
    """A `Network`'s matrix, but for its branches' impedances."""
    incidence = incidence_of(ends)
    count, nodes = incidence.shape
    matrix = np.zeros((count + nodes, count + nodes), complex)
    matrix[:count, :nodes], matrix[count:, nodes:] = incidence, incidence.T
    return matrix


def rows_of(branches: Sequence[Branch], kinds: str) -> list[int]:
    return [row for row, branch in enumerate(branches) if branch.kind in kinds]


class Network:
    """`windings` is the impedance matrix [Ω] of the "W" branches, in their order, at `omega`.

    Its unknowns are the nodes' potentials and then the branches' currents. Each "R" and "D" branch is
    a load, whose resistance `solve` takes.
    """

    def __init__(self, branches: Sequence[Branch], windings: Array, omega: float) -> None:
        self.branches = branches
        self.loads: list[int] = []
        coils: list[int] = []
        ends = ends_of(branches)
        self._matrix = matrix = _kirchhoff(ends).copy()
        count, nodes = incidence_of(ends).shape
        self._nodes, self._to_voltages = nodes, _kirchhoff(ends)[:count]
        self._behind: dict[tuple[float, ...], Array] = {}
        self._sources = np.zeros(count + nodes, complex)
        for row, branch in enumerate(branches):
            own = complex(branch.resistance)
            if branch.kind == "C":
                own += 1 / (1j * omega * branch.value)
            elif branch.kind == "L":
                own += 1j * omega * branch.value
            elif branch.kind in "VI":
                self._sources[row] = branch.value
            else:
                (coils if branch.kind == "W" else self.loads).append(row)
            if branch.kind == "I":
                matrix[row, :nodes], own = 0, 1
            matrix[row, nodes + row] = -own
        for row, impedances in zip(coils, windings.tolist(), strict=True):
            for column, own in zip(coils, impedances, strict=True):
                matrix[row, nodes + column] = -own

    def solve(self, loads: Sequence[float]) -> tuple[Array, Array]:
        """Each branch's peak voltage, `start` less `end`, and its current from `start` to `end`."""
        return self._parted(solved(self._loaded(loads), self._sources))

    def behind_loads(self, loads: Sequence[float]) -> tuple[Array, Array]:
        """Every branch's current, and its change for one volt against the current in each load."""
        if (currents := self._behind.get(key := tuple(loads))) is None:
            self._behind[key] = currents = self._with_volts_in(self.loads, loads)[self._nodes :]
        return currents[:, 0], currents[:, 1:]

    def over_frequency(
        self, loads: Sequence[float], ratios: Array, rows: list[int]
    ) -> tuple[Array, Array]:
        """As `solve` for the branches `rows`, with a column for each of the `ratios` r of the frequency.

        Only the stores of energy feel r. Each then has a further voltage in its branch: (r - 1) jX i in
        an inductor, and (1/r - 1) jX i in a capacitor. Their currents are linear in those voltages e, so
        that is (1 + (r - 1) K) e = (r - 1) e₁, which Schur's form of K solves for every r at once.
        """
        nodes, stores = self._nodes, rows_of(self.branches, "LCW")
        answers = self._with_volts_in(stores, loads)
        own = self._matrix.imag[:, nodes:].take(stores, 0).take(stores, 1)
        drops = 1j * own.dot(answers[nodes:].take(stores, 0))
        for index, row in enumerate(stores):
            if self.branches[row].kind == "C":
                drops[index] *= -1
                drops[index, index + 1] += 1
        triangle, unitary = schur_form(drops[:, 1:])
        steps, wanted = ratios - (1 + 0j), (-drops[:, 0].dot(unitary.conj())).tolist()
        gains = steps / (1 + steps * triangle.diagonal()[:, None])
        found = np.zeros(gains.shape, complex)
        for row in reversed(range(len(stores))):
            found[row] = (wanted[row] - triangle[row].dot(found)) * gains[row]
        seen = np.concatenate([each.take(rows, 0) for each in self._parted(answers)])
        both = seen[:, :1] + seen[:, 1:].dot(unitary).dot(found)
        return both[: len(rows)], both[len(rows) :]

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
            matrix[row, self._nodes + row] = -load
        return matrix

    def _parted(self, unknowns: Array) -> tuple[Array, Array]:
        return self._to_voltages.dot(unknowns), unknowns[self._nodes :]
