"""Reference levels, the keep-out envelope and probes, against closed forms and brute force."""

import warnings
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from pytest import approx
from scipy.optimize import brentq

import edatoolbox
from edatoolbox._exposure.limits import reference_level
from edatoolbox._output.tables import map_csv
from edatoolbox._plots.exposure import exposure_map
from edatoolbox._results import field_map
from tests.builders import (
    ALUMINIUM,
    FERRITE,
    ROOT,
    pad,
    pair,
    rectangle,
    reference,
    run,
    run_json,
    saved,
    single,
)

RING = {"turns": 1, "diameter": "202 mm"}
RADIUS, CENTRE = 0.1, -1e-3


def on_axis(current, z):
    return current * RADIUS**2 / (2 * (RADIUS**2 + (z - CENTRE) ** 2) ** 1.5)


@pytest.mark.parametrize(
    ("standard", "group", "frequency", "level"),
    [
        ("icnirp-2010", "public", 85e3, 21),
        ("icnirp-2010", "occupational", 85e3, 80),
        ("icnirp-2010", "public", 1e3, 64),
        ("icnirp-2010", "occupational", 50, 800),
        ("icnirp-1998", "public", 85e3, 5),
        ("icnirp-1998", "occupational", 85e3, 18.82),
        ("icnirp-2020", "public", 100e3, 21),
        ("icnirp-2020", "public", 127e3, 17.32),
        ("icnirp-2020", "occupational", 127e3, 38.58),
        ("ieee-c95.1", "public", 85e3, 163),
        ("ieee-c95.1", "occupational", 1e6, 16.3),
        ("fcc", "public", 127e3, 1.63),
        ("fcc", "public", 1e6, 1.63),
        ("fcc", "public", 6.78e6, 0.3230),
        ("fcc", "occupational", 2e6, 1.63),
        ("fcc", "occupational", 13.56e6, 0.3606),
    ],
)
def test_reference_levels(standard, group, frequency, level):
    assert reference_level(standard, group, frequency) == approx(level, rel=1e-3)


@pytest.mark.parametrize(
    ("standard", "frequency"),
    [("icnirp-2020", 85e3), ("icnirp-2010", 13.56e6), ("fcc", 85e3), (None, 40e6)],
)
def test_outside_a_standards_range_is_refused(standard, frequency):
    with pytest.raises(edatoolbox.SpecError, match="gives levels from"):
        edatoolbox.exposure(single(f"{frequency} Hz", current="1 A rms"), standard=standard)


@pytest.mark.parametrize(
    ("frequency", "group", "standard", "level"),
    [
        ("85 kHz", "public", "icnirp-2010", 21),
        ("100 kHz", "public", "icnirp-2010", 21),
        ("100 kHz", "occupational", "icnirp-2020", 49),
        ("127 kHz", "public", "icnirp-2020", 17.32),
        ("13.56 MHz", "public", "icnirp-2020", 0.1622),
    ],
)
def test_the_default_is_the_lowest_icnirp_level_in_force(frequency, group, standard, level):
    result = edatoolbox.exposure(single(frequency, turns=1, current="1 A rms"), group=group)
    assert (result.standard, result.limit_h_rms) == (standard, approx(level, rel=1e-3))


def test_an_implant_fails_by_default_and_a_named_standard_gives_its_own_level():
    arguments = "exposure", ROOT / "tests/faults/implant.toml", "--probe", "skin=0,0,40mm"
    (failure,) = run_json(*arguments, status=1)["failures"]
    assert '"skin"' in failure
    assert "0.324 A/m" in failure
    named = run_json(*arguments, "--standard", "icnirp-2010")
    assert (named["limit_h_rms"], named["failures"]) == (21, [])
    assert any("heating levels" in warning for warning in named["warnings"])


def test_the_heating_levels_are_pointed_out_at_exactly_100_khz():
    spec = single("100 kHz", current="1 A rms")
    result = edatoolbox.exposure(spec, standard="icnirp-2010", group="occupational")
    assert "ICNIRP 2020 gives 49 A/m" in result.warnings[0]


def test_every_result_names_its_poses_and_what_it_does_not_assess():
    spec = pair(pad(current="5 A rms"))
    one, several = edatoolbox.exposure(spec), edatoolbox.exposure(spec, gap="30 mm:50 mm:2")
    assert [position["gap"] for position in several.positions] == [0.03, 0.05]
    assert "one pose is assessed: gap 30 mm" in str(one)
    assert "2 poses (gap 30 mm, 50 mm), and no others" in str(several)
    for result in (one, several, edatoolbox.exposure(single(current="1 A rms"), limit="1 A/m rms")):
        assert any(
            "electric field" in each and "not assessed" in each for each in result.assumptions
        )


