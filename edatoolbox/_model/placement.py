"""The one function that puts a coupler's turns and pieces in space."""

from functools import lru_cache
from itertools import chain
from math import cos

from analytic.geometry import parts
from edatoolbox._model.coupler import MOST_KEPT_PADS, Coupler, Pad, Position
from edatoolbox._model.materials import COPPER_TEMPERATURE_COEFFICIENT, conductivity_at
from edatoolbox._model.plates import Plate
from edatoolbox._model.windings import Trace, Winding
from edatoolbox._units import ROOM_TEMPERATURE

_MOST_PLACED = 32  # couplers: more than a study works on together


@lru_cache(maxsize=_MOST_PLACED)
def place(coupler: Coupler) -> tuple[parts.PlacedPad, ...]:
    """The primary at the origin, and the secondary, if any, facing it.

    Each pad has a body for each piece, entry after entry; `Pad.piece_entries` says which.
    """
    first, *others = [
        pad_geometry(own, coupler.temperature, coupler.frequency) for own in coupler.pads
    ]
    if coupler.position is None:
        return (_facing_up(first),)
    return _facing_up(first), _facing_down(others[0], coupler.position)


@lru_cache(maxsize=MOST_KEPT_PADS)
def pad_geometry(
    pad: Pad, temperature: float = ROOM_TEMPERATURE, frequency: float | None = None
) -> parts.Pad:
    """The pad in the spec's frame for it, with z up from its back to its face. With no `frequency`, as
    for a drawing, each material has its static permeability."""
    return parts.Pad(
        tuple(winding_geometry(winding, temperature) for winding in pad.windings),
        tuple(body for plate in pad.plates for body in _bodies(plate, temperature, frequency)),
    )


def is_coaxial(coupler: Coupler) -> bool:
    """Whether the pads are round and on one axis."""
    return all(placed.is_coaxial for placed in place(coupler))


def is_aligned(coupler: Coupler) -> bool:
    """Whether the pads are round, on one axis, and face each other."""
    facing = coupler.position is None or cos(coupler.position.tilt) > 0
    return facing and is_coaxial(coupler)


@lru_cache(maxsize=MOST_KEPT_PADS)
def winding_geometry(winding: Winding, temperature: float = ROOM_TEMPERATURE) -> parts.Winding:
    """Its turns are listed branch by branch, then loop by loop, layer by layer, and along the layer."""
    count = winding.branch_count
    turns = tuple(chain.from_iterable(_turns(branch, 1 / count) for branch in winding.branches))
    return parts.Winding(turns, _conductor(winding, temperature), winding.placement, count)


def _turns(branch: Winding, share: float) -> list[parts.Turn]:
    lumped, length = branch.shape == "lumped", branch.length
    halves = [(length / 4, 1), (-length / 4, -1)] if branch.shape == "dd" else [(0.0, 1)]
    corner = branch.width / 2 if branch.is_round else branch.corner_radius
    along, through = (
        (branch.bundle_diameter or side) / 2 for side in (branch.wire.width, branch.wire.thickness)
    )
    centres = [
        branch.inward_and_back(along + turn * branch.pitch, through + offset)
        for offset, count in zip(
            branch.layer_offsets, (1,) if lumped else branch.layers, strict=True
        )
        for turn in range(count)
    ]
    insets = [(branch.inset + inward, -branch.depth - back) for inward, back in centres]
    half_length, half_width = branch.loop_length / 2, branch.width / 2
    weight = branch.turns if lumped else share
    return [
        parts.Turn(
            x, z, half_length - inset, half_width - inset, max(corner - inset, 0.0), sense * weight
        )
        for x, sense in halves
        for inset, z in insets
    ]


def _conductor(winding: Winding, temperature: float) -> parts.Conductor:
    wire = winding.wire
    conductivity = conductivity_at(wire.conductivity, COPPER_TEMPERATURE_COEFFICIENT, temperature)
    if isinstance(wire, Trace):
        width, height = winding.inward_and_back(wire.width, wire.thickness)
        return parts.Conductor.flat(width, height, conductivity)
    solid = wire.strands == 1 and winding.shape != "lumped"
    radius = (wire.strand_diameter if solid else winding.conductor_diameter) / 2
    return parts.Conductor(radius, wire.strands, wire.strand_diameter / 2, conductivity, solid)


_facing_up = lru_cache(maxsize=MOST_KEPT_PADS)(parts.PlacedPad)


@lru_cache(maxsize=MOST_KEPT_PADS)
def _facing_down(pad: parts.Pad, position: Position) -> parts.PlacedPad:
    c, s = parts.cos_and_sin(position.rotation)
    upright, leaning = parts.cos_and_sin(position.tilt)
    # A mirror image in z, as a proper rotation: the pad's mirror image in y, turned over about x. That
    # is then turned about z, and tilted about y.
    axes = (
        (upright * c, upright * s, 0.0 - leaning),
        (s, 0.0 - c, 0.0),
        (0.0 - leaning * c, 0.0 - leaning * s, 0.0 - upright),
    )
    origin = (position.offset_x, position.offset_y, position.gap)
    return parts.PlacedPad(pad.mirrored(), origin, axes, polarity=-1.0)


def _bodies(plate: Plate, temperature: float, frequency: float | None) -> list[parts.Body]:
    material = plate.material
    conductivity = conductivity_at(
        material.conductivity, material.temperature_coefficient, temperature
    )
    permeability = (
        material.permeability_at(frequency) if frequency else material.relative_permeability
    )
    return [
        parts.Body(
            plate.is_round,
            plate.length / 2,
            plate.width / 2,
            -plate.back,
            -plate.depth,
            permeability.real,
            conductivity,
            placement,
            plate.inner_diameter / 2,
            abs(permeability.imag),
        )
        for placement in plate.pieces
    ]
