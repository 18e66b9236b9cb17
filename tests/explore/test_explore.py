"""Whole explorations: their fronts, their verdicts and their folders."""

import csv
import re

import pytest
from pytest import approx

import edatoolbox
from edatoolbox._explore import checking
from tests.builders import ROOT, run, run_json, saved
from tests.explore.specs import coils, pads

SEARCH = {"objectives": ["efficiency", "secondary_mass"], "secondary.turns": [3, 6, 9, 60]}
WIDE = {
    "frequency": ["100 kHz", "300 kHz"],
    "primary.inductance": ["10 uH", "60 uH"],
    "secondary.inductance": ["10 uH", "60 uH"],
}


def report_of(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def verdicts(folder):
    return re.findall(r'id="verdict" data-passed="(\w+)"', report_of(folder))


def front_files(folder):
    return sorted(path.name for path in folder.glob("front-*.toml"))


@pytest.fixture
def checks(monkeypatch):
    """The specs that are checked. Those whose number is in `checks.errors` raise that error."""
    real = checking.check_of

    class Checks(list):
        errors = None

    def check_of(plan, *how):
        seen.append(plan)
        if error := seen.errors.pop(len(seen), None):
            raise error
        return real(plan, *how)

    seen = Checks()
    seen.errors = {}
    monkeypatch.setattr(checking, "check_of", check_of)
    return seen


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes longer than all the rest."""
    for module in ("front_files", "save"):
        monkeypatch.setattr(f"edatoolbox._output.{module}.rendered", lambda *_: b"")
    monkeypatch.setattr("edatoolbox._output.save._DRAWINGS", {})


def test_each_design_on_the_front_is_a_spec_that_passes_check_alike(tmp_path, checks):
    name, out = '<script>alert("x")</script>', tmp_path / "out"
    spec = pads(SEARCH, name=name, envelope={"battery_voltage": ["20 V", "28 V"]})
    spec = spec.replace(limits={"min_efficiency": "92 %"})
    result = run_json("explore", saved(spec, tmp_path), "--out", out)
    outcomes = [(row["status"], row["passed"]) for row in result["rows"]]
    assert outcomes == [("ok", False), ("ok", True), ("ok", True), ("impossible", False)]
    assert len(checks) == 3 and "60" in result["rows"][3]["error"]
    assert [row["secondary.turns"] for row in result["front"]] == [9, 6]
    for row in result["front"]:
        check = run_json("check", out / row["file"])
        assert check["efficiency"] == approx(row["efficiency"], rel=1e-9)
        assert check["spec"]["circuit"] == row["spec"]["circuit"]
    assert len({row["spec"]["circuit"]["secondary_capacitance"] for row in result["front"]}) == 2
    assert edatoolbox.load_results(out / "explore.json") == result
    with (out / "explore.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["number"] for row in csv.DictReader(file)] == ["", "2", "1", ""]
    report = report_of(out)
    assert verdicts(out) == ["true"] and "<script" not in report
    assert report.count('class="sketch"') == report.count('type="radio"') == 2
    assert "What to build" not in report  # the spec's own design is only where the search starts
    assert (out / "explore.png").read_bytes().startswith(b"\x89PNG")


def test_the_field_and_the_temperature_are_those_of_the_check():
    search = {"objectives": ["stray_field", "temperature"], "secondary.turns": [6]}
    spec = pads(search, limits={"boundary": "300 mm"}, thermal={"ambient": "25 degC"})
    (row,) = edatoolbox.explore(spec).front
    worst = {own.name: own.worst for own in edatoolbox.check(spec, "analytic").limits}
    assert row["stray_field"] == approx(worst["field"])
    assert row["temperature"] == approx(
        max(worst["primary_temperature"], worst["secondary_temperature"])
    )


def test_turns_that_are_left_open_are_designed_from_the_need():
    spec = pads({"secondary.diameter": ["70 mm"]}, secondary={"turns": None, "plates": []})
    (row,) = edatoolbox.explore(spec).front
    design = edatoolbox.design(spec.replace(secondary={"diameter": "70 mm"}))
    assert row["spec"]["secondary"]["turns"] == design.secondary.turns
    assert row["efficiency"] == approx(design.check.efficiency)


def test_a_design_that_the_solver_cannot_model_is_not_called_impossible():
    ring = {"material": "N95", "thickness": "1 mm", "diameter": "90 mm", "inner_diameter": "20 mm"}
    result = edatoolbox.explore(
        pads({"secondary.shape": ["spiral", "square"]}, secondary={"plates": [ring]})
    )
    assert [row["status"] for row in result.rows] == ["ok", "unsupported"]
    assert "cannot model 1 design that could be built" in result.warnings[0]
    assert "every design" not in str(result)


def test_with_none_passing_the_nearest_is_named_and_the_report_fails(tmp_path, no_figures):
    spec = coils({"coupling": [0.1, 0.3, 3]}, limits={"min_efficiency": "99.9 %"})
    result = run("explore", saved(spec, tmp_path), "--out", tmp_path / "out")
    assert result.exit_code == 3
    assert "nearest has coupling = 0.3, and there limits.min_efficiency is missed" in result.stderr
    assert verdicts(tmp_path / "out") == ["false"] and front_files(tmp_path / "out") == []


def test_a_failed_solve_leaves_it_incomplete_until_a_rerun(tmp_path, checks, no_figures):
    path, out = saved(coils({"coupling": [0.1, 0.3, 3]}), tmp_path), tmp_path / "out"
    checks.errors[2] = edatoolbox.SolverError("no memory")
    result = run_json("explore", path, "--out", out, status=1)
    assert "failed at 1 of 3 designs, so the study is incomplete" in result["failures"][0]
    assert verdicts(out) == ["false"]
    run_json("explore", path, "--out", out)
    assert len(checks) == 4 and verdicts(out) == ["true"]


def test_a_stopped_search_goes_on_to_the_same_front(tmp_path, checks, no_figures):
    whole = edatoolbox.explore(coils(WIDE), designs=18, seed=2, jobs=1)
    assert len(checks) == len(whole.rows) == 18 and not whole.exhaustive
    checks.errors[18 + 10] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        edatoolbox.explore(coils(WIDE), designs=18, seed=2, jobs=1, out=tmp_path)
    assert (
        edatoolbox.explore(coils(WIDE), designs=18, seed=2, jobs=1, out=tmp_path).rows == whole.rows
    )
    assert len(checks) == 2 * 18 + 1


def test_a_cluster_gives_the_same_front():
    distributed = pytest.importorskip("distributed")
    how = {"processes": False, "n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(**how) as cluster:
        shared = edatoolbox.explore(coils(WIDE), designs=12, scheduler=cluster.scheduler_address)
    assert shared.rows == edatoolbox.explore(coils(WIDE), designs=12, jobs=1).rows


def test_a_folder_is_shared_with_the_specs_own_design(tmp_path, no_figures):
    spec, out = pads(SEARCH, limits={"min_efficiency": "92 %"}), tmp_path / "out"
    path = saved(spec, tmp_path)
    for command in ("explore", "check"):
        run_json(command, path, "--out", out)
    assert "The front of trade-offs" in report_of(out) and "Over the envelope" in report_of(out)
    assert front_files(out) == ["front-01.toml", "front-02.toml"]

    run_json(
        "explore", saved(spec.replace(search={"secondary.turns": [6]}), tmp_path), "--out", out
    )
    assert (out / "check.json").is_file() and front_files(out) == ["front-01.toml"]
    assert front_files(out / "previous-1") == ["front-01.toml", "front-02.toml"]

    run_json("check", saved(spec.replace(frequency="160 kHz"), tmp_path), "--out", out)
    assert front_files(out) == [] and "The front of trade-offs" not in report_of(out)


def test_a_spec_of_the_users_is_refused_before_any_work(tmp_path, checks):
    mine = saved("# mine", tmp_path, "front-01.toml")
    result = run("explore", saved(coils(WIDE), tmp_path), "--out", tmp_path)
    assert result.exit_code == 2 and "would overwrite your own spec" in result.stderr
    assert mine.read_text(encoding="utf-8") == "# mine" and not checks


def test_a_failed_verification_of_the_knee_fails_the_result(tmp_path, no_figures):
    pytest.importorskip("ngsolve")
    spec = pads({"secondary.turns": [2]}, primary={"turns": 2})
    result = edatoolbox.explore(spec, mesh="draft", tolerance="0.001 %", out=tmp_path)
    assert result.failures[0].startswith("design 1, the knee: verification failed")
    assert verdicts(tmp_path) == ["false"]
    assert "verification failed" in (tmp_path / "front-01.toml").read_text(encoding="utf-8")


def test_the_manuals_sample_spans_what_it_says(tmp_path):
    page = (ROOT / "docs" / "explore.md").read_text(encoding="utf-8")
    sample = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)[0]
    result = run_json("explore", saved(sample, tmp_path), "--designs", 2)
    assert f"{result['combinations']} combinations" in page and result["front"]
