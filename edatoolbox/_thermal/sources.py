"""Where in each part its loss arises, from any solver's field.

The solver gives each part's whole loss, and these only spread it. Proximity loss goes with the |H|²
that each turn lies in, as far as that explains it; the rest, from the wire's own field and its nearest
neighbours', is even. Eddy loss in a conducting piece goes with |H|² along its two faces, or with the
jump in H where it is thinner than its skin. Core loss goes with its own density, at the temperature of
each spot.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from analytic.common import Array
from analytic.geometry.parts import Body, Pad
from analytic.heat.cells import Sites
from edatoolbox._losses.cores import Piece
from edatoolbox._thermal.turn_fields import STATIONS, TurnSamples

Field = Callable[[Array], Array]
"""H [1/m] for one ampere in each winding, (n, 3, windings), at points of the pad's own frame."""

_POINTS_ACROSS, _RINGS_ON_AXIS = 12, 40  # of the largest conducting piece
_OPAQUE = 3.0  # skin depths
_UNDER_THE_FACE = 0.01  # of a piece's skin depth, or of its thickness if that is less


@dataclass(frozen=True)
class Pattern:
    """A quadratic loss, whose density at each sample is Σ |`fields` I|², for `fields` (samples,
    components, windings). Each of the part's sites takes that of the sample that is `nearest`.
    Iᴴ `even` I is added at every site."""

    fields: Array
    nearest: Array
    even: Array | None = None

    def weights(self, currents: Array) -> Array:
        uneven = np.sum(np.abs(self.fields @ currents) ** 2, axis=1)[self.nearest]
        if self.even is None:
            return uneven
        # The samples are few, so they may come to a little more than the whole loss.
        return uneven + max(float((currents.conj() @ self.even @ currents).real), 0.0)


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
    pad: Pad,
    parts: Sequence[Sites],
    field: Field,
    proximity: Array,
    frequency: float,
    *,
    coaxial: bool,
) -> list[Pattern | None]:
    """One for each of the pad's parts, but None for a piece that does not conduct. `proximity` [Ω]
    has each of its windings' loss matrix."""
    largest = max((body.half_length for body in pad.bodies if body.conductivity), default=0.0)
    turns = [TurnSamples(winding, frequency, coaxial=coaxial) for winding in pad.windings]
    faces = [_on_faces(body, pad, largest, frequency, coaxial) for body in pad.bodies]
    points = [*(own.points for own in turns), *(own.reshape(-1, 3) for own in faces)]
    if not (ends := np.cumsum([len(own) for own in points]))[-1]:
        return [None] * len(parts)
    found = np.split(field(np.concatenate(points)), ends[:-1])
    in_windings = (
        _in_winding(own, own.driving(fields, pad.bodies), sites, losses)
        for own, fields, sites, losses in zip(turns, found, parts, proximity, strict=False)
    )
    rest = zip(pad.bodies, faces, found[len(turns) :], parts[len(turns) :], strict=True)
    return [*in_windings, *(_in_piece(*each, frequency) for each in rest)]


def _in_winding(turns: TurnSamples, fields: Array, sites: Sites, losses: Array) -> Pattern:
    nearest = KDTree(turns.centres.reshape(-1, 3)).query(sites.points)[1]
    if not turns.scale:
        return Pattern(fields, nearest)
    shares = np.bincount(nearest, sites.shares, len(fields))
    explained = np.einsum("s,sci,scj->ij", shares, fields.conj(), fields)
    return Pattern(fields, nearest, losses / 2 / turns.scale - explained)


def _in_piece(
    body: Body, faces: Array, found: Array, sites: Sites, frequency: float
) -> Pattern | None:
    if not faces.size:
        return None
    along_faces = found.reshape(len(faces), -1, *found.shape[1:])[:, :, :2]
    nearest = KDTree(faces[0, :, :2]).query(sites.points[:, :2])[1]
    if len(faces) == 1:
        return Pattern(along_faces[0], nearest)
    return Pattern(_sheet_fields(body, along_faces, frequency), nearest)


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


def _on_faces(body: Body, pad: Pad, largest: float, frequency: float, coaxial: bool) -> Array:
    """(top or bottom, n, 3). The points crowd toward the rim, as eddy currents do.

    Off the axis, a field in metal costs most of the time. So a thick shield behind the windings is read
    only on its top, from outside; little field reaches its other face.
    """
    if not body.conductivity:
        return np.empty((2, 0, 3))

    def across(count: float) -> Array:
        steps = max(round(count * np.sqrt(body.half_length / largest)), 2)
        return np.cos(np.pi * (np.arange(steps) + 0.5) / steps)

    if body.is_round:
        rings, angles = (_RINGS_ON_AXIS, 1) if coaxial else (_POINTS_ACROSS, STATIONS)
        radii = np.interp(across(rings), [-1, 1], [body.inner_radius, body.half_length])
        plan = np.outer(radii, np.exp(2j * np.pi * np.arange(angles) / angles)).ravel()
    else:
        steps = across(_POINTS_ACROSS)
        plan = np.add.outer(body.half_length * steps, 1j * body.half_width * steps).ravel()
    skin = body.skin_depth(frequency)
    depth = _UNDER_THE_FACE * min(body.thickness, skin)
    heights = [body.top - depth, body.bottom + depth]
    is_behind = all(winding.table[:, 1].min() > body.top for winding in pad.windings)
    if not coaxial and is_behind and body.permeability == 1 and body.thickness > _OPAQUE * skin:
        heights = [body.top + depth]
    own = [np.column_stack([plan.real, plan.imag, np.full(len(plan), z)]) for z in heights]
    return body.placement.to_pad(np.array(own))


def _sheet_fields(body: Body, faces: Array, frequency: float) -> Array:
    """A slab of thickness t with H₁ and H₂ along its faces loses, in each square metre,

    Re[γ coth(γt/2)] |H₁ - H₂|² / 4σ  +  Re[γ tanh(γt/2)] |H₁ + H₂|² / 4σ,    γ² = jωμσ.
    """
    wavenumber = np.sqrt(body.diffusion(frequency))
    decay = np.exp(-wavenumber * body.thickness)
    tanh = (1 - decay) / (1 + decay)
    odd, even = np.sqrt(np.abs((wavenumber * np.array([1 / tanh, tanh])).real))
    return np.concatenate([odd * (faces[0] - faces[1]), even * (faces[0] + faces[1])], axis=1)
