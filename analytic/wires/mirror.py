"""The plate in which a winding's wires see their own near images."""

from collections.abc import Sequence
from typing import NamedTuple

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
    z, faces = points[:, 0, 2], dict[tuple[float, int, tuple[complex, ...]], list[Body]]()
    levels = set(heights := z.tolist())
    for body in bodies:
        material = body.thickness, body.permeability, body.conductivity
        for face, side in ((body.top, 1), (body.bottom, -1)):
            faces.setdefault((face, side, material), []).append(body)
    best, most = None, 0.0
    for (face, side, _), pieces in faces.items():
        # A dipole's image falls off as the square of its distance, and no gain is over 1.
        apart = [side * (own - face) for own in levels if side * (own - face) > 0]
        if not apart or len(heights) / min(apart) ** 2 <= most:
            continue
        covered = _covered(pieces, points, lengths, side * (z[:, None] - face))
        shares = covered.tolist()
        if over := [abs(own - face) for own, share in zip(heights, shares, strict=True) if share]:
            gain = float(plate_reflection(pieces[-1], 0.5 / min(over), frequency).real)
            if (strength := abs(gain) * sum(shares) / min(over) ** 2) > most:
                best, most = Mirror(face, gain, covered, pieces[-1]), strength
    return best


def _covered(pieces: Sequence[Body], points: Array, lengths: Array, heights: Array) -> Array:
    """How much of each turn lies over the `pieces`, whose face it clears by `heights` [m]."""
    widths = np.where(heights > 0, _FADE * heights, np.nan)
    over: Array | float = 0.0
    for body in pieces:
        own = points if body.placement == CENTRED else body.placement.from_pad(points)
        over += np.fmax(0.5 + body.depth_inside_rim(own[..., 0], own[..., 1]) / widths, 0.0)
    covered = np.minimum(over, 1.0)
    return covered[:, 0] if covered.shape[1] == 1 else np.average(covered, 1, lengths)
