"""A charger that is to hold a power, and the verdict where it cannot."""

import pytest
from pytest import approx

import edatoolbox
from tests.builders import FERRITE, pad, pair, run, run_json, saved
from tests.output.folders import verdict
from validation.chargers import known_charger

HELD = {"topology": "ss", "power": "1 kW", "battery_voltage": "100 V", "capacitor_tolerance": 0}


def regulated(topology, **keys):
    return known_charger(topology, source_dc_voltage=None, power="60 W", **keys)


@pytest.mark.parametrize("waveform", ["switched", "sine"])
@pytest.mark.parametrize("topology", ["series-series", "series-parallel", "lcc-series", "lcc-lcc"])
def test_the_supply_that_is_found_delivers_the_power(topology, waveform):
    result = edatoolbox.analyze(regulated(topology, waveform=waveform, diode_drop=0.6))
    fixed = {"power": None, "source_dc_voltage": result.circuit.source_dc_voltage}
    assert result.failures == ()
    assert edatoolbox.analyze(result.spec.replace(circuit=fixed)).circuit.output_power == approx(
        60, rel=1e-4
    )


def test_the_supply_follows_the_pose_with_the_capacitors_held(tmp_path):
    spec = pair(pad(plates=[FERRITE])).replace(circuit=HELD)
    home = edatoolbox.design(spec).circuit
    moved = run_json("analyze", saved(spec, tmp_path), "--gap", "45mm")
    assert moved["spec"]["position"]["gap"] == "45 mm"
    assert [p["value"] for p in moved["circuit"]["components"]] == [
        p.value for p in home.components
    ]
    assert moved["circuit"]["output_power"] == approx(1000, rel=1e-4)
    assert moved["circuit"]["source_dc_voltage"] < 0.8 * home.source_dc_voltage


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"max_source_dc_voltage": "9 V"}, "is not reached"),
        ({"dc_load_resistance": None, "battery_voltage": "90 V"}, "cannot be set by the supply"),
    ],
)
@pytest.mark.parametrize(
    ("command", "status"),
    [(("design",), 3), (("analyze",), 1), (("export",), 1)],
    ids=["design", "analyze", "export"],
)
def test_a_power_that_is_not_held_fails_everywhere(keys, words, command, status, tmp_path):
    spec, out = saved(regulated("lcc-series", **keys), tmp_path), tmp_path / "out"
    result = run(*command, spec, "--out", out)
    assert result.exit_code == status
    assert f'FAILED: circuit.power = "60 W" {words}' in result.stdout
    (record,) = (edatoolbox.load_results(path) for path in out.glob("*.json"))
    assert words in record["failures"][0]
    assert not verdict(out)[0]
    assert words in verdict(out)[1]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_study_fails_only_if_the_power_does_at_the_specs_own_position():
    spec = pair().replace(circuit=HELD | {"max_source_dc_voltage": "40 V"})
    near = spec.replace(position={"gap": "10 mm"})
    table, failed = (edatoolbox.sweep(each, gap=[0.02, 0.01, 0.04]) for each in (spec, near))
    assert table.holds_power.tolist() == [True, False, True]
    assert table.attrs["failures"] == []
    assert any("is not reached" in each for each in table.attrs["warnings"])
    assert "is not reached" in failed.attrs["failures"][0]
    assert "is not reached" in edatoolbox.exposure(near).failures[0]
    assert "is not reached" in edatoolbox.exposure(near, gap="40 mm").failures[0]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_optimizers_best_pair_fails_if_it_does_not_hold_the_power():
    target = pad(diameter=None, inductance="20 uH")
    spec = pair(target, target).replace(circuit=HELD | {"max_source_dc_voltage": "9 V"})
    (failure,) = edatoolbox.optimize(spec, turns=[10]).attrs["failures"]
    assert failure.startswith('with the best pair, circuit.power = "1 kW" is not reached')


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "gaps", [["30 mm", "10 mm", "15 mm"], ["30 mm"]], ids=["among", "not among"]
)
def test_the_best_pair_is_judged_in_every_pose_and_not_only_where_it_couples_least(gaps, tmp_path):
    """A series-series link needs the more supply the better it couples."""
    target = pad(diameter=None, inductance="20 uH")
    circuit = {"topology": "series-series", "power": "100 W", "battery_voltage": "36 V"}
    far = pair(target, target, gap="30 mm").replace(circuit=circuit)
    enough = 1.3 * edatoolbox.design(far).circuit.source_dc_voltage
    spec = far.replace(circuit={"max_source_dc_voltage": f"{enough} V"}, position={"gap": "10 mm"})
    table = edatoolbox.optimize(spec, turns=[10], gap=gaps, out=tmp_path)
    assert (table.gap[0], table.circuit_output_power[0]) == (0.03, approx(100, rel=1e-4))
    (failure,) = table.attrs["failures"]
    (at_home,) = edatoolbox.analyze(tmp_path / "best.toml").failures
    assert failure.startswith(f"with the best pair, {at_home} (")
    assert failure.endswith("at gap 10 mm)")
    again = edatoolbox.optimize(spec, turns=[10], gap=gaps, out=tmp_path)
    assert again.attrs["failures"] == [failure]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_sweep_quotes_its_highest_current_density_and_heat():
    spec = pair(pad(current="20 A rms"))
    table = edatoolbox.sweep(spec, vary={"primary.current": "40 A rms:80 A rms:3"})
    worst = edatoolbox.analyze(spec.replace(primary={"current": "80 A rms"})).warnings
    assert len(worst) == 2
    for own in worst:
        assert any(own in said for said in table.attrs["warnings"])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_sweep_quotes_its_worst_miss():
    spec = regulated("series-series", max_source_dc_voltage="20 V")
    table = edatoolbox.sweep(spec, vary={"dc_load_resistance": [2, 0.01, 1]})
    (warning,) = (each for each in table.attrs["warnings"] if "is not reached" in each)
    assert f"the load gets {1e3 * table.circuit_output_power.min():.3g} mW" in warning
    assert warning.endswith("(the worst, at circuit.dc_load_resistance 10 mohm)")


def test_a_sweep_says_why_a_power_that_is_reached_is_not_held(tmp_path):
    spec = saved(regulated("lcc-series", dc_load_resistance=None, battery_voltage=90), tmp_path)
    printed = " ".join(run("sweep", spec, "--vary", "battery_voltage=80V:90V:2").stdout.split())
    assert "Reached, but not held at 2 of 2 points, where the supply cannot set it" in printed
