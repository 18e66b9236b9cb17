"""NGSolve against the reference couplers, the analytic solver against it, and --verify."""

import pytest
from pytest import approx

import edatoolbox
from edatoolbox._solvers import selection
from tests.builders import (
    ALUMINIUM,
    FERRITE,
    pad,
    pair,
    reference,
    run,
    run_json,
    saved,
    single,
)
from validation import differential
from validation.random_couplers import random_coupler
from validation.reference_tables import coaxial_tolerances
from validation.references import deviations, field_deviation, reference_values, solved


@pytest.mark.parametrize("case", reference_values("coaxial"))
def test_reference_couplers(case):
    job = solved(reference(case), "fem")
    result = job.evaluated
    allowed = coaxial_tolerances("fem", case)
    for column, deviation in deviations(case, result).items():
        limit = allowed.resistance if column.startswith("R") else allowed.inductance
        assert abs(deviation) < (0.02 if "plates" in column else limit), column
    assert abs(field_deviation(case, job) or 0) < allowed.field


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 44, 48, 56, 69])
def test_random_couplers_agree_across_all_three_methods(seed):
    assert differential.against_fem(seed).inductance < differential.USUAL
    if seed != 2:  # its tight gap takes several seconds in 3-D
        assert differential.between_routes(seed).inductance < differential.NEVER_SILENTLY


@pytest.mark.parametrize("seed", [209, 268], ids=["M nearly cancelled", "a bundle on bare metal"])
def test_couplers_that_need_a_finer_mesh_get_it(seed):
    assert differential.against_fem(seed).inductance < 0.002


def test_an_m_that_the_shields_all_but_cancel_is_warned_of():
    spec = random_coupler(209)
    for pose in ({}, {"offset_x": "0.1 mm"}):
        warnings = edatoolbox.analyze(spec.replace(position=pose)).warnings
        assert any("the plates cancel" in warning for warning in warnings)


def test_touching_solid_wires_are_not_solved_as_thinner_ones():
    wound = pad(
        turns=4, wire={"diameter": "4 mm"}, pitch="4 mm", plates=[ALUMINIUM | {"clearance": "0 mm"}]
    )
    by_fem, by_formula = (
        edatoolbox.analyze(single(**wound), s, mesh="fine") for s in ("fem", "analytic")
    )
    assert by_fem.primary.inductance == approx(by_formula.primary.inductance, rel=0.003)


def test_design_and_losses_agree_with_the_analytic_solver():
    primary = pad(
        diameter=None,
        inductance="30 uH",
        current="10 A rms",
        pitch="3 mm",
        plates=[FERRITE, ALUMINIUM],
    )
    secondary = pad(
        turns=4, wire={"diameter": "1.5 mm"}, pitch="3 mm", current="8 A rms", phase="-90 deg"
    )
    by_fem, by_formula = (
        edatoolbox.design(pair(primary, secondary), solver) for solver in ("fem", "analytic")
    )
    assert by_fem.primary.solves <= 2
    assert by_fem.primary.diameter == approx(by_formula.primary.diameter, rel=1e-3)
    for role in ("primary", "secondary"):
        ours, theirs = (getattr(result.losses, role) for result in (by_formula, by_fem))
        assert ours.proximity_loss == approx(theirs.proximity_loss, rel=0.03)
    (ferrite, shield), (fem_ferrite, fem_shield) = (
        result.losses.primary.plates for result in (by_formula, by_fem)
    )
    assert ferrite.peak_flux_density == approx(fem_ferrite.peak_flux_density, rel=0.01)
    assert ferrite.core_loss == approx(fem_ferrite.core_loss, rel=0.02)
    assert shield.eddy_loss == approx(fem_shield.eddy_loss, rel=0.02)


def test_a_point_outside_the_axisymmetric_mesh_is_refused():
    with pytest.raises(edatoolbox.SpecError, match="outside the fem solver's mesh"):
        edatoolbox.field(single(current="1 A rms"), [[0, 0, 30]], "fem")


def test_verify_passes_and_fails_by_its_tolerance(tmp_path):
    spec = saved(pair(pad(plates=[FERRITE])), tmp_path)
    (check,) = run_json("analyze", spec, "--verify")["verification"]["checks"]
    assert check["solver"] == "fem"
    assert len(check["differences"]) == 5
    assert all(0 < abs(each["difference"]) < each["tolerance"] for each in check["differences"])
    too_strict = ("--tolerance", "0.001 %", "--mesh", "draft")
    failed = run("design", spec, *too_strict, "--out", tmp_path / "out")
    assert failed.exit_code == 1
    assert "FAILED" in failed.stdout
    assert "FAILED" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_missing_ngsolve_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setattr(selection, "find_spec", lambda name: None)
    result = run("analyze", saved(single(), tmp_path), "--solver", "fem")
    assert result.exit_code == 4
    assert "edatoolbox[fem]" in result.stderr
