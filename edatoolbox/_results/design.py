"""The result of `design`: an analysis, and how each pad was found."""

from edatoolbox._results.analysis import CouplerResult, PadResult, WindingResult
from edatoolbox._results.check import Check, Need
from edatoolbox._results.frozen import frozen


@frozen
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


@frozen
class WidthSearch:
    """The trace `width` [m] of highest `quality_factor`, with its pad alone, from `least` to `most`."""

    width: float
    quality_factor: float
    least: float
    most: float
    solves: int


@frozen
class WindingDesign(WindingResult):
    """`algorithm` is "I" to "V", or None for a winding that was given whole. `inductance_alone` is
    with its own pad alone. `solves` counts the search's own. `width_search` is None unless the spec
    left a trace's width open."""

    algorithm: str | None
    solves: int
    inductance_alone: float
    target_inductance: float | None
    tolerance: float | None
    trace: tuple[Step, ...]
    width_search: WidthSearch | None = None


@frozen
class Decoupling:
    """The `distance` [m] between the centres of two `windings` that the search found, and the
    `coupling` that is left between them with their pad alone."""

    windings: tuple[str, str]
    distance: float
    coupling: float
    solves: int


@frozen
class PadDesign(PadResult):
    """The fields of the pad's one `WindingDesign`, which are None if it has several or none.
    `decoupling` is None unless the pad has the key `decouple`."""

    algorithm: str | None = None
    solves: int | None = None
    inductance_alone: float | None = None
    target_inductance: float | None = None
    tolerance: float | None = None
    trace: tuple[Step, ...] | None = None
    width_search: WidthSearch | None = None
    decoupling: Decoupling | None = None


@frozen
class Design(CouplerResult[PadDesign, WindingDesign]):
    """A designed coupler. It has every field of an `Analysis`, and its `spec` is what
    ``design.toml`` holds.

    Each of its `windings`, and each pad with just one, also says how it was found: by which
    `algorithm`, in how many `solves`, with what `trace` of steps, and how its `inductance_alone`
    [H] stands to its `target_inductance` and `tolerance`.

    A spec with an [envelope], [limits] or a need also has its `check`, whose failures are among
    its own. For a need, `need` says how many designs were solved, and what conflicts if none passes.
    """

    check: Check | None = None
    need: Need | None = None
