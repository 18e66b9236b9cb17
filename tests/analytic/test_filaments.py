"""Air-core windings against cfsem and magpylib, closed forms, and physical laws."""

import cfsem
import magpylib
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

import edatoolbox
from analytic.common import MU0
from analytic.filaments.windings import winding_potential
from analytic.geometry.outlines import polygon
from analytic.geometry.parts import Conductor, Turn, Winding
from edatoolbox._model.placement import place
from edatoolbox._spec.spec import plan_of
from tests.builders import FERRITE, inductances, pad, pair, rectangle, single

FINE_LITZ = {"diameter": "1 mm", "strands": 400, "strand_diameter": "0.03 mm"}


def shapes(scale=1):
    def built(shape, turns, layers, length, aspect, rounding):
        wire = FINE_LITZ | {"diameter": f"{scale} mm", "strand_diameter": f"{0.03 * scale} mm"}
        keys = {"shape": shape, "turns": turns, "wire": wire, "current": "1 A peak"}
        keys |= (
            {} if shape == "lumped" else {"layers": min(layers, turns), "pitch": f"{3 * scale} mm"}
        )
        if shape in ("spiral", "lumped"):
            return keys | {"diameter": f"{length * scale} mm"}
        corner = rounding * min(length / 2, length * aspect) / 2
        sizes = {"length": length, "width": length * aspect, "corner_radius": corner}
        return keys | {key: f"{size * scale} mm" for key, size in sizes.items()}

    return st.builds(
        built,
        st.sampled_from(["spiral", "lumped", "rectangular", "dd"]),
        st.integers(1, 4),
        st.integers(1, 2),
        st.integers(80, 200),
        st.sampled_from([0.5, 1, 1.5]),
        st.sampled_from([0, 0.3, 1]),
    )


POSES = st.fixed_dictionaries(
    {
        "gap": st.integers(20, 150).map("{} mm".format),
        **{key: st.integers(-120, 120).map("{} mm".format) for key in ("offset_x", "offset_y")},
        **{key: st.integers(-180, 180).map("{} deg".format) for key in ("tilt", "rotation")},
    }
)


def buildable(primary, secondary, pose):
    try:
        return pair(primary, secondary, "1 kHz", **pose)
    except edatoolbox.SpecError:
        assume(False)


def polylines(spec, chords):
    """For each pad, each turn's vertices in the world and its current per ampere."""
    return [
        [
            (placed.to_world(polygon(turn, chords)), placed.polarity * turn.weight)
            for turn in placed.pad.windings[0].turns
        ]
        for placed in place(plan_of(spec).coupler())
    ]


def mutual_by_cfsem(spec):
    def cut(vertices):
        steps = np.linalg.norm(np.diff(vertices, axis=0), axis=1)
        pieces = [
            np.linspace(a, b, int(s / 3e-3) + 2)[:-1]
            for a, b, s in zip(vertices, vertices[1:], steps, strict=False)
            if s > 1e-12
        ]
        return tuple(np.ascontiguousarray(np.vstack([*pieces, vertices[-1:]]).T))

    first, second = ([(cut(v), w) for v, w in turns] for turns in polylines(spec, 48))
    return sum(
        u * v * cfsem.mutual_inductance_piecewise_linear_filaments(a, b)
        for a, u in first
        for b, v in second
    )


@settings(max_examples=25)
@given(shapes(), shapes(), POSES)
def test_mutual_inductance_against_cfsem(primary, secondary, pose):
    spec = buildable(primary, secondary, pose)
    result = edatoolbox.analyze(spec)
    scale = np.sqrt(result.primary.inductance * result.secondary.inductance)
    assert result.mutual_inductance == approx(mutual_by_cfsem(spec), rel=2e-3, abs=5e-5 * scale)
    assert abs(result.coupling) < 1


@settings(max_examples=25)
@given(shapes(), shapes(), POSES)
def test_field_against_magpylib(primary, secondary, pose):
    """Some shapes have sides or corners of no length, which gave NaN (magpylib issue 162)."""
    spec = buildable(primary, secondary, pose)
    points = np.random.default_rng(1).uniform(-0.4, 0.4, (12, 3))
    sources = [
        magpylib.current.Polyline(current=w, vertices=v)
        for turns in polylines(spec, 200)
        for v, w in turns
    ]
    expected = magpylib.getH(sources, points, sumup=True)
    error = np.linalg.norm(edatoolbox.field(spec, points) - expected, axis=1)
    assert (error < 2e-3 * np.linalg.norm(expected, axis=1)).all()


@settings(max_examples=15)
@given(shapes(), shapes(), st.integers(-100, 100), st.integers(-100, 100))
def test_reciprocity(first, second, x, y):
    there = edatoolbox.analyze(pair(first, second, offset_x=f"{x} mm", offset_y=f"{y} mm"))
    back = edatoolbox.analyze(pair(second, first, offset_x=f"{-x} mm", offset_y=f"{-y} mm"))
    assert there.mutual_inductance == approx(back.mutual_inductance, rel=1e-5, abs=1e-12)
    assert there.primary.inductance == approx(back.secondary.inductance, rel=1e-9)


