"""The `analytic` solver: integral equations on the plates, by the coaxial or the 3-D route."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import ClassVar

import numpy as np

from analytic.coaxial.solver import CoaxialSolution
from analytic.geometry.parts import Pad, PlacedPad
from analytic.solution import Impedances, with_added
from analytic.spatial.envelopes import is_stack, layers_of
from analytic.spatial.joints import has_bridge
from analytic.spatial.nearness import distances, reaches_through
from analytic.traces.section import cells_of, section_of
from edatoolbox._model.coupler import Coupler, Position
from edatoolbox._model.placement import place
from edatoolbox._solvers.base import Solution, heat_from
from edatoolbox._solvers.checked_range import (
    UNRESOLVED_JOINT,
    cancellation_warnings,
    coarse_mesh_warnings,
    disagreement_warnings,
    fine_image_warnings,
    range_warnings,
    trace_eddy_warnings,
)

REFINEMENT = {"draft": 0.75, "normal": 1.0, "fine": 1.4, "finest": 1.7}
"""The last is what --verify compares with, where it has no other solver."""
_HANDOVER = 0.1
"""Of the smaller winding's radius: the displacement at which the 3-D route stands alone."""
_MOST_TRACE_UNKNOWNS = 5000  # their dense matrix takes 400 MB, and as much again to build
_MOST_CELLS = 3000  # in one trace's section, which then takes about ten seconds
_CANCELLED = 0.02  # a remainder this small magnifies the error of the mesh


@dataclass(frozen=True)
class AnalyticSolver:
    name: ClassVar[str] = "analytic"
    mesh: str = "normal"

    def objection(self, coupler: Coupler, *, exactly: bool = False) -> str | None:
        pads = place(coupler)
        if objection := _too_many_traces(pads, coupler.frequency, REFINEMENT[self.mesh]):
            return objection
        if all(placed.is_coaxial for placed in pads):
            return None
        for role, placed, other in zip(coupler.roles, pads, pads[::-1], strict=True):
            if any(body.inner_radius for body in placed.pad.bodies):
                return f"the {role}'s ring needs all parts to be round and on one axis; use --solver fem"
            if has_bridge(placed.pad):
                return (
                    f"a magnetic piece of the {role} joins two others, which needs all parts to be round "
                    "and on one axis; use --solver fem"
                )
            if other is not placed and (objection := _too_near(role, placed, other)):
                return f"{objection}; use a larger gap or less tilt, or --solver fem"
            if _too_many_pieces(placed.pad, coupler.frequency):
                return (
                    f"the {role}'s {len(placed.pad.bodies)} pieces need too much memory; use fewer, lay "
                    "them out symmetrically about the pad's axes, or use --solver fem"
                )
        return None

    def solve(self, coupler: Coupler) -> Solution:
        pads, refinement = place(coupler), REFINEMENT[self.mesh]
        if all(placed.is_coaxial for placed in pads):
            return _on_one_axis(coupler, pads, refinement)
        share = handover_share(coupler.position, pads) if coupler.position else 0.0
        return in_three_dimensions(coupler, refinement, share)


def _on_one_axis(coupler: Coupler, pads: tuple[PlacedPad, ...], refinement: float) -> Solution:
    coaxial = CoaxialSolution(pads, coupler.frequency, refinement)
    if coaxial.surviving_share < _CANCELLED or not coaxial.resolves_joints:
        coaxial = CoaxialSolution(pads, coupler.frequency, refinement, finer_plates=2)
    warnings = (
        *range_warnings(coupler, pads),
        *cancellation_warnings(coaxial.surviving_share, coaxial=True),
        *(() if coaxial.resolves_joints else (UNRESOLVED_JOINT,)),
    )
    impedances = coaxial.impedances
    return Solution(impedances.matrix, partial(heat_from, impedances), coaxial.field, warnings)


