"""H anywhere around solved pads: in air, behind a shield, and inside a body.

In air it is the windings' field plus the charges', but behind a pad's last shield, where `shadow`
gives it. In ferrite the charges alone fix it, since M = χH has them as its poles, so nothing cancels.
"""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Body
from analytic.shadow.shields import in_shadow, last_shield, outlines_around
from analytic.spatial import materials
from analytic.spatial.posed import PosedPad, turned
from analytic.spatial.shadow import Shadow
from analytic.spatial.sites import Sites

_POINTS_AT_ONCE = 50_000  # bounds the memory of a large map


class Field:
    def __init__(self, pads: Sequence[PosedPad], frequency: float) -> None:
        self._pads, self._frequency = pads, frequency
        self._plated = [pad for pad in pads if pad.own.response]
        self._columns = pads[0].currents.shape[1]
        self._shadows: dict[PosedPad, Shadow] = {}

    @cached_property
    def _last_shields(self) -> dict[PosedPad, int]:
        placed = [pad.placed for pad in self._pads]
        found = {pad: last_shield(pad.placed, placed, self._frequency) for pad in self._plated}
        return {pad: index for pad, index in found.items() if index is not None}

    def at(self, points: Array) -> Array:
        """H [A/m] at `points` (n, 3) [m] for one ampere in each winding: (n, 3, windings)."""
        return np.concatenate([self._anywhere(chunk) for chunk in _chunks(points)])

    def _anywhere(self, points: Array) -> Array:
        field = np.zeros((len(points), 3, self._columns), complex)
        in_air = np.ones(len(points), bool)
        for pad in self._plated:
            local, bodies = pad.placed.to_local(points), pad.response.bodies
            low, high = min(body.bottom for body in bodies), max(body.top for body in bodies)
            level = np.flatnonzero(in_air & (local[:, 2] > low) & (local[:, 2] < high))
            if len(level):
                sites = pad.own.sites(local[level])
                for index, found in self._in_bodies(pad, sites).items():
                    rotation = pad.placed.rotation @ bodies[index].placement.rotation
                    field[level[sites.rows[index]]] = turned(rotation, found)
                in_air[level] = sites.in_air
        if in_air.any():
            field[in_air] = self._in_air(points[in_air])
        return field

    def _in_air(self, points: Array) -> Array:
        field = np.zeros((len(points), 3, self._columns), complex)
        lit = np.ones(len(points), bool)
        for pad, index in self._last_shields.items():
            body = pad.response.bodies[index]
            own = body.placement.from_pad(pad.placed.to_local(points))
            if (behind := in_shadow(body, own)).any():
                found = self._shadow(pad).field(own[behind])
                field[behind] = pad.placed.rotation @ body.placement.rotation @ found
                lit &= ~behind
        if lit.any():
            field[lit] = self._plain_sum(points[lit])
        return field

    def _shadow(self, pad: PosedPad) -> Shadow:
        if pad not in self._shadows:
            index = self._last_shields[pad]
            body = pad.response.bodies[index]
            outlines = outlines_around(pad.placed, index, [each.placed for each in self._pads])
            self._shadows[pad] = Shadow(
                body,
                pad.response.meshes[index],
                pad.response.back_face(pad.state, index),
                partial(self._beside_body, pad, body, unscreened=body),
                body.placement.from_pad(outlines),
            )
        return self._shadows[pad]

    def _beside_body(
        self, pad: PosedPad, body: Body, points: Array, unscreened: Body | None = None
    ) -> Array:
        """`_plain_sum`, with the points and the field in the body's frame."""
        in_world = pad.placed.to_world(body.placement.to_pad(points))
        field = np.concatenate([self._plain_sum(chunk, unscreened) for chunk in _chunks(in_world)])
        return (pad.placed.rotation @ body.placement.rotation).T @ field

    def _plain_sum(self, points: Array, unscreened: Body | None = None) -> Array:
        field = np.zeros((len(points), 3, self._columns), complex)
        for pad in self._pads:
            field += pad.air_field(points)
        for pad in self._plated:
            field += pad.plate_field(points, unscreened)
        return field

    def _in_bodies(self, pad: PosedPad, sites: Sites) -> dict[int, Array]:
        """By the body's index, and in its frame."""
        bodies = pad.response.bodies
        ferrite = [i for i in sites.own if materials.is_insulating(bodies[i], self._frequency)]
        found = pad.field_in_ferrite(sites, ferrite) if ferrite else {}
        metal = (index for index in sites.own if index not in found)
        return found | {i: self._in_metal(pad, bodies[i], sites.own[i]) for i in metal}

    def _in_metal(self, pad: PosedPad, body: Body, points: Array) -> Array:
        """It diffuses in from the two faces, as in a slab."""
        gamma, field = np.sqrt(body.diffusion(self._frequency)), 0.0
        for face in (body.bottom, body.top):
            on_face = np.column_stack([points[:, :2], np.full(len(points), face)])
            depth = np.abs(points[:, 2] - face)
            share = np.exp(-gamma * depth) * np.expm1(-2 * gamma * (body.thickness - depth))
            share /= np.expm1(-2 * gamma * body.thickness)
            field = field + share[:, None, None] * self._beside_body(pad, body, on_face)
        return field / np.array([1, 1, body.permeability])[:, None]


def _chunks(points: Array) -> list[Array]:
    return np.array_split(points, len(points) // _POINTS_AT_ONCE + 1)
