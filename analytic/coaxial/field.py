"""H of a solved coaxial system in the (r, z) plane: inside a plate from its modes, and in the air as
the plain sum of every winding's and every source's field. Points are r + j·z [m]."""

from functools import partial

import numpy as np

from analytic.coaxial.exchange import Exchange
from analytic.coaxial.lattice import MeridianField, lattice_sum
from analytic.coaxial.layers import layers_of
from analytic.coaxial.outline import Outline
from analytic.common import Array
from analytic.numerics.threads import in_threads

_POINTS_AT_ONCE = 512  # keeps the kernel matrices in the processor's cache
_WORTH_A_THREAD = 16  # chunks; on fewer, threads mostly wait for the interpreter


def meridian_field(system: Exchange, points: Array) -> Array:
    """(H_r, H_z) [A/m] for one ampere in each winding: (2, points, windings)."""
    field = np.zeros((2, len(points), len(system.inductance)), complex)
    points, in_air = points.copy(), np.ones(len(points), bool)
    for frame, rows in zip(system.frames, system.rows, strict=True):
        plates, local = frame.group.plates, frame.to_local(points)
        for outline in plates.outlines:
            if len(moved := _move_off(outline, local)):
                points[moved] = frame.to_world(local[moved])
        for outline, interior, own in zip(
            plates.outlines, plates.interiors, plates.rows, strict=True
        ):
            if (inside := outline.holds(local)).any():
                samples = interior.modes_at(local[inside])
                field[:, inside] = interior.field(samples, system.coefficients[rows][own])
                field[0, inside] *= frame.facing
                in_air &= ~inside
    if in_air.any():
        layers, outside = list(layers_of(system)), points[in_air]
        plain = partial(_in_chunks, lambda at: np.sum([layer.field(at) for layer in layers], 0))
        each = [layer._replace(field=partial(_in_chunks, layer.field)) for layer in layers]
        fast = lattice_sum(each, outside)
        field[:, in_air] = plain(outside) if fast is None else fast
    return field


def _in_chunks(field: MeridianField, points: Array) -> Array:
    chunks = np.array_split(points, len(points) // _POINTS_AT_ONCE + 1)
    parts = (
        in_threads(field, chunks) if len(chunks) >= _WORTH_A_THREAD else list(map(field, chunks))
    )
    return np.concatenate(parts, axis=1)


def _move_off(outline: Outline, points: Array) -> Array:
    """Moves the `points` that lie on a surface current, where H jumps, to just outside it. Gives
    their indices."""
    step = outline.hair
    near = np.flatnonzero(outline.holds(points, step))
    if len(near) and len(near := near[~outline.holds(points[near], -1e-6 * step)]):
        r, z = points.real[near], points.imag[near]
        r[r > outline.radius - step] = outline.radius + step
        if outline.is_ring:
            r[r < outline.inner_radius + step] = max(outline.inner_radius - step, 0)
        z[z > outline.top - step] = outline.top + step
        z[z < outline.bottom + step] = outline.bottom - step
        points[near] = r + 1j * z
    return near
