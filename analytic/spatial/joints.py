"""Magnetic pieces that lie face to face, as a post does on its base.

In 3-D each piece has a mesh of its own, which does not follow the other's rim. Their charges on the joint
then fail to cancel, and it acts as a thin air gap. That matters as far as the core is closed.
"""

from functools import lru_cache

import numpy as np

from analytic.common import Array
from analytic.geometry.clearance import extreme_points
from analytic.geometry.parts import Pad
from analytic.spatial.envelopes import is_stack

_JOINT = 0.01  # of the narrower piece's width: less air than this is a joint
_MAGNETIC = 5  # a lower permeability cancels too little across a joint to need care
_ROUNDING = 1e-9  # m


@lru_cache(maxsize=16)
def face_joints(pad: Pad) -> Array:
    """Among its magnetic pieces, whether each lies on each other one, whose outline is not its own.

    A stack of plates has one mesh for them all, and so has none of these.
    """
    bodies = [body for body in pad.bodies if abs(body.permeability) > _MAGNETIC]
    if is_stack(pad) or not bodies:
        return np.zeros((0, 0), bool)
    hulls = [extreme_points(body) for body in bodies]
    low, high = np.array([hull.min(0) for hull in hulls]), np.array([hull.max(0) for hull in hulls])
    widths = np.array([2 * min(body.half_length, body.half_width) for body in bodies])
    gaps = low[:, None, 2] - high[:, 2]
    is_near = (gaps > -_ROUNDING) & (gaps < _JOINT * np.minimum.outer(widths, widths))
    reaches = (low[:, None, :2] < high[:, :2] - _ROUNDING).all(axis=2)
    outlines = np.column_stack([low[:, :2], high[:, :2], [body.is_round for body in bodies]])
    differs = np.abs(outlines[:, None] - outlines).max(axis=2) > _ROUNDING
    return is_near & reaches & reaches.T & differs


def has_bridge(pad: Pad) -> bool:
    """Whether a piece has such a joint on both of its faces, as the post of a spool has."""
    joints = face_joints(pad)
    return bool((joints.any(axis=0) & joints.any(axis=1)).any())
