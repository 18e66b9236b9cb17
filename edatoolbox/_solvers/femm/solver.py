"""Chooses between FEMM's axisymmetric model and the planar estimate, and calibrates the latter."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import ClassVar, NoReturn

import numpy as np

from analytic.common import Array
from edatoolbox._errors import SpecError
from edatoolbox._model.coupler import Coupler, Pad, Position
from edatoolbox._model.placement import is_aligned, place
from edatoolbox._model.windings import Wire
from edatoolbox._solvers.analytic import AnalyticSolver
from edatoolbox._solvers.base import Heat, Solution
from edatoolbox._solvers.femm.axisymmetric import Solved, unresolved
from edatoolbox._solvers.femm.connection import Connection, connection
from edatoolbox._solvers.femm.drawing import (
    axisymmetric_model,
    circuit_names,
    planar_model,
    windings_of,
)
from edatoolbox._solvers.femm.painter import FINENESS, longest_edge, trace_size
from edatoolbox._solvers.parallel import in_branches
from edatoolbox._solvers.regions import thin_gap

_THINNEST = 2e-5  # of a plate's radius; thinner still, its mesh would not fit in memory
_MOST_CIRCUITS = 16
_MOST_TRACE_ELEMENTS = (
    20_000  # round the traces' sections; the mesh has some ten times as many nodes
)
_WAY_OUT = "use --solver analytic or --solver fem"
_EVEN_SHARES = (
    "Paths in parallel are separate circuits, given even shares of the current here. "
    "The real shares, and so the losses, differ."
)
_ESTIMATE = (
    "this is an estimate from FEMM's planar 2-D equivalent: on the reference couplers L is off by "
    "up to 7 % and M by up to 19 %, and past the null by more than M itself; --solver analytic "
    "models the real geometry"
)
_NO_FIELD = "its planar estimate of an offset or tilted coupler has no field; use --solver analytic"


@dataclass(frozen=True)
class FemmSolver:
    name: ClassVar[str] = "femm"
    mesh: str = "normal"

    def objection(self, coupler: Coupler, *, exactly: bool = False) -> str | None:
        pads = place(coupler)
        if not all(placed.pad.is_round for placed in pads):
            return f"FEMM is 2-D, so its coils and plates must be round and centred; {_WAY_OUT}"
        if too_large := _too_large(coupler, self.mesh):
            return f"{too_large}; {_WAY_OUT}"
        if is_aligned(coupler):
            return None
        if not all(map(_suits_the_estimate, coupler.pads)):
            way_out = "use --solver fem" if AnalyticSolver().objection(coupler) else _WAY_OUT
            return (
                "off the axis it takes only one flat winding of round wire on each pad, with whole "
                f"discs behind it; {way_out}"
            )
        if coupler.position and coupler.position.tilt and coupler.position.offset_y:
            return "its planar model cannot have both a tilt and an offset_y; use --solver analytic"
        return _NO_FIELD if exactly else None

    def resolves(self, coupler: Coupler) -> bool:
        return not unresolved(place(coupler), coupler.frequency)

    def solve(self, coupler: Coupler) -> Solution:
        femm, position = connection(), coupler.position
        aligned = replace(coupler, position=position and Position(position.gap))
        warnings = tuple(
            f"FEMM's mesh cannot resolve the skin depth in {part}, so its loss is unreliable; "
            "use --solver analytic"
            for part in unresolved(place(coupler), coupler.frequency)
        )
        exact = _solved(femm, aligned, self.mesh, planar=False)
        if position is None or is_aligned(coupler):
            return Solution(
                exact.impedance, exact.heat, exact.field, warnings, files=_files(exact, coupler)
            )

        in_plane = replace(coupler, position=_in_plane(position))
        flat, posed = (_solved(femm, each, self.mesh, planar=True) for each in (aligned, in_plane))
        impedance, heat = _calibrated(exact, flat, posed)
        return Solution(
            impedance, heat, _no_field, (*warnings, _ESTIMATE), True, _files(posed, coupler)
        )


def fem_text(coupler: Coupler, mesh: str = "normal", comment: str = "") -> str:
    """An aligned coupler as a .fem file, at its currents or else with one ampere in the primary.

    FEMM cannot join series circuits in parallel, so each path of a winding is a circuit of its own.
    """
    position, windings = coupler.position, [port.winding for port in coupler.ports]
    pads = place(in_branches(replace(coupler, position=position and Position(position.gap))))
    currents = np.array([winding.current or 0j for winding in windings])
    currents[0] = currents[0] if currents.any() else 1
    counts = [winding.branch_count for winding in windings]
    if max(counts) > 1:
        comment = f"{_EVEN_SHARES} {comment}".strip()
    model = axisymmetric_model(pads, coupler.frequency, FINENESS[mesh], compact=True)
    return model.text(list(np.repeat(currents / counts, counts)), comment)


def _too_large(coupler: Coupler, mesh: str) -> str | None:
    pads = place(coupler)
    if len(coupler.ports) > _MOST_CIRCUITS:
        return (
            f"it solves once for each winding and parallel path, and {len(coupler.ports)} are over "
            f"its limit of {_MOST_CIRCUITS}"
        )
    for body in (body for placed in pads for body in placed.pad.bodies):
        if min(body.thickness, body.half_length - body.inner_radius) < _THINNEST * longest_edge(
            body
        ):
            return "a plate is too thin for its diameter to be meshed"
    along_traces = sum(
        len(winding.turns)
        * 2
        * sum(trace.sides)
        / trace_size(trace, coupler.frequency, FINENESS[mesh])
        for _, winding in windings_of(pads)
        if (trace := winding.conductor).sides
    )
    if along_traces > _MOST_TRACE_ELEMENTS:
        return "the traces are too many or too wide for a mesh as fine as their thickness and skin depth"
    return thin_gap(pads, _THINNEST) if is_aligned(coupler) else None


def _suits_the_estimate(pad: Pad) -> bool:
    """Whether it is of the kind that the planar estimate's errors were found on."""
    return (
        pad.is_simple_stack
        and pad.windings[0].shape != "solenoid"
        and isinstance(pad.windings[0].wire, Wire)
        and not any(plate.inner_diameter for plate in pad.plates)
    )


