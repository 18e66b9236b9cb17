"""The turns of coaxial windings, as rings in the (r, z) plane. Points are r + j·z [m]."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analytic.coaxial.panels import Panels
from analytic.common import Array
from analytic.filaments.rings import (
    equivalent_radius,
    ring_curvature_field,
    ring_field_and_flux,
    ring_flux,
    ring_self_flux,
)
from analytic.geometry.parts import Pad, PlacedPad
from analytic.numerics.blocks import block_diagonal, times_block_diagonal


class Rings:
    """Every turn of every winding of `pads`.

    `owners` is each turn's winding, and `currents` (turns, windings) its anticlockwise current for one
    ampere in each winding. `filaments` have the same field outside the wires as the turns do.
    """

    def __init__(self, pads: Sequence[PlacedPad]) -> None:
        self.pads = pads
        self.windings = [(placed, winding) for placed in pads for winding in placed.pad.windings]
        centres, radii, owners = [], [], []
        for index, (placed, winding) in enumerate(self.windings):
            level, facing, count = placed.origin[2], placed.facing, len(winding.turns)
            centres += [
                complex(turn.half_length, level + facing * turn.z) for turn in winding.turns
            ]
            radii += [winding.conductor.radius] * count
            owners += [index] * count
        self.centres, self.owners = np.array(centres, complex), np.array(owners, int)
        self.wire_radii, self.filaments = np.array(radii), self.centres.copy()
        self.filaments.real = equivalent_radius(self.centres.real, self.wire_radii)
        self.currents = block_diagonal(
            [p.polarity * p.facing * w.table[:, 5:] for p, w in self.windings]
        )

    def of_round_wire(self) -> "Rings":
        """The same windings, but that the flat ones have no turns."""

        def stripped(pad: Pad) -> Pad:
            windings = (replace(w, turns=()) if w.conductor.is_flat else w for w in pad.windings)
            return replace(pad, windings=tuple(windings))

        return Rings([replace(placed, pad=stripped(placed.pad)) for placed in self.pads])

    def at_wires(self, panels: Panels | None = None) -> Array:
        """H_r and H_z [1/m], and the flux over μ0 [m], as means over each wire: (3, turns, columns), from
        each function of the `panels` and then from each winding in air.

        Turns meet each other as filaments, and a flat one counts as the round wire inside it. A plate's
        field is that at the wire's centre, and its mean flux Φ + a²/8 · ∇²Φ = Φ + πa²/4 · H_z.
        """
        sources, blocks, r = self.filaments, [self.currents], self.centres.real
        if panels:
            sources, blocks = np.concatenate([panels.nodes, sources]), [*panels.moments, *blocks]
        width, nodes = len(sources), len(sources) - len(r)
        at = r[:, None].repeat(width, 1)
        at[:, nodes:] = self.filaments.real[:, None]
        dz = self.centres.imag[:, None] - sources.imag
        kernel = ring_field_and_flux(at, sources.real.copy(), dz)
        if panels:
            panels.correct(self.centres, kernel)
            kernel[2, :, :nodes] += (np.pi / 4 * self.wire_radii**2)[:, None] * kernel[1, :, :nodes]
        own = kernel.reshape(3, -1)[:, nodes :: width + 1]
        own[0], own[1] = 0.0, ring_curvature_field(r, self.wire_radii)
        own[2] = ring_self_flux(r, self.wire_radii)
        found = times_block_diagonal(kernel.reshape(3 * len(r), width), blocks)
        return found.reshape(3, len(r), found.shape[1])

    def flux(self, points: Array) -> Array:
        """[m] Over μ0, through the ring at each point, from one ampere in each turn."""
        r, z = points.real[..., None], points.imag[..., None]
        return ring_flux(r, self.filaments.real, z - self.filaments.imag)
