"""``--verify``: solves a result again, by a solver that shares nothing with the first."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from analytic.common import Array
from edatoolbox._errors import SolverError
from edatoolbox._evaluation.operating_point import OperatingPoint
from edatoolbox._losses.budget import losses_at
from edatoolbox._losses.cores import Core, cores_of
from edatoolbox._model.coupler import Coupler, Port
from edatoolbox._model.placement import is_aligned
from edatoolbox._results.operation import Losses
from edatoolbox._results.verification import Check, Difference, Verification
from edatoolbox._search.pads import likely_coupler
from edatoolbox._solvers.analytic import AnalyticSolver
from edatoolbox._solvers.base import Solution, Solver
from edatoolbox._solvers.fem.solver import INSTALL_NGSOLVE
from edatoolbox._solvers.selection import named, objection_of, solve
from edatoolbox._spec.options import option
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.quantities import PERCENTAGE

_WEAK_COUPLING = 0.1  # below this k, M is held against this share of √(Li·Lj)
_SMALL_LOSS = 0.05  # a loss below this share of the total is held against that share


class _Tolerances(NamedTuple):
    """Relative: the accuracy that the weaker of the two solves is held to."""

    inductance: float
    resistance: float
    flux_density: float
    loss: float


_COAXIAL = _Tolerances(0.005, 0.05, 0.05, 0.1)
_SPATIAL = _Tolerances(0.01, 0.1, 0.05, 0.1)
_WITH_FEMM = _Tolerances(0.015, 0.15, 0.1, 0.2)


@dataclass(frozen=True)
class Verifier:
    """`others` are the installed solvers but `first`, the best first. `tolerance` is on L and M."""

    first: Solver
    others: tuple[Solver, ...]
    tolerance: float | None

    def __call__(
        self, coupler: Coupler, solution: Solution, point: OperatingPoint | None
    ) -> Verification:
        objections = []
        for other in self.others:
            if objection := objection_of(other, coupler, exactly=True):
                objections.append(f"{other.name} cannot model this coupler ({objection})")
                continue
            differences = self._differences(other, coupler, solution, point)
            description = "The same coupler by an independent solver."
            if point and point.steady:
                description += (
                    " The losses are compared warm, and the resistances before [thermal]."
                )
            check = Check(solver=other.name, description=description, differences=differences)
            passed = all(abs(each.difference) <= each.tolerance for each in differences)
            return Verification(passed=passed, checks=(check,))

        if "fem" not in [solver.name for solver in (self.first, *self.others)]:
            objections.append(INSTALL_NGSOLVE)
        obstacle = f"no independent solver could be used. {'. '.join(objections)}"
        if self.first.name != "analytic":
            return Verification(passed=False, checks=(), obstacle=obstacle)
        convergence = Check(
            solver=self.first.name,
            description="The same solver on a finer mesh. That checks convergence, not the method.",
            differences=self._differences(AnalyticSolver("finest"), coupler, solution, point),
            independent=False,
        )
        return Verification(passed=False, checks=(convergence,), obstacle=obstacle)

    def _differences(
        self, other: Solver, coupler: Coupler, ours: Solution, point: OperatingPoint | None
    ) -> tuple[Difference, ...]:
        allowed = _COAXIAL if is_aligned(coupler) else _SPATIAL
        if "femm" in (self.first.name, other.name):
            allowed = _WITH_FEMM
        allowed = allowed._replace(inductance=self.tolerance or allowed.inductance)
        theirs = solve(other, coupler)
        differences = list(_of_impedances(coupler, ours.impedance, theirs.impedance, allowed))
        if point:  # at the same currents, so that a resonance does not magnify a difference in L
            cores: Sequence[Core] = [] if ours.estimate else cores_of(coupler, theirs)
            if point.steady:  # and at the same temperatures
                warm = point.steady.heated.solved_as(theirs, cores).at(point.steady.at_sites)
                theirs, cores = warm.solution, warm.cores
            losses = losses_at(point.sines, point.losses.basis, coupler, theirs, cores)
            differences += _of_losses(coupler, point.losses, losses, allowed)
        return tuple(differences)


def verifier_for(verify: bool | str, first: Solver, plan: Plan) -> Verifier | None:
    """Finds the other solvers before any work is done. A text is the tolerance on L and M."""
    if verify is False:
        return None
    tolerance = None if verify is True else option("tolerance", verify, PERCENTAGE.parse)
    others = tuple(_installed(name for name in ("fem", "femm", "analytic") if name != first.name))
    if not others and is_aligned(likely_coupler(plan)):
        raise SolverError(f"--verify needs a finite-element solver. {INSTALL_NGSOLVE}")
    return Verifier(first, others, tolerance)


def _installed(names: Iterator[str]) -> Iterator[Solver]:
    for name in names:
        try:
            yield named(name)
        except SolverError:
            continue


def _of_impedances(
    coupler: Coupler, ours: Array, theirs: Array, allowed: _Tolerances
) -> Iterator[Difference]:
    inductance, reference = ours.imag / coupler.omega, theirs.imag / coupler.omega
    for k, port in enumerate(coupler.ports):
        name = _name_of(port)
        yield _difference(
            f"{name}_inductance", inductance[k, k], reference[k, k], allowed.inductance
        )
        yield _difference(
            f"{name}_resistance", ours[k, k].real, theirs[k, k].real, allowed.resistance
        )
    for first, second in combinations(coupler.ports, 2):
        i, j, quantity = first.index, second.index, "mutual_inductance"
        if len(coupler.ports) > 2 or first.role == second.role:
            quantity += f"_of_{_name_of(first)}_and_{_name_of(second)}"
        floor = _WEAK_COUPLING * math.sqrt(reference[i, i] * reference[j, j])
        yield _difference(quantity, inductance[i, j], reference[i, j], allowed.inductance, floor)


def _of_losses(
    coupler: Coupler, ours: Losses, theirs: Losses, allowed: _Tolerances
) -> Iterator[Difference]:
    def of_loss(quantity: str, value: float, reference: float) -> Difference:
        return _difference(quantity, value, reference, allowed.loss, _SMALL_LOSS * theirs.total)

    if not theirs.total:  # no current flows
        return
    for port, *pair in zip(coupler.ports, ours.windings, theirs.windings, strict=True):
        value, reference = (each.dc_loss + each.skin_loss + each.proximity_loss for each in pair)
        yield of_loss(f"{_name_of(port)}_copper_loss", value, reference)
    for role, pad in zip(coupler.roles, coupler.pads, strict=True):
        entries = zip(
            pad.plates, getattr(ours, role).plates, getattr(theirs, role).plates, strict=True
        )
        for number, (plate, own, other) in enumerate(entries, 1):
            name = f"{role}_plate_{number}"
            if other.peak_flux_density and not plate.material.is_metal:
                peaks = own.peak_flux_density, other.peak_flux_density
                yield _difference(f"{name}_peak_flux_density", *peaks, allowed.flux_density)
            if other.core_loss is not None:
                yield of_loss(f"{name}_core_loss", own.core_loss, other.core_loss)
            if plate.material.conductivity:
                yield of_loss(f"{name}_eddy_loss", own.eddy_loss, other.eddy_loss)
    yield of_loss("total_loss", ours.total, theirs.total)


def _name_of(port: Port) -> str:
    return port.role if len(port.pad.windings) == 1 else f"{port.role}_{port.name}"


def _difference(
    quantity: str, value: float, reference: float, tolerance: float, floor: float = 0.0
) -> Difference:
    return Difference(
        quantity=quantity,
        value=float(value),
        reference=float(reference),
        difference=float((value - reference) / max(abs(reference), floor)),
        tolerance=tolerance,
    )
