"""Sweeps, the M-optimizer, and long runs."""

import json
import math
import subprocess
import sys
import time
from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import edatoolbox
from edatoolbox._results.record import columns_of
from edatoolbox._solvers.femm.installation import find_installation
from edatoolbox._studies import candidates, pairs, variations
from tests.builders import FERRITE, pad, pair, reference, run, run_json, saved
from validation.references import reference_values

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TARGETS = pair(
    pad(diameter=None, inductance="40 uH", plates=[FERRITE]),
    pad(diameter=None, inductance="25 uH", plates=[FERRITE]),
)


def test_lateral_sweep_passes_through_the_reference_couplers():
    table = edatoolbox.sweep(reference("small-pads"), offset_x="0 mm:150 mm:6")
    for row, case in ((1, "small-pads-offset"), (5, "small-pads-reversed")):
        found = table.loc[row, ["primary_inductance", "secondary_inductance", "mutual_inductance"]]
        assert list(found * 1e6) == approx(
            list(reference_values("spatial")[case].values())[:3], rel=0.01
        )
    (null,) = table.attrs["nulls"]
    at_null = edatoolbox.analyze(
        reference("small-pads").replace(position={"offset_x": f"{null['value']} m"})
    )
    assert abs(at_null.coupling) < 3e-4


@pytest.mark.parametrize(
    ("variable", "values", "unit"),
    [
        ("gap", "60mm:200mm:9", "m"),
        ("offset_x", "-50mm:100mm:9", "m"),
        ("tilt", "0deg:40deg:9", "rad"),
    ],
)
def test_fitted_expression_holds_between_its_points(variable, values, unit):
    spec = pair(gap="60 mm")
    (fit,) = edatoolbox.sweep(spec, **{variable: values}).attrs["fits"]
    assert fit["largest_error"] < 0.002
    for value in np.linspace(fit["start"], fit["stop"], 6):
        solved = edatoolbox.analyze(spec.replace(position={variable: f"{value} {unit}"})).coupling
        assert eval(fit["expression"], {"exp": math.exp, variable: value}) == approx(
            solved, abs=1.5 * fit["largest_error"]
        )


def test_colliding_poses_are_marked_and_skipped(tmp_path):
    result = run_json(
        "sweep",
        saved(pair(pad(), pad(), gap="40 mm"), tmp_path),
        "--tilt",
        "0deg:180deg:5",
        "--out",
        tmp_path,
    )
    assert [row["status"] for row in result["rows"]] == [
        "ok",
        "collision",
        "collision",
        "collision",
        "ok",
    ]
    assert result["rows"][1]["coupling"] is None
    assert result["rows"][-1]["tilt"] == approx(math.pi)
    assert result["rows"][-1]["coupling"] < 0
    assert result["nulls"] == []
    assert list(pd.read_csv(tmp_path / "sweep.csv").status) == [
        row["status"] for row in result["rows"]
    ]


def test_a_sweep_fails_if_the_pads_collide_in_every_pose(tmp_path):
    spec = saved(pair(pad(), pad(), gap="40 mm"), tmp_path)
    result = run_json("sweep", spec, "--tilt", "45deg:135deg:3", status=1)
    assert "none of the sweep's 3 points could be solved" in result["failures"][0]


def test_optimizer_says_when_the_specs_own_design_is_impossible():
    coil = pad(diameter="30 mm", turns=None, inductance="20 uH")
    circuit = {"topology": "series-series", "source_voltage": "5 V rms", "load_resistance": "1 ohm"}
    with pytest.warns(UserWarning) as said:
        table = edatoolbox.optimize(pair(coil, coil).replace(circuit=circuit), turns="8:9")
    assert list(table.status) == ["ok"] * 4
    assert any("cannot be designed as it stands" in str(own.message) for own in said)


def test_a_grid_and_the_region_that_meets_the_minimums(tmp_path):
    spec = pair(pad(current="10 A rms")).replace(output={"open_circuit_voltage": "12 V rms"})
    table = edatoolbox.sweep(spec, gap=["30 mm", 0.05], offset_x="0mm:80mm:5", out=tmp_path)
    assert len(table) == 10
    assert list(table.meets_output) == list(table.open_circuit_voltage_rms >= 12)
    (held,) = (each for each in table.attrs["output_holds"] if each["variable"] == "offset_x")
    assert 0 < held["stop"] == table[(table.gap == 0.03) & table.meets_output].offset_x.max() < 0.08
    assert (tmp_path / "sweep.png").exists()


