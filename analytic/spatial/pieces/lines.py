"""A piece's splines: coarse ones for its charges, and finer ones for their potential in all space."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Body
from analytic.numerics.grading import graded_breaks, subdivided, with_fine_ends
from analytic.numerics.splines import Splines
from analytic.spatial.meshing import CHARGE_DEGREE, POTENTIAL_DEGREE, axes_of

_PARTS = 2  # of the potential's elements in each of the charges'
_GROWTH = 0.55  # cubic splines then hold a charge's potential to about 1e-4, and its field to 1e-2
_RIM = 1 / 4  # the potential's element at a rim, over the charges' or the thickness
_THINNEST = 1 / 1500  # of the size: a foil's own thickness need not be resolved

# Behind a plate, its own field all but cancels the rest, and so is needed more exactly.
_FIELD_PARTS, _FIELD_GROWTH = 3, 0.28


def size_of(body: Body) -> float:
    """Half its longest side [m]."""
    return max(body.half_length, body.half_width)


@dataclass(frozen=True)
class PieceMesh:
    """The lines of one centred `body`. `breaks` cuts each of its half-axes, and `through` its
    thickness. The potential is held at zero `far` [m] away. With a `field_reach` [m], its lines are
    fine enough to give the field that far from the body."""

    body: Body
    frequency: float
    breaks: tuple[tuple[float, ...], ...]
    through: tuple[float, ...]
    highest_order: int
    far: float
    degree: int = CHARGE_DEGREE
    field_reach: float = 0.0

    @cached_property
    def faces(self) -> dict[tuple[Body, str], Splines]:
        pairs = zip(axes_of(self.body), self.breaks, strict=True)
        return {(self.body, axis): Splines(np.array(own), self.degree) for axis, own in pairs}

    def rim(self, body: Body) -> Splines:
        return self._rim

    @cached_property
    def _rim(self) -> Splines:
        return Splines(np.array(self.through), self.degree)

    @cached_property
    def space(self) -> dict[str, Splines]:
        lines = {}
        for (_, axis), face in self.faces.items():
            within = with_fine_ends(
                subdivided(face.breaks, self._parts), self._smallest, start=False
            )
            breaks = np.append(within, within[-1] + self._outward)
            lines[axis] = Splines(breaks, POTENTIAL_DEGREE, [within[-1]])
        return lines

    @cached_property
    def heights(self) -> Splines:
        within = with_fine_ends(
            subdivided(np.array(self.through), self._parts), self._smallest, start=True
        )
        breaks = [within[0] - self._outward[::-1], within, within[-1] + self._outward]
        return Splines(np.concatenate(breaks), POTENTIAL_DEGREE, [within[0], within[-1]])

    @property
    def _parts(self) -> int:
        return _FIELD_PARTS if self.field_reach else _PARTS

    @property
    def _smallest(self) -> float:
        thickness = max(self.body.thickness, _THINNEST * size_of(self.body))
        return _RIM * min(thickness, *(own[-1] - own[-2] for own in self.breaks))

    @cached_property
    def _outward(self) -> Array:
        """The potential's breaks, as distances from the body."""
        near, start = np.zeros(1), (0.0, self._smallest)
        if self.field_reach:
            near = graded_breaks(0.0, self.field_reach, [start], _FIELD_GROWTH)
            start = near[-1], near[-1] - near[-2]
        return np.append(near[1:], graded_breaks(start[0], self.far, [start], _GROWTH)[1:])
