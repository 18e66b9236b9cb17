"""The field at a spec's boundary, in one pose, at any currents."""

import math

import numpy as np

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
_HEIGHTS = np.linspace(-1, 1, 9) ** 3 * 0.6 + np.linspace(-1, 1, 9) * 0.4
"""Of the boundary's radius, about the middle of the gap: closer together near it."""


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
        hardware = hardware_points(coupler)
        self._hardware = hardware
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
            places = self._few_places()
        else:
            places = worst_beyond(field, self._hardware, self._radius, axisymmetric=self._coaxial)[
                None
            ]
        largest = math.inf if self._is_blind else float(field(places).max())
        title = f"Field at {millimetres(self._radius)}"
        return at_most("field", title, "A/m rms", largest, self._limit.level, "limits.boundary")

    def _few_places(self) -> Array:
        count, middle = 1 if self._coaxial else _ANGLES, float(np.ptp(self._hardware[:, 2])) / 2
        ring = self._radius * np.exp(2j * np.pi * np.arange(count) / count)
        heights = self._hardware[:, 2].min() + middle + self._radius * _HEIGHTS
        around = np.column_stack(
            [
                np.tile(ring.real, len(heights)),
                np.tile(ring.imag, len(heights)),
                np.repeat(heights, count),
            ]
        )
        return np.vstack([around, self._hardware[np.hypot(*self._hardware.T[:2]) >= self._radius]])
