"""The result of `design`: an analysis, and how each pad was found."""

from dataclasses import dataclass, field

from algorithms.turns_for_output import Output
from edatoolbox._results.analysis import CouplerResult, PadResult, row_of
from edatoolbox._results.record import Section
from edatoolbox._units import engineering


@dataclass(frozen=True, kw_only=True)
class Step:
    """One solve of a search: the `variable`'s value [m, or turns], and what it gave.

    Only the secondary of Algorithm V has a mutual inductance and outputs.
    """

    variable: str
    value: float
    inductance: float
    mutual_inductance: float | None = None
    open_circuit_voltage_rms: float | None = None
    short_circuit_current_rms: float | None = None
    uncompensated_power: float | None = None


@dataclass(frozen=True, kw_only=True)
class PadDesign(PadResult):
    """`algorithm` is "I" to "V", or None for a pad that was given whole."""

    algorithm: str | None
    solves: int
    inductance_alone: float
    target_inductance: float | None
    tolerance: float | None
    trace: tuple[Step, ...]


@dataclass(frozen=True, kw_only=True)
class Design(CouplerResult[PadDesign]):
    """A designed coupler. Its `spec` is what ``design.toml`` holds."""

    _minimums: Output | None = field(repr=False, compare=False)

    def _performance_sections(self) -> list[Section]:
        pads = self._pads
        rows = [
            row_of("Algorithm", pads, lambda p: p.algorithm or "given"),
            row_of("Solves", pads, lambda p: str(p.solves or "")),
            row_of("Target inductance", pads, _target),
            row_of("Inductance alone", pads, lambda p: engineering(p.inductance_alone, "H")),
        ]
        return [*super()._performance_sections(), self._by_pad("Design", rows)]


def _target(pad: PadDesign) -> str:
    if pad.target_inductance is None:
        return ""
    found = pad.inductance if pad.algorithm == "V" else pad.inductance_alone
    miss = 100 * (found / pad.target_inductance - 1)
    return f"{engineering(pad.target_inductance, 'H')} (off by {miss:+z.2f} %)"
