"""The currents at which a coupler works, from its windings' keys or its circuit, and its losses there."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from algorithms.turns_for_output import Output
from analytic.common import Array
from analytic.numerics.threads import single_threaded_blas
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.objections import circuit_warnings
from edatoolbox._circuits.operation import circuit_in_steps
from edatoolbox._circuits.readings import Readings
from edatoolbox._circuits.regulation import run_with_core_loss
from edatoolbox._evaluation.breakdowns import saturation_failure
from edatoolbox._evaluation.plate_warnings import order_warnings
from edatoolbox._losses.budget import losses_at
from edatoolbox._losses.cores import Core, cores_of
from edatoolbox._losses.harmonics import equivalent_sines
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._results.circuit import Circuit
from edatoolbox._results.operation import Losses
from edatoolbox._results.thermal import Thermal
from edatoolbox._search.minimums import stated_currents
from edatoolbox._solvers.base import Solution
from edatoolbox._spec.thermal_schema import ThermalTable
from edatoolbox._steps import Steps, finished
from edatoolbox._units import engineering

if TYPE_CHECKING:  # a spec with no [thermal] does not load it
    from edatoolbox._thermal.equilibrium import Equilibrium
    from edatoolbox._thermal.pads import HeatedCoupler

_NOTABLE_CORE_LOSS = 0.75  # of all the losses: the working Q is then under a quarter of Q

OPEN_SECONDARY = (
    "this is for an open secondary, since the spec gives it no current. A loaded one adds its "
    "own field and loss: give secondary.current and phase, or a [circuit]"
)


class Drive(NamedTuple):
    """What sets the currents, besides the windings' own keys: a tuned circuit, or `minimums` to
    deliver. `output` is the index of the winding that delivers, if one does. With `thermal`, the
    losses follow the pads' temperatures; `home` is then the spec's own position."""

    charger: Charger | None = None
    output: int | None = None
    minimums: Output | None = None
    thermal: ThermalTable | None = None
    home: Position | None = None


class OperatingPoint(NamedTuple):
    """`currents` are the fundamental's peak phasors. With a circuit, `impedance` has the core loss as
    resistance, and `readings` have the harmonics. With [thermal], `solution` and `cores` are at the
    temperatures of its `steady` state."""

    currents: Array
    impedance: Array
    losses: Losses
    circuit: Circuit | None
    warnings: tuple[str, ...]
    cores: tuple[Core, ...]
    solution: Solution
    readings: Readings | None = None
    failures: tuple[str, ...] = ()
    steady: "Equilibrium | None" = None
    thermal: Thermal | None = None

    @property
    def sines(self) -> list[Array]:
        """The fundamental, and sets of currents that lose what the harmonics do."""
        return _sines(self.currents, self.readings)


@single_threaded_blas
def operating_point(
    coupler: Coupler, solution: Solution, drive: Drive, heated: "HeatedCoupler | None" = None
) -> OperatingPoint | None:
    """None if nothing drives the coupler. Points that share a solution may share its `heated` pads."""
    return finished(operating_steps(coupler, solution, drive, heated))


def operating_steps(
    coupler: Coupler, solution: Solution, drive: Drive, heated: "HeatedCoupler | None" = None
) -> Steps[OperatingPoint | None]:
    charger = drive.charger if drive.charger and drive.charger.source else None
    if not charger and all(port.winding.current is None for port in coupler.ports):
        return None
    cores = cores_of(coupler, solution)
    if drive.thermal is None:
        yield
        return (yield from _point_of(coupler, solution, cores, drive))
    from edatoolbox._thermal.equilibrium import equilibrium
    from edatoolbox._thermal.limits import thermal_failures, thermal_warnings
    from edatoolbox._thermal.outcome import thermal_of
    from edatoolbox._thermal.pads import HeatedCoupler

    steady = equilibrium(
        heated or HeatedCoupler(coupler, solution, cores, drive.thermal, drive.home),
        lambda warm: _sines(*finished(_currents(coupler, warm.solution, warm.cores, drive))[:2]),
    )
    point = yield from _point_of(coupler, steady.warm.solution, steady.warm.cores, drive)
    return point._replace(
        warnings=(*point.warnings, *thermal_warnings(steady)),
        failures=(*thermal_failures(steady), *point.failures),
        steady=steady,
        thermal=thermal_of(steady, point.losses),
    )


def _currents(
    coupler: Coupler, solution: Solution, cores: Sequence[Core], drive: Drive
) -> Steps[tuple[Array, Readings | None, Array, str]]:
    """With a circuit's readings, the impedance that they are for, and where they come from."""
    if not (drive.charger and drive.charger.source):
        currents, basis = _currents_without_circuit(coupler, solution.impedance, drive)
        return currents, None, solution.impedance, basis
    readings, impedance = yield from run_with_core_loss(
        drive.charger, solution.impedance, lambda at: sum(core.loss(at) or 0.0 for core in cores)
    )
    basis = "the currents are those of the [circuit]"
    basis += ", and not the pads' own" * any(port.winding.current for port in coupler.ports)
    return readings.winding_currents, readings, impedance, basis


