"""What the conductors of one cross-section scatter at each other, whatever field they lie in.

The multipoles are those of `analytic.wires.proximity`. What one conductor of radius a scatters arrives
at the next, a complex distance d away, by the binomial series

    (a / (d + w))ⁿ = Σₘ (-1)ᵐ C(n + m - 1, m) (a/d)ⁿ (w/d)ᵐ.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from math import comb
from typing import Any

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Winding
from analytic.numerics.small_matrices import identity
from analytic.wires.mirror import Mirror
from analytic.wires.strands import multipole_response, response_strength

_NEGLIGIBLE = 1e-6  # a term of the binomial series that is left out
_MOST_DENSE = 200  # orders times turns; past it, sparse matrices take less time and memory

# The series converges slowly between strong scatterers that nearly touch.
_FEW_ORDERS, _SOME_ORDERS, _MANY_ORDERS = 4, 8, 20
_MODERATE_RESPONSE, _STRONG_RESPONSE = 0.3, 0.8
_NEARLY_TOUCHING = 0.9  # the two radii, over the distance between centres


@dataclass(frozen=True)
class CrossSection:
    """A cut through turns that run side by side, in the pad's frame.

    `centres` is outward distance + j·z [m]. `owners` is each turn's index in `windings`, and
    `weights` its current per ampere of that winding.
    """

    windings: Sequence[Winding]
    owners: Array
    centres: Array
    weights: Array
    mirror: Mirror | None
    _scatterers: dict[tuple[float, bool], "Scatterers"] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @cached_property
    def radii(self) -> Array:
        return np.array([winding.conductor.radius for winding in self.windings])[self.owners]

    @cached_property
    def turns_of(self) -> list[slice | Array]:
        """Each winding's, as a slice where there is just one."""
        if len(self.windings) == 1:
            return [slice(None)]
        return [np.flatnonzero(self.owners == index) for index in range(len(self.windings))]

    @cached_property
    def currents(self) -> Array:
        """(turns, windings), for one ampere in each."""
        return identity(len(self.windings)).take(self.owners, 0) * self.weights[:, None]

    def scatterers(self, frequency: float, *, with_images: bool) -> "Scatterers":
        """Worked out once for each section."""
        if (key := (frequency, with_images)) not in self._scatterers:
            self._scatterers[key] = Scatterers(
                self, frequency, self.mirror if with_images else None
            )
        return self._scatterers[key]


