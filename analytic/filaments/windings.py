"""Exact inductances and fields of windings in air, of any shape and in any pose."""

from functools import lru_cache

import numpy as np

from analytic.common import MU0, Array
from analytic.filaments.kernels import FIELD, SCALAR_POTENTIAL, at_points, neumann
from analytic.filaments.rings import filament_table, ring_field, ring_self_flux
from analytic.geometry.parts import PlacedPad, Winding
from analytic.geometry.revolution import field_of_revolution
from analytic.numerics.compiled import by_rows

# Rough counts of inner steps, from which `by_rows` judges whether threads would pay.
_STEPS_PER_PAIR = 600
_STEPS_PER_TURN = 100
_POINTS_AT_ONCE = 1024  # keeps the kernel matrices in the processor's cache


@lru_cache(maxsize=64)
def self_inductance(winding: Winding) -> float:
    """L [H] for uniform current: Neumann's formula, with a wire at its geometric mean distance
    a·e^(-1/4) from itself (Maxwell, Treatise, art. 692)."""
    table, radius = filament_table(winding), winding.conductor.radius
    first, second = np.triu_indices(len(table))
    itself = first == second
    concentric = table[first, 0] == table[second, 0]
    pairs = np.column_stack([first, second, itself * radius**2 * np.exp(-0.5), concentric])
    flux = by_rows(neumann, pairs, _STEPS_PER_PAIR, table, table, np.eye(3, 4))
    if winding.is_round:
        flux[itself] = ring_self_flux(winding.table[:, 2], radius)
    return MU0 * float((2 - itself) * flux @ (table[first, 5] * table[second, 5]))


def mutual_inductance(first: PlacedPad, one: Winding, second: PlacedPad, other: Winding) -> float:
    """M [H], with its sign, between winding `one` of `first` and winding `other` of `second`."""
    if other.is_round and not one.is_round:  # a ring's potential has a closed form
        return mutual_inductance(second, other, first, one)
    first, second = first.only(one), second.only(other)
    sources, paths = filament_table(one), filament_table(other)
    frame = np.column_stack(
        [first.rotation.T @ second.rotation, first.to_local(np.array(second.origin))]
    )
    path, source = np.indices((len(paths), len(sources))).reshape(2, -1)
    pairs = np.column_stack([path, source, np.zeros((len(path), 2))])
    flux = by_rows(neumann, pairs, _STEPS_PER_PAIR, paths, sources, frame)
    return (
        MU0 * first.polarity * second.polarity * float(flux @ (paths[path, 5] * sources[source, 5]))
    )


def winding_field(winding: Winding, points: Array) -> Array:
    """H [1/m] per ampere at `points` (n, 3) of its own frame. Finite on the axis and in a wire."""
    table, radius = filament_table(winding), winding.conductor.radius
    if not winding.is_round:
        return by_rows(at_points, points, _STEPS_PER_TURN * len(table), table, FIELD, radius)

    def in_plane(meridian: Array) -> Array:
        chunks = np.array_split(meridian[:, None], len(meridian) // _POINTS_AT_ONCE + 1)
        fields = (ring_field(c.real, table[:, 2], c.imag - table[:, 1], radius) for c in chunks)
        return np.concatenate([field @ table[:, 5:] for field in fields], axis=1)

    return field_of_revolution(points, in_plane)[:, :, 0]


def winding_potential(winding: Winding, points: Array) -> Array:
    """The scalar potential per ampere, solid angle over 4π. It jumps across each turn's own area."""
    table = filament_table(winding)
    return by_rows(at_points, points, _STEPS_PER_TURN * len(table), table, SCALAR_POTENTIAL, 0.0)[
        :, 0
    ]
