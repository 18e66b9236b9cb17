"""The outlines through which a pad is seen from afar: one for each layer of its pieces."""

from functools import lru_cache

import numpy as np

from analytic.geometry.clearance import extreme_points
from analytic.geometry.parts import Body, Pad, Placement

_TOUCHING = 1e-9  # m


@lru_cache(maxsize=16)
def is_stack(pad: Pad) -> bool:
    """Whether the pad is one winding with plates behind it, one after another on its axis."""
    if len(pad.windings) != 1 or any(any(part.placement) for part in pad.parts):
        return False
    backs = [pad.windings[0].table[:, 1].min(), *(body.bottom for body in pad.bodies)]
    return all(body.top <= back + _TOUCHING for body, back in zip(pad.bodies, backs, strict=False))


@lru_cache(maxsize=16)
def layers_of(pad: Pad) -> dict[Body, list[int]]:
    """Each envelope, and the bodies that it holds. A body that is alone in its layer is its own."""
    layers: dict[tuple[float, float], list[int]] = {}
    for index, body in enumerate(pad.bodies):
        layers.setdefault((body.bottom, body.top), []).append(index)
    found = {}
    for (bottom, top), members in layers.items():
        envelope = pad.bodies[members[0]]
        if members[1:]:
            corners = np.vstack([extreme_points(pad.bodies[index]) for index in members])[:, :2]
            low, high = corners.min(0), corners.max(0)
            (x, y), (length, width) = ((high + low) / 2).round(12).tolist(), (high - low).tolist()
            envelope = Body(False, length / 2, width / 2, bottom, top, 1.0, 0.0, Placement(x, y))
        found[envelope] = members
    return found
