"""From a field in the (r, z) half-plane to the field in space."""

from collections.abc import Callable

import numpy as np

from analytic.common import Array


def distinct_rings(points: Array) -> tuple[Array, Array]:
    """The rings r + j·z [m] about the z axis that hold `points` (n, 3), and each point's index in them."""
    r = np.hypot(points[:, 0], points[:, 1]).round(14)
    order = np.lexsort((r, points[:, 2]))
    rings, is_new = (r + 1j * points[:, 2])[order], np.ones(len(r), bool)
    is_new[1:] = rings[1:] != rings[:-1]
    which = np.empty(len(r), int)
    which[order] = is_new.cumsum() - 1
    return rings[is_new], which


def field_of_revolution(points: Array, meridian_field: Callable[[Array], Array]) -> Array:
    """(H_x, H_y, H_z) at `points` (n, 3), shaped (n, 3, columns).

    `meridian_field` takes points r + j·z, each only once, and gives (H_r, H_z) as (2, n, columns).
    """
    r = np.hypot(points[:, 0], points[:, 1])
    distinct, inverse = distinct_rings(points)
    h_r, h_z = meridian_field(distinct)[:, inverse]
    outward = points[:, :2] / np.where(r > 0, r, 1.0)[:, None]
    return np.concatenate([outward[:, :, None] * h_r[:, None], h_z[:, None]], axis=1)