def _sines(currents: Array, readings: Readings | None) -> list[Array]:
    if not (readings and readings.charger.is_switched):
        return [currents]
    return [currents, *equivalent_sines(currents, readings.mean_products)]


def _point_of(
    coupler: Coupler, solution: Solution, cores: Sequence[Core], drive: Drive
) -> Steps[OperatingPoint]:
    currents, readings, impedance, basis = yield from _currents(coupler, solution, cores, drive)
    yield
    warnings = [warning for core in cores for warning in core.warnings(currents)]
    failures = tuple(filter(None, (saturation_failure(core, currents) for core in cores)))
    if solution.estimate:
        warnings.append("an estimate has no field, so core loss and saturation are left out")
    yield
    losses = losses_at(_sines(currents, readings), basis, coupler, solution, cores)
    warnings += _core_loss_warnings(cores, currents, losses.total)
    circuit = None
    if drive.charger and readings:
        yield
        circuit = yield from circuit_in_steps(drive.charger, impedance, readings)
        is_screened = circuit.load_dc_current == 0 and any(order_warnings(coupler))
        warnings += circuit_warnings(drive.charger, impedance, circuit, is_screened=is_screened)
    return OperatingPoint(
        currents,
        impedance,
        losses,
        circuit,
        tuple(warnings),
        tuple(cores),
        solution,
        readings,
        failures,
    )


def linear_losses(coupler: Coupler, solution: Solution, drive: Drive) -> Losses | None:
    """At the windings' own currents, and without the core loss, which needs the field."""
    if not any(port.winding.current for port in coupler.ports):
        return None
    currents, basis = _currents_without_circuit(coupler, solution.impedance, drive)
    return losses_at([currents], basis, coupler, solution, ())


def _core_loss_warnings(cores: Sequence[Core], currents: Array, total: float) -> Iterator[str]:
    """R and Q are for small signals, so they mislead where the rest of the `total` [W] is small."""
    beyond = sum(core.loss(currents) or 0.0 for core in cores)
    if beyond > _NOTABLE_CORE_LOSS * total:
        yield (
            f"R and Q leave out {engineering(beyond, 'W', 3)} of core loss, so at these currents the coils "
            f"lose {total / (total - beyond):.1f} times what R implies; go by the losses, which have it"
        )


def _currents_without_circuit(
    coupler: Coupler, impedance: Array, drive: Drive
) -> tuple[Array, str]:
    """The currents, and in words where they come from."""
    currents, output = stated_currents(coupler), drive.output
    if drive.minimums and output is not None and coupler.ports[output].winding.current is None:
        currents[output] = -(impedance[output] @ currents) / abs(impedance[output, output])
        return currents, (
            f"the {coupler.ports[output].label} is taken to be tuned, and loaded to draw its "
            "uncompensated power, as [output] implies. A heavier load draws more: give "
            "secondary.current and phase, or a [circuit]"
        )
    secondary = coupler.ports_of("secondary")
    if secondary and all(port.winding.current is None for port in secondary):
        return currents, OPEN_SECONDARY
    if len(currents) == 1:
        return currents, "the current is the spec's"
    if coupler.sole_port("primary") and coupler.sole_port("secondary"):
        lag = np.degrees(np.angle(currents[1] * currents[0].conjugate()))
        return (
            currents,
            f"the currents are the spec's, with the secondary's at {lag:.0f} deg to the primary's",
        )
    return currents, "the currents and phases are the spec's, and a winding with none is open"
