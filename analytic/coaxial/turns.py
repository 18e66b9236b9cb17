"""The turns of coaxial windings, as rings in the (r, z) plane. Points are r + j·z [m]."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.common import Array
from analytic.filaments.rings import (
    equivalent_radius,
    ring_curvature_field,
    ring_field,
    ring_flux,
    ring_self_flux,
)
from analytic.geometry.parts import Pad, PlacedPad
from analytic.numerics.blocks import block_diagonal


class Rings:
    """Every turn of every winding of `pads`.

    `owners` is each turn's winding, and `currents` (turns, windings) its anticlockwise current for one
    ampere in each winding. `filaments` have the same field outside the wires as the turns do.
    """

    def __init__(self, pads: Sequence[PlacedPad]) -> None:
        self.pads = pads
        self.windings = [(placed, winding) for placed in pads for winding in placed.pad.windings]
        turns = np.array(
            [
                (turn.half_length, placed.height_of(turn.z), winding.conductor.radius, index)
                for index, (placed, winding) in enumerate(self.windings)
                for turn in winding.turns
            ]
        )
        r, z, self.wire_radii, owners = turns.reshape(-1, 4).T
        self.centres, self.owners = r + 1j * z, owners.astype(int)
        self.filaments = equivalent_radius(r, self.wire_radii) + 1j * z
        self.currents = block_diagonal(
            [p.polarity * p.facing * w.table[:, 5:] for p, w in self.windings]
        )

    def of_round_wire(self) -> "Rings":
        """The same windings, but that the flat ones have no turns."""

        def stripped(pad: Pad) -> Pad:
            windings = (replace(w, turns=()) if w.conductor.is_flat else w for w in pad.windings)
            return replace(pad, windings=tuple(windings))

        return Rings([replace(placed, pad=stripped(placed.pad)) for placed in self.pads])

    def inductance(self) -> Array:
        """[m] In air, over μ0. A flat turn counts as the round wire inside it."""
        r, z = self.filaments.real, self.filaments.imag
        in_air = ring_flux(r[:, None], r, z[:, None] - z, np.eye(len(r)))
        np.fill_diagonal(in_air, ring_self_flux(self.centres.real, self.wire_radii))
        return self.currents.T @ in_air @ self.currents

    def own_field(self) -> Array:
        """(H_r, H_z) [1/m] in air at each turn, averaged over its wire: (2, turns, windings)."""
        r, z = self.centres.real, self.centres.imag
        field = ring_field(r[:, None], r, z[:, None] - z)
        np.fill_diagonal(field[0], 0.0)
        np.fill_diagonal(field[1], ring_curvature_field(r, self.wire_radii))
        return field @ self.currents

    def flux(self, points: Array) -> Array:
        """[m] Over μ0, through the ring at each point, from one ampere in each turn."""
        r, z = points.real[..., None], points.imag[..., None]
        return ring_flux(r, self.filaments.real, z - self.filaments.imag)
