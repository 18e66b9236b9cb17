"""H at points that all lie inside one plate, as those of a core's flux density do.

A study asks for the same points of a pad with each of its partners, so the plate keeps what it has
worked out for the last ones.
"""

from weakref import WeakKeyDictionary

import numpy as np

from analytic.coaxial.arrangement import Frame
from analytic.coaxial.exchange import Exchange
from analytic.coaxial.interior import Interior, ModeSamples
from analytic.coaxial.outline import Outline
from analytic.common import Array

_MOST_POINTS = 2000  # more are a map's, and are not asked for twice


class _Probes:
    """`points` (n, 3) [m] of the world, which are at r + j·z = `local` in the `frame`."""

    def __init__(self, frame: Frame, interior: Interior, points: Array, local: Array) -> None:
        self.key = _key_of(frame, points)
        self.samples: ModeSamples = interior.modes_at(local)
        outward = points[:, :2] / np.where(local.real > 0, local.real, 1.0)[:, None]
        self.to_world = np.ones((3, len(points)), complex)
        """From (H_r, H_r, H_z)."""
        self.to_world[:2] = frame.facing * outward.T


_kept: WeakKeyDictionary[Interior, _Probes] = WeakKeyDictionary()


def field_in_one_plate(system: Exchange, points: Array) -> Array | None:
    """H [A/m] for one ampere in each winding, (n, 3, windings). None unless all the `points` (n, 3) [m]
    lie inside one plate."""
    if not 0 < len(points) <= _MOST_POINTS:
        return None
    for frame, rows in zip(system.frames, system.rows, strict=True):
        plates, height = frame.group.plates, frame.facing * (points.item(0, 2) - frame.level)
        for outline, interior, own in zip(
            plates.outlines, plates.interiors, plates.rows, strict=True
        ):
            is_level = outline.bottom < height < outline.top
            if is_level and (probes := _probes_in(frame, outline, interior, points)):
                found = interior.field(probes.samples, system.coefficients[rows][own])
                return (found.transpose(2, 0, 1).take((0, 0, 1), 1) * probes.to_world).T
    return None


def _probes_in(frame: Frame, outline: Outline, interior: Interior, points: Array) -> _Probes | None:
    if (kept := _kept.get(interior)) and kept.key == _key_of(frame, points):
        return kept
    local = frame.to_local(np.hypot(points[:, 0], points[:, 1]).round(14) + 1j * points[:, 2])
    if not outline.holds(local, -outline.hair).all():
        return None
    _kept[interior] = probes = _Probes(frame, interior, points, local)
    return probes


def _key_of(frame: Frame, points: Array) -> tuple[float, float, bytes]:
    return frame.level, frame.facing, points.tobytes()
