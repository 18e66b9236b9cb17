"""Where a pad's losses lie, element by element, for the finite-element model of its heat.

Each part's whole loss is the result's. It is spread by a field that is read all through the part:
as |curl H|² in solid metal, as |H|² in litz, and by Steinmetz's equation in ferrite. The DC loss also
goes with the resistivity at each spot.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analytic.common import MU0, Array, skin_depth
from edatoolbox._model.materials import COPPER_TEMPERATURE_COEFFICIENT, Material
from edatoolbox._model.placement import pad_geometry, place
from edatoolbox._pipeline import Job
from edatoolbox._solvers.base import Solution
from edatoolbox._units import ROOM_TEMPERATURE

_STEP = 0.01  # of a part's skin depth or thickness, between the points that give curl H


@dataclass(frozen=True)
class Source:
    """`power` [W] arises in the elements that are `inside`, with a `density` of any scale. That is
    (angles, those elements), and is a function of their temperatures [K]."""

    power: float
    inside: Array
    density: Callable[[Array], Array]


def sources_in(
    job: Job, index: int, solution: Solution, parts: Array, points: Array
) -> list[Source]:
    """For the pad of that `index`, by the field of `solution`. The elements belong to `parts`, and
    have the `points` (angles, elements, points in each, 3) in the pad's frame."""
    assert job.point
    coupler, losses, currents = job.coupler, job.point.losses, job.point.currents
    pad, role, placed = coupler.pads[index], coupler.roles[index], place(coupler)[index]
    shapes, frequency = pad_geometry(pad, coupler.temperature, coupler.frequency), coupler.frequency
    to_world = placed.rotation * (1, -1 if index else 1, 1)  # the secondary is a mirror image

    def field(inside: Array, shift: Array | float = 0.0) -> Array:
        at = points[:, inside] + shift
        found = solution.field(at.reshape(-1, 3) @ to_world.T + placed.origin) @ currents
        return (found @ to_world).reshape(at.shape)

    def squared(vectors: Array) -> Callable[[Array], Array]:
        return lambda _: np.sum(np.abs(vectors) ** 2, axis=-1).mean(axis=-1)

    def curl(inside: Array, size: float) -> Array:
        x, y, z = (field(inside, s) - field(inside, -s) for s in _STEP * size * np.eye(3))
        return np.stack([y[..., 2] - z[..., 1], z[..., 0] - x[..., 2], x[..., 1] - y[..., 0]], -1)

    sources = []
    for part, (port, shape) in enumerate(zip(coupler.ports_of(role), shapes.windings, strict=True)):
        own, inside, wire = losses.windings[port.index], parts == part, shape.conductor
        # The two of DC loss only move it, from an even density to that of the resistivity.
        sources += [
            Source(own.dc_loss, inside, _resistivity),
            Source(-own.dc_loss, inside, np.ones_like),
        ]
        if wire.solid:
            size = min(wire.radius, skin_depth(frequency, wire.conductivity))
            whole = own.dc_loss + own.skin_loss + own.proximity_loss
            sources.append(Source(whole, inside, squared(curl(inside, size))))
        else:
            sources.append(Source(own.dc_loss + own.skin_loss, inside, np.ones_like))
            sources.append(Source(own.proximity_loss, inside, squared(field(inside))))
    entries = np.array([*[-1] * len(pad.windings), *pad.piece_entries, -1])[parts]
    for entry, (plate, own) in enumerate(
        zip(pad.plates, getattr(losses, role).plates, strict=True)
    ):
        inside, material = entries == entry, plate.material
        if own.eddy_loss:
            body = shapes.bodies[pad.piece_entries.index(entry)]
            size = min(body.thickness, body.skin_depth(frequency))
            sources.append(Source(own.eddy_loss, inside, squared(curl(inside, size))))
        if own.core_loss and material.core_loss:
            flux = MU0 * abs(material.permeability_at(frequency)) * _amplitude(field(inside))
            sources.append(Source(own.core_loss, inside, _steinmetz(material, frequency, flux)))
        elif own.core_loss:
            sources.append(Source(own.core_loss, inside, squared(field(inside))))
    return sources


def _resistivity(temperatures: Array) -> Array:
    return 1 + COPPER_TEMPERATURE_COEFFICIENT * (temperatures - ROOM_TEMPERATURE)


def _steinmetz(material: Material, frequency: float, flux: Array) -> Callable[[Array], Array]:
    return lambda at: material.loss_density(frequency, at[..., None], flux).mean(axis=-1)


def _amplitude(phasors: Array) -> Array:
    """The largest length of each vector over a period."""
    phases = np.exp(1j * np.linspace(0, np.pi, 24, endpoint=False))
    return np.max([np.linalg.norm((phasors * each).real, axis=-1) for each in phases], axis=0)