def test_capacitors_stay_at_their_nominal_values():
    circuit = {
        "topology": "series-series",
        "source_voltage": "20 V rms",
        "load_resistance": "5 ohm",
    }
    spec = pair(pad(plates=[FERRITE]), pad(plates=[FERRITE])).replace(circuit=circuit)
    table = edatoolbox.sweep(spec, gap="30mm:60mm:2")
    assert table.circuit_components_1_value.nunique() == 1
    assert table.circuit_efficiency[0] == approx(edatoolbox.analyze(spec).circuit.efficiency)
    assert abs(table.circuit_input_phase[0]) < 0.01 < abs(table.circuit_input_phase[1])


@pytest.mark.parametrize("objective", ["k", "m", "kq"])
def test_optimizer_equals_a_brute_force_search(objective, tmp_path):
    def merit(turns):
        designed = edatoolbox.design(
            TARGETS.replace(primary={"turns": turns[0]}, secondary={"turns": turns[1]})
        )
        result = edatoolbox.analyze(designed.spec)
        quality = math.sqrt(result.primary.quality_factor * result.secondary.quality_factor)
        return {
            "k": result.coupling,
            "m": result.mutual_inductance,
            "kq": result.coupling * quality,
        }[objective]

    merits = {turns: merit(turns) for turns in product((9, 10, 11), repeat=2)}
    options = ["--turns", "9:11", "--objective", objective, "--out", tmp_path]
    result = run_json("optimize", saved(TARGETS, tmp_path), *options)
    best = result["best"]
    assert [row["score"] for row in result["rows"]] == approx(list(merits.values()))
    assert (best["primary"]["turns"], best["secondary"]["turns"]) == max(merits, key=merits.get)
    assert edatoolbox.analyze(tmp_path / "best.toml").coupling == approx(best["coupling"])
    assert any("edge of the range" in warning for warning in result["warnings"])


@pytest.fixture
def solves_for(monkeypatch):
    """The solves that the search for each of the optimizer's pads took, in their order."""
    counts, prepare = [], candidates.prepare

    def counting(*arguments, **options):
        job = prepare(*arguments, **options)
        counts.append(len(job.found[0].trace))
        return job

    monkeypatch.setattr(candidates, "prepare", counting)
    return counts


def test_on_a_long_range_most_pads_take_one_solve_and_meet_their_target(solves_for):
    table = edatoolbox.optimize(TARGETS, turns="8:19", jobs=1)
    assert solves_for.count(1) >= 12 and len(solves_for) == 24
    for row in table[table.primary_turns == table.secondary_turns].itertuples():
        turns = {"turns": row.primary_turns}
        designed = edatoolbox.design(TARGETS.replace(primary=turns, secondary=turns))
        assert row.primary_diameter == approx(designed.primary.diameter, rel=1e-3)
        assert row.coupling == approx(designed.coupling, rel=2e-3)
        sized = turns | {"diameter": row.primary_diameter, "inductance": None}
        alone = edatoolbox.analyze(
            TARGETS.replace(primary=sized, secondary=None, position=None)
        ).primary
        assert alone.inductance == approx(row.primary_inductance_alone, rel=1e-9)
        assert alone.inductance == approx(40e-6, rel=1e-3)


def test_a_long_range_leaves_out_just_the_pads_that_pass_the_size_limit():
    whole = edatoolbox.optimize(TARGETS, turns="8:19")
    sizes = whole.groupby("primary_turns").primary_diameter.first()
    limit = (sizes[10] + sizes[11]) / 2
    table = edatoolbox.optimize(TARGETS, turns="8:19", max_diameter=limit)
    assert set(table.primary_turns) == set(sizes[sizes < limit].index) == set(range(11, 20))


def test_a_long_range_on_a_plate_of_fixed_size_finds_the_sizes_that_design_does():
    """With 18 turns, both 82 and 125 mm meet the target."""
    disc = {"material": "N95", "thickness": "5 mm", "diameter": "100 mm"}
    coil = pad(diameter=None, inductance="100 uH", wire={"diameter": "0.3 mm"}, plates=[disc])
    spec = pair(TARGETS.to_dict()["primary"], coil, frequency="100 kHz")
    sizes = edatoolbox.optimize(spec, turns="10:19").groupby("secondary_turns").secondary_diameter
    for turns in (17, 18):
        designed = edatoolbox.design(spec.replace(secondary={"turns": turns}))
        assert sizes.first()[turns] == approx(designed.secondary.diameter)


def test_a_secondary_that_misses_its_target_is_named_with_its_nearest_turns():
    spec = TARGETS.replace(secondary={"max_diameter": "70 mm"})
    with pytest.raises(edatoolbox.TargetError) as raised:
        edatoolbox.optimize(spec, turns="5:8")
    assert "the secondary with 8 turns: secondary.inductance" in str(raised.value)
    assert "secondary.max_diameter" in str(raised.value) and "primary" not in str(raised.value)


