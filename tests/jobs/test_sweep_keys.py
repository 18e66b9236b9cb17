"""A sweep of any numeric key gives what `analyze` gives on the spec with that key changed."""

import pickle

import numpy as np
import pytest
from pytest import approx

import edatoolbox
from edatoolbox._jobs.study import Run
from edatoolbox._jobs.sweep import sweep_study
from edatoolbox._pipeline import job_for
from edatoolbox._plots.sweep import sweep_figure
from edatoolbox._spec.paths import numeric_key
from edatoolbox._spec.spec import plan_of
from edatoolbox._studies.variations import Variations
from tests.builders import FERRITE, pair, run, run_json, saved, single
from validation.chargers import ddq, known_charger

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CIRCUIT = {"topology": "ss", "source_dc_voltage": 24, "dc_load_resistance": 3}
CHARGER = pair().replace(circuit=CIRCUIT | {"capacitor_tolerance": 0})


def power(spec, **changes):
    return edatoolbox.analyze(spec.replace(**changes)).circuit.output_power


def swept(spec, vary, **poses):
    return sweep_study(plan_of(spec), poses, "analytic", "normal", Run(1, None, None), vary)[0]


def test_frequency_load_and_pose_change_with_the_capacitors_held():
    vary = {"frequency": "80 kHz:90 kHz:2", "dc_load_resistance": [2, 6]}
    table, built = (
        edatoolbox.sweep(CHARGER, gap=[0.02, 0.04], vary=vary),
        edatoolbox.design(CHARGER).spec,
    )
    points = table[["gap", "frequency", "circuit.dc_load_resistance"]].to_numpy()
    expected = [
        power(built, position={"gap": gap}, frequency=hertz, circuit={"dc_load_resistance": ohms})
        for gap, hertz, ohms in points
    ]
    assert len(set(map(tuple, points))) == 8
    assert table.circuit_output_power.tolist() == approx(expected)


def test_turns_and_a_retuned_frequency_are_tuned_again():
    table = edatoolbox.sweep(CHARGER, vary="secondary.turns=5:6")
    assert table.circuit_output_power.tolist() == approx(
        [power(CHARGER, secondary={"turns": n}) for n in (5, 6)]
    )
    assert table.attrs["redesigned"] == ["secondary.turns"]
    retuned = edatoolbox.sweep(CHARGER, vary={"frequency": [60e3]}, retune=True)
    assert retuned.circuit_output_power[0] == approx(power(CHARGER, frequency=60e3))


def test_a_target_is_met_again_unless_what_it_finds_is_swept():
    spec = single(diameter=None, inductance="20 uH")
    assert edatoolbox.sweep(spec, vary={"turns": [8, 12]}).primary_inductance.tolist() == approx(
        [20e-6] * 2, rel=2e-3
    )
    sized = edatoolbox.sweep(spec, vary={"primary.diameter": [0.1, 0.2]})
    with pytest.raises(edatoolbox.SpecError, match=r"primary\.diameter, primary\.wire\.diameter"):
        edatoolbox.sweep(spec, vary={"diameter": [0.1]})
    assert sized.primary_diameter.tolist() == approx([0.1, 0.2])
    assert sized.primary_inductance[1] > 2 * sized.primary_inductance[0]


def test_a_named_materials_permeability_and_an_alternating_value():
    spec = single(plates=[FERRITE], current="1 A rms")
    table = edatoolbox.sweep(
        spec, vary={"relative_permeability": [1.02, 50], "current": ["2 A rms"]}
    )
    assert table.primary_inductance[0] == approx(
        edatoolbox.analyze(single()).primary.inductance, rel=0.01
    )
    assert table.primary_inductance[1] > 1.3 * table.primary_inductance[0]
    assert table.losses_primary_current_rms.tolist() == approx([2, 2])


def test_known_coils_over_k_into_a_report(tmp_path):
    spec, out = known_charger("series-series"), tmp_path / "out"
    line = "sweep", saved(spec, tmp_path), "--vary", "coupling=0.2:0.4:3", "--out", out
    rows = run_json(*line)["rows"]
    powers = [power(edatoolbox.design(spec).spec, coupling=k) for k in (0.2, 0.3, 0.4)]
    assert [row["circuit"]["output_power"] for row in rows] == approx(powers)
    report = (out / "report.html").read_text(encoding="utf-8")
    assert f"{powers[0]:.3g} W, at coupling 0.2" in report
    assert f"{powers[2]:.3g} W, at coupling 0.4" in report


def test_an_impossible_point_is_marked_with_its_reason():
    table = edatoolbox.sweep(single(), vary={"turns": [10, 50]})
    assert table.status.tolist() == ["ok", "impossible"]
    assert "the turns do not fit" in table.error[1]


def test_the_work_can_be_sent_to_another_process_after_it_has_solved():
    plan = plan_of(CHARGER)
    keys = {"frequency": numeric_key("frequency", plan.document())}
    work = Variations.of(job_for(plan, "analytic", "normal"), keys, retune=False)[0]
    task = {"only": {"frequency": 9e4}}, {}
    (here,) = work(*task)
    assert [here] == list(pickle.loads(pickle.dumps(work))(*task))


def test_the_figure_has_currents_phase_stresses_and_both_extremes_of_power():
    spec, loads = known_charger("lcc-series"), {"dc_load_resistance": [4, 8]}
    sweep = swept(spec, loads)
    panels = {axes.get_ylabel(): axes for axes in sweep_figure(sweep).axes}
    circuits = [row["circuit"] for row in sweep.rows]
    for title, index, values in (
        ("Coil current (A rms)", 1, [each["secondary_current_rms"] for each in circuits]),
        ("Input phase (°)", 0, np.degrees([each["input_phase"] for each in circuits])),
        ("Part voltage (V peak)", 2, [each["components"][2]["voltage_peak"] for each in circuits]),
    ):
        assert panels[title].lines[index].get_ydata() == approx(values)
    grid = swept(spec, loads | {"coupling": [0.2, 0.3], "source_dc_voltage": [12, 24]})
    powers = np.reshape([row["circuit"]["output_power"] for row in grid.rows], (2, 2, 2))
    maps = {axes.get_title(): axes for axes in sweep_figure(grid).axes}
    for word, values in (("least", powers.min(axis=2)), ("greatest", powers.max(axis=2))):
        drawn = maps[f"Output power (W), at its {word}"].collections[0].get_array()
        assert np.asarray(drawn) == approx(values.T)


@pytest.mark.parametrize(
    "typed",
    ["secondary.windings[2].turns", "Secondary.windings[Q].turns", "Q.turns", "windings.2.turns"],
)
def test_ways_to_name_a_key(typed):
    assert numeric_key(typed, ddq().to_dict()).path == "secondary.windings[2].turns"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--vary", "turns=3:5"], "primary.turns, secondary.turns"),
        (["--vary", "load=1ohm"], "such as: circuit.dc_load_resistance"),
        (["--vary", "topology=1"], "not a numeric key"),
        (["--vary", "frequency"], "not a key and its range"),
        (["--vary", "frequency=80:90:3"], "no unit"),
        (["--vary", "battery_voltage=5V"], "no point of the sweep is possible"),
        (["--vary", "gap=5mm", "--gap", "6mm"], "two ranges"),
        (["--gap", "6mm", "--retune"], "retune is for"),
    ],
)
def test_bad_requests(options, message, tmp_path):
    result = run("sweep", saved(CHARGER, tmp_path), *options)
    assert result.exit_code == 2
    assert message in result.stderr
