"""The field at a spec's boundary, in one pose, at any currents."""

import math
from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter

from algorithms.keep_out import worst_beyond
from analytic.common import Array
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._evaluation.operating_point import OperatingPoint
from edatoolbox._exposure import limits
from edatoolbox._exposure.assessment import hardware_points
from edatoolbox._exposure.harmonics import HIGHEST_ORDER, spectrum_of
from edatoolbox._exposure.request import Limit
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import is_coaxial
from edatoolbox._needs.gauges import Gauge, at_most
from edatoolbox._solvers.base import Solution
from edatoolbox._solvers.shadow import blind_spots
from edatoolbox._spec.options import option_choice
from edatoolbox._spec.schema import SpecTable
from edatoolbox._units import millimetres, to_rms

_ANGLES = 16
_HEIGHTS = np.array([-1.0, -0.5, -0.25, -0.1, 0.0, 0.1, 0.25, 0.5, 1.0])
"""Of the boundary's radius, about the middle of the pads."""
_CLEAR = 0.2  # of the radius: with the pads that far inside it, the field varies slowly along it
_LOBES, _REFINEMENTS = 3, 4


def field_limit(table: SpecTable) -> Limit | None:
    """None if the spec has no boundary."""
    if not ((given := table.limits) and given.boundary):
        return None
    if given.max_field:
        return Limit(to_rms(float(given.max_field)), None, "public")
    group, names = given.group or "public", [limits.DEFAULT, *limits.STANDARDS]
    name = option_choice("limits.standard", given.standard or limits.DEFAULT, names, limits.ALIASES)
    try:
        standard = (
            limits.strictest_in_force(group, table.frequency) if name == limits.DEFAULT else name
        )
        level = limits.reference_level(standard, group, table.frequency)
    except SpecError as error:
        raise SpecError(f"limits.boundary: {error}. In a spec, that is limits.max_field") from None
    return Limit(level, standard, group, name == limits.DEFAULT)


class Boundary:
    """At `radius` [m] from the primary's axis and beyond. The field for one ampere in each winding
    is kept, since the points of an envelope that share a pose ask for it at the same places."""

    def __init__(
        self, coupler: Coupler, solution: Solution, solver: str, radius: float, limit: Limit
    ) -> None:
        self._coupler, self._solution, self._radius, self._limit = coupler, solution, radius, limit
        self._coaxial, self._known = is_coaxial(coupler), dict[bytes, Array]()
        self._hardware = hardware = hardware_points(coupler)
        reaches, middle = (
            np.hypot(*hardware.T[:2]),
            (hardware[:, 2].min() + hardware[:, 2].max()) / 2,
        )
        self._outside, self._is_clear = (
            hardware[reaches >= radius],
            reaches.max() < (1 - _CLEAR) * radius,
        )
        angles = np.linspace(0, math.tau, 1 if self._coaxial else _ANGLES, endpoint=False)
        self._coarse = np.stack(
            np.meshgrid(angles, middle / radius + _HEIGHTS, indexing="ij"), axis=-1
        )
        self._is_clear &= np.ptp(hardware[:, 2]) < radius
        self._is_blind = any(
            math.hypot(*corner[:2]) >= radius
            for spot in blind_spots(coupler, solver)
            for corner in spot.corners
        )

    def gauge(self, point: OperatingPoint, *, roughly: bool) -> Gauge:
        """`roughly` takes the largest at a few points, which serves to rank poses."""
        currents = (
            point.readings.harmonics(HIGHEST_ORDER) if point.readings else point.currents[None]
        )
        spectrum = spectrum_of(currents, self._coupler.frequency, self._limit)

        def field(at: Array) -> Array:
            if (key := at.tobytes()) not in self._known:
                self._known[key] = self._solution.field(at)
            found = spectrum.field(self._known[key])
            if not np.isfinite(found).all():  # which would otherwise compare as under the limit
                raise SolverError("the field is not finite at the boundary; try another --mesh")
            return found

        if roughly:
            largest = field(np.vstack([self._on_cylinder(self._coarse), self._outside])).max()
        elif self._is_clear:
            largest = self._refined(field)
        else:
            worst = worst_beyond(field, self._hardware, self._radius, axisymmetric=self._coaxial)
            largest = field(worst[None])[0]
        title, value = (
            f"Field at {millimetres(self._radius)}",
            math.inf if self._is_blind else float(largest),
        )
        return at_most("field", title, "A/m rms", value, self._limit.level, "limits.boundary")

    def _refined(self, field: Callable[[Array], Array]) -> float:
        """Climbs from the highest few peaks of the coarse grid, in halving steps."""
        coarse = field(self._on_cylinder(self._coarse)).reshape(self._coarse.shape[:2])
        is_peak = coarse == maximum_filter(coarse, 3, mode=("wrap", "nearest"))
        places = self._coarse[is_peak][np.argsort(-coarse[is_peak])[:_LOBES]]
        around = [0.0] if self._coaxial else np.array([-1, 0, 1]) * math.tau / _ANGLES
        stencil = np.array([(angle, rise) for angle in around for rise in (-0.2, 0.0, 0.2)])
        for _ in range(_REFINEMENTS):
            stencil /= 2
            tried = places[:, None] + stencil
            found = field(self._on_cylinder(tried)).reshape(tried.shape[:2])
            places = tried[np.arange(len(tried)), found.argmax(axis=1)]
        return float(found.max())

    def _on_cylinder(self, places: Array) -> Array:
        """Points (n, 3) [m], from angles and heights in units of the radius."""
        angles, heights = places.reshape(-1, 2).T
        return self._radius * np.column_stack([np.cos(angles), np.sin(angles), heights])
