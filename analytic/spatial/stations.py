"""Points along a pad's turns at which the field in the wire is sampled."""

from typing import NamedTuple

import numpy as np

from analytic.common import Array, composite_gauss
from analytic.geometry.outlines import piece_lengths, points_at
from analytic.geometry.parts import Pad, Placement, Turn, Winding
from analytic.wires.mirror import mirror_for
from analytic.wires.proximity import CrossSection

_PER_PANEL = 3  # Gauss points, which hold the square of a field that varies as a parabola
_MOST_PANELS = 12  # along one side or corner of a turn
_DIGITS = 10  # of a metre or a half turn: turns that agree to these are in one group


class Group(NamedTuple):
    """What turns share if they run side by side all the way round. `elongation` [m] is how much
    their half-length exceeds their half-width."""

    placement: Placement
    elongation: float
    is_ring: bool


class Stations(NamedTuple):
    """For turns that run side by side: `points` and outward `normals` are (turns, stations, 3) in the
    pad's frame, and `lengths` [m] the wire that each stands for."""

    section: CrossSection
    points: Array
    normals: Array
    lengths: Array
    are_rings: bool


def stations_of(pad: Pad, frequency: float) -> list[Stations]:
    """One set for each group of concentric, parallel turns. A DD has two, and two windings that are
    wound into each other have one."""
    groups: dict[Group, list[tuple[int, Turn]]] = {}
    for index, winding in enumerate(pad.windings):
        for turn in winding.turns:
            members = groups.setdefault(group_of(winding, turn), [])
            members.append((index, turn._replace(centre_x=0.0)))
    return [_stations(pad, frequency, group.placement, own) for group, own in groups.items()]


def group_of(winding: Winding, turn: Turn) -> Group:
    x, y, _ = winding.placement.to_pad(np.array([turn.centre_x, 0.0, 0.0]))
    angle = 0.0 if turn.is_ring else round(winding.placement.angle / np.pi, _DIGITS) % 1 * np.pi
    x, y, elongation = np.round([x, y, turn.half_length - turn.half_width], _DIGITS).tolist()
    return Group(Placement(x, y, angle), elongation, turn.is_ring)


def _stations(
    pad: Pad, frequency: float, placement: Placement, members: list[tuple[int, Turn]]
) -> Stations:
    owners, turns = np.array([index for index, _ in members]), [turn for _, turn in members]
    crossing = [winding for index, winding in enumerate(pad.windings) if index not in owners]
    pieces = np.array([piece_lengths(turn) for turn in turns])
    panels = np.clip(np.ceil(pieces.max(0) / _panel(pad, crossing)), 1, _MOST_PANELS).astype(int)
    breaks = [piece + np.arange(count) / count for piece, count in enumerate(panels)]
    positions, shares = composite_gauss(np.append(np.concatenate(breaks), 8.0), _PER_PANEL)
    lengths = pieces[:, positions.astype(int)] * shares
    used = lengths.any(axis=0)
    points, normals = np.stack([points_at(turn, positions[used]) for turn in turns], axis=1)
    points, lengths = placement.to_pad(points), lengths[:, used]
    _, heights, reaches, _, _, weights = np.array(turns).T
    mirror = mirror_for(pad.bodies, points, lengths, frequency)
    section = CrossSection(pad.windings, owners, reaches + 1j * heights, weights, mirror)
    return Stations(section, points, normals @ placement.rotation.T, lengths, turns[0].is_ring)


def _panel(pad: Pad, crossing: list[Winding]) -> float:
    """The length [m] of wire over which the field is smooth enough for one Gauss panel: about the
    width of another winding's band, or a station for each narrow piece that it passes."""
    bands = [np.ptp(w.table[:, 3]) + 8 * w.conductor.radius for w in crossing]
    widths = [
        2 * _PER_PANEL * min(body.half_length, body.half_width)
        for body in pad.bodies
        if not body.placement.is_centred
    ]
    return float(min([*bands, *widths], default=np.inf))
