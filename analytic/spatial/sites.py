"""Which of a pad's bodies each of some points lies in.

The losses ask for the field at the same points of the ferrite in every pose, so this is kept, with the
part of that field which no pose changes.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Body
from analytic.spatial.fine_scale import FineImage

_SAME_POINT = 1e-13  # m: the rounding of a way out to the world and back


class Sites:
    """`points` (n, 3) are in the pad's frame. For each body that holds any, by its index, `rows` says
    which, and `own` gives them in that body's frame."""

    def __init__(
        self, bodies: Sequence[Body], images: Sequence[Sequence[FineImage]], points: Array
    ) -> None:
        self._points, self._images = points, images
        self.rows: dict[int, Array] = {}
        self.own: dict[int, Array] = {}
        self.in_air = np.ones(len(points), bool)
        x, _, z = np.ascontiguousarray(points.T)
        for index, body in enumerate(bodies):
            beside = np.abs(x - body.placement.x) <= np.hypot(body.half_length, body.half_width)
            near = np.flatnonzero(self.in_air & beside & (z > body.bottom) & (z < body.top))
            own = body.placement.from_pad(points[near])
            if (within := body.contains(own)).any():
                self.rows[index], self.own[index] = near[within], own[within]
                self.in_air[near[within]] = False

    def are(self, points: Array) -> bool:
        same_count = points.shape == self._points.shape
        return same_count and bool(np.abs(points - self._points).max() <= _SAME_POINT)

    @cached_property
    def fine_fields(self) -> dict[int, Array]:
        """H of the fine images in each body that has any, in its frame: (n, 3, the pad's windings)."""
        return {
            index: np.sum([image.field_in_ferrite(own) for image in self._images[index]], axis=0)
            for index, own in self.own.items()
            if self._images[index]
        }
