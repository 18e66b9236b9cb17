"""Conduction and still air, on plain geometry."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from analytic.geometry.parts import Body, Conductor, Pad, Placement, Turn, Winding
from analytic.heat.block import Block, Cooling
from analytic.heat.box import box_cells
from analytic.heat.cells import PottedPad
from analytic.heat.cylinder import cylinder_cells
from analytic.heat.still_air import level_coefficient, radiation_coefficient, upright_coefficient

AIR = 300.0
LITZ = Conductor(1e-3, 200, 5e-5, 58e6, False)
RINGS = Winding(tuple(Turn(0, -1e-3, r, r, r, 1) for r in 0.05 - 2.5e-3 * np.arange(8)), LITZ)
DISC = Body(True, 0.055, 0.055, -6e-3, -3e-3, 2000, 0)
POTTED = PottedPad(Pad((RINGS,), (DISC,)), (3.5,), 0.3, 1e-3)


def heated(cells, cooling, watts, pattern=lambda points: 1.0):
    """The rises of the first part's sites, which share `watts`, and the whole answer."""
    first, powers = cells.parts[0], np.zeros(len(cells.sites.cells))
    weights = first.shares * pattern(first.points)
    powers[cells.slices[0]] = watts * weights / weights.sum()
    found = Block(cells, cooling).temperatures(powers)
    return found.sites[cells.slices[0]] - AIR, found


@pytest.mark.parametrize("is_round", [True, False])
def test_a_slab_on_a_cold_plate_against_its_parabola_at_second_order(is_round):
    thickness, conductivity, density = 0.01, 2.0, 1e6
    slab = Body(is_round, 0.1, 0.1, -thickness, 0.0, 1, 0)
    potted = PottedPad(Pad((), (slab,)), (conductivity,), 0.2, 0.0)
    cooling, errors = Cooling(AIR, 1e-9, front="insulated", back=AIR + 10), []
    for refinement in (0.5, 1.0):
        cells = cylinder_cells(potted, 1, refinement) if is_round else box_cells(potted, refinement)
        rises, found = heated(cells, cooling, density * slab.volume)
        peak = density * thickness**2 / (2 * conductivity)
        assert found.facets.max() - AIR - 10 == approx(peak, rel=1e-6)
        errors.append((rises @ cells.parts[0].shares - 10) / (2 / 3 * peak) - 1)
    assert abs(errors[1]) < 0.015
    assert errors[0] / errors[1] == approx(4, rel=0.05)


def test_a_long_rod_against_its_closed_form():
    radius, density = 0.01, 1e6
    rod = Body(True, radius, radius, -0.05, 0.0, 1, 0)
    cells = cylinder_cells(PottedPad(Pad((), (rod,)), (2.0,), 0.2, 0.0), 1)
    cooling = Cooling(AIR, 50.0, front="insulated", back="insulated")
    rises, _ = heated(cells, cooling, density * rod.volume)
    assert rises.max() == approx(density * (radius / 100 + radius**2 / 8), rel=1e-3)


@pytest.mark.parametrize("faces_up", [True, False])
def test_a_lump_in_still_air_sheds_its_loss_by_the_correlations(faces_up):
    lump = Body(True, 0.1, 0.1, -0.02, 0.0, 1, 0)
    cells = cylinder_cells(PottedPad(Pad((), (lump,)), (1e5,), 0.2, 0.0), 1)
    hot = AIR + heated(cells, Cooling(AIR, back="insulated", faces_up=faces_up), 30.0)[0].mean()
    face, side = math.pi * 0.1**2, math.pi * 0.2 * 0.02
    convection = face * level_coefficient(hot, AIR, 0.05, faces_up=faces_up)
    convection += side * upright_coefficient(hot, AIR, 0.02)
    radiation = 0.9 * 5.670374e-8 * (face + side) * (hot**4 - AIR**4)
    assert convection * (hot - AIR) + radiation == approx(30.0, rel=1e-3)


