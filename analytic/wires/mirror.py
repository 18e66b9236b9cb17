"""The plate in which a winding's wires see their own near images."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import CENTRED, Body
from analytic.layers import plate_reflection

_FADE = 4  # heights: the width of the band, about a rim, over which an image fades out


class Mirror(NamedTuple):
    """A face of `body`, at z = `height` [m]. `gain` is +1 for ideal ferrite and -1 for ideal metal. `covered`
    (0 to 1) is how much of each turn lies over it."""

    height: float
    gain: float
    covered: Array
    body: Body


def mirror_for(
    bodies: Sequence[Body], points: Array, lengths: Array, frequency: float
) -> Mirror | None:
    """The face whose image is strongest at turns through `points` (turns, stations, 3) of the pad's
    frame. Pieces that share a face and a material are one mirror."""
    z, faces = points[:, 0, 2], dict[tuple[Any, ...], tuple[Body, Array]]()
    lowest, highest = z.min(), z.max()
    for body in bodies:
        own = points if body.placement == CENTRED else body.placement.from_pad(points)
        depths = body.depth_inside_rim(own[..., 0], own[..., 1])
        for face, side in ((body.top, 1), (body.bottom, -1)):
            if highest > face if side > 0 else lowest < face:
                heights = side * (z[:, None] - face)
                over = 0.5 + depths / (_FADE * np.where(heights > 0, heights, 1.0))
                over = np.minimum(np.maximum(over, 0), heights > 0)
                key = face, side, body.thickness, body.permeability, body.conductivity
                faces[key] = body, over + faces.get(key, (body, 0.0))[1]
    best, most, shares = None, 0.0, lengths / lengths.sum(axis=1, keepdims=True)
    for (face, *_), (body, over) in faces.items():
        covered = (np.minimum(over, 1) * shares).sum(axis=1)
        if covered.any():
            nearest = np.abs(z - face)[covered > 0].min()
            # A dipole's image falls off as the square of its distance, and no gain is over 1.
            if (ideal := covered.sum() / nearest**2) > most:
                gain = float(plate_reflection(body, 0.5 / nearest, frequency).real)
                if abs(gain) * ideal > most:
                    best, most = Mirror(face, gain, covered, body), abs(gain) * ideal
    return best
