"""The flux density over one magnetic piece, for the report's picture of it."""

from typing import NamedTuple

from analytic.common import Array


class PieceFlux(NamedTuple):
    """`flux_density` [T] is the peak over a period at `points` (n, 2) [m] of the pad's frame,
    averaged through the thickness as the result's peak B is. `piece` counts the pieces of the
    plates' `entry`. Where the coupler is coaxial, each point stands for its whole ring. Those
    that are `on_grid` cover the piece evenly, and the others only probe for its peak. `saturation` [T] is
    at the piece's temperature."""

    role: str
    entry: int
    piece: int
    points: Array
    flux_density: Array
    on_grid: Array
    saturation: float | None = None