def test_too_many_turns_for_the_target_are_blamed_and_not_the_plates():
    """The smallest size is 95.2 mm, which rounds to a number just above it."""
    coil = pad(
        diameter=None, turns=40, inductance="40 uH", pitch="1.2 mm", wire={"diameter": "0.8 mm"}
    )
    with pytest.raises(edatoolbox.TargetError, match="fit in no smaller diameter") as raised:
        edatoolbox.design(pair(coil | {"plates": [FERRITE]}, frequency="200 kHz"))
    assert not any("-0 mm" in warning for warning in raised.value.nearest.warnings)


def test_a_long_range_resumes_to_the_same_pads(tmp_path, solves_for):
    whole = edatoolbox.optimize(TARGETS, turns="8:17", jobs=1, out=tmp_path)
    (pads,) = tmp_path.glob("pads-*.jsonl")
    pads.write_text("\n".join(pads.read_text().splitlines()[:4]))
    for journal in tmp_path.glob("pairs-*.jsonl"):
        journal.unlink()
    solves_for.clear()
    resumed = edatoolbox.optimize(TARGETS, turns="8:17", jobs=1, out=tmp_path)
    assert len(solves_for) == 17
    pd.testing.assert_frame_equal(resumed, whole, check_exact=True)


def test_optimizer_shows_whole_turns_off_target_and_keeps_a_size_limit():
    table = edatoolbox.optimize(TARGETS, diameter="120mm:200mm:3", max_diameter="170 mm")
    assert set(table.primary_diameter) == {0.12, 0.16}
    assert list(table.primary_inductance_error) == approx(
        list(table.primary_inductance_alone / 40e-6 - 1)
    )
    assert any("off its target" in warning for warning in table.attrs["warnings"])
    assert any("200 mm is left out" in warning for warning in table.attrs["warnings"])
    with pytest.raises(edatoolbox.TargetError, match="max_diameter"):
        edatoolbox.optimize(TARGETS, turns="8:9", max_diameter="60 mm")


def test_optimizer_gives_each_pairs_power_efficiency_and_mass(tmp_path):
    circuit = {"topology": "ss", "source_voltage": "20 V rms", "load_resistance": "5 ohm"}
    spec = saved(TARGETS.replace(circuit=circuit), tmp_path)
    result = run("optimize", spec, "--turns", "7:8", "--out", tmp_path / "out")
    best = edatoolbox.analyze(tmp_path / "out" / "best.toml")
    row = edatoolbox.load_results(tmp_path / "out" / "optimize.json")["best"]
    assert row["circuit"]["output_power"] == approx(best.circuit.output_power)
    assert "primary_capacitance" in (tmp_path / "out" / "best.toml").read_text(encoding="utf-8")
    first = next(line for line in result.stdout.splitlines() if line.startswith("1 "))
    circuit, grams = best.circuit, 1e3 * (best.primary.copper_mass + best.primary.ferrite_mass)
    assert f"{circuit.output_power:.3g} W" in first
    assert f"{100 * circuit.efficiency:.1f} %" in first
    assert f"{grams:.3g} g" in first
    assert "where the spec's own design delivers" in result.stderr


def test_optimizer_takes_the_worst_pose():
    spec = TARGETS.replace(primary={"plates": None}, secondary={"plates": None})
    table = edatoolbox.optimize(spec, turns=[8, 12], offset_x="0mm:60mm:2")
    # A small coil couples best near the rim of a large one, so its worst pose is the centre.
    assert set(table.offset_x) == {0, 0.06}
    best = edatoolbox.Spec(**table.attrs["best_spec"])
    poses = edatoolbox.sweep(best, offset_x="0mm:60mm:2")
    assert table.score.max() == approx(poses.coupling.min())


def test_a_failed_point_is_marked_and_a_rerun_solves_only_that(tmp_path, monkeypatch):
    """xfemm crashes at random in long runs (xfemm issue 14)."""
    real, solved, failing = variations.solve, [], {0.04}

    def flaky(solver, coupler):
        solved.append(coupler.position.gap)
        if coupler.position.gap in failing:
            raise edatoolbox.SolverError("it crashed")
        return real(solver, coupler)

    monkeypatch.setattr(variations, "solve", flaky)
    incomplete = edatoolbox.sweep(pair(), gap="30mm:50mm:3", out=tmp_path)
    assert list(incomplete.status) == ["ok", "failed", "ok"]
    assert "failed at 1 of 3 points" in incomplete.attrs["failures"][0]
    failing.clear()
    assert set(edatoolbox.sweep(pair(), gap="30mm:50mm:3", out=tmp_path).status) == {"ok"}
    assert solved[3:] == [0.04]
    edatoolbox.sweep(pair(pad(turns=11)), gap="30mm:50mm:3", out=tmp_path)
    assert solved[4:] == [0.03, 0.04, 0.05]  # a changed spec reuses nothing


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_pair_that_fails_leaves_the_others_of_its_task_whole(tmp_path, monkeypatch):
    coil = pad(diameter=None, inductance="20 uH", plates=[FERRITE])
    spec, real, solved = pair(coil, coil, gap="40 mm"), pairs.solve, []

    def flaky(solver, coupler):
        solved.append([own.windings[0].turns for own in coupler.pads])
        if solved[-1] == [8, 9] and solved.count([8, 9]) == 1:
            raise edatoolbox.SolverError("no luck")
        return real(solver, coupler)

    whole = edatoolbox.optimize(spec, turns="8:10")
    monkeypatch.setattr(pairs, "solve", flaky)
    table = edatoolbox.optimize(spec, turns="8:10", out=tmp_path)
    assert list(table.status) == ["ok", "failed", *["ok"] * 7]
    assert list(table.score.drop(1)) == list(whole.score.drop(1))
    assert list(edatoolbox.optimize(spec, turns="8:10", out=tmp_path).score) == list(whole.score)
    assert solved[9:] == [[8, 9]]