def test_inductances_scale_with_size():
    """Results were reported not to scale with size (magpylib issue 547)."""

    def scaled(s):
        wire = {"diameter": f"{s} mm"}
        dd = rectangle(
            shape="dd",
            length=f"{200 * s} mm",
            width=f"{140 * s} mm",
            corner_radius=f"{20 * s} mm",
            pitch=f"{2 * s} mm",
            wire=wire,
        )
        ring = pad(diameter=f"{90 * s} mm", pitch=f"{2 * s} mm", wire=wire)
        return edatoolbox.analyze(
            pair(
                dd,
                ring,
                f"{10 / s**2} kHz",
                gap=f"{40 * s} mm",
                offset_x=f"{30 * s} mm",
                tilt="20 deg",
            )
        )

    assert inductances(scaled(5)) == approx(5 * np.array(inductances(scaled(1))), rel=1e-6)


def test_the_null_lies_where_cfsem_puts_it():
    def spec(x):
        return pair(
            pad(turns=2, wire=FINE_LITZ), rectangle(turns=2, wire=FINE_LITZ), offset_x=f"{x} m"
        )

    null = brentq(lambda x: edatoolbox.analyze(spec(x)).mutual_inductance, 0.1, 0.25)
    assert mutual_by_cfsem(spec(null - 2e-4)) > 0 > mutual_by_cfsem(spec(null + 2e-4))


def test_self_inductance_of_a_square_against_grover():
    """L was reported to grow as a path is refined (cfsem issue 35)."""
    side, radius = 0.3, 0.5e-3
    square = single("1 kHz", **rectangle(turns=1, length="301 mm", width="301 mm", wire=FINE_LITZ))
    expected = 2 * MU0 * side / np.pi * (np.log(side / radius) - 0.77401 + 0.25)
    assert edatoolbox.analyze(square).primary.inductance == approx(expected, rel=1e-3)


def test_a_fully_rounded_square_is_a_ring_and_tiny_corners_are_sharp():
    """L must not depend on how a path is cut up (cfsem issue 35)."""

    def inductance(**keys):
        return edatoolbox.analyze(single(**keys)).primary.inductance

    square = rectangle(length="150 mm", width="150 mm")
    assert inductance(**square, corner_radius="74.999 mm") == approx(inductance(), rel=3e-4)
    assert inductance(**square, corner_radius="1.001 mm") == approx(inductance(**square), rel=1e-5)


@pytest.mark.parametrize(
    "keys",
    [pad(turns=1, diameter="202 mm"), rectangle(turns=1, length="202 mm", corner_radius="9 mm")],
)
def test_field_on_the_axis_and_inside_a_wire(keys):
    """The field on the axis was reported to be NaN (magpylib issue 932)."""
    points = [[0, 0, 0], [0.1, 0, -1e-3], [0.1, 0, -0.5e-3], [0.1, 0, 0]]
    field = edatoolbox.field(single(**keys, current="1 A peak"), points)
    assert np.isfinite(field).all()
    assert field[1:, 0].real == approx(np.array([0, 0.5, 1]) / (2 * np.pi * 1e-3), abs=0.5)


def test_signs_of_the_pose():
    dd = rectangle(shape="dd")
    assert edatoolbox.analyze(pair(dd, dd)).mutual_inductance > 0
    assert edatoolbox.analyze(pair(dd, dd, rotation="180 deg")).mutual_inductance < 0
    assert edatoolbox.analyze(pair(dd, offset_x="50 mm")).mutual_inductance > 0
    assert edatoolbox.analyze(pair(gap="90 mm", tilt="180 deg")).mutual_inductance < 0
    # A right-handed tilt about y lowers the secondary's +x side.
    assert (
        place(plan_of(pair(tilt="10 deg")).coupler())[1].to_world(np.array([0.05, 0, 0]))[2] < 0.03
    )


def test_collisions_name_their_parts():
    with pytest.raises(edatoolbox.SpecError, match="primary's winding and the secondary's winding"):
        pair(pad(), pad(), gap="20 mm", tilt="20 deg")
    with pytest.raises(
        edatoolbox.SpecError, match=r"primary's plate 1 \(ferrite.*secondary's plate 1"
    ):
        wide = pad(plates=[FERRITE | {"margin": "100 mm"}])
        pair(wide, wide, tilt="15 deg")


def test_pads_that_pass_each_other_do_not_collide():
    assert edatoolbox.analyze(pair(gap="5 mm", tilt="90 deg", offset_x="78 mm")).coupling != 0
    with pytest.raises(edatoolbox.SpecError, match="collide"):
        pair(gap="5 mm", tilt="90 deg", offset_x="45 mm")


def test_a_rings_solid_angle_against_quadrature_and_its_axis():
    """A turn that is a hair longer than wide takes the general rule."""
    wire = Conductor(1e-6, 1, 1e-6, 58e6, solid=True)
    ring, oval = (Winding((Turn(0, 0, a, 0.1, 0.1, 1),), wire) for a in (0.1, 0.1 + 1e-11))
    points = np.array(
        [(r, 0.0, z) for r in (0, 0.03, 0.0999, 0.1, 0.1001, 0.5) for z in (-0.3, -1e-3, 2e-4, 2.0)]
    )
    found = winding_potential(ring, points)
    assert found == approx(winding_potential(oval, points), abs=2e-7)
    heights = points[:4, 2]
    assert found[:4] == approx((np.sign(heights) - heights / np.hypot(0.1, heights)) / 2, rel=1e-9)