def _in_plane(position: Position) -> Position:
    """The same pose of two round pads, turned so that its offset lies along x."""
    offset = (
        position.offset_x if position.tilt else math.hypot(position.offset_x, position.offset_y)
    )
    return Position(position.gap, offset, tilt=position.tilt)


@lru_cache(maxsize=6)
def _solved(femm: Connection, coupler: Coupler, mesh: str, *, planar: bool) -> Solved:
    pads = place(coupler)
    draw = planar_model if planar else axisymmetric_model
    # The planar model's error is far above any mesh's, so it always gets the coarsest.
    return Solved(femm, draw(pads, coupler.frequency, FINENESS["draft" if planar else mesh]), pads)


def _calibrated(exact: Solved, flat: Solved, posed: Solved) -> tuple[Array, "_ScaledHeat"]:
    """Each aligned, axisymmetric value times the planar model's ratio of posed to aligned."""
    reactance = exact.impedance.imag * posed.impedance.imag / flat.impedance.imag
    ratios = np.sqrt(posed.impedance.real.diagonal() / flat.impedance.real.diagonal())
    resistance = exact.impedance.real * np.outer(ratios, ratios)
    resistance[[0, 1], [1, 0]] *= reactance[0, 1] / exact.impedance.imag[0, 1]
    return resistance + 1j * reactance, _ScaledHeat(exact, ratios)


@dataclass(frozen=True)
class _ScaledHeat:
    exact: Solved
    ratios: Array

    def __call__(self, currents: Array) -> Heat:
        return self.exact.heat(currents * self.ratios)


def _files(solved: Solved, coupler: Coupler) -> tuple[tuple[str, Path], ...]:
    return tuple(
        (f"{name.replace(' ', '-')}-driven{suffix}", run.path.with_suffix(suffix))
        for name, run in zip(circuit_names(place(coupler)), solved.runs, strict=True)
        for suffix in (".fem", ".ans")
    )


def _no_field(points: Array) -> NoReturn:
    raise SpecError(f'solver = "femm" cannot model this coupler: {_NO_FIELD}')
