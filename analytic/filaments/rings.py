"""Closed forms for circular filaments (Maxwell, Treatise, art. 701; Smythe, section 7.10)."""

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Winding
from analytic.numerics.elliptic import EXACT, all_integrals, field_integrals, flux_integral


def ring_flux(r: Array, ring_radius: Array, dz: Array, softening: float | Array = 0.0) -> Array:
    """Mutual inductance over μ0 [m] of coaxial rings of radii `r` and `ring_radius`, `dz` apart.

    `softening` [m²] is added to their squared distance, which keeps coincident rings finite.
    """
    near = np.array((r - ring_radius) ** 2 + (dz * dz + softening), float)
    return flux_between(near, np.broadcast_to(4.0 * r * ring_radius, near.shape).copy())


def flux_between(near: Array, product: Array, terms: int = EXACT) -> Array:
    """`ring_flux`, from the rings' least distance squared and 4 r r' [m²]. It overwrites both, which
    keeps a plate's arrays within the processor's cache."""
    far = np.add(near, product, np.empty(near.shape))
    near /= far
    product /= far
    product *= product
    product *= np.sqrt(far, far)
    del far
    product *= flux_integral(near, terms)
    return product


def ring_field(
    r: Array, ring_radius: Array, dz: Array, wire_radius: float | Array = 0.0, terms: int = EXACT
) -> Array:
    """(H_r, H_z) [1/m] per ampere, stacked, at radius `r` and `dz` above a ring.

    Finite on the axis. Within `wire_radius` of the ring it is the field of a uniform current.
    """
    inward = ring_radius - r
    near = np.maximum(inward * inward + dz * dz, wire_radius**2 + 1e-60)
    per_far = 1 / (near + 4 * ring_radius * r)
    field = field_integrals(near * per_far, terms)
    _into_field(field, r, inward, dz, near, per_far)
    field *= np.sqrt(per_far) * (ring_radius / np.pi)
    return field


def ring_field_and_flux(r: Array, ring_radius: Array, dz: Array) -> Array:
    """`ring_field` and then `ring_flux`, stacked, in one pass."""
    inward, product = ring_radius - r, 4 * ring_radius * r
    near = inward * inward + dz * dz + 1e-60
    per_far = 1 / (near + product)
    found = all_integrals(near * per_far)
    _into_field(found, r, inward, dz, near, per_far)
    found[2] *= product * per_far * (4 * np.pi * r)
    found *= np.sqrt(per_far) * (ring_radius / np.pi)
    return found


def _into_field(
    integrals: Array, r: Array, inward: Array, dz: Array, near: Array, per_far: Array
) -> None:
    """Turns the first two rows from `field_integrals` into (H_r, H_z), but for a common factor."""
    singular, regular = integrals[0, ...], integrals[1, ...]
    singular /= near
    regular *= 2 * per_far
    axial = inward * singular
    singular -= regular
    singular *= dz
    regular *= r
    regular += axial


def ring_self_flux(radius: Array, wire_radius: float | Array) -> Array:
    """Self-inductance over μ0 [m] of a ring with uniform current (Rayleigh and Niven 1881)."""
    slenderness = (wire_radius / radius) ** 2
    logarithm = np.log(8 * radius / wire_radius)
    return radius * ((1 + slenderness / 8) * logarithm - 7 / 4 + slenderness / 24)


def equivalent_radius(radius: Array, wire_radius: float | Array) -> Array:
    """The filament that has a thick ring's outside field, to fourth order (Lyle 1902)."""
    return radius + wire_radius**2 / (8 * radius)


def filament_table(winding: Winding) -> Array:
    """`winding.table`, with each thick ring as the filament that has its outside field."""
    table = winding.table.copy()
    if winding.is_round:
        table[:, 2:5] = equivalent_radius(table[:, 2:5], winding.conductor.radius)
    return table


def ring_curvature_field(radius: Array, wire_radius: float | Array) -> Array:
    """A ring's own H_z [1/m] per ampere, averaged over its wire: the field of its hoop force."""
    return (np.log(8 * radius / wire_radius) - 3 / 4) / (4 * np.pi * radius)