def test_a_table_has_every_column_that_any_row_has():
    rows = [
        {"status": "collision", "losses": None, "warnings": []},
        {
            "status": "ok",
            "losses": {"plates": [{"watts": 2.0}]},
            "warnings": ["a", "b"],
            "k_matrix": [[1.0]],
        },
    ]
    table = pd.DataFrame(columns_of(rows)).fillna(0.0)
    assert table.to_dict("list") == {
        "status": ["collision", "ok"],
        "losses_plates_1_watts": [0.0, 2.0],
        "warnings": ["", "a; b"],
        "k_matrix_1_1": [0.0, 1.0],
    }


def test_a_run_killed_halfway_resumes_to_the_same_table(tmp_path):
    spec, out = saved(reference("small-pads"), tmp_path), tmp_path / "out"
    options = ["sweep", spec, "--gap", "10mm:90mm:80", "--out", out]

    def finished():
        return sum(path.read_bytes().count(b"\n") for path in out.glob("*.jsonl"))

    with subprocess.Popen([sys.executable, "-m", "edatoolbox", *options]) as process:
        while finished() < 20 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    (journal,) = out.glob("*.jsonl")
    journal.write_bytes(journal.read_bytes()[:-40])
    assert 0 < finished() < 80
    assert run_json(*options)["rows"] == run_json(*options[:-2])["rows"]
    assert finished() == 81  # the torn line, and each point once


def test_processes_and_a_dask_cluster_give_the_same_table_as_one_process():
    from distributed import LocalCluster

    spec = pair(pad(plates=[FERRITE]))
    alone = edatoolbox.sweep(spec, gap="10mm:90mm:6")
    pd.testing.assert_frame_equal(edatoolbox.sweep(spec, gap="10mm:90mm:6", jobs=2), alone)
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        on_cluster = edatoolbox.sweep(spec, gap="10mm:90mm:6", scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(on_cluster, alone)


@pytest.mark.femm
def test_each_worker_has_its_own_femm():
    """Parallel runs were reported to share FEMM's command file (pyleecan issue 560)."""
    if find_installation().femm_path:
        pytest.skip("the file link under Wine serves one process at a time")
    ranges = {"gap": "20mm:50mm:4", "mesh": "draft"}
    spec = pair(pad(turns=3), pad(turns=2))
    pd.testing.assert_frame_equal(
        edatoolbox.sweep(spec, "femm", jobs=2, **ranges), edatoolbox.sweep(spec, "femm", **ranges)
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sweep"], "nothing to sweep"),
        (["sweep", "--gap", "10:20:3"], '"10 mm"'),
        (["sweep", "--gap", "0mm:20mm:3"], "more than zero"),
        (["sweep", "--gap", "1,000 mm:2 m:3"], "ambiguous"),
        (["sweep", "--tilt", "0mm:9mm:3"], "not an angle"),
        (["sweep", "--gap", "10mm:20mm"], "start:stop:count"),
        (["sweep", "--gap", "10mm:20mm:3", "--jobs", "0"], "jobs"),
        (["optimize"], "either turns or diameter"),
        (["optimize", "--turns", "8:20"], "primary.inductance is missing"),
        (["exposure", "--probe", "a=1mm,2mm"], "three coordinates"),
        (["exposure", "--limit", "15 uT"], "rms"),
        (["exposure", "--standard", "icnrip-2010"], "did you mean"),
    ],
)
def test_bad_options(tmp_path, arguments, words):
    result = run(arguments[0], saved(pair(pad(current="1 A rms")), tmp_path), *arguments[1:])
    assert result.exit_code == 2
    assert words in result.stderr


def test_command_line_values_follow_the_specs_rules(tmp_path):
    rows = run_json("sweep", saved(pair(), tmp_path), "--gap", "1 IN:50,8\u00a0mm:2.0")["rows"]
    assert json.dumps([row["gap"] for row in rows]) == "[0.0254, 0.0508]"
