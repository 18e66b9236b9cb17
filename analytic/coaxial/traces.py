"""Flat turns about one axis, each with its own eddy currents.

The current density in a turn is Σ cₘ φₘ(r, z) / √r, with φₘ the patterns of its `Section`. With that
root, a pattern's resistance is the same at every radius, and the ring kernel becomes

    M(r, r', z) / (μ0 √(r r')) = -ln d + a smooth rest,

so that its singular part is that of straight conductors. The rest is taken at a few filaments.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.coaxial.outline import Outline
from analytic.coaxial.waves import Waves
from analytic.common import MU0, Array
from analytic.filaments.rings import ring_field, ring_flux
from analytic.numerics.blocks import block_diagonal
from analytic.traces.coupling import Traces, logarithm, near_correction

_FILAMENTS_AT_ONCE = 256
_MOST_FILAMENTS = 12  # along a side, toward a plate; past them the exact flux costs less
CLEAR_OF_A_TRACE = 2.0
"""Of its longer side: from that distance its filaments stand for it."""
_WIDE = 0.5  # of its radius: across a wider turn, the rest of the kernel needs more filaments


@dataclass(frozen=True, eq=False)
class TraceRings:
    """As `Panels` do, it gives the flux and the field of each of its functions."""

    traces: Traces

    @classmethod
    def of(cls, traces: Traces) -> "TraceRings":
        is_wide = max(traces.section.sides) > _WIDE * traces.centres.real.min()
        return cls(replace(traces, least_filaments=8) if is_wide else traces)

    @property
    def size(self) -> int:
        return self.traces.size

    @property
    def resistance(self) -> float:
        """[Ω/m] Of each function."""
        return 2 * np.pi * self.traces.section.resistance

    @cached_property
    def net_currents(self) -> Array:
        """(turns, functions)."""
        cells, patterns = self.traces.section.cells, self.traces.section.patterns
        roots = np.sqrt(np.maximum(self.traces.centres.real[:, None] + cells.x, 0))
        columns = patterns.reshape(*cells.shape, -1).sum(axis=1)
        return block_diagonal(list((2 / (roots[:, 1:] + roots[:, :-1]) @ columns)[:, None]))

    def own_inductance(self, frequency: float) -> Array:
        """Over μ0, and complex, since it holds the resistance."""
        own = self.mutual_inductance(self)
        resistive = self.resistance / (2j * np.pi * frequency * MU0)
        return (own + own.T) / 2 + resistive * np.eye(self.size)

    def mutual_inductance(self, other: "TraceRings") -> Array:
        points = self.traces.points.ravel()
        chunks = np.array_split(points, len(points) // _FILAMENTS_AT_ONCE + 1)
        flux = np.vstack([other._filament_flux(chunk) for chunk in chunks])
        near = near_correction(self.traces, other.traces).reshape(self.size, other.size)
        return _gathered(flux, self.traces.points, self.traces.filaments[1]) + near

    def inductance_with(self, outline: Outline) -> Array:
        """Between its functions and a plate's, whose field varies over about its own distance.

        A far plate takes the same filaments as other turns do, since its field may cancel theirs.
        """
        centres, sides = self.traces.centres, self.traces.section.sides
        nearest = max(float(outline.distance_to(centres).min()) - min(sides) / 2, 1e-9)
        wanted = [2 + int(1.5 * side / nearest + 0.75) for side in sides]
        if max(wanted) > _MOST_FILAMENTS:
            return self._flux_on(outline).T
        counts = np.maximum(wanted, self.traces.filament_counts).tolist()
        offsets, currents = self.traces.section.filaments(*counts)
        points = centres[:, None] + offsets
        chunks = np.array_split(points.ravel(), points.size // _FILAMENTS_AT_ONCE + 1)
        return _gathered(
            np.vstack([outline.panels.flux(chunk) for chunk in chunks]), points, currents
        )

    def _flux_on(self, outline: Outline) -> Array:
        """The same, transposed, for a plate so near that no few filaments stand for a turn. Its own
        flux is integrated over the plate, on panels that are also cut at each turn's edges and middle."""
        half_width, half_height = np.divide(self.traces.section.sides, 2)
        cuts = self.traces.centres[:, None] + np.array([-1, 0, 1]) * (half_width + 1j * half_height)
        rule = outline.rule_with_cuts(cuts.ravel())
        return rule.integrals(self.flux(rule.points))

    def flux(self, points: Array) -> Array:
        """Flux over μ0 through the ring at each point r + j·z: (points, functions)."""
        traces, section = self.traces, self.traces.section
        flux = self._filament_flux(points).reshape(len(points), len(traces.centres), section.size)
        point, turn = traces.near_pairs(points)
        local, (offsets, currents) = points[point] - traces.centres[turn], traces.filaments
        missed = section.cells.potentials(local) @ section.patterns
        missed -= logarithm(local[:, None] - offsets, traces.softening) @ currents
        flux[point, turn] += np.sqrt(points.real[point, None]) * missed
        return flux.reshape(len(points), self.size)

    def field(self, points: Array) -> Array:
        """(H_r, H_z) at each point, in the copper too: (2, points, functions)."""
        traces, section = self.traces, self.traces.section
        (offsets, currents), rings = traces.filaments, traces.points
        r, z, radius = points.real[:, None, None], points.imag[:, None, None], traces.softening**0.5
        field = ring_field(r, rings.real, z - rings.imag, radius) / np.sqrt(rings.real)
        field = field @ currents
        point, turn = traces.near_pairs(points)
        local = points[point] - traces.centres[turn]
        apart = local[:, None] - offsets
        slopes = -apart / np.maximum(np.abs(apart) ** 2, traces.softening) @ currents
        in_r, in_z = section.cells.gradients(local) @ section.patterns - [slopes.real, slopes.imag]
        # The root is that of a straight conductor's image as a ring, which has no meaning on the axis.
        at = np.maximum(points.real[point], traces.centres.real[turn] / 2)[:, None]
        field[:, point, turn] += np.stack([-in_z, in_r]) / (2 * np.pi * np.sqrt(at))
        return field.reshape(2, len(points), self.size)

    def spectrum(self, waves: Waves, plane: float) -> Array:
        """What each function sends to z = `plane` [m], well above it: (functions, waves)."""
        rings = self.traces.points
        sent = waves.sent(rings.real.ravel(), plane - rings.imag.ravel())
        return _gathered(sent, rings, self.traces.filaments[1])

    def rings(self, coefficients: Array) -> tuple[Array, Array]:
        """The filaments, and their currents for columns of `coefficients`."""
        rings, columns = self.traces.points, coefficients.shape[1]
        currents = self.traces.filaments[1] @ coefficients.reshape(len(rings), -1, columns)
        return rings.ravel(), (currents / np.sqrt(rings.real)[:, :, None]).reshape(-1, columns)

    def _filament_flux(self, points: Array) -> Array:
        rings, r, z = self.traces.points, points.real[:, None, None], points.imag[:, None, None]
        flux = ring_flux(r, rings.real, z - rings.imag, self.traces.softening) / np.sqrt(rings.real)
        return (flux @ self.traces.filaments[1]).reshape(len(points), self.size)


def _gathered(flux: Array, points: Array, currents: Array) -> Array:
    """The flux through each function, from that at its filaments, `points` (turns, filaments)."""
    by_turn = flux.reshape(*points.shape, -1) / np.sqrt(points.real)[:, :, None]
    return (currents.T @ by_turn).reshape(-1, flux.shape[1])
