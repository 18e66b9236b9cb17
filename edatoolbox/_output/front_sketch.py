"""A small drawing of a coupler, as SVG. It holds numbers alone, and no text of the user's.

A report is made again by every command, and may hold a hundred of these, so they do without Matplotlib.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup

from analytic.geometry.parts import Body, Pad, PlacedPad, Placement, Winding
from edatoolbox._model.coupler import ROLES, Coupler
from edatoolbox._model.placement import place
from edatoolbox._plots.shapes import body_colours, extent, trimmed_in_place, winding_colour

# The layout, in the drawing's own units.
_WIDTH, _PLAN, _LINE = 400, 184, 18
_MOST_TURNS, _MOST_PIECES = 60, 300  # drawn on one pad; more would run together


def sketches(couplers: Sequence[Coupler]) -> list[Markup]:
    """All to one scale, so that their sizes compare."""
    shown = [trimmed_in_place(place(coupler)) for coupler in couplers]
    reach = max(float(np.abs(extent(own.pad.parts)[:, :2]).max()) for pads in shown for own in pads)
    return [_sketch(pads, _PLAN / 2 / reach) for pads in shown]


def _sketch(pads: Sequence[PlacedPad], scale: float) -> Markup:
    """Each pad's plan, with its windings in front, and below them both pads from the side."""
    shapes = []
    for index, placed in enumerate(pads):
        x = _WIDTH * (index + 0.5) / len(pads)
        shapes += [
            f'<text x="{x:g}" y="12">{ROLES[index].capitalize()}</text>',
            f'<g transform="translate({x:g} {_LINE + _PLAN / 2:g}) scale(1 -1)">',
            *_plan(placed.pad, scale),
            "</g>",
        ]
    blocks = [block for placed in pads for block in _blocks(placed)]
    corners = np.vstack([own for own, _ in blocks])
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    side = min(2 * scale, 2 * _PLAN / (right - left), _PLAN / (top - bottom))
    start = _PLAN + 2.5 * _LINE
    for own, colour in blocks:
        points = (own - ((left + right) / 2, top)) * (side, -side) + (_WIDTH / 2, start)
        listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        shapes.append(
            f'<polygon points="{listed}" fill="{colour}" stroke="{colour}" stroke-width=".4"/>'
        )
    caption = f"From the side, at {side / scale:.2g} times that scale"
    shapes.append(f'<text x="{_WIDTH / 2:g}" y="{start - 8:g}">{caption}</text>')
    height = start + side * (top - bottom) + 4
    return Markup(
        f'<svg class="sketch" viewBox="0 0 {_WIDTH} {height:.0f}" role="img" aria-label="Each pad in '
        f'plan, and from the side">{"".join(shapes)}</svg>'
    )


def _plan(pad: Pad, scale: float) -> Iterator[str]:
    bodies = sorted(pad.bodies, key=lambda body: body.top)
    if len(bodies) > _MOST_PIECES:  # so small that each kind of them reads as one sheet
        for (colour, *_), points in _sheets(bodies).items():
            (x, y), (length, width) = (
                (points.min(0) + points.max(0))[:2] / 2,
                np.ptp(points, 0)[:2] / 2,
            )
            yield _shape(Placement(x, y), 0, (length, width, 0), scale, f'fill="{colour}"')
        bodies = []
    for body in bodies:
        face, edge = body_colours(body)
        sizes = body.half_length, body.half_width, body.half_length * body.is_round
        style = f'fill="{face}" stroke="{edge}" stroke-width=".5"'
        if hole := body.inner_radius:
            middle, band = (body.half_length + hole) / 2, scale * (body.half_length - hole)
            sizes, style = (middle,) * 3, f'fill="none" stroke="{face}" stroke-width="{band:.2f}"'
        yield _shape(body.placement, 0, sizes, scale, style)
    for index, winding in enumerate(pad.windings):
        turns = sorted(
            {
                (own.half_width, own.half_length, own.corner_radius, own.centre_x)
                for own in winding.turns
            }
        )
        step = math.ceil(len(turns) / max(_MOST_TURNS // len(pad.windings), 1))
        thickness = max(2 * winding.conductor.half_width * scale * step, 0.4)
        yield f'<g fill="none" stroke="{winding_colour(index)}" stroke-width="{0.85 * thickness:.2f}">'
        for width, length, radius, centre in turns[::-step]:
            yield _shape(winding.placement, centre, (length, width, radius), scale, "")
        yield "</g>"


def _shape(at: Placement, centre: float, halves: Sequence[float], scale: float, style: str) -> str:
    """A rounded rectangle, by half of its length and of its width, and its corners' radius."""
    length, width, radius = (scale * size for size in halves)
    moved = f"translate({scale * at.x:.1f} {scale * at.y:.1f}) rotate({math.degrees(at.angle):.1f})"
    transform = f' transform="{moved}"' * any(at)
    return (
        f'<rect x="{scale * centre - length:.1f}" y="{-width:.1f}" width="{2 * length:.1f}" '
        f'height="{2 * width:.1f}" rx="{radius:.1f}" {style}{transform}/>'
    )


def _sheets(bodies: Sequence[Body]) -> dict[tuple[str, float, float], np.ndarray]:
    """Points round all the pieces of one colour and depth."""
    kinds: dict[tuple[str, float, float], list[Body]] = {}
    for body in bodies:
        kinds.setdefault((body_colours(body)[0], body.bottom, body.top), []).append(body)
    return {kind: extent(tuple(own)) for kind, own in kinds.items()}


def _blocks(placed: PlacedPad) -> Iterator[tuple[np.ndarray, str]]:
    """The corners (4, 2), in the world's x and z, of each layer of pieces and of each winding."""
    windings: tuple[Winding, ...] = placed.pad.windings
    layers = [(points, kind[0]) for kind, points in _sheets(placed.pad.bodies).items()]
    layers += [(extent((own,)), winding_colour(index)) for index, own in enumerate(windings)]
    along = placed.rotation[0, :2] / (np.hypot(*placed.rotation[0, :2]) or 1.0)
    for points, colour in layers:
        reach, z = points[:, :2] @ along, points[:, 2]
        ends = np.array([reach.min(), reach.max(), reach.max(), reach.min()])
        corners = np.column_stack([np.outer(ends, along), np.repeat([z.min(), z.max()], 2)])
        yield placed.to_world(corners)[:, [0, 2]], colour
