"""What every solver answers: the impedance matrix, and H at points."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import is_positive_definite
from analytic.solution import Impedances
from edatoolbox._errors import SolverError
from edatoolbox._model.coupler import Coupler

_LOSS_NOISE = 1e-3
"""Of the whole loss. Sharing out the wires' effect on the plates can leave a far one this far under zero."""


class Heat(NamedTuple):
    """Mean loss [W] to proximity effect in each winding, and to eddy currents in each plate."""

    proximity: tuple[float, ...]
    plates: tuple[float, ...]


def heat_from(impedances: Impedances, currents: Array) -> Heat:
    whole, *watts = impedances.losses(currents).tolist()
    proximity, plates = watts[: len(impedances.proximity)], watts[len(impedances.proximity) :]
    if min(plates, default=0.0) < -_LOSS_NOISE * whole:
        raise SolverError(
            "the solver's answer is not physical (a plate has a negative loss); try --mesh fine or "
            "another --solver, and please report the spec"
        )
    return Heat(tuple(proximity), tuple([max(own, 0.0) for own in plates]))


@dataclass(frozen=True)
class Solution:
    """A solved coupler. `impedance` [Ω] is (windings, windings), and `heat` takes peak currents.

    `field` takes (n, 3) points [m], in plates too, and gives complex peak H [A/m] for one ampere
    peak in each winding: (n, 3, windings). `files` are the solver's own, by the name to keep them
    under. An `estimate` comes from a model that does not match the geometry, and has no field.
    `temperatures` [K] are the windings', where those are not the coupler's. Just off the pads' axis,
    some share of the `handover` has been added to it: what one route differs by from another there.
    """

    impedance: Array
    heat: Callable[[Array], Heat]
    field: Callable[[Array], Array]
    warnings: tuple[str, ...] = ()
    estimate: bool = False
    files: tuple[tuple[str, Path], ...] = ()
    temperatures: tuple[float, ...] = ()
    handover: Impedances | None = None

    def __post_init__(self) -> None:
        matrix = self.impedance
        is_lossy = np.isfinite(matrix).all() and min(matrix.real.diagonal().tolist()) > 0
        if not (is_lossy and is_positive_definite(matrix.imag)):
            raise SolverError(
                "the solver's answer is not physical (a negative or non-finite resistance or "
                "inductance); try --mesh fine or another --solver, and please report the spec"
            )


class Solver(Protocol):
    """Solvers are small, frozen and picklable, so that worker processes can be sent one."""

    name: ClassVar[str]

    def objection(self, coupler: Coupler, *, exactly: bool = False) -> str | None:
        """Why it cannot model `coupler`, if it cannot. `exactly` rules out an estimate."""

    def solve(self, coupler: Coupler) -> Solution: ...
