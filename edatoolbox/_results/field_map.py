"""The planes of an exposure map, which are filled in only when someone looks at them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.keep_out import KeepOut
from analytic.common import Array
from analytic.geometry.clearance import hull_of
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import place

_POINTS_AT_ONCE = 40_000  # a usual map whole; a larger one then takes no more working memory


@dataclass(frozen=True)
class View:
    """|H| on a plane: `values` is (len(up), len(across)), and `axes` are their indices in (x, y, z).
    Where `is_rough`, a value is only roughly known."""

    name: str
    axes: tuple[int, int]
    level: float
    across: Array
    up: Array
    values: Array
    is_rough: Array

    @property
    def normal(self) -> int:
        return 3 - sum(self.axes)

    @property
    def points(self) -> Array:
        return _plane(self.axes, self.level, self.across, self.up)

    def points_in(self, row: int) -> Array:
        return _plane(self.axes, self.level, self.across, self.up[row : row + 1])


@dataclass(frozen=True)
class FieldMap:
    """`magnitude` gives |H| [A/m RMS] at points (n, 3), the largest over the posed `couplers`.
    `is_rough` says at which points that is only roughly known. `side` is the number of points
    along each side of a plane."""

    couplers: tuple[Coupler, ...]
    magnitude: Callable[[Array], Array]
    is_rough: Callable[[Array], Array]
    keep_out: KeepOut
    probes: Array
    side: int

    @cached_property
    def views(self) -> list[View]:
        """Each takes in the whole keep-out cylinder, the pads and the probes."""
        pads = [placed for coupler in self.couplers for placed in place(coupler)]
        shown = np.vstack([*map(hull_of, pads), self.probes])
        radius = 1.2 * max(self.keep_out.radius, np.hypot(*shown.T[:2]).max())
        low = min(self.keep_out.z_min, shown[:, 2].min())
        high = max(self.keep_out.z_max, shown[:, 2].max())
        spare = max(0.15 * (high - low), 0.5 * radius - (high - low) / 2)
        across = np.linspace(-radius, radius, self.side)
        offsets = np.abs([placed.origin[:2] for placed in pads]).max(0)
        along_y = offsets[1] > offsets[0] and all(placed.pad.is_round for placed in pads)
        heights = np.linspace(low - spare, high + spare, self.side)
        views = [self._view("side", (int(along_y), 2), 0.0, across, heights)]
        if not all(placed.is_coaxial for placed in pads):
            position = self.couplers[0].position
            level = position.gap / 2 if position else radius / 20
            views.append(self._view("top", (0, 1), level, across, across))
        return views

    def _view(
        self, name: str, axes: tuple[int, int], level: float, across: Array, up: Array
    ) -> View:
        values, rough = np.empty((len(up), len(across))), np.empty((len(up), len(across)), bool)
        for rows in np.array_split(np.arange(len(up)), math.ceil(values.size / _POINTS_AT_ONCE)):
            points = _plane(axes, level, across, up[rows])
            values[rows] = self.magnitude(points).reshape(len(rows), -1)
            rough[rows] = self.is_rough(points).reshape(len(rows), -1)
        return View(name, axes, level, across, up, values, rough)


def _plane(axes: tuple[int, int], level: float, across: Array, up: Array) -> Array:
    points = np.full((len(up), len(across), 3), level)
    points[..., axes[0]], points[..., axes[1]] = across, up[:, None]
    return points.reshape(-1, 3)
