"""One pad in one solve: its charges there, and the fields that it makes in the world."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from analytic.common import Array
from analytic.filaments.windings import winding_potential
from analytic.geometry.parts import Body, PlacedPad
from analytic.spatial.excitation import Excitation
from analytic.spatial.pad import PreparedPad, proxy_points
from analytic.spatial.response import ProxySet, Response, State
from analytic.spatial.sites import Sites

_DIGITS = 13  # of a metre: points that agree to these are one
_OFF_SURFACE = 1e-6  # of a body's thickness: well above rounding, and well below any element


@dataclass(eq=False)
class PosedPad:
    """There is a column for one ampere in each winding of the coupler. `currents` (its own windings,
    columns) is in the pad's frame. `state` holds its bodies' charges, `induced` the part of
    them that the other pad draws, and `charges` their proxies'."""

    placed: PlacedPad
    own: PreparedPad
    proxies: ProxySet
    currents: Array
    state: State = field(default_factory=dict)
    induced: State = field(default_factory=dict)
    charges: Array = field(default_factory=lambda: np.empty(0))

    @property
    def response(self) -> Response[Any]:
        assert self.own.response
        return self.own.response

    @property
    def excitation(self) -> Excitation:
        assert self.own.excitation
        return self.own.excitation

    @cached_property
    def points(self) -> Array:
        """The proxies, in the world."""
        return self.placed.to_world(proxy_points(self.proxies))

    def prepare(self) -> None:
        """Works out what the pad does alone, which later poses then find ready."""
        self.excitation.charges(self.proxies)
        if len(self.currents):
            _ = self.own.own_wire_field

    def air_field(self, points: Array) -> Array:
        """H of its windings, (n, 3, columns), at `points` of the world."""
        local = self.own.air_field(self.placed.to_local(points))
        return turned(self.placed.rotation, local) @ self.currents

    def air_potential(self, points: Array) -> Array:
        local, found = self.placed.to_local(points), np.zeros((len(points), self.currents.shape[1]))
        for winding, current in zip(self.placed.pad.windings, self.currents, strict=True):
            # Every turn is its own mirror image in y, and a ring is in any plane through its axis. So
            # in many poses, half of the points or more repeat the others.
            x, y, z = winding.placement.from_pad(local).T
            x, y = (np.hypot(x, y), 0 * y) if winding.is_round else (x, np.abs(y))
            folded = np.column_stack([x, y, z])
            labels = folded.round(_DIGITS)
            order = np.lexsort(labels.T)
            is_new = np.append(True, np.diff(labels[order], axis=0).any(axis=1))
            potential = winding_potential(winding, folded[order[is_new]])
            found[order] += np.outer(potential[np.cumsum(is_new) - 1], current)
        return found

    def plate_field(self, points: Array, unscreened: Body | None) -> Array:
        """H of its bodies, at `points` of the world that lie in none; see `PreparedPad.fine_field`."""
        local = _off_surfaces(self.response.bodies, self.placed.to_local(points))
        found = (
            self.own.plate_field(self.state, local)
            + self.own.fine_field(local, unscreened) @ self.currents
        )
        return turned(self.placed.rotation, found)

    def field_in_ferrite(self, sites: Sites, bodies: Sequence[int]) -> dict[int, Array]:
        """The whole H at the `sites` inside those insulating `bodies`, each in its own frame."""
        found = self.response.field_in_ferrite(self.state, {i: sites.own[i] for i in bodies})
        for index in found.keys() & sites.fine_fields.keys():
            fine = sites.fine_fields[index]
            found[index] += (fine.reshape(-1, fine.shape[2]) @ self.currents).reshape(
                len(fine), 3, -1
            )
        return found

    def fine_inductances(self) -> list[Array]:
        """What each body's mesh misses of the inductance matrix [H]."""
        nothing = np.zeros((len(self.currents),) * 2, complex)
        by_body = (sum((i.inductance for i in own), nothing) for own in self.own.fine_images)
        return [self.currents.T @ missing @ self.currents for missing in by_body]


def turned(rotation: Array, field: Array) -> Array:
    """`field`, (n, 3, columns), with each vector turned."""
    columns = field.shape[2]
    matrix = (rotation.T[:, None, :, None] * np.eye(columns)[:, None]).reshape(
        3 * columns, 3 * columns
    )
    return (field.reshape(len(field), len(matrix)) @ matrix).reshape(field.shape)


def _off_surfaces(bodies: Sequence[Body], points: Array) -> Array:
    """Moves points that lie on a charged surface, where H jumps, to just outside it."""
    points = points.copy()
    for body in bodies:
        step = _OFF_SURFACE * body.thickness
        level = np.flatnonzero(
            (points[:, 2] > body.bottom - step) & (points[:, 2] < body.top + step)
        )
        local = body.placement.from_pad(points[level])
        x, y, z = local.T
        depth = body.depth_inside_rim(x, y)
        for face, outward in ((body.bottom, -1), (body.top, 1)):
            z[(np.abs(z - face) < step) & (depth > 0)] = face + outward * step
        local[np.abs(depth) < step, :2] *= 1 + 2 * step / min(body.half_length, body.half_width)
        points[level] = body.placement.to_pad(local)
    return points
