"""Everything about one pad that no pose changes, kept in a bounded cache keyed by its geometry."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from threading import Lock
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from analytic.common import Array
from analytic.filaments.windings import mutual_inductance, self_inductance, winding_field
from analytic.geometry.outlines import distance_to_body
from analytic.geometry.parts import Body, Pad, PlacedPad
from analytic.spatial.envelopes import is_stack, layers_of
from analytic.spatial.excitation import Excitation
from analytic.spatial.fine_scale import fine_images
from analytic.spatial.footprints import backing_of
from analytic.spatial.meshing import StackMesh
from analytic.spatial.pieces.lines import size_of
from analytic.spatial.pieces.meshing import upright
from analytic.spatial.pieces.response import PiecesResponse
from analytic.spatial.proxies import Proxies, point_sums, proxies_for
from analytic.spatial.response import Response, State, columns_of
from analytic.spatial.sites import Sites
from analytic.spatial.stack import StackResponse
from analytic.spatial.stations import stations_of
from analytic.traces.filaments import as_filaments
from analytic.traces.straight import StraightTraces

_FIELD_ZONES = (0.4, 1.2)  # of an envelope's size; past each, fewer proxies give its field
_FIELD_REFINEMENT = 2.0  # a field behind a shield is a small difference, so it needs more
_MOST_KEPT, _MOST_BYTES = 48, 500_000_000  # pads in the cache, beyond the two that are in use
_SITES_KEPT = 4  # the losses ask once for each magnetic entry of a pad


class PreparedPad:
    """`response` is None for a pad with no bodies. Fields are in the pad's frame, with a last axis
    for one ampere in each of its own windings. `pad` has filaments in place of each flat conductor."""

    def __init__(self, pad: Pad, frequency: float, detail: float, refinement: float) -> None:
        true_windings = pad.windings
        self.pad = pad = as_filaments(pad)
        self.envelopes = [upright(envelope) for envelope in layers_of(pad)]
        self.response: Response[Any] | None = None
        self.stations = stations_of(pad, frequency)
        self.traces = [
            StraightTraces(
                own.section,
                true_windings,
                own.lengths,
                frequency,
                refinement,
                are_rings=own.are_rings,
            )
            if any(true_windings[owner].conductor.is_flat for owner in own.section.owners)
            else None
            for own in self.stations
        ]
        """For each group of stations."""
        self.fine_images = []
        """For each body."""
        self.excitation: Excitation | None = None
        if pad.bodies:
            self.response = response = _response_of(pad, frequency, detail, refinement)
            self.excitation = Excitation(response, pad.windings)
            self.fine_images = fine_images(
                response.bodies, response.meshes, pad.windings, self.stations
            )
        self._sites: list[Sites] = []
        self.inductance_in_air = _inductance_in_air(pad)
        self.wire_points = np.vstack(
            [np.empty((0, 3)), *(stations.points.reshape(-1, 3) for stations in self.stations)]
        )

    @cached_property
    def own_wire_field(self) -> Array:
        """H at `wire_points`, with no other pad near."""
        field = self.air_field(self.wire_points).astype(complex)
        if own := self.excitation:
            field += own.field_at_wires(own.alone, self.wire_points, roughly=False)
        for image in (image for images in self.fine_images for image in images):
            fields = [own.reshape(-1, *own.shape[2:]) for own in image.wire_fields]
            field += np.concatenate(fields)
        return field

    @property
    def nbytes(self) -> int:
        """The memory that it holds, apart from its `response`, which other pads may share."""
        return sum(part.nbytes for part in self.traces if part)

    def sites(self, points: Array) -> Sites:
        """Where `points` of the pad's frame lie. Those that are all in its bodies are kept."""
        assert self.response
        if found := next((own for own in self._sites if own.are(points)), None):
            return found
        found = Sites(self.response.bodies, self.fine_images, points)
        if not found.in_air.any():
            self._sites = [found, *self._sites[: _SITES_KEPT - 1]]
        return found

    def air_field(self, points: Array) -> Array:
        field = np.empty((len(points), 3, len(self.pad.windings)))
        for index, winding in enumerate(self.pad.windings):
            found = winding_field(winding, winding.placement.from_pad(points))
            field[:, :, index] = found @ winding.placement.rotation.T
        return field

    def fine_field(self, points: Array, unscreened: Body | None) -> Array:
        """H of the fine images, at `points` outside the bodies. Another layer stops it, unless that is
        the body which the caller wants `unscreened`, to apply its true transmission."""
        field = np.zeros((len(points), 3, len(self.pad.windings)), complex)
        for image in (image for images in self.fine_images for image in images):
            body, face = image.face.body, image.face.height
            local = body.placement.from_pad(points)
            near = np.flatnonzero(image.reaches(local))
            for layer in self.envelopes:
                if (layer.bottom, layer.top) != (body.bottom, body.top) and layer != unscreened:
                    x, y, z = layer.placement.from_pad(points[near]).T
                    middle = (layer.bottom + layer.top) / 2
                    between = (z - middle) * (face - middle) < 0
                    near = near[~between | (layer.depth_inside_rim(x, y) < 0)]
            if len(near):
                field[near] += body.placement.rotation @ image.field_in_air(local[near])
        return field

    def plate_field(self, state: State, points: Array) -> Array:
        """H of the charges `state`, with its columns, at `points` outside the pad's bodies."""
        assert self.response
        remoteness = [
            distance_to_body(envelope, envelope.placement.from_pad(points)) / size_of(envelope)
            for envelope in self.envelopes
        ]
        zones = np.searchsorted(_FIELD_ZONES, np.min(remoteness, axis=0))
        field = np.zeros((len(points), 3, columns_of(state)), complex)
        for zone in np.unique(zones):
            within = zones == zone
            if zone == 0:
                field[within] = self.response.field_nearby(state, points[within])
                continue
            proxies = tuple(
                proxies_for(envelope, _FIELD_ZONES[zone - 1] * size_of(envelope), _FIELD_REFINEMENT)
                for envelope in self.envelopes
            )
            charges = self.response.proxy_charges(proxies, state)
            field[within] = point_sums(
                points[within], proxy_points(proxies), charges, gradient=True
            )
        return field


