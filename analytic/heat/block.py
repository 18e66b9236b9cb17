"""The steady temperatures of a potted pad, for given losses and given cooling.

In still air the flux q(T) from a facet is not linear in its temperature. The conduction is still
factorised only once, with a fixed coefficient h: each facet is given the outside temperature
T - q(T) / h, at which it sheds just q(T). Anderson's (1965) acceleration settles those together.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analytic.common import Array
from analytic.heat.cells import Cells
from analytic.heat.conduction import BACK, FRONT, SIDE, Conduction, Rises
from analytic.heat.still_air import level_coefficient, radiation_coefficient, upright_coefficient

HOTTEST = 673.15
"""[K] No material of a pad is known past it. A facet that is hotter keeps the coefficient that it
has there, so that such an answer still shows that the pad gets too hot, but not how hot."""

Face = Literal["air", "insulated"] | float
"""A number is the temperature [K] at which it is held."""

_FIXED_COEFFICIENT = 14.0  # W/(m² K): dq/dT in still air, at some 60 K over the ambient
_TOLERANCE = 1e-4  # of the largest rise
_MOST_PASSES, _REMEMBERED = 300, 8


@dataclass(frozen=True)
class Cooling:
    """The side is always in the air. With no `heat_transfer` [W/(m² K)], that air is still, and the
    pad lies level with its front face up or down."""

    ambient: float
    heat_transfer: float | None = None
    emissivity: float = 0.9
    front: Face = "air"
    back: Face = "air"
    faces_up: bool = True


@dataclass(frozen=True)
class Temperatures:
    """[K] Of each of the block's sites, cells and outer facets. `shed` [W] leaves by those facets."""

    sites: Array
    cells: Array
    facets: Array
    shed: float


class Block:
    """Making one factorises its conduction, after which any losses cost little."""

    def __init__(self, cells: Cells, cooling: Cooling) -> None:
        self.cells, self.cooling = cells, cooling
        faces, in_air = (cooling.back, cooling.front, "air"), cooling.heat_transfer
        named = {"air": in_air or _FIXED_COEFFICIENT, "insulated": 0.0}
        self._conduction = Conduction(
            self.cells, [named[face] if isinstance(face, str) else math.inf for face in faces]
        )
        which = self._conduction.surface.faces
        held = [0.0 if isinstance(face, str) else face - cooling.ambient for face in faces]
        self._held = np.array(held)[which]
        self._in_air = np.array([face == "air" for face in faces])[which]

    def temperatures(self, powers: Array, start: Temperatures | None = None) -> Temperatures:
        """For `powers` [W] at each site. An answer for like powers as the `start` saves time."""
        sites, ambient = self.cells.sites, self.cooling.ambient
        in_cells = np.bincount(sites.cells, powers, math.prod(self.cells.shape))

        def in_still_air(rises: Array) -> Rises:
            outside = rises * (1 - self._coefficients(rises) / _FIXED_COEFFICIENT)
            return self._conduction.solve(in_cells, np.where(self._in_air, outside, self._held))

        if self.cooling.heat_transfer:
            rises = self._conduction.solve(in_cells, self._held)
        else:
            rises = _settled(in_still_air, start.facets - ambient if start else self._held)
        at_sites = rises.cells[sites.cells] + sites.resistances * powers
        return Temperatures(
            ambient + at_sites, ambient + rises.cells, ambient + rises.facets, rises.shed
        )

    def _coefficients(self, rises: Array) -> Array:
        """[W/(m² K)] Of each facet in still air. Convection goes by the mean of its whole face."""
        cooling, surface = self.cooling, self._conduction.surface
        # A trial step may also go colder than any answer can.
        known = np.clip(cooling.ambient + rises, cooling.ambient / 2, HOTTEST)
        areas = np.bincount(surface.faces, surface.areas)
        means = np.bincount(surface.faces, surface.areas * known) / areas
        length, width, height = self.cells.extents
        span = length * width / (2 * (length + width))
        convection = [
            level_coefficient(means[BACK], cooling.ambient, span, faces_up=not cooling.faces_up),
            level_coefficient(means[FRONT], cooling.ambient, span, faces_up=cooling.faces_up),
            upright_coefficient(means[SIDE], cooling.ambient, height),
        ]
        radiation = radiation_coefficient(known, cooling.ambient, cooling.emissivity)
        return np.array(convection)[surface.faces] + radiation


def _settled(step: Callable[[Array], Rises], guess: Array) -> Rises:
    """Calls `step` until its facets have the rises that it was given."""
    answers: list[Array] = []
    misses: list[Array] = []
    for _ in range(_MOST_PASSES):
        rises = step(guess)
        answer, miss = rises.facets, rises.facets - guess
        if np.abs(miss).max() <= _TOLERANCE * np.abs(answer).max():
            return rises
        answers, misses = [*answers[-_REMEMBERED:], answer], [*misses[-_REMEMBERED:], miss]
        weights = np.linalg.lstsq(np.diff(misses, axis=0).T, miss, rcond=1e-10)[0]
        guess = answer - weights @ np.diff(answers, axis=0)
    raise ArithmeticError("the temperature of the pad's surface does not settle")