def in_three_dimensions(coupler: Coupler, refinement: float = 1.0, share: float = 0.0) -> Solution:
    """The 3-D route, with that `share` of what the coaxial one differs by on the pads' common axis."""
    from analytic.spatial.solver import SpatialSolution  # it loads Numba

    pads = place(coupler)
    spatial = SpatialSolution(pads, coupler.frequency, refinement)
    impedances, handover = spatial.impedances, None
    warnings = (
        *range_warnings(coupler, pads),
        *fine_image_warnings(coupler, spatial.unresolved_shares),
        *trace_eddy_warnings(coupler, spatial.trace_eddy_shares),
        *cancellation_warnings(spatial.surviving_share, coaxial=False),
        *coarse_mesh_warnings(coupler, spatial.coarsenings),
    )
    if coupler.position and share:
        routes = _both_routes(replace(coupler, position=Position(coupler.position.gap)), refinement)
        handover = with_added(*routes, -1.0)
        impedances = with_added(impedances, handover, share)
        warnings += tuple(disagreement_warnings(*(route.matrix for route in routes)))
    heat = partial(heat_from, impedances)
    return Solution(impedances.matrix, heat, spatial.field, warnings, handover=handover)


def _too_near(role: str, placed: PlacedPad, other: PlacedPad) -> str | None:
    """The 3-D route needs the other pad's potential to be smooth over each layer of pieces."""
    if any(reaches_through(placed, envelope, other) for envelope in layers_of(placed.pad)):
        return f"a plate of the {role} reaches into the other winding's opening"
    if not is_stack(placed.pad) and min(distances(placed, other), default=1.0) <= 0:
        return f"the other pad reaches in among the {role}'s pieces"
    return None


def _too_many_traces(
    pads: tuple[PlacedPad, ...], frequency: float, refinement: float
) -> str | None:
    flat = [w for placed in pads for w in placed.pad.windings if w.conductor.is_flat]
    if any(len(cells_of(w.conductor, frequency, refinement).areas) > _MOST_CELLS for w in flat):
        return (
            "a trace is too many skin depths wide and thick; check its size and the frequency, or use "
            "--mesh draft"
        )
    loops = sum(len(winding.turns) for winding in flat)
    unknowns = sum(
        len(w.turns) * (section_of(w.conductor, frequency, refinement).size + 1) for w in flat
    )
    if unknowns <= _MOST_TRACE_UNKNOWNS:
        return None
    return (
        f"{loops} loops of trace need too much memory at this frequency; use at most about "
        f"{loops * _MOST_TRACE_UNKNOWNS // unknowns} in all, or --mesh draft"
    )


def _too_many_pieces(pad: Pad, frequency: float) -> bool:
    if is_stack(pad) or not pad.bodies:
        return False
    from analytic.spatial.pieces.budget import can_afford  # it loads Numba

    return not can_afford(pad, frequency)


def handover_share(position: Position, pads: tuple[PlacedPad, ...]) -> float:
    """From 1 to 0 as round pads leave their common axis.

    The two routes differ a little. That share of their difference is added, so that results do not
    jump as an offset leaves zero. Where they differ by more, a warning says so.
    """
    if not all(placed.pad.is_round for placed in pads):
        return 0.0
    radius = min(winding.table[:, 2].max() for placed in pads for winding in placed.pad.windings)
    moved = math.hypot(
        position.offset_x / radius,
        position.offset_y / radius,
        math.remainder(position.tilt, math.tau),
    )
    return float(np.cos(np.pi / 2 * moved / _HANDOVER) ** 2) if moved < _HANDOVER else 0.0


@lru_cache(maxsize=8)
def _both_routes(aligned: Coupler, refinement: float) -> tuple[Impedances, Impedances]:
    from analytic.spatial.solver import SpatialSolution

    arguments = place(aligned), aligned.frequency, refinement
    return CoaxialSolution(*arguments).impedances, SpatialSolution(*arguments).impedances
