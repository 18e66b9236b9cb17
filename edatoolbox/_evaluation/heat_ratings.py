"""Adds to a result its pads' largest currents and their heat maps. The points of a study go without."""

from dataclasses import replace

from edatoolbox._evaluation.operating_point import OperatingPoint
from edatoolbox._results.analysis import Analysis


def with_heat_ratings(analysis: Analysis, point: OperatingPoint) -> Analysis:
    if not (point.steady and point.thermal):
        return analysis
    from edatoolbox._thermal.outcome import heat_maps, with_ratings

    thermal = with_ratings(point.thermal, point.steady, point.losses, point.sines)
    return replace(analysis, thermal=thermal, _heat=heat_maps(point.steady))
