"""What a field solution says about a set of windings."""

from dataclasses import dataclass

from analytic.common import Array


@dataclass(frozen=True)
class Impedances:
    """The impedance matrix [Ω] of n windings, and where its resistance arises.

    Each loss is an (n, n) Hermitian matrix R [Ω]: peak currents I dissipate Iᴴ R I / 2 there.
    `proximity` has one for each winding, and `bodies` one for each body, pad after pad. What is
    left of the resistance is each winding's own DC and skin loss.
    """

    matrix: Array
    proximity: tuple[Array, ...]
    bodies: tuple[Array, ...]