def test_what_makes_a_check_laxer_than_it_looks_is_warned_of(tmp_path):
    spec = pair(pad(current="5 A rms"), pad(current="1 A rms"))
    assert edatoolbox.exposure(spec, gap="30 mm:60 mm:2", limit="27 uT rms").warnings == ()
    assert "own position, gap 30 mm, is not" in edatoolbox.exposure(spec, gap="60 mm").warnings[0]
    assert "check its unit" in edatoolbox.exposure(spec, limit="27 mT rms").warnings[0]
    twice = run("exposure", saved(spec, tmp_path), "--boundary", "9mm", "--boundary=9m")
    assert "--boundary is given more than once" in twice.stderr


def test_a_map_marks_only_the_probes_in_its_plane():
    probes = ["near=300 mm,0,0", "door=0,900 mm,15 mm"]
    result = edatoolbox.exposure(pair(pad(current="5 A rms")), probes=probes, grid=20)
    side = exposure_map(result).axes[0]
    assert [line.get_xydata().tolist() for line in side.lines] == [[[300, 0]]]
    assert any(
        "Not in this plane" in t.get_text() and "y = 900 mm" in t.get_text() for t in side.texts
    )


def test_a_map_hatches_what_is_above_the_limit_and_greys_what_is_not_known():
    result = edatoolbox.exposure(single(current="5 A rms"), limit="10 A/m rms", grid=41)
    (view,) = result._map.views
    # A ring that is above the limit, whose hole is not; and a corner that is not known.
    across, up = np.meshgrid(np.linspace(-1, 1, 41), np.linspace(-1, 1, 41))
    view.values[:] = np.where(abs(np.hypot(across, up) - 0.5) < 0.2, 100.0, 1.0)
    view.is_rough[:] = (across > 0.7) & (up > 0.7)
    side = exposure_map(result).axes[0]
    hatched, grey = (patch.get_path() for patch in side.patches[:2])
    points = 1e3 * view.points[:, view.axes].reshape(41, 41, 2)[1:-1, 1:-1].reshape(-1, 2)
    for path, wanted in ((hatched, view.values > 10), (grey, view.is_rough)):
        within = sum(Path(loop).contains_points(points) for loop in path.to_polygons()) % 2
        assert np.array_equal(within, wanted[1:-1, 1:-1].ravel())
    assert len(side.collections[0].get_segments()) == 2


@pytest.mark.parametrize(
    "probes",
    [["p=300 mm,0,0"], "p=0,3 m; 0; 0", {"p": "300 mm, 0, 0"}, {"p": np.array([0.3, 0, 0])}],
)
def test_python_takes_probes_as_the_command_line_does(probes):
    result = edatoolbox.exposure(single(current="1 A rms"), probes=probes, boundary=0.5)
    assert [(probe.name, probe.x) for probe in result.probes] == [
        ("p", 0.3),
        ("boundary at 500 mm", 0.5),
    ]


def test_field_says_when_it_ignores_the_circuit_and_can_be_asked_for_it():
    circuit = {"topology": "ss", "source_voltage": "2 V rms", "load_resistance": "5 ohm"}
    plain, point = pair(pad(current="0.1 A rms")), [[0.2, 0, 0.01]]
    spec = plain.replace(circuit=circuit)
    with pytest.warns(UserWarning, match='currents="circuit"'):
        assert edatoolbox.field(spec, point) == approx(edatoolbox.field(plain, point))
    (probe,) = edatoolbox.exposure(spec, probes={"p": point[0]}).probes
    with warnings.catch_warnings(action="error"):
        edatoolbox.field(spec, point, currents="pads")
        field = edatoolbox.field(spec, point, currents="circuit")
    assert np.linalg.norm(field) / np.sqrt(2) == approx(probe.h_rms)


def test_cautions():
    def warnings(frequency, **options):
        return " ".join(
            edatoolbox.exposure(single(frequency, current="1 A rms"), **options).warnings
        )

    assert warnings("85 kHz") == ""
    assert "ICNIRP 2020 gives 17.3" in warnings("127 kHz", standard="icnirp-2010")
    assert "second-hand" in warnings("85 kHz", standard="ICNIRP 1998")


