"""The field that drives the eddy currents in each turn of a winding, from any solver's field.

A round conductor of radius a in a uniform field H scatters the dipole d = T₁ H, whose field at r is
(a / r)² Q d, with Q = 2 n nᵀ - 1. It loses -π ω μ0 a² Im(T₁) |H|² in each metre. Where T₁ is small, H is
the solver's field on the centre-line.

Where it is not, the turns scatter at each other, and some solvers' fields have that in them while others
do not. The field is then read on a circle about the conductor. Its mean there is the field H₀ that
arrives, and the mean of Q H is the dipole d₀ that the solver has. With K coupling the dipoles of the
turns and of their images in the nearest plate, H = H₀ + K (T₁ H - d₀).

A flat conductor's current crowds toward its two edges, so its loss goes with the |H|² beside those.
A lone bundle conducts heat poorly and may be wide, so its field is read all through its section.
"""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from analytic.common import MU0, Array
from analytic.geometry.outlines import piece_lengths, points_at
from analytic.geometry.parts import Body, Turn, Winding
from analytic.heat.cells import is_lone_bundle
from analytic.wires.mirror import mirror_for
from analytic.wires.strands import multipole_response

STATIONS = 16
"""Round a turn, or round a disc."""

_TURNS_SAMPLED, _TURNS_ON_AXIS = 8, 400  # along a layer, and in all
_STRONG = 0.05  # |T₁|, under which the neighbours move a turn's loss by less than a tenth
_ROUND_ABOUT = np.exp(2j * np.pi * (np.arange(8) + 0.5) / 8)  # clear of where parts touch
_WITHIN = np.sqrt((np.arange(96) + 0.5) / 96) * np.exp(
    2.39996j * np.arange(96)
)  # a sunflower's seeds
_UP = np.array([0.0, 0.0, 1.0])
_JUST_OUTSIDE = 1.001  # of the radius
_PAST_AN_EDGE = 0.05  # of half a flat conductor's width: clear of the edge, where H is infinite


