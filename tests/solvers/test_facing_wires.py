"""Thick solid wire across a small gap, where the 3-D solvers' R is too high and they must say so."""

from dataclasses import replace

import pytest

from edatoolbox._model.coupler import Position
from edatoolbox._solvers.analytic import AnalyticSolver, in_three_dimensions
from edatoolbox._solvers.facing_wires import facing_wire_warnings
from edatoolbox._solvers.fem.solver import FemSolver
from edatoolbox._spec.spec import plan_of
from tests.builders import FERRITE, pad, pair

SOLID = {"diameter": "1.5 mm"}
LITZ = SOLID | {"strands": 120, "strand_diameter": "0.1 mm"}


def facing(wire, gap):
    plate = FERRITE | {"clearance": "0.5 mm", "margin": "5 mm"}
    coil = pad(turns=12, diameter="90 mm", pitch="2 mm", wire=wire, plates=[plate])
    return plan_of(pair(coil, coil, gap=gap).replace(frequency="100 kHz")).coupler()


def warns(solution):
    return any("keep the field out of much of the gap" in own for own in solution.warnings)


@pytest.mark.parametrize(
    ("wire", "gap", "is_off"),
    [(SOLID, "6 mm", True), (SOLID, "25 mm", False), (LITZ, "6 mm", False)],
)
def test_it_warns_where_the_3d_route_departs_from_the_coaxial_one(wire, gap, is_off):
    coupler = facing(wire, gap)
    exact = AnalyticSolver().solve(coupler)
    error = in_three_dimensions(coupler).impedance[0, 0].real / exact.impedance[0, 0].real - 1
    assert error > 0.1 if is_off else abs(error) < 0.02
    offset = replace(coupler, position=Position(coupler.position.gap, 0.01))
    assert (warns(exact), warns(AnalyticSolver().solve(offset))) == (False, is_off)


def test_finite_elements_warn_of_it_too():
    pytest.importorskip("ngsolve")
    bare = pad(turns=3, diameter="40 mm", pitch="2 mm", wire=SOLID)
    coupler = plan_of(pair(bare, bare, gap="4 mm").replace(position={"offset_x": "5 mm"})).coupler()
    assert warns(FemSolver("draft").solve(coupler))
    assert not any(facing_wire_warnings(coupler.alone(0)))
