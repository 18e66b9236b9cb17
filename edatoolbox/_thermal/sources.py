"""Where in each part its loss arises, from any solver's field.

The solver gives each part's whole loss, and these only spread it. DC and skin loss go with the length
of wire, and proximity loss with |H|² on its centre-line. Eddy loss in a conducting piece goes with
|H|² along its two faces, or with the jump in H where it is thinner than its skin. Core loss goes with
its own density, at the temperature of each spot.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from analytic.common import Array
from analytic.geometry.outlines import points_along
from analytic.geometry.parts import Body, Pad, Winding
from analytic.heat.cells import Sites
from edatoolbox._losses.cores import Piece

Field = Callable[[Array], Array]
"""H [1/m] for one ampere in each winding, (n, 3, windings), at points of the pad's own frame."""

_TURNS_SAMPLED, _TURNS_ON_AXIS = 8, 400  # along a layer, and in all
_STATIONS = 16  # round a turn, or round a disc
_POINTS_ACROSS, _RINGS_ON_AXIS = 14, 40  # of the largest conducting piece
_UNDER_THE_FACE = 0.01  # of a piece's skin depth, or of its thickness if that is less


@dataclass(frozen=True)
class Pattern:
    """A quadratic loss, whose density at each sample is Σ |`fields` I|², for `fields` (samples,
    components, windings). Each of the part's sites takes that of the sample that is `nearest`."""

    fields: Array
    nearest: Array

    def weights(self, currents: Array) -> Array:
        return np.sum(np.abs(self.fields @ currents) ** 2, axis=1)[self.nearest]


@dataclass(frozen=True)
class CoreMap:
    """Ties a magnetic piece's lines of samples to its sites. Lines at one place in plan form a
    column: `columns` has each line's, and `nearest` each site's. `sites` has each line's site."""

    columns: Array
    volumes: Array
    nearest: Array
    sites: Array

    def weights(self, line_losses: Array) -> Array:
        return np.bincount(self.columns, line_losses)[self.nearest] / self.volumes[self.nearest]


def patterns_of(
    pad: Pad, parts: Sequence[Sites], field: Field, frequency: float, *, coaxial: bool
) -> list[Pattern | None]:
    """One for each of the pad's parts, but None for a piece that does not conduct."""
    largest = max((body.half_length for body in pad.bodies if body.conductivity), default=0.0)
    samples = [_along_turns(winding, coaxial) for winding in pad.windings]
    samples += [_under_faces(body, largest, frequency, coaxial) for body in pad.bodies]
    points = np.concatenate([each.reshape(-1, 3) for each in samples])
    ends = np.cumsum([each.size // 3 for each in samples])[:-1]
    patterns: list[Pattern | None] = []
    for part, sites, own, found in zip(
        pad.parts, parts, samples, np.split(field(points), ends), strict=True
    ):
        if not own.size:
            patterns.append(None)
        elif isinstance(part, Winding):
            patterns.append(Pattern(found, KDTree(own).query(sites.points)[1]))
        else:
            faces = found.reshape(2, -1, *found.shape[1:])[:, :, :2]
            nearest = KDTree(own[0, :, :2]).query(sites.points[:, :2])[1]
            patterns.append(Pattern(_sheet_fields(part, faces, frequency), nearest))
    return patterns


def core_map(piece: Piece, sites: Sites, mirror: Array) -> CoreMap:
    """`mirror` takes x and y from the placed pad's frame to the spec's."""
    places, columns = np.unique(piece.lines @ (1, 1j), return_inverse=True)
    plan = np.column_stack([places.real, places.imag]) * mirror
    volumes = np.bincount(columns, piece.volumes.sum(axis=1))
    counted = np.flatnonzero(volumes)  # the others only probe for the peak
    nearest = counted[KDTree(plan[counted]).query(sites.points[:, :2])[1]]
    halfway = np.full(len(plan), sites.points[:, 2] @ sites.shares)
    at_site = KDTree(sites.points).query(np.column_stack([plan, halfway]))[1]
    return CoreMap(columns, volumes, nearest, at_site[columns])


def spread(loss: float, sites: Sites, weights: Array | None) -> Array:
    """[W] At each of `sites`, with a density that goes as `weights`; evenly if there are none."""
    if weights is None or not weights.any():
        return loss * sites.shares
    return loss * sites.shares * weights / (sites.shares @ weights)


def _along_turns(winding: Winding, coaxial: bool) -> Array:
    """The turns at each end of a layer are among them, since those see the most field."""
    table = winding.table
    if coaxial:
        return table[_evenly(np.arange(len(table)), _TURNS_ON_AXIS)][:, [2, 0, 1]]
    depths, radii = (np.unique(table[:, column].round(9)) for column in (1, 2))
    in_depth, across = _TURNS_SAMPLED // 2, _TURNS_SAMPLED
    if len(depths) > len(radii):  # a solenoid
        in_depth, across = across, in_depth
    chosen = np.isin(table[:, 1].round(9), _evenly(depths, in_depth))
    chosen &= np.isin(table[:, 2].round(9), _evenly(radii, across))
    stations = np.arange(_STATIONS) / _STATIONS
    points = [points_along(winding.turns[k], stations) for k in np.flatnonzero(chosen)]
    return winding.placement.to_pad(np.concatenate(points))


def _evenly(ordered: Array, most: int) -> Array:
    return ordered[np.unique(np.linspace(0, len(ordered) - 1, most).round().astype(int))]


def _under_faces(body: Body, largest: float, frequency: float, coaxial: bool) -> Array:
    """(top or bottom, n, 3). The points crowd toward the rim, as eddy currents do."""
    if not body.conductivity:
        return np.empty((2, 0, 3))

    def across(count: float) -> Array:
        steps = max(round(count * np.sqrt(body.half_length / largest)), 2)
        return np.cos(np.pi * (np.arange(steps) + 0.5) / steps)

    if body.is_round:
        rings, angles = (_RINGS_ON_AXIS, 1) if coaxial else (_POINTS_ACROSS, _STATIONS)
        radii = np.interp(across(rings), [-1, 1], [body.inner_radius, body.half_length])
        plan = np.outer(radii, np.exp(2j * np.pi * np.arange(angles) / angles)).ravel()
    else:
        steps = across(_POINTS_ACROSS)
        plan = np.add.outer(body.half_length * steps, 1j * body.half_width * steps).ravel()
    depth = _UNDER_THE_FACE * min(body.thickness, body.skin_depth(frequency))
    return np.array(
        [
            body.placement.to_pad(np.column_stack([plan.real, plan.imag, np.full(len(plan), z)]))
            for z in (body.top - depth, body.bottom + depth)
        ]
    )


def _sheet_fields(body: Body, faces: Array, frequency: float) -> Array:
    """A slab of thickness t with H₁ and H₂ along its faces loses, in each square metre,

    Re[γ coth(γt/2)] |H₁ - H₂|² / 4σ  +  Re[γ tanh(γt/2)] |H₁ + H₂|² / 4σ,    γ² = jωμσ.
    """
    wavenumber = np.sqrt(body.diffusion(frequency))
    decay = np.exp(-wavenumber * body.thickness)
    tanh = (1 - decay) / (1 + decay)
    odd, even = np.sqrt(np.abs((wavenumber * np.array([1 / tanh, tanh])).real))
    return np.concatenate([odd * (faces[0] - faces[1]), even * (faces[0] + faces[1])], axis=1)
