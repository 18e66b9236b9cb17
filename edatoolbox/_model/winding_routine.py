"""The winding routine of Fernandes and Oliveira 2015: choosing the wire, and the fill factor."""

import math

from analytic.common import skin_depth
from edatoolbox._units import awg_diameter

DENSEST_PACKING = math.pi / math.sqrt(12)
"""No bundle of equal round wires fills more of its area than this, 0.907."""

_LITZ_SWELL = 1.45  # outside diameter over strand diameter × √strands; catalogue litz: 1.38 to 1.51
_SOLID_GAUGES = range(44, -4, -1)
_STRAND_GAUGES = range(20, 50, 2)


def choose_wire(copper_area: float, frequency: float, conductivity: float) -> tuple[int, float]:
    """The strands, and their diameter [m], that give at least `copper_area` [m²].

    The wire is solid if it is no thicker than a skin depth, or if even the finest strand is
    thicker than one, where litz no longer helps. Otherwise strands are at most half a skin depth.
    """
    depth = skin_depth(frequency, conductivity)
    needed = math.sqrt(4 * copper_area / math.pi)
    solid = next((d for d in map(awg_diameter, _SOLID_GAUGES) if d >= needed), needed)
    finest = awg_diameter(_STRAND_GAUGES[-1])
    strand = next((d for d in map(awg_diameter, _STRAND_GAUGES) if d <= depth / 2), finest)
    if solid <= depth or finest > depth or strand >= needed:
        return 1, solid
    return math.ceil((needed / strand) ** 2), strand


def litz_diameter(strands: int, strand_diameter: float) -> float:
    """The usual outside diameter [m] of unserved litz."""
    return _LITZ_SWELL * strand_diameter * math.sqrt(strands)


def filled_diameter(count: int, diameter: float, fill_factor: float) -> float:
    """The circle that `count` wires of `diameter` fill to `fill_factor`: the paper's E."""
    return diameter * math.sqrt(count / fill_factor)


def fill_factor(count: int, diameter: float, circle_diameter: float) -> float:
    """The share of a circle that `count` wires of `diameter` fill: the paper's W."""
    return count * (diameter / circle_diameter) ** 2


def fits(count: int, diameter: float, circle_diameter: float) -> bool:
    limit = 1.0 if count == 1 else DENSEST_PACKING
    return fill_factor(count, diameter, circle_diameter) <= limit * (1 + 1e-9)