@pytest.mark.parametrize(
    "cooling", [Cooling(AIR), Cooling(AIR, 20.0, back=AIR + 30), Cooling(AIR, front="insulated")]
)
def test_the_heat_that_leaves_is_the_loss(cooling):
    for cells in (cylinder_cells(POTTED, 8), box_cells(POTTED, 0.5)):
        found = heated(cells, cooling, 7.0, lambda points: 0.06 + points[:, 0])[1]
        assert found.shed == approx(7.0, rel=1e-6)


def test_a_round_pad_has_converged():
    coarse, usual, fine = (
        heated(cylinder_cells(POTTED, 1, refinement), Cooling(AIR, back=AIR), 10.0)[0].max()
        for refinement in (0.5, 1, 2)
    )
    assert usual == approx(fine, rel=0.005)
    assert abs(usual - fine) < abs(coarse - usual)


def test_sectors_against_the_box_grid_where_heat_must_follow_the_wire():
    """On a cold plate, the box's corners take no part. With no copper along the turns, the hot side
    would be a fifth hotter."""

    def pattern(points):
        return 1 + np.cos(np.arctan2(points[:, 1], points[:, 0]) - 0.8)

    cooling = Cooling(AIR, 1e-3, back=AIR)
    grids = cylinder_cells(POTTED, 32), box_cells(POTTED)
    sectors, box = (heated(cells, cooling, 10.0, pattern)[0] for cells in grids)
    assert box.max() == approx(sectors.max(), rel=0.05)
    assert box @ grids[1].parts[0].shares == approx(sectors @ grids[0].parts[0].shares, rel=0.05)
    for rises, cells in zip((sectors, box), grids, strict=True):
        x, y, _ = cells.parts[0].points[rises.argmax()]
        assert math.atan2(y, x) == approx(0.8, abs=0.2)


def test_a_rectangle_is_as_hot_at_any_angle_to_the_grid():
    turns = tuple(Turn(0, -1e-3, 0.06 - d, 0.04 - d, 0.02 - d, 1) for d in 2.5e-3 * np.arange(6))
    hottest = []
    for angle in (0.0, 0.5):
        winding = Winding(turns, LITZ, Placement(angle=angle))
        cells = box_cells(
            replace(
                POTTED, pad=Pad((winding,), (replace(DISC, half_length=0.08, half_width=0.08),))
            )
        )
        rises, _ = heated(
            cells,
            Cooling(AIR, 1e-3, back=AIR),
            10.0,
            lambda points, own=winding.placement: 0.06 + own.from_pad(points)[:, 0],
        )
        hottest.append(rises.max())
    assert hottest[1] == approx(hottest[0], rel=0.05)


@pytest.mark.parametrize(
    ("grashof", "rising", "held_back", "upright"),
    [(1e5, 8.7835, 4.3918, 8.4418), (1e9, 133.186, 43.918, 109.866)],
)
def test_still_air_against_the_nusselt_numbers_of_ht_in_coolprops_air(
    grashof, rising, held_back, upright
):
    hot, cold, conductivity, viscosity = 400.0, 300.0, 0.03000, 2.0691e-5  # at 350 K
    length = (grashof * viscosity**2 * 350 / (9.80665 * 100)) ** (1 / 3)
    found = [
        level_coefficient(hot, cold, length, faces_up=True),
        level_coefficient(cold, hot, length, faces_up=False),
        level_coefficient(hot, cold, length, faces_up=False),
        upright_coefficient(hot, cold, length),
    ]
    expected = np.array([rising, rising, held_back, upright]) * conductivity / length
    assert found == approx(expected, rel=0.01)


def test_a_black_face_at_400_k_radiates_992_watts_a_square_metre_to_300_k():
    assert 100 * radiation_coefficient(np.array(400.0), 300.0, 1.0) == approx(992.3, rel=1e-4)
