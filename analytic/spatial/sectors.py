"""The symmetry classes of a plate, which do not couple to each other.

A rectangle has four: even or odd in x and in y. A disc has one for each cos mθ and sin mθ. In
either, a function is f(u)·g(v) times the sector's pattern, on coordinates (|x|, |y|) or (r, none).
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from analytic.common import Array
from analytic.filaments.rings import filament_table
from analytic.geometry.outlines import path_quadrature
from analytic.geometry.parts import Body, Turn, Winding
from analytic.numerics.splines import Splines
from analytic.spatial.meshing import R, X, Y

Key = TypeVar("Key")
_ROUNDING = 1e-8  # a sector driven this weakly, beside the strongest, is zero by symmetry


class Sector(NamedTuple):
    """`order` is m for a disc, and None for a rectangle."""

    odd_x: bool
    odd_y: bool
    order: int | None = None

    @property
    def axes(self) -> tuple[str, ...]:
        return (X, Y) if self.order is None else (R,)

    @property
    def equivalent(self) -> "Sector":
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
        return (np.sin(angle) if self.odd_y else np.cos(angle)) / self.angular_norm

    @property
    def angular_norm(self) -> float:
        return math.sqrt(math.pi if self.order else math.tau)


RECTANGLE_SECTORS = tuple(Sector(x, y) for x in (False, True) for y in (False, True))


@lru_cache(maxsize=32)
def disc_sectors(highest_order: int) -> tuple[Sector, ...]:
    cosines = [Sector(m % 2 == 1, False, m) for m in range(highest_order + 1)]
    return (*cosines, *(Sector(m % 2 == 0, True, m) for m in range(1, highest_order + 1)))


def sectors_of(body: Body, highest_order: int) -> tuple[Sector, ...]:
    return disc_sectors(highest_order) if body.is_round else RECTANGLE_SECTORS


def excited(values: Mapping[Key, Array] | Mapping[Key, float]) -> list[Key]:
    """The keys whose values are more than rounding error beside the largest."""
    sizes = {
        key: abs(value) if isinstance(value, float) else np.abs(value).max()
        for key, value in values.items()
    }
    least = _ROUNDING * max(sizes.values())
    return [key for key, size in sizes.items() if size > least]


def enclosed_moments(
    winding: Winding,
    z: float,
    sectors: tuple[Sector, ...],
    lines: Mapping[str, Splines],
    step: float,
) -> dict[Sector, Array]:
    """∫ (turns around a point) × each spline product, for the layer at `z`: by sector, (u, v).

    The winding's placement is in the frame of `lines`.
    By Green's theorem this is an integral along the wire, sampled every `step` [m] or so.
    """
    table, placement = filament_table(winding)[winding.table[:, 1] == z], winding.placement
    is_disc = sectors[0].order is not None

    def integrals(axis: str, at: Array, times: int = 1) -> Array:
        """Past a line's end its functions are zero, so their integrals stay as they are."""
        return lines[axis].integrals(np.minimum(np.abs(at), lines[axis].breaks[-1]), times)

    if (
        is_disc and winding.is_round and placement.is_centred
    ):  # a ring is the same all the way round
        r = np.minimum(table[:, 2], lines[R].breaks[-1])
        swept = math.tau * table[:, 5] @ (r[:, None] * integrals(R, r) - integrals(R, r, 2))
        return {s: swept[:, None] * (s.order == 0) / s.angular_norm for s in sectors}

    exact_sides = not is_disc and placement.angle == 0
    points, steps = _path(tuple(map(tuple, table)), step, sides=not exact_sides)
    (x, y, _), (dx, dy, _) = placement.to_pad(points).T, placement.rotation @ steps.T
    if is_disc:
        r = np.minimum(np.hypot(x, y), lines[R].breaks[-1])
        swept = (r[:, None] * integrals(R, r) - integrals(R, r, 2)).T * (
            (x * dy - y * dx) / (x * x + y * y)
        )
        return {sector: swept @ sector.pattern(x, y)[:, None] for sector in sectors}

    within = np.abs(y) < lines[Y].breaks[-1]
    x, y = x[within], y[within]
    along = lines[Y].values(np.abs(y)) * dy[within, None]
    if exact_sides:  # those along y are integrated between their ends; those along x add nothing
        centre, _, half_length, half_width, corner, weight = table.T
        right, up = np.repeat([[1, 1, -1, -1], [1, -1, 1, -1]], len(table), axis=1)
        ends = placement.y + up * np.tile(half_width - corner, 4)
        signs = right * up * np.sign(ends) * np.tile(weight, 4)
        along = np.vstack([along, signs[:, None] * integrals(Y, ends)])
        x = np.append(x, placement.x + np.tile(centre, 4) + right * np.tile(half_length, 4))
        y = np.append(y, ends)
    across = integrals(X, x)
    return {s: across.T @ ((np.sign(x) * s.pattern(x, y))[:, None] * along) for s in sectors}


@lru_cache(maxsize=8)
def _path(turns: tuple[tuple[float, ...], ...], step: float, *, sides: bool) -> tuple[Array, Array]:
    """Gauss points along `turns`, and their vector lengths times the turns' weights."""
    paths = [path_quadrature(Turn(*row), step, sides=sides) for row in turns]
    steps = [row[5] * own for row, (_, own) in zip(turns, paths, strict=True)]
    return np.concatenate([points for points, _ in paths]), np.concatenate(steps)
