"""What the 3-D route keeps from one solve to the next gives the answers of a fresh solve."""

from copy import copy

import numpy as np
import pytest
from pytest import approx

from analytic.geometry.parts import Turn, Winding
from analytic.numerics.splines import Splines
from analytic.spatial import pad as prepared_pads
from analytic.spatial.pieces.system import ClassSystem
from analytic.spatial.rings import field_of_waves
from analytic.spatial.sectors import disc_sectors, enclosed_moments
from analytic.spatial.solver import SpatialSolution
from analytic.spatial.stack import StackResponse
from edatoolbox._losses.cores import cores_of
from edatoolbox._losses.sampling import samples_of
from edatoolbox._model.placement import place
from edatoolbox._spec.spec import plan_of
from tests.analytic.test_spatial_kernels import WIRE
from tests.builders import ALUMINIUM, FERRITE, pad, pair, rectangle
from validation.references import solved

TILES = FERRITE | {"margin": None, "length": "105 mm", "width": "75 mm"}
TILES |= {"count_x": 2, "count_y": 2, "spacing": "1 mm"}


def answers(spec):
    job = solved(spec)
    peaks = [core.peak(np.array([1, 1j])) for core in cores_of(job.coupler, job.solution)]
    return np.append(job.solution.impedance, peaks)


@pytest.mark.parametrize(
    ("primary", "factoring"),
    [
        (pad(plates=[FERRITE, ALUMINIUM]), (StackResponse, "_factor")),
        (rectangle(plates=[FERRITE]), (StackResponse, "_factor")),
        (rectangle(plates=[TILES]), (ClassSystem, "__init__")),
    ],
    ids=["discs", "a rectangle", "tiles"],
)
def test_other_turns_on_the_same_plates_factor_nothing(primary, factoring, monkeypatch):
    real, factored = getattr(*factoring), []
    monkeypatch.setattr(*factoring, lambda *given: factored.append(1) or real(*given))
    few, many = (pair(primary | {"turns": n}, gap="50 mm", offset_x="30 mm") for n in (7, 16))
    prepared_pads.forget_pads()
    answers(few)
    first = len(factored)
    shared = answers(many)
    assert len(factored) == first > 0
    prepared_pads.forget_pads()
    assert answers(many) == approx(shared, rel=1e-9)


def test_a_pose_after_others_equals_that_pose_alone():
    pads = rectangle(plates=[TILES]), pad(plates=[FERRITE])
    prepared_pads.forget_pads()
    answers(pair(*pads, gap="50 mm", offset_x="60 mm", rotation="20 deg"))
    later = answers(spec := pair(*pads, gap="50 mm", offset_y="30 mm", tilt="2 deg"))
    prepared_pads.forget_pads()
    assert answers(spec) == approx(later, rel=1e-9)


def test_only_a_near_winding_moves_the_points_where_b_is_read():
    def points(gap, offset):
        spec = pair(pad(plates=[FERRITE]), gap=gap, offset_x=offset)
        pads = place(plan_of(spec).coupler())
        return samples_of(pads[0], pads, 85e3, range(1))[0].points

    assert np.array_equal(points("40 mm", "10 mm"), points("60 mm", "50 mm"))
    assert not np.array_equal(points("5 mm", "10 mm"), points("5 mm", "50 mm"))


def test_the_kept_potentials_of_discs_against_the_sum_over_their_patches():
    coil = pad(turns=12, layers=2, plates=[FERRITE, FERRITE | {"margin": "9 mm"}, ALUMINIUM])
    spec = pair(coil, pad(plates=[FERRITE]), offset_x="35 mm", offset_y="20 mm", tilt="4 deg")
    first = SpatialSolution(place(plan_of(spec).coupler()), 85e3)._pads[0]
    discs, wires = first.response, first.own.wire_points
    inside = {i: wires * (1, 1, 0) + (0, 0, discs.bodies[i].top - 1e-3) for i in (0, 1)}

    def fields(response):
        at_wires = response.field_at_wires(first.state, wires, (), roughly=False)
        return [at_wires, *response.field_in_ferrite(first.state, inside).values()]

    by_patches = copy(discs)
    by_patches._are_discs = False
    for kept, summed in zip(fields(discs), fields(by_patches), strict=True):
        assert kept == approx(summed, abs=1e-9 * np.abs(summed).max())


def test_the_field_of_waves_against_the_gradient_of_a_polynomial():
    """φ = z (x + x y), which is r z cos θ + r² z sin 2θ / 2."""
    radial, vertical = Splines(np.array([0.0, 2.0]), 2), Splines(np.array([-1.0, 1.0]), 1)
    sectors = [s for s in disc_sectors(2) if (s.order, s.odd_y) in ((1, False), (2, True))]
    in_r = np.sqrt(np.pi) * np.array([[0.0, 0.0], [1.0, 0.0], [2.0, 2.0]])
    coefficients = in_r[:, None, :, None] * np.array([-1.0, 1.0])[:, None, None]
    points = np.random.default_rng(0).uniform(-1, 1, (3000, 3))
    points = np.vstack([points, points * (-1, 1, 1), [0.0, 0.0, 0.5]])
    x, y, z = points.T
    found = field_of_waves(sectors, radial.knots, vertical.knots, coefficients, points)[:, :, 0]
    assert np.abs(found + np.column_stack([z * (1 + y), z * x, x + x * y])).max() < 1e-7


def test_a_centred_rings_closed_form_against_the_integral_along_it():
    lines, sectors = {"r": Splines(np.linspace(0, 1, 6), 3)}, disc_sectors(2)
    ring = Winding((Turn(0.0, 0.0, 0.5, 0.5, 0.5, 2.0),), WIRE)
    moved = Winding(ring.turns, WIRE, ring.placement._replace(x=1e-9))
    closed, summed = (enclosed_moments(each, 0.0, sectors, lines, 0.01) for each in (ring, moved))
    for sector in sectors:
        assert closed[sector] == approx(summed[sector], abs=1e-7)