@pytest.mark.parametrize("current", [200, 2e5])
def test_a_ring_against_its_closed_form_however_far_the_field_reaches(current):
    keep_out = edatoolbox.exposure(single(**RING, current=f"{current} A rms")).keep_out
    height = brentq(lambda z: on_axis(current, z) - 21, 0, 100)
    assert height <= keep_out.z_max <= 1.01 * height
    assert 1.01 * (2 * CENTRE - height) <= keep_out.z_min <= 2 * CENTRE - height
    if current > 1e4:  # a dipole: its field reaches furthest sideways above its own plane
        angles = np.linspace(0, np.pi / 2, 500)
        reach = (current * RADIUS**2 / (4 * 21) * np.sqrt(1 + 3 * np.cos(angles) ** 2)) ** (1 / 3)
        assert keep_out.radius == approx(1.005 * (reach * np.sin(angles)).max(), rel=0.005)


def test_rms_is_compared_with_rms():
    probes = {"centre": (0, 0, CENTRE)}
    (probe,) = edatoolbox.exposure(single(**RING, current="10 A peak"), probes=probes).probes
    assert probe.h_rms == approx(35.355, rel=1e-4)  # 10 A / (2 × 0.1 m) / √2
    assert probe.margin_db == approx(-4.525, abs=2e-3)
    assert probe.largest_primary_current_rms == approx(4.2, rel=1e-4)
    assert edatoolbox.exposure(single(current="1 A rms"), limit="15 uT rms").limit_h_rms == approx(
        11.937, rel=1e-4
    )


@pytest.mark.parametrize(("phase", "factor"), [(0, 2), ("90 deg", 2**0.5), ("180 deg", 0)])
def test_both_coils_add_as_phasors(phase, factor):
    ring = pad(**RING, current="10 A rms")
    result = edatoolbox.exposure(
        pair(ring, ring | {"phase": phase}, gap="100 mm"), probes={"between": (0, 0, 0.05)}
    )
    assert result.probes[0].h_rms == approx(factor * on_axis(10, 0.05), rel=1e-3, abs=1e-9)


def test_the_secondary_is_open_or_loaded_as_the_spec_implies():
    spec = pair(pad(current="10 A rms"))
    assert "open secondary" in edatoolbox.exposure(spec).warnings[0]
    loaded = edatoolbox.exposure(spec.replace(output={"open_circuit_voltage": "1 V rms"}))
    assert loaded.secondary_current_rms == approx(
        edatoolbox.analyze(spec).short_circuit_current_rms
    )
    assert "tuned" in loaded.assumptions[0]
    driven = spec.replace(
        circuit={"topology": "ss", "source_voltage": "20 V rms", "load_resistance": "5 ohm"}
    )
    assert edatoolbox.exposure(driven).secondary_current_rms == approx(
        edatoolbox.analyze(driven).circuit.secondary_current_rms, rel=1e-12
    )


@pytest.mark.parametrize(
    "spec",
    [
        pair(
            rectangle(shape="dd", current="30 A rms"),
            pad(current="20 A rms", phase="90 deg"),
            gap="70 mm",
            offset_y="90 mm",
            tilt="25 deg",
        ),
        pair(
            pad(current="4 A rms", plates=[FERRITE, ALUMINIUM]), offset_x="-40 mm", offset_y="40 mm"
        ),
    ],
    ids=["dd", "shielded"],
)
def test_envelope_against_brute_force_in_3d(spec):
    box = edatoolbox.exposure(spec).keep_out
    angle, share = (
        grid.ravel() for grid in np.meshgrid(np.linspace(0, 2 * np.pi, 90), np.linspace(0, 1, 41))
    )

    def strongest(r, z):
        r, z = np.broadcast_arrays(r, z)
        field = edatoolbox.field(spec, np.column_stack([r * np.cos(angle), r * np.sin(angle), z]))
        return np.linalg.norm(field, axis=1).max() / np.sqrt(2)

    heights = box.z_min + share * (box.z_max - box.z_min)
    for scale, over in ((1, False), (0.99, True)):
        faces = [
            (scale * box.radius, heights),
            (share * box.radius, scale * box.z_min),
            (share * box.radius, scale * box.z_max),
        ]
        assert [strongest(*face) > 21 for face in faces] == [over] * 3


def test_worst_case_over_misalignment_covers_each_pose():
    spec = pair(pad(current="10 A rms"), pad(current="10 A rms"))
    worst = edatoolbox.exposure(spec, offset_x="0 mm:100 mm:3", boundary="400 mm")
    far = edatoolbox.exposure(spec.replace(position={"offset_x": "100 mm"}), boundary="400 mm")
    assert worst.poses == 3
    assert worst.keep_out.radius == approx(far.keep_out.radius, rel=0.005)
    assert worst.keep_out.radius > 1.05 * edatoolbox.exposure(spec).keep_out.radius
    assert worst.probes[0].h_rms == approx(far.probes[0].h_rms, rel=1e-3)


