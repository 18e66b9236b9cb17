"""A small phasor circuit solver: one equation for each node and one for each branch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analytic.common import Array

GROUND = "0"


@dataclass(frozen=True)
class Branch:
    """From node `start` to node `end`. `kind` is SPICE's letter, or "W" for a coupler's winding.

    A source's `value` is its peak. A current source drives its current into `start`.
    """

    name: str
    kind: Literal["R", "L", "C", "V", "I", "W"]
    start: str
    end: str
    value: float = 0.0


@dataclass(frozen=True)
class Phasors:
    """Each branch's peak voltage, `start` less `end`, and its current from `start` to `end`."""

    voltages: dict[str, complex]
    currents: dict[str, complex]

    def power(self, name: str) -> float:
        """The mean power [W] that a branch takes in."""
        return (self.voltages[name] * self.currents[name].conjugate()).real / 2


def solve_network(branches: Sequence[Branch], windings: Array, omega: float) -> Phasors:
    """`windings` is the impedance matrix [Ω] of the "W" branches, in their order."""
    nodes = sorted({node for branch in branches for node in (branch.start, branch.end)} - {GROUND})
    incidence = np.array([[(b.start == n) - (b.end == n) for n in nodes] for b in branches], float)
    on_voltages, on_currents = incidence.copy(), np.zeros((len(branches),) * 2, complex)
    sources = np.zeros(len(branches))
    for row, branch in enumerate(branches):
        if branch.kind in "VI":
            sources[row] = branch.value
        if branch.kind == "I":
            on_voltages[row], on_currents[row, row] = 0, -1
        elif branch.kind == "C":
            on_currents[row, row] = -1 / (1j * omega * branch.value)
        elif branch.kind in "RL":
            on_currents[row, row] = -branch.value * (1j * omega if branch.kind == "L" else 1)
    coupled = [row for row, branch in enumerate(branches) if branch.kind == "W"]
    on_currents[np.ix_(coupled, coupled)] = -windings
    matrix = np.block([[on_voltages, on_currents], [np.zeros((len(nodes),) * 2), incidence.T]])
    potentials, currents = np.split(
        np.linalg.solve(matrix, np.pad(sources, (0, len(nodes)))), [len(nodes)]
    )
    names = [branch.name for branch in branches]
    return Phasors(
        dict(zip(names, map(complex, incidence @ potentials), strict=True)),
        dict(zip(names, map(complex, currents), strict=True)),
    )