class TurnSamples:
    """`centres` (turns, stations, 3) lie on every turn, in the pad's frame. The field is read about
    some of them, at `points` (n, 3); those at each end of a layer are among them, as they see the most."""

    def __init__(self, winding: Winding, frequency: float, *, coaxial: bool) -> None:
        self._winding, self._frequency, table = winding, frequency, winding.table
        self._response = complex(multipole_response(winding, frequency, np.ones(1))[0])
        if coaxial:
            self.centres = table[:, None, [2, 0, 1]]
            self._outward = np.broadcast_to([1.0, 0.0, 0.0], self.centres.shape)
            self._read = _evenly(np.arange(len(table)), _TURNS_ON_AXIS)
        else:
            centres, outward = np.stack([_stations(turn) for turn in winding.turns], axis=1)
            self.centres = winding.placement.to_pad(centres)
            self._outward = outward @ winding.placement.rotation.T
            self._read = _some_turns(table)
        if is_lone_bundle(winding):
            within = winding.conductor.radius * _WITHIN[:, None, None]
            self.centres = self.centres + within.real * self._outward + within.imag * _UP

    @property
    def scale(self) -> float | None:
        """[W] What the whole winding loses in a uniform 1 A/m. None if the samples show all its loss."""
        wire, length = self._winding.conductor, sum(t.perimeter for t in self._winding.turns)
        per_metre = -2 * np.pi**2 * self._frequency * MU0 * wire.radius**2 * self._response.imag
        return None if wire.is_flat or is_lone_bundle(self._winding) else per_metre * length

    @cached_property
    def points(self) -> Array:
        if is_lone_bundle(self._winding):
            return self.centres.reshape(-1, 3)
        wire, about = self._winding.conductor, np.zeros(1)
        if wire.is_flat:
            edge = wire.half_width if wire.half_width > wire.half_height else 1j * wire.half_height
            about = np.array([-1, 1]) * edge * (1 + _PAST_AN_EDGE)
        elif abs(self._response) > _STRONG:
            about = wire.radius * _JUST_OUTSIDE * _ROUND_ABOUT
        about = about[:, None, None, None]
        shifts = about.real * self._outward[self._read] + about.imag * _UP
        return (self.centres[self._read] + shifts).reshape(-1, 3)

    def driving(self, found: Array, bodies: tuple[Body, ...]) -> Array:
        """H at each of `centres`, (n, components, windings), from that `found` at `points`."""
        if is_lone_bundle(self._winding):
            return found
        places, stations = self._winding.table[:, :3], self.centres.shape[1]
        nearest = KDTree(places[self._read]).query(places)[1]
        found = found.reshape(-1, len(self._read), stations, *found.shape[1:])
        if len(found) != len(_ROUND_ABOUT):
            together = np.concatenate(found, axis=-2)
            return together[nearest].reshape(-1, *together.shape[2:])
        outward = np.einsum("ktsvw,tsv->ktsw", found, self._outward[self._read])
        across = np.stack([outward, found[..., 2, :]], axis=2)
        arriving = across.mean(axis=0)[nearest]
        seen = np.einsum("kuv,ktvsw->tusw", _reflections(_ROUND_ABOUT), across)[nearest] / len(
            found
        )
        for centre in np.unique(places[:, 0]):  # a DD has two nests of turns
            nest = places[:, 0] == centre
            coupling = self._coupling(nest, bodies)
            known = arriving[nest].reshape(len(coupling), -1)
            known = known - coupling @ seen[nest].reshape(known.shape)
            solved = np.linalg.solve(np.eye(len(coupling)) - self._response * coupling, known)
            arriving[nest] = solved.reshape(-1, *arriving.shape[1:])
        return arriving.swapaxes(1, 2).reshape(-1, 2, found.shape[-1])

    def _coupling(self, nest: Array, bodies: tuple[Body, ...]) -> Array:
        """K, with a row for each turn's outward field and one for its upward field."""
        table, radius = self._winding.table[nest], self._winding.conductor.radius
        at = table[:, 2] + 1j * table[:, 1]

        def from_dipoles(places: Array) -> Array:
            apart = at[:, None] - places
            inverse = np.divide(radius, apart.conj(), out=np.zeros_like(apart), where=apart != 0)
            return _reflections(inverse)

        coupling, centres = from_dipoles(at), self.centres[nest]
        if mirror := mirror_for(bodies, centres, np.ones(centres.shape[:2]), self._frequency):
            gains = mirror.gain * np.sqrt(np.outer(mirror.covered, mirror.covered))
            images = from_dipoles(at.conj() + 2j * mirror.height) * (-1, 1)
            coupling += gains[:, :, None, None] * images
        return coupling.swapaxes(1, 2).reshape(2 * len(at), -1)


def _reflections(directions: Array) -> Array:
    """Q for each of `directions`, outward + j upward, times the square of its length: (..., 2, 2)."""
    cos, sin = (directions**2).real, (directions**2).imag
    return np.stack([np.stack([cos, sin], axis=-1), np.stack([sin, -cos], axis=-1)], axis=-2)


def _stations(turn: Turn) -> tuple[Array, Array]:
    """Points evenly round it, and the outward normals there."""
    ends = np.append(0.0, np.cumsum(piece_lengths(turn)))
    return points_at(turn, np.interp(np.arange(STATIONS) / STATIONS * ends[-1], ends, range(9)))


def _some_turns(table: Array) -> Array:
    depths, radii = (np.unique(table[:, column].round(9)) for column in (1, 2))
    in_depth, across = _TURNS_SAMPLED // 2, _TURNS_SAMPLED
    if len(depths) > len(radii):  # a solenoid
        in_depth, across = across, in_depth
    chosen = np.isin(table[:, 1].round(9), _evenly(depths, in_depth))
    return np.flatnonzero(chosen & np.isin(table[:, 2].round(9), _evenly(radii, across)))


def _evenly(ordered: Array, most: int) -> Array:
    return ordered[np.unique(np.linspace(0, len(ordered) - 1, most).round().astype(int))]