def proxy_points(proxies: Sequence[Proxies]) -> Array:
    """(n, 3), in the pad's frame."""
    return np.concatenate([own.body.placement.to_pad(own.points.reshape(-1, 3)) for own in proxies])


def _inductance_in_air(pad: Pad) -> Array:
    inductance, placed = np.diag([self_inductance(w) for w in pad.windings]), PlacedPad(pad)
    for row, winding in enumerate(pad.windings):
        for column, other in enumerate(pad.windings[:row]):
            mutual = mutual_inductance(placed, other, placed, winding)
            inductance[row, column] = inductance[column, row] = mutual
    return inductance


_kept: dict[tuple[Pad, float, float, float], PreparedPad] = {}
_responses: WeakValueDictionary[Hashable, Response[Any]] = WeakValueDictionary()
"""Each lasts for as long as a pad uses it."""
_lock = Lock()


def _response_of(pad: Pad, frequency: float, detail: float, refinement: float) -> Response[Any]:
    """One for all the pads whose bodies and footprints agree."""
    arguments = backing_of(pad), frequency, detail, refinement
    key = is_stack(pad), *arguments
    if (found := _responses.get(key)) is None:
        found = StackResponse(StackMesh(*arguments)) if key[0] else PiecesResponse(*arguments)
        _responses[key] = found
    return found


def prepared(pad: Pad, frequency: float, detail: float, refinement: float) -> PreparedPad:
    """From the cache if it is there. The least recently used make way, by count and by memory."""
    key = pad, frequency, detail, refinement
    with _lock:
        in_use = list(_kept.values())[-2:]
        found = _kept[key] = _kept.pop(key) if key in _kept else PreparedPad(*key)
        if found in in_use:  # a further pose, for which no room need be made
            return found
        while len(_kept) > 2 and (len(_kept) > _MOST_KEPT or _bytes_kept() > _MOST_BYTES):
            del _kept[next(iter(_kept))]
    return found


def _bytes_kept() -> int:
    responses = {pad.response for pad in _kept.values() if pad.response}
    return sum(pad.nbytes for pad in _kept.values()) + sum(own.nbytes for own in responses)


def forget_pads() -> None:
    with _lock:
        _kept.clear()
        _responses.clear()