def test_command_line_gates_on_the_boundary_and_writes_the_map(tmp_path):
    spec = saved(pair(pad(current="20 A rms"), offset_x="30 mm"), tmp_path)
    radius = run_json("exposure", spec)["keep_out"]["radius"]
    assert run("exposure", spec, "--boundary", f"{radius} m").exit_code == 0
    options = [
        "--boundary",
        f"{0.98 * radius} m",
        "--probe",
        "a, b=1,5 m; 0; 0",
        "--grid",
        21,
        "--out",
        tmp_path,
    ]
    result = run_json("exposure", spec, *options, status=1)
    assert [probe["complies"] for probe in result["probes"]] == [True, False]
    assert result["probes"][0]["x"] == 1.5
    grid = pd.read_csv(tmp_path / "exposure.csv")
    assert grid.groupby("view").size().to_dict() == {"side": 441, "top": 441}
    assert grid.x.max() > radius
    assert (grid.h_rms > 0).all()
    assert (tmp_path / "exposure.svg").read_text(encoding="utf-8").startswith("<?xml")
    assert (tmp_path / "exposure.png").read_bytes().startswith(b"\x89PNG")


def test_no_current_is_an_error_and_never_a_safe_map():
    with pytest.raises(edatoolbox.SpecError, match="needs a current"):
        edatoolbox.exposure(pair())
    with pytest.warns(UserWarning, match="no pad has a current"):
        edatoolbox.field(pair(), [[0, 0, 0]])


@pytest.mark.femm
def test_keep_out_and_ferrite_against_femm():
    spec = reference("car-pads").replace(primary={"current": "60 A rms"})
    by_femm, by_formula = (edatoolbox.exposure(spec, solver) for solver in ("femm", "analytic"))
    assert by_formula.keep_out.radius == approx(by_femm.keep_out.radius, rel=0.03)
    spec = pair(
        pad(current="10 A rms", plates=[FERRITE, ALUMINIUM]), pad(current="9 A rms", phase="90 deg")
    )
    theirs, ours = (
        edatoolbox.analyze(spec, solver).losses.primary.plates[0] for solver in ("femm", "analytic")
    )
    assert ours.peak_flux_density == approx(theirs.peak_flux_density, rel=0.05)
    assert ours.core_loss == approx(theirs.core_loss, rel=0.15)


def test_where_the_field_is_not_known_it_counts_as_over_the_limit():
    """In 3-D that is just behind a foil. The current is so small that the field complies everywhere."""
    foil = {
        "material": "aluminium",
        "thickness": "0.03 mm",
        "diameter": "120 mm",
        "clearance": "1 mm",
    }
    aligned = pair(pad(current="1 mA rms", plates=[foil]))
    offset, near, far = aligned.replace(position={"offset_x": "20 mm"}), "-8 mm", "-40 mm"

    def at(spec, z, **options):
        return edatoolbox.exposure(spec, probes={"below": ("0 mm", "0 mm", z)}, grid=60, **options)

    blind = at(offset, near)
    assert blind.probes[0].h_rms < blind.limit_h_rms / 100
    assert blind.complies is False
    assert "counts as over the limit, since it lies right behind the primary's" in blind.failures[0]
    assert "not known" in str(blind)
    rough = blind.grid().query("is_rough")
    assert len(rough) > 0
    assert blind.keep_out.z_min <= rough.z.min() < -0.008
    assert blind.keep_out.radius == approx(0.06, rel=0.01)
    assert at(offset, far).complies
    assert at(offset, far, boundary="55 mm").complies is False
    assert at(offset, far, boundary="65 mm").complies
    for known in (aligned, offset.replace(primary={"plates": [ALUMINIUM]})):
        result = at(known, near)
        assert result.complies
        assert not result.grid().is_rough.any()
    with pytest.warns(UserWarning, match="behind the primary's shield"):
        edatoolbox.field(offset, [[0, 0, -0.008]])


def test_a_probe_is_shown_where_it_was_put():
    result = edatoolbox.exposure(single(current="1 A rms"), probes={"p": [0.0004, 0, 0.1025]})
    assert "0.4, 0, 102.5" in str(result)


def test_a_map_in_bands_is_the_whole_map_and_so_is_its_file(monkeypatch):
    spec = pair(pad(current="10 A rms"))
    whole = edatoolbox.exposure(spec, grid=23).grid()
    monkeypatch.setattr(field_map, "_POINTS_AT_ONCE", 100)
    banded = edatoolbox.exposure(spec, grid=23)
    pd.testing.assert_frame_equal(banded.grid(), whole, rtol=1e-9)
    written = pd.read_csv(StringIO("".join(map_csv(banded._map.views))))
    pd.testing.assert_frame_equal(written, whole, rtol=1e-5)
