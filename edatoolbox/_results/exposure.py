"""The result of `exposure`. Everything is in SI units, and every field is RMS."""

from __future__ import annotations

from dataclasses import field
from typing import TYPE_CHECKING

from algorithms.keep_out import KeepOut
from edatoolbox._results.analysis import Matrix
from edatoolbox._results.field_map import FieldMap
from edatoolbox._results.frozen import frozen
from edatoolbox._results.record import Result

if TYPE_CHECKING:
    import pandas as pd


@frozen
class Probe:
    """A named point, or the worst point of the boundary.

    `largest_primary_current_rms` just complies there, with the secondary's current in proportion.
    It is None where the primary has several windings, whose currents may all grow by the margin.
    Where the solver cannot give the field, `unknown_because` says why. `h_rms` and `margin_db` are then
    not to be relied on, and the point does not comply.
    """

    name: str
    x: float
    y: float
    z: float
    h_rms: float
    margin_db: float
    largest_primary_current_rms: float | None
    complies: bool
    unknown_because: str | None = None


@frozen
class ExposedWinding:
    """`current_rms` is the largest over the poses, and the rest is for the first of them."""

    pad: str
    name: str
    inductance: float
    resistance: float
    current_rms: float


@frozen
class Exposure(Result):
    """The magnetic field against a reference level, in SI units. The electric field is not assessed.

    Attributes
    ----------
    failures, warnings, assumptions
        Sentences. There is a failure for each probe or boundary at which the level is exceeded.
    limit_h_rms, standard, group, limit_source
        The level [A/m] and where it is from. `standard` and `group` are None for one of your own.
    keep_out
        The cylinder outside which the field complies: its `radius`, `z_min` and `z_max` [m].
    probes, boundary, complies
        Each point's `h_rms` and `margin_db`, with the worst point of the `boundary` [m] last.
        `complies` is None if neither was given, since nothing was then checked.
    poses, positions, axes
        How many poses each field is the largest over, what they are, and the ranges that gave them.
    windings, primary_current_rms, secondary_current_rms
        The currents [A]. A pad's own is None unless it has just one winding.
    inductance_matrix, resistance_matrix
        [H] and [Ω], for the first of the poses.
    """

    standard: str | None
    group: str | None
    limit_h_rms: float
    limit_source: str
    keep_out: KeepOut
    primary_current_rms: float | None
    secondary_current_rms: float | None
    windings: tuple[ExposedWinding, ...]
    inductance_matrix: Matrix
    resistance_matrix: Matrix
    poses: int
    positions: tuple[dict[str, float], ...]
    axes: dict[str, list[float]]
    boundary: float | None
    probes: tuple[Probe, ...]
    complies: bool | None
    assumptions: tuple[str, ...]
    _map: FieldMap = field(repr=False, compare=False)

    def grid(self) -> pd.DataFrame:
        """The maps' points: `view` ("side" or "top"), `x`, `y`, `z` [m] and `h_rms` [A/m], and
        `is_rough`, which is true right behind a shield where `h_rms` is not known, and counts as over
        the limit."""
        import pandas as pd

        tables = [
            pd.DataFrame(view.points, columns=list("xyz")).assign(
                h_rms=view.values.ravel(), view=view.name, is_rough=view.is_rough.ravel()
            )
            for view in self._map.views
        ]
        return pd.concat(tables, ignore_index=True)[["view", "x", "y", "z", "h_rms", "is_rough"]]
