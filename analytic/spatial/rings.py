"""The field of a potential that is a sum of waves round an axis.

    φ = Σ_s f_s(r, z) p_s(θ),        H = -(Σ ∂f/∂r p,  Σ f p′ / r,  Σ ∂f/∂z p),

where p_s is a sector's cos mθ or sin mθ. Points that are sampled in or beside a disc lie on a few
rings, so each f is worked out once for a ring. The waves follow from exp(jθ) by multiplication.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from analytic.common import Array
from analytic.numerics.compiled import compiled
from analytic.numerics.spline_products import slopes_at
from analytic.spatial.sectors import Sector

_DIGITS = 12  # of a metre: points that agree to these in r and z lie on one ring
_RINGS_AT_ONCE = 2048  # bounds the memory where, as in a map, each point has a ring of its own
_MOST_KEPT_POINTS = 20_000
_NO_LINE = np.array([0.0, 1.0])


def field_of_waves(
    sectors: Sequence[Sector], radial: Array, vertical: Array, coefficients: Array, points: Array
) -> Array:
    """H, (n, 3, columns), at `points`. `coefficients` are those of each f, (r, z, sectors, columns), in
    the splines whose knots are `radial` and `vertical`."""
    points = np.ascontiguousarray(points, float)
    is_probe = len(points) <= _MOST_KEPT_POINTS
    order, starts, rings = (_kept_rings if is_probe else _rings_of)(points.tobytes())
    rings = np.maximum(rings, (1e-9 * radial[radial > 0][0], 0.0, -np.inf))
    scaled = coefficients / np.array([[sector.angular_norm] for sector in sectors])
    as_columns = scaled.reshape(1, len(scaled), 1, scaled.shape[1], -1)
    waves = np.array([(sector.order or 0, sector.odd_y) for sector in sectors])
    field = np.empty((len(points), 3, coefficients.shape[-1]))
    for first in range(0, len(rings), _RINGS_AT_ONCE):
        at = rings[first : first + _RINGS_AT_ONCE]
        slopes = slopes_at(at, (radial, _NO_LINE, vertical), as_columns, np.ones((len(at), 2, 1)))
        slopes[:, 3] /= at[:, :1]
        by_sector = slopes.reshape(len(at), 4, len(sectors), -1).swapaxes(2, 3).copy()
        _sum_waves(by_sector, waves, starts[first : first + len(at) + 1], order, points, field)
    return field


def _rings_of(coordinates: bytes) -> tuple[Array, Array, Array]:
    """The order that sorts points by their ring, where each ring's start in it, and each (r, 0, z)."""
    x, y, z = np.frombuffer(coordinates).reshape(-1, 3).T
    r = np.hypot(x, y)
    labels = r.round(_DIGITS) + 1j * z.round(_DIGITS)
    order = np.argsort(labels)
    starts = np.flatnonzero(np.append(True, np.diff(labels[order]) != 0))
    rings = np.column_stack([r[order[starts]], np.zeros(len(starts)), z[order[starts]]])
    return order, np.append(starts, len(r)), rings


_kept_rings = lru_cache(maxsize=8)(_rings_of)
"""Every pose asks again at the same points of the wire and the ferrite."""


@compiled
def _sum_waves(
    slopes: Array, waves: Array, starts: Array, order: Array, points: Array, field: Array
) -> None:
    """Fills in `field` at the points `order`[`starts`[i] : `starts`[i + 1]] of each ring i.

    `slopes` (rings, 4, columns, sectors) holds ∂f/∂r, nothing, ∂f/∂z and f / r. Each row of `waves` is
    a sector's m, and 1 for a sine.
    """
    turned = np.ones(waves[:, 0].max() + 1, np.complex128)
    pattern, slope = np.empty(len(waves)), np.empty(len(waves))
    for ring in range(len(slopes)):
        for row in order[starts[ring] : starts[ring + 1]]:
            outward = complex(points[row, 0], points[row, 1])
            outward = outward / abs(outward) if outward != 0 else 1.0 + 0j
            for m in range(1, len(turned)):
                turned[m] = turned[m - 1] * outward
            for s in range(len(waves)):
                wave = turned[waves[s, 0]] * (-1j if waves[s, 1] else 1.0)
                pattern[s], slope[s] = wave.real, -waves[s, 0] * wave.imag
            for column in range(slopes.shape[2]):
                radial = around = vertical = 0.0
                for s in range(len(waves)):
                    radial += slopes[ring, 0, column, s] * pattern[s]
                    vertical += slopes[ring, 2, column, s] * pattern[s]
                    around += slopes[ring, 3, column, s] * slope[s]
                flat = complex(radial, around) * outward
                field[row, 0, column], field[row, 1, column] = -flat.real, -flat.imag
                field[row, 2, column] = -vertical
