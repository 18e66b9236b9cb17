"""The symmetry classes of a plate, which do not couple to each other.

A rectangle has four: even or odd in x and in y. A disc has one for each cos mθ and sin mθ. In
either, a function is f(u)·g(v) times the sector's pattern, on coordinates (|x|, |y|) or (r, none).
"""

from dataclasses import dataclass

import numpy as np

from analytic.common import Array
from analytic.geometry import Winding
from analytic.outlines import path_quadrature
from analytic.spatial.meshing import R, X, Y
from analytic.splines import Splines


@dataclass(frozen=True)
class Sector:
    """`order` is m for a disc, and None for a rectangle."""

    odd_x: bool
    odd_y: bool
    order: int | None = None

    @property
    def axes(self) -> tuple[str, ...]:
        return (X, Y) if self.order is None else (R,)

    @property
    def twin(self) -> "Sector":
        """The sector that has the same matrices: cos mθ for sin mθ."""
        return self if self.order is None else Sector(self.order % 2 == 1, False, self.order)

    def is_odd(self, axis: str) -> bool:
        return {X: self.odd_x, Y: self.odd_y, R: (self.order or 0) % 2 == 1}[axis]

    def vanishes_at_centre(self, axis: str) -> bool:
        return bool(self.order) or self.is_odd(axis)

    def pattern(self, x: Array, y: Array) -> Array:
        """How a function continues round the plate, scaled to keep the whole orthonormal."""
        if self.order is None:
            return np.copysign(1, x) ** self.odd_x * np.copysign(1, y) ** self.odd_y / 2
        angle = self.order * np.arctan2(y, x)
        return (np.sin(angle) if self.odd_y else np.cos(angle)) / self._angular_norm

    def pattern_slope(self, x: Array, y: Array) -> Array:
        """A disc's pattern, differentiated by θ."""
        angle = (self.order or 0) * np.arctan2(y, x)
        wave = np.cos(angle) if self.odd_y else -np.sin(angle)
        return (self.order or 0) * wave / self._angular_norm

    @property
    def _angular_norm(self) -> float:
        return float(np.sqrt(np.pi if self.order else 2 * np.pi))


RECTANGLE_SECTORS = tuple(Sector(x, y) for x in (False, True) for y in (False, True))


def disc_sectors(highest_order: int) -> tuple[Sector, ...]:
    cosines = [Sector(m % 2 == 1, False, m) for m in range(highest_order + 1)]
    return (*cosines, *(Sector(m % 2 == 0, True, m) for m in range(1, highest_order + 1)))


def enclosed_moments(
    winding: Winding, z: float, sectors: tuple[Sector, ...], lines: dict[str, Splines], step: float
) -> dict[Sector, Array]:
    """∫ (turns around a point) × each spline product, for the layer at `z`: by sector, (u, v).

    By Green's theorem this is an integral along the wire, sampled every `step` [m] or so.
    """
    turns = [turn for turn in winding.turns if turn.z == z]
    paths = [path_quadrature(turn, step) for turn in turns]
    x, y = np.concatenate([points for points, _ in paths]).T[:2]
    dx, dy = np.concatenate(
        [turn.weight * steps for turn, (_, steps) in zip(turns, paths, strict=True)]
    ).T[:2]
    if sectors[0].order is None:
        across, along = (
            lines[X].integrals(np.abs(x)).T * (np.sign(x) * dy),
            lines[Y].values(np.abs(y)),
        )
        return {sector: (across * sector.pattern(x, y)) @ along for sector in sectors}
    r = np.hypot(x, y)
    within = r[:, None] * lines[R].integrals(r) - lines[R].integrals(r, 2)
    swept = within.T * ((x * dy - y * dx) / r**2)
    return {sector: swept @ sector.pattern(x, y)[:, None] for sector in sectors}
