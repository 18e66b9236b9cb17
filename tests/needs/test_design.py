"""`design` from a need: against brute force through `check`, and where no design passes."""

import pytest
from pytest import approx

import edatoolbox
from edatoolbox._needs.gauges import loss_share
from tests.builders import pad, run, run_json, saved
from tests.needs.links import margins, need
from tests.test_docs import samples
from validation.needs import LOSS_TOLERANCE
from validation.random_needs import by_brute_force


def test_with_the_capacitors_given_it_equals_brute_force():
    spec = need(
        circuit={
            "primary_capacitance": "100 nF",
            "secondary_capacitance": "200 nF",
            "max_source_dc_voltage": "40 V",
        }
    )
    checks = by_brute_force(spec)
    passing = {turns: own.efficiency for turns, own in checks.items() if own.passed}
    design = edatoolbox.design(spec)
    assert 1 < len(passing) < len(checks)
    assert (design.primary.turns, design.secondary.turns) == max(passing, key=passing.get)
    assert design.check.efficiency == approx(max(passing.values()))
    assert design.need.designs < len(checks) / 2


def test_with_them_open_it_is_no_worse_than_the_usual_tuning_and_its_spec_checks_the_same(tmp_path):
    spec = need(limits={"max_capacitor_voltage": "55 V peak"})
    best = max(own.efficiency for own in by_brute_force(spec).values() if own.passed)
    record = run_json("design", saved(spec, tmp_path), "--out", tmp_path / "out")
    assert loss_share(record["check"]["efficiency"]) < (1 + LOSS_TOLERANCE) * loss_share(best)
    assert (record["failures"], record["primary"]["algorithm"]) == ([], "need")
    again = run_json("check", tmp_path / "out" / "design.toml")
    assert again["limits"] == record["check"]["limits"]
    assert again["corners"] == record["check"]["corners"]


def test_it_detunes_for_soft_switching_where_the_usual_tuning_fails():
    spec = need(limits={"soft_switching": True}, circuit={"max_source_dc_voltage": "30 V"})
    design = edatoolbox.design(spec)
    usual = design.spec.replace(
        circuit={"primary_capacitance": None, "secondary_capacitance": None}
    )
    assert design.check.passed
    assert (
        margins(design.check)["switching"].worst
        < 0
        < margins(edatoolbox.check(usual))["switching"].worst
    )


def test_it_finds_the_size_and_the_wire_within_the_largest_size():
    open_pad = {"diameter": None, "max_diameter": "110 mm", "wire": None, "pitch": None}
    design = edatoolbox.design(
        need(primary={"turns": 4}, secondary=open_pad, envelope={"gap": None})
    )
    fixed = edatoolbox.design(need(primary={"turns": 4}, envelope={"gap": None}))
    assert design.check.passed
    assert design.secondary.diameter <= 0.11
    assert design.spec.secondary.wire.strands > 1
    assert design.check.efficiency > fixed.check.efficiency
    assert (design.primary.turns, design.primary.algorithm) == (4, None)


def test_an_impossible_need_says_what_conflicts_and_the_eased_one_passes(tmp_path):
    spec = need(limits={"max_capacitor_voltage": "8 V peak", "min_efficiency": "85 %"})
    record = run_json("design", saved(spec, tmp_path), status=3)
    assert not record["check"]["passed"]
    assert "limits.max_capacitor_voltage" in record["need"]["conflicts"]
    easing = next(own for own in record["need"]["easings"] if own["unit"] == "V peak")
    assert (
        f"from 8 V peak to {easing['needed']:g} V peak"
        in record["constraint"]
        == record["failures"][0]
    )
    eased = spec.replace(limits={"max_capacitor_voltage": f"{easing['needed']} V peak"})
    assert edatoolbox.design(eased).check.passed
    with pytest.raises(edatoolbox.TargetError):
        edatoolbox.design(
            spec.replace(limits={"max_capacitor_voltage": f"{0.95 * easing['needed']} V peak"})
        )


def test_one_key_that_bounds_both_pads_is_eased_for_both():
    heat = {"heat_transfer": "10 W/m^2/K", "max_surface_temperature": "25.1 degC"}
    with pytest.raises(edatoolbox.TargetError) as raised:
        edatoolbox.design(need(primary={"turns": 4}, envelope=None, thermal=heat))
    nearest = raised.value.nearest
    assert nearest.need.conflicts == ("thermal.max_surface_temperature",)
    missed = [own for own in nearest.check.limits if not own.passed]
    assert [own.name for own in missed] == ["primary_temperature", "secondary_temperature"]
    assert 0 <= nearest.need.easings[0].needed - max(own.worst for own in missed) < 1


def test_ideal_parts_warn_and_do_not_buy_efficiency_with_the_bridges_current():
    spec = need(primary={"turns": 4}, secondary={"turns": None}, envelope=None)
    design = edatoolbox.design(
        spec.replace(circuit={"topology": "lcc-lcc", "max_source_dc_voltage": "60 V"})
    )
    parts = [
        key for key in design.spec.to_dict()["circuit"] if key.startswith(("primary", "secondary"))
    ]
    usual = edatoolbox.analyze(
        design.spec.replace(circuit=dict.fromkeys(parts) | {"max_source_dc_voltage": None})
    )
    assert design.circuit.source_current_rms < 2 * usual.circuit.source_current_rms
    assert any("lossless" in each for each in design.warnings)


def test_another_command_designs_it_first(tmp_path):
    spec = need(primary={"turns": 4}, envelope=None)
    assert edatoolbox.analyze(spec).inductance_matrix == edatoolbox.design(spec).inductance_matrix
    assert run("optimize", saved(spec, tmp_path), "--turns", "2:3").exit_code == 2


def test_the_manuals_need_is_met_and_each_need_template_loads(tmp_path):
    (sample,) = samples("needs.md", "toml")
    assert edatoolbox.design(saved(sample, tmp_path)).check.passed
    for name in ("vehicle-need", "robot", "phone-need"):
        assert run("new", name, tmp_path / f"{name}.toml").exit_code == 0
        assert edatoolbox.load(tmp_path / f"{name}.toml").primary.turns is None


def test_several_windings_are_refused_with_the_way_out():
    both = [pad(turns=None, name="a"), pad(turns=3, name="b", depth="3 mm")]
    spec = need().to_dict() | {"primary": {"windings": both}}
    with pytest.raises(edatoolbox.SpecError, match=r"primary.windings\[1\].*explore"):
        edatoolbox.design(edatoolbox.Spec(**spec))