class Scatterers:
    """The conductors of `section` at `frequency` [Hz], with their images in a `mirror`.

    `response` is Tₙ (order, turn), and `reaction` 4πn Tₙ: the inductance over μ0 of a scattered p
    against an incident q, per length. `from_currents` (order, turn, winding) is the p that arrives
    from one ampere in each of the section's windings.
    """

    def __init__(self, section: CrossSection, frequency: float, mirror: Mirror | None) -> None:
        windings, centres, self._radii = section.windings, section.centres, section.radii
        present = set(section.owners.tolist())
        self.strength = max(response_strength(windings[index], frequency) for index in present)
        count = len(centres)
        separations, self._gains = np.empty((2, count, count), complex), np.ones((2, count, count))
        separations[0] = np.inf
        np.subtract(centres[:, None], centres, separations[1])
        separations[1].ravel()[:: count + 1] = np.inf
        if mirror:
            roots = np.sqrt(mirror.covered)
            gains = np.multiply(roots[:, None], mirror.gain * roots, self._gains[0])
            images = centres.conj() + 2j * mirror.height
            np.subtract(centres[:, None], images, separations[0], where=gains != 0)
        self._inverses = 1 / separations
        """1/d to the images, and between the conductors. `_gains` are their strengths."""

        orders = np.arange(1, self._order_count() + 1)
        by_winding = [multipole_response(winding, frequency, orders) for winding in windings]
        self.response, scale = np.array(by_winding).T.take(section.owners, 1), 4 * np.pi * orders
        self.reaction = scale[:, None] * self.response
        power, step, arriving = self._gains, -self._radii[:, None] * self._inverses, []
        currents = section.currents + 0j
        for _ in range(len(orders)):
            power = power * step
            arriving.append((power[0] + power[1]).dot(currents))
        self.from_currents = np.array(arriving) / scale[:, None, None]

    def _order_count(self) -> int:
        if self.strength < _MODERATE_RESPONSE:
            return _FEW_ORDERS
        nearness = (np.abs(self._inverses) * (self._radii[:, None] + self._radii)).max()
        is_slow = self.strength > _STRONG_RESPONSE and nearness > _NEARLY_TOUCHING
        return _MANY_ORDERS if is_slow else _SOME_ORDERS

    def rescattered(self, total: Array, *, with_dipoles: bool) -> Array:
        """What multipoles (p or q, order, turn, ...) scatter at each other; dipole on dipole only if
        `with_dipoles`."""
        count, turns = self.response.shape
        own = total.reshape(2, count, turns, -1) * (self.response[:, :, None] * self._sizes)
        # The q equation is the p equation conjugated, with p and q exchanged.
        sources = np.concatenate([own, own[::-1].conj()], axis=-1)
        if count * turns <= _MOST_DENSE:
            arriving = self._dense @ sources.reshape(2 * count * turns, -1)
            if with_dipoles:
                arriving[:turns] += self._on_dipoles @ sources[:, 0].reshape(2 * turns, -1)
            arriving = arriving.reshape(count, turns, -1)
        else:
            arriving = self._through_sparse(sources, with_dipoles=with_dipoles)
        arriving, columns = arriving * self._sizes, own.shape[-1]
        both = arriving[..., :columns], arriving[..., columns:].conj()
        return np.array(both).reshape(total.shape)

    @cached_property
    def _sizes(self) -> Array:
        """(order, turn, 1): each radius over the largest, to the power of the order."""
        orders = np.arange(1, len(self.response) + 1)[:, None]
        return ((self._radii / self._radii.max()) ** orders)[:, :, None]

    @cached_property
    def _on_dipoles(self) -> Array:
        """The block of dipole on dipole, which `_dense` leaves out."""
        return np.hstack(list(-self._gains * (self._radii.max() * self._inverses) ** 2))

    @cached_property
    def _dense(self) -> Array:
        """From (image or conductor, order n, turn) to (order m, turn), for the largest radius."""
        count, turns = self.response.shape
        step = self._radii.max() * self._inverses
        powers = self._gains * np.cumprod(np.broadcast_to(step, (2 * count, *step.shape)), axis=0)
        orders = np.arange(count)
        blocks = powers[orders[:, None] + orders + 1] * _binomials(count)[:, :, None, None, None]
        blocks[0, 0] = 0
        return blocks.transpose(0, 3, 2, 1, 4).reshape(count * turns, -1)

    def _through_sparse(self, sources: Array, *, with_dipoles: bool) -> Array:
        (count, turns), by_order = self.response.shape, sources.swapaxes(1, 2)
        by_order = by_order.reshape(2 * turns, count, -1)
        arriving = np.zeros((turns, count, sources.shape[-1]), complex)
        for both_orders, matrix, n, factors in self._translations[0 if with_dipoles else 1 :]:
            moved = matrix @ by_order[:, n - 1].reshape(2 * turns, -1)
            arriving[:, both_orders - n - 1] += factors[:, None] * moved.reshape(turns, len(n), -1)
        return arriving.swapaxes(0, 1)

    @cached_property
    def _translations(self) -> list[tuple[int, Any, Array, Array]]:
        """For each sum of a source's order n and a target's m: (a/d)ⁿ⁺ᵐ for the largest radius, as a
        sparse matrix; each n; and the binomial factors."""
        from scipy.sparse import csr_array

        radii, count, inverses = self._radii, len(self.response), np.hstack(list(self._inverses))
        rows, columns = np.nonzero(inverses)
        base = radii.max() * inverses[rows, columns]
        power = np.hstack(list(self._gains))[rows, columns] * base
        both_radii = (radii[rows] + radii[columns % len(radii)]) / radii.max()
        found = []
        for both in range(2, 2 * count + 1):
            power = power * base
            kept = np.abs(power) * both_radii**both > _NEGLIGIBLE
            rows, columns, base, power, both_radii = (
                each[kept] for each in (rows, columns, base, power, both_radii)
            )
            n = np.arange(max(1, both - count), min(count, both - 1) + 1)
            factors = _binomials(count)[both - n - 1, n - 1]
            found.append((both, csr_array((power, (rows, columns)), inverses.shape), n, factors))
        return found


@cache
def _binomials(count: int) -> Array:
    """(-1)ᵐ C(n + m - 1, m), as (m, n), each from 1 to `count`."""
    orders = range(1, count + 1)
    return np.array([[(-1.0) ** m * comb(n + m - 1, m) for n in orders] for m in orders])
