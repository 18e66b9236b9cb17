"""`check`: each figure against the other commands, and what can hide between the corners."""

import re

import numpy as np
import pytest
from pytest import approx

import edatoolbox
from tests.builders import pad, pair, rectangle, run, run_json, saved
from tests.needs.links import CIRCUIT, known, link, margins


def at_corner(spec, corner):
    """`analyze` of the built design there."""
    pose = {key: corner[key] for key in ("gap", "offset_x", "offset_y", "tilt", "rotation")}
    load = {"battery_voltage": corner["battery_voltage"]}
    return edatoolbox.analyze(spec.replace(position=pose, circuit=load))


def test_each_corner_is_what_analyze_gives_there_with_the_capacitors_held():
    check = edatoolbox.check(link(thermal={"heat_transfer": "15 W/m^2/K"}))
    assert [(own["gap"], own["battery_voltage"]) for own in check.corners] == [
        (0.025, 21), (0.025, 28), (0.04, 21), (0.04, 28),
    ]  # fmt: skip
    for corner in check.corners[::3]:
        there, values = at_corner(check.spec, corner), corner["values"]
        assert corner["output_power"] == approx(100, rel=1e-4)
        assert corner["source_dc_voltage"] == approx(there.circuit.source_dc_voltage)
        assert corner["efficiency"] == approx(there.circuit.dc_efficiency)
        assert values["capacitor_voltage"] == approx(
            max(p.voltage_peak for p in there.circuit.components)
        )
        assert values["secondary_flux_density"] == approx(
            there.losses.secondary.plates[0].peak_flux_density
        )
        assert values["primary_temperature"] == approx(
            there.thermal.primary.windings[0].hottest_temperature
        )
    assert check.efficiency == min(own["efficiency"] for own in (*check.corners, *check.between))


def test_a_range_that_spans_zero_has_a_corner_there_and_mirror_poses_agree_with_their_own_solves():
    dd = rectangle(shape="dd", turns=3)
    envelope = {"offset_x": ["-20 mm", "30 mm"], "offset_y": ["-20 mm", "20 mm"]}
    spec = pair(dd, rectangle(turns=3, length="90 mm", width="90 mm"), offset_x="25 mm")
    check = edatoolbox.check(spec.replace(circuit=CIRCUIT | {"power": "5 W"}, envelope=envelope))
    assert sorted({own["offset_x"] for own in check.corners}) == [-0.02, 0, 0.03]
    assert len(check.corners) == 9
    mirrored = check.corners[0]  # a DD is reversed in the mirror
    assert mirrored["coupling"] == approx(at_corner(check.spec, mirrored).coupling)
    assert mirrored["coupling"] < 0


@pytest.mark.parametrize(
    ("name", "key", "unit"),
    [
        ("efficiency", "min_efficiency", "%"),
        ("least_supply", "min_source_dc_voltage", "V"),
        ("capacitor_voltage", "max_capacitor_voltage", "V peak"),
        ("source_current", "max_source_current", "A rms"),
        ("primary_current", "max_primary_current", "A rms"),
        ("secondary_current", "max_secondary_current", "A rms"),
    ],
)
def test_each_limit_passes_just_inside_its_worst_value_and_fails_just_past_it(name, key, unit):
    spec = known(envelope={"coupling": [0.2, 0.4]})
    own = margins(edatoolbox.check(spec))[name]
    for share, passes in ((1.001, not own.is_minimum), (0.999, own.is_minimum)):
        limit = f"{own.worst * share * (100 if unit == '%' else 1):.8g} {unit}"
        check = edatoolbox.check(spec.replace(limits={key: limit}))
        assert (check.passed, margins(check)[name].margin > 0) == (passes, passes)
        assert all(each.startswith(f"limits.{key} is missed") for each in check.failures)


def test_a_supply_that_is_too_low_fails_and_says_what_is_needed():
    needed = margins(edatoolbox.check(known(envelope={"coupling": [0.2, 0.4]})))["supply"].worst
    low = known(envelope={"coupling": [0.2, 0.4]}, circuit={"max_source_dc_voltage": 0.8 * needed})
    check = edatoolbox.check(low)
    assert margins(check)["supply"].worst == approx(needed, rel=1e-3)
    assert [own["passed"] for own in check.corners] == [True, False]
    assert check.corners[1]["output_power"] < 90


