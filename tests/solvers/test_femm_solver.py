"""Real solves, on whichever FEMM is installed. `python -m validation --solver femm` runs every case."""

import numpy as np
import pytest
from pytest import approx

import edatoolbox
from edatoolbox._solvers.femm import axisymmetric
from edatoolbox._solvers.femm.connection import connection
from edatoolbox._solvers.femm.solver import FemmSolver
from edatoolbox._spec.spec import plan_of
from tests.builders import ALUMINIUM, FERRITE, pad, pair, reference, run, run_json, saved, single
from validation.references import DATA, deviations, field_deviation, solved

pytestmark = pytest.mark.femm


@pytest.mark.parametrize("case", ["air-lumped", "small-pads", "solid-wire", "two-layers"])
def test_reference_couplers(case):
    job = solved(reference(case), "femm")
    result = job.evaluated
    assert (result.solver, result.estimate, result.warnings) == ("femm", False, ())
    for column, deviation in deviations(case, result).items():
        assert abs(deviation) < (
            0.1 if "plates" in column else 0.02 if "R" in column else 0.0045
        ), column
    assert abs(field_deviation(case, job) or 0) < 0.025


@pytest.mark.parametrize("name", ["table4-algorithm-1", "table4-algorithm-2", "phone-transmitter"])
def test_designs_agree_with_the_analytic_ones_in_few_solves(name):
    keys = edatoolbox.load(DATA / "specs" / f"{name}.toml").to_dict()
    spec = edatoolbox.Spec(frequency=keys["frequency"], primary=keys["primary"])
    by_femm, by_formula = (
        edatoolbox.design(spec, solver).primary for solver in ("femm", "analytic")
    )
    assert by_femm.solves <= 4
    assert abs(by_femm.turns - by_formula.turns) <= 1
    assert by_femm.diameter == approx(by_formula.diameter, rel=0.01)


def test_planar_result_is_marked_as_an_estimate():
    result = edatoolbox.analyze(reference("phone-offset"), "femm", mesh="draft")
    assert result.estimate
    assert "estimate" in result.warnings[0]
    assert abs(deviations("phone-offset", result)["M_uH"]) < 0.15


def test_a_point_outside_the_mesh_is_an_error_and_the_axis_is_not():
    """`field` is the only way to read a point, so no raw query can be wrong (PyFEM issue 10)."""
    spec = single(current="1 A peak")
    on_axis = [[0, 0, 0.05]]
    assert edatoolbox.field(spec, on_axis, "femm") == approx(
        edatoolbox.field(spec, on_axis, "analytic"), rel=0.03
    )
    with pytest.raises(edatoolbox.SpecError, match="outside FEMM's mesh"):
        edatoolbox.field(spec, [[0, 0, 50]], "femm")


def test_the_heat_at_the_same_currents_is_solved_for_once(monkeypatch):
    solution = FemmSolver("draft").solve(plan_of(pair(pad(turns=4), pad(turns=4))).coupler())
    solves, solve = [], axisymmetric.Run
    monkeypatch.setattr(axisymmetric, "Run", lambda *given: solves.append(given) or solve(*given))
    first, other, again = (solution.heat(np.array([1, second])) for second in (1j, 2j, 1j))
    assert len(solves) == 2
    assert first == again != other


def test_out_keeps_femms_files_even_in_an_awkward_folder(tmp_path):
    out = tmp_path / "my résultats"
    assert (
        run(
            "design", saved(pair(pad(plates=[FERRITE])), tmp_path), "--mesh", "draft", "--out", out
        ).exit_code
        == 0
    )
    assert "[Solution]" in (out / "secondary-driven.ans").read_text()
    assert (out / "primary-driven.fem").read_text().startswith("[Format]")


def test_doctor_finds_it():
    """Its known coil would show xfemm and FEMM disagreeing (xfemm issue 6)."""
    (femm,) = (found for found in run_json("doctor")["solvers"] if found["solver"] == "femm")
    assert femm["status"] == "ok"
    assert np.abs(femm["inductance_error"]) < 0.01


@pytest.mark.parametrize("plates", [[], [FERRITE, ALUMINIUM]], ids=["air", "shielded"])
def test_the_exported_model_solves_to_the_same_inductance(tmp_path, plates):
    spec, femm = pair(pad(plates=plates), gap="100 mm"), connection()
    edatoolbox.export(spec, tmp_path, "analytic", formats=["fem"])
    model, script, answer = (femm.folder / f"exported.{end}" for end in ("fem", "lua", "txt"))
    model.write_bytes((tmp_path / "coupler.fem").read_bytes())
    script.write_text(
        f'open("{model.as_posix()}") mi_analyze(1) mi_loadsolution()\n'
        'amps, own = mo_getcircuitproperties("primary")\n'
        'none, other = mo_getcircuitproperties("secondary")\n'
        f'out = openfile("{answer.as_posix()}", "w")\n'
        'write(out, im(own / amps), " ", im(other / amps)) closefile(out) mo_close() mi_close()\n'
    )
    femm.call(f'dofile("{script.as_posix()}")')
    own, mutual = np.array(answer.read_text().split(), float) / (2 * np.pi * 85e3)
    exact = edatoolbox.analyze(spec, "analytic")
    assert own == approx(exact.primary.inductance, rel=0.005)
    assert mutual == approx(exact.mutual_inductance, rel=0.01)


def test_a_large_coil_is_meshed_as_lightly_as_a_small_one():
    def nodes(diameter, wire):
        spec = single(
            diameter=diameter, wire={"diameter": wire, "strands": 7, "strand_diameter": "0.1 mm"}
        )
        solution = dict(FemmSolver().solve(plan_of(spec).coupler()).files)["primary-driven.ans"]
        return int(solution.read_text().split("[Solution]")[1].split()[0])

    assert nodes("2 m", "10 mm") < 1.5 * nodes("100 mm", "0.5 mm")
