"""The result of `analyze`. Everything is in SI units."""

from dataclasses import field
from typing import Generic, TypeVar

from edatoolbox._results.circuit import Circuit
from edatoolbox._results.flux_map import PieceFlux
from edatoolbox._results.frozen import frozen
from edatoolbox._results.operation import Losses
from edatoolbox._results.record import Result
from edatoolbox._results.thermal import HeatMap, Thermal
from edatoolbox._results.verification import Verification

Matrix = tuple[tuple[float, ...], ...]


@frozen
class WindingResult:
    """One winding, with every other in place and open.

    `resistance` has its copper, the other windings' eddy loss and every plate, but no core loss.
    A round winding has a `diameter`, and any other a `length` and a `width`. `self_resonance` is a
    rough estimate. `resonant_capacitance` [F] tunes it to the spec's frequency. A coil that is given
    by its inductance and resistance has none of the fields after that.
    """

    pad: str
    name: str
    inductance: float
    resistance: float
    quality_factor: float
    resonant_capacitance: float
    plate_resistance: float | None = None
    self_resonance: float | None = None
    turns: int | None = None
    layers: tuple[int, ...] | None = None
    diameter: float | None = None
    length: float | None = None
    width: float | None = None
    wire_length: float | None = None
    copper_mass: float | None = None


@frozen
class PadResult:
    """A pad's masses, and the fields of its one winding, which are None if it has several or none.

    The mass of plates is None where a density is not known.
    """

    inductance: float | None = None
    resistance: float | None = None
    quality_factor: float | None = None
    resonant_capacitance: float | None = None
    plate_resistance: float | None = None
    self_resonance: float | None = None
    turns: int | None = None
    layers: tuple[int, ...] | None = None
    diameter: float | None = None
    length: float | None = None
    width: float | None = None
    wire_length: float | None = None
    copper_mass: float | None
    ferrite_mass: float | None
    metal_mass: float | None


PadType = TypeVar("PadType", bound=PadResult, covariant=True)
WindingType = TypeVar("WindingType", bound=WindingResult, covariant=True)


@frozen
class CouplerResult(Result, Generic[PadType, WindingType]):
    """The fields that an `Analysis` and a `Design` share."""

    frequency: float
    estimate: bool
    primary: PadType
    secondary: PadType | None
    mutual_inductance: float | None
    coupling: float | None
    windings: tuple[WindingType, ...]
    inductance_matrix: Matrix
    resistance_matrix: Matrix
    open_circuit_voltage_rms: float | None
    short_circuit_current_rms: float | None
    uncompensated_power: float | None
    losses: Losses | None
    circuit: Circuit | None
    thermal: Thermal | None = None
    verification: Verification | None = None
    _solver_files: tuple[tuple[str, bytes], ...] = field(default=(), repr=False, compare=False)
    _heat: tuple[HeatMap, ...] = field(default=(), repr=False, compare=False)
    _flux: tuple[PieceFlux, ...] = field(default=(), repr=False, compare=False)


class Analysis(CouplerResult[PadResult, WindingResult]):
    """A solved coupler, in SI units. What does not apply is None.

    Attributes
    ----------
    failures, warnings
        Sentences. The result has passed its checks only if `failures` is empty.
    spec, solver, frequency
        What was solved, with every size and capacitor written out; by what; and at what [Hz].
    windings
        Each winding's `pad`, `name`, `inductance` [H], `resistance` [Ω] and sizes, the primary's
        first.
    inductance_matrix, resistance_matrix
        [H] and [Ω], with a row and a column for each of `windings`.
    primary, secondary
        Each pad's masses [kg] and, where it has just one winding, that winding's fields.
    mutual_inductance, coupling
        M [H] and k with their signs, where each pad has just one winding.
    open_circuit_voltage_rms, short_circuit_current_rms, uncompensated_power
        The secondary's output [V, A, VA] at the primary's own `current`.
    losses, circuit, thermal, verification
        Where the spec has currents, a [circuit] or a [thermal], or `verify` was asked for.
    estimate
        True for FEMM's planar equivalent of an offset coupler.
    """