def test_soft_switching_fails_only_where_it_is_asked_for():
    leading = known(circuit={"primary_capacitance": "42 nF"})
    assert edatoolbox.check(leading).passed
    assert not edatoolbox.check(leading.replace(limits={"soft_switching": True})).passed
    lagging = known(circuit={"primary_capacitance": "52 nF"}, limits={"soft_switching": True})
    assert edatoolbox.check(lagging).passed


@pytest.mark.parametrize("boundary", ["90 mm", "300 mm"], ids=["near", "clear"])
def test_the_field_at_the_boundary_is_that_of_exposure(boundary):
    bare = {"plates": None}
    spec = link(primary=bare, secondary=bare, position={"offset_x": "17 mm", "offset_y": "9 mm"})
    spec = spec.replace(envelope=None, limits={"boundary": boundary})
    check, exposure = edatoolbox.check(spec), edatoolbox.exposure(spec, boundary=boundary)
    assert margins(check)["field"].worst == approx(exposure.probes[0].h_rms, rel=0.005)
    assert check.passed == exposure.complies == (boundary == "300 mm")


def test_a_null_of_m_between_two_good_corners_fails():
    spec = pair(pad(turns=5), pad(turns=5)).replace(
        circuit={"topology": "series-series", "power": "1 W", "load_resistance": "1 ohm"},
        envelope={"offset_x": ["60 mm", "150 mm"]},
    )
    check = edatoolbox.check(spec)
    assert [own["passed"] for own in check.corners] == [True, True]
    assert any("M passes through zero" in each for each in check.failures)
    assert min(abs(own["coupling"]) for own in check.between) < 1e-3


def test_a_narrow_resonance_between_the_corners_is_followed_to_its_peak():
    """Both coils are detuned, so that one of the pair's modes meets the frequency at one k."""
    coil, capacitor = {"inductance": "24 uH", "resistance": "20 mohm"}, "38 nF"
    circuit = dict.fromkeys(CIRCUIT) | {
        "topology": "ss",
        "source_voltage": "5 V rms",
        "load_resistance": "0.05 ohm",
    }
    circuit |= {"primary_capacitance": capacitor, "secondary_capacitance": capacitor}
    spec = known(primary=coil, secondary=coil, circuit=circuit, envelope={"coupling": [0.05, 0.4]})
    check = edatoolbox.check(spec.replace(limits={"max_primary_current": "10 A rms"}))

    omega, k = 2 * np.pi * 150e3, np.linspace(0.05, 0.4, 100_001)
    own = 0.02 + 1j * (omega * 24e-6 - 1 / (omega * 38e-9))
    currents = 5 / np.abs(own + (omega * k * 24e-6) ** 2 / (own + 0.05))
    assert max(currents[[0, -1]]) < 2
    assert margins(check)["primary_current"].worst == approx(currents.max(), rel=0.02)
    assert not check.passed
    assert "between the corners" in check.failures[0]


def test_a_corner_at_which_the_pads_collide_fails():
    check = edatoolbox.check(
        link(envelope={"battery_voltage": None, "gap": None, "tilt": ["50 deg", "60 deg"]})
    )
    assert [(own["passed"], own["efficiency"]) for own in check.corners] == [(False, None)] * 2
    assert not check.passed


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {
                "primary": {
                    "plates": [{"material": "N95", "thickness": "0.02 mm", "margin": "5 mm"}]
                }
            },
            "saturation",
        ),
        ({"thermal": {"max_temperature": "26 degC"}}, "thermal.max_temperature"),
        ({"thermal": {"heat_transfer": "0.1 W/m^2/K"}}, "runaway"),
        ({"limits": {"max_flux_density": "1 mT"}}, "limits.max_flux_density"),
    ],
)
def test_saturation_and_heat_are_limits(changes, words):
    check = edatoolbox.check(
        link(envelope=None, circuit={"power": "300 W", "max_source_dc_voltage": None}, **changes)
    )
    assert any(words in each for each in check.failures)


