"""A pose that is given as another's mirror image has that one's matrices, with the signs given."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from edatoolbox._model.coupler import Position
from edatoolbox._model.mirrors import distinct_poses
from edatoolbox._solvers.analytic import AnalyticSolver
from edatoolbox._solvers.selection import solve
from edatoolbox._spec.spec import plan_of
from tests.builders import FERRITE, pad, pair, rectangle

ROUND, RECTANGLE, DD = pad(turns=2), rectangle(turns=2), rectangle(turns=2, shape="dd")
DDQ = {"windings": [DD | {"name": "dd"}, pad(name="q", turns=2, diameter="80 mm", depth="3 mm")]}
ACROSS = {"windings": [DD | {"name": "dd", "rotation": "90 deg"}]}
SLANTED = {"windings": [DD | {"name": "dd", "rotation": "30 deg"}]}
ASIDE = {"windings": [ROUND | {"name": "a", "offset_x": "20 mm"}]}
BIPOLAR = {
    "windings": [
        ROUND | {"name": "a", "offset_x": "50 mm"},
        ROUND | {"name": "b", "offset_x": "-50 mm", "depth": "3 mm"},
    ]
}
POSES = [
    Position(0.06, x, y, tilt, rotation)
    for x, y, tilt, rotation in product((-0.03, 0.03), (-0.02, 0.02), (-0.1, 0.1), (-0.4, 0.4))
]


def coupler_of(primary, secondary):
    return plan_of(pair(primary, secondary, gap="60 mm")).coupler()


@pytest.mark.parametrize(
    ("primary", "secondary", "count"),
    [
        (ROUND, ROUND, 3),
        (RECTANGLE, RECTANGLE, 4),
        (DD, ROUND, 3),
        (DD, DDQ, 4),
        (ACROSS, DD, 4),
        (SLANTED, DDQ, 8),
        (ASIDE, DD, 8),
        (BIPOLAR, RECTANGLE, 8),
        (DD, ASIDE, 8),
    ],
)
def test_images_against_solves_of_every_pose(primary, secondary, count):
    coupler = coupler_of(primary, secondary)
    poses = [*POSES, Position(0.06, 0.03, 0.02, 0.1, 0.4 + np.pi)]
    poses += [Position(0.06, 0.01, -0.04, 0.0, 1.0)] * (secondary is ROUND)
    distinct, images = distinct_poses(coupler, poses)
    assert len(distinct) == count

    def inductance(pose):
        return solve(AnalyticSolver(), replace(coupler, position=pose)).impedance.imag

    solved = list(map(inductance, distinct))
    for pose, (index, signs) in zip(poses, images, strict=True):
        expected = inductance(pose)
        assert (
            np.abs(solved[index] * np.outer(signs, signs) - expected).max() < 1e-5 * expected.max()
        )


def test_a_plate_off_the_axis_breaks_the_mirror_across_it():
    coupler = coupler_of(rectangle(plates=[FERRITE | {"offset_x": "5 mm"}]), RECTANGLE)
    poses = [Position(0.06, x, y) for x in (-0.03, 0.03) for y in (-0.02, 0.02)]
    assert [image.index for image in distinct_poses(coupler, poses)[1]] == [0, 0, 1, 1]