def test_the_command_gates_on_it_and_no_report_looks_clean(tmp_path):
    path = saved(link(limits={"min_efficiency": "99.9 %"}), tmp_path)

    def verdict(folder):
        page = (tmp_path / folder / "report.html").read_text(encoding="utf-8")
        return re.search(
            r'data-passed="(\w+)".*?Envelope and limits</td><td[^>]*>([\w ]+)',
            page.partition("<body>")[2],
            re.DOTALL,
        ).groups()

    record = run_json("check", path, "--out", tmp_path / "a", status=1)
    assert (record["passed"], len(record["failures"])) == (False, 1)
    assert verdict("a") == ("false", "failed")
    assert run("analyze", path, "--out", tmp_path / "a").exit_code == 0
    assert verdict("a") == ("false", "failed")
    assert run("export", path, "--out", tmp_path / "b", "--format", "csv").exit_code == 1
    assert run("design", path).exit_code == 1


def test_the_report_leads_with_the_envelopes_temperature_and_fails_on_it(tmp_path):
    cooled = {"heat_transfer": "15 W/m^2/K"}
    usual = edatoolbox.analyze(link(thermal=cooled)).thermal
    at_position = max(usual.primary.hottest_temperature, usual.secondary.hottest_temperature)
    path = saved(link(thermal=cooled | {"max_temperature": f"{at_position + 0.1} K"}), tmp_path)
    check = run_json("design", path, "--out", tmp_path / "out", status=1)["check"]
    worst = max(own["worst"] for own in check["limits"] if own["unit"] == "K")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    (shown,) = re.findall(r"Worst temperature, estimated<b>([\d.]+)\s°C", page)
    assert float(shown) == approx(worst - 273.15, abs=0.5)
    assert re.findall(r"Temperature rise</td><td[^>]*>(\w+)", page) == ["failed"]


def test_an_exposure_that_passes_does_not_hide_the_envelopes_boundary(tmp_path):
    path, out = saved(link(limits={"boundary": "90 mm"}), tmp_path), tmp_path / "out"
    run_json("check", path, "--out", out, status=1)
    run_json("exposure", path, "--boundary", "2m", "--grid", 10, "--out", out)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert re.findall(r">Exposure</td><td[^>]*>(\w+)", page) == ["failed", "passed"]


def test_what_is_not_checked_is_said():
    outside = link(circuit={"battery_voltage": "30 V"})
    assert any(
        "lies outside envelope.battery_voltage" in each
        for each in edatoolbox.check(outside).warnings
    )
    assert any("run check" in each for each in edatoolbox.analyze(link()).warnings)
    thick = edatoolbox.analyze(link(thermal={"cover": "16 mm", "heat_transfer": "10 W/m^2/K"}))
    assert any("more than the gap" in each for each in thick.warnings)


def test_verify_solves_the_worst_corner_again():
    check = edatoolbox.check(link(limits={"min_efficiency": "90 %"}), verify=True)
    (verified,) = check.verification.checks
    assert (verified.solver, check.passed) == ("fem", True)
    mutual = next(own for own in verified.differences if own.quantity == "mutual_inductance")
    assert mutual.value == approx(at_corner(check.spec, check.worst_corner).mutual_inductance)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"envelope": {"gap": ["40 mm", "25 mm"]}}, "envelope.gap .* an empty range"),
        ({"envelope": {"gap": []}}, "an empty range"),
        ({"envelope": {"gap": "30 mm"}}, "not a range"),
        ({"envelope": {"gap": ["25 V", "40 V"]}}, "not a length"),
        ({"envelope": {"gapp": ["1 mm", "2 mm"]}}, 'did you mean "gap"'),
        ({"envelope": {"load_resistance": [1, 2]}}, "add circuit.load_resistance"),
        ({"envelope": {"coupling": [0.1, 0.2]}}, "computed from the pads' shapes"),
        ({"limits": {"min_efficiency": 92}}, '"92 %"'),
        ({"limits": {"max_capacitor_voltage": "8 kV"}}, "rms nor peak"),
        ({"limits": {"standard": "fcc"}}, "needs limits.boundary"),
        ({"limits": {"boundary": "1 m", "standard": "icnrp"}}, "limits.standard"),
        ({"limits": {"soft_switching": "maybe"}}, "neither true nor false"),
        ({"limits": {"max_temperature": "90 degC"}}, r"\[thermal\]"),
        ({"circuit": None, "envelope": None}, "needs a charger at work"),
    ],
)
def test_bad_input_names_the_key_and_the_way_out(changes, words):
    with pytest.raises(edatoolbox.SpecError, match=words):
        edatoolbox.check(link(**changes))
