"""A sweep's mirrored and interpolated rows agree with solves of their own poses, and are marked."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import edatoolbox
from analytic.solution import with_added
from edatoolbox._circuits.from_spec import charger_of
from edatoolbox._solvers import analytic
from edatoolbox._spec.spec import plan_of
from edatoolbox._studies import variations
from edatoolbox._studies.doubts import ROW_TOLERANCE, critical_poses, magnifies
from tests.builders import ALUMINIUM, FERRITE, pad, pair, rectangle, run, saved

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

N95 = FERRITE | {"material": "N95"}
CHARGER = pair(
    pad(plates=[N95]), pad(turns=7, diameter="110 mm", plates=[N95]), gap="45 mm"
).replace(
    circuit={"topology": "series-series", "source_dc_voltage": "48 V", "battery_voltage": "48 V"}
)
FIGURES = [
    *("primary_inductance", "secondary_resistance", "mutual_inductance", "losses_total"),
    *("losses_primary_plates_1_peak_flux_density", "losses_secondary_plates_1_core_loss"),
]


@pytest.fixture
def solved(monkeypatch):
    """The poses that have been solved."""
    real, poses = variations.solve, []
    monkeypatch.setattr(variations, "solve", lambda s, c: poses.append(c.position) or real(s, c))
    return poses


def test_a_smooth_range_takes_few_solves_and_keeps_its_stated_error(solved):
    quick = edatoolbox.sweep(CHARGER, offset_x="-60mm:60mm:49")
    count = len(solved)
    full = edatoolbox.sweep(CHARGER, offset_x="0mm:60mm:25", interpolate=False)
    assert count < 18 < len(solved) - count == 25
    assert set(quick.origin) == {"solved", "mirrored", "interpolated"}
    assert set(full.origin) == {"solved"}
    half = quick[24:].reset_index()
    for name in [*FIGURES, "circuit_output_power", "circuit_primary_current_rms"]:
        assert half[name].to_numpy() == approx(full[name], rel=ROW_TOLERANCE), name
    assert list(half.circuit_soft_switching) == list(full.circuit_soft_switching)
    found = (half.primary_inductance / full.primary_inductance - 1).abs()
    assert (found <= half.interpolation_error.fillna(1e-12)).all()


def test_a_dd_reverses_in_its_mirror_image_and_so_do_its_losses(solved):
    primary = rectangle(shape="dd", turns=4, current="20 A rms", plates=[N95])
    spec = pair(
        primary, pad(turns=5, current="15 A rms", phase="30 deg", plates=[N95]), gap="45 mm"
    )
    table = edatoolbox.sweep(spec, offset_x="-40mm:40mm:2")
    assert list(table.origin) == ["mirrored", "solved"]
    assert -0.04 not in [pose.offset_x for pose in solved]
    alone = edatoolbox.analyze(spec, offset_x="-40 mm")
    assert table.mutual_inductance[0] == approx(alone.mutual_inductance, rel=1e-6)
    assert table.mutual_inductance[1] == approx(-alone.mutual_inductance, rel=1e-6)
    assert table.losses_total[0] == approx(alone.losses.total, rel=1e-4)
    assert table.losses_total[1] != approx(alone.losses.total, rel=1e-3)


def test_both_sides_of_a_null_are_solved():
    table = edatoolbox.sweep(pair(gap="60 mm"), offset_x="100mm:220mm:41")
    (before,) = np.flatnonzero(np.diff(np.sign(table.coupling)))
    assert list(table.origin[before : before + 2]) == ["solved", "solved"]
    assert (table.origin == "interpolated").sum() > 15


def test_a_step_in_the_solutions_is_found_and_not_smoothed(monkeypatch):
    real = variations.solve

    def stepped(solver, coupler):
        solution, gain = real(solver, coupler), 1 + 0.01 * (coupler.position.offset_x > 0.0335)
        return replace(solution, impedance=gain * solution.impedance)

    monkeypatch.setattr(variations, "solve", stepped)
    quick, full = (
        edatoolbox.sweep(pair(gap="60 mm"), offset_x="10mm:70mm:61", interpolate=each)
        for each in (True, False)
    )
    assert quick.primary_inductance.to_numpy() == approx(full.primary_inductance, rel=2e-4)
    assert (quick.origin == "interpolated").any()


def test_nodes_are_never_further_apart_than_the_pads():
    table = edatoolbox.sweep(pair(gap="10 mm"), offset_x="400mm:500mm:41")
    assert (table.origin == "interpolated").any()
    assert table.offset_x[table.origin == "solved"].diff().max() <= 0.0101


def test_a_change_of_verdict_and_a_peak_are_critical():
    figures = [1.0, 2.0, 3.0, 2.5, 2.0, 1.5, 1.5 + 1e-9, 1.0]
    series = {i: ("fails" if i == 7 else "passes", {"power": x}) for i, x in enumerate(figures)}
    assert critical_poses(series) == {2, 6, 7}


def test_a_sharp_resonance_magnifies_an_error_that_a_damped_one_does_not():
    def is_magnified(load):
        circuit = {
            "topology": "series-series",
            "source_dc_voltage": "48 V",
            "load_resistance": load,
        }
        result = edatoolbox.analyze(pair().replace(circuit=circuit))
        reactance = 2 * np.pi * result.frequency * np.array(result.inductance_matrix)
        impedance = np.array(result.resistance_matrix) + 1j * reactance
        charger = charger_of(plan_of(result.spec).table)
        return magnifies(
            2e-4j * np.diag(reactance.diagonal()), impedance, charger, result.to_dict()
        )

    assert (is_magnified("2 ohm"), is_magnified("500 ohm")) == (False, True)


def test_a_run_resumes_to_the_same_rows_and_reuses_none_interpolated_when_that_is_off(tmp_path):
    options = {"offset_x": "10mm:50mm:21", "out": tmp_path}
    whole = edatoolbox.sweep(pair(), **options)
    (journal,) = tmp_path.glob("*.jsonl")
    journal.write_bytes(b"\n".join(journal.read_bytes().split(b"\n")[:4]))
    pd.testing.assert_frame_equal(edatoolbox.sweep(pair(), **options), whole)
    assert "interpolated" in set(whole.origin)
    assert set(edatoolbox.sweep(pair(), interpolate=False, **options).origin) == {"solved"}


def test_the_command_marks_what_it_interpolated(tmp_path):
    line = "sweep", saved(pair(), tmp_path), "--offset-x", "10mm:50mm:21"
    text = run(*line).stdout
    marked = sum(" mm ~" in row for row in text.splitlines())
    assert marked and f"{marked} of 21 points, marked ~; checks found at most" in text
    assert "~" not in run(*line, "--no-interpolation").stdout


@pytest.mark.parametrize("parallel", [None, 2])
def test_the_handover_near_the_axis_is_carried_into_interpolated_rows(parallel, monkeypatch):
    """It is made as large as 0.2 % here, which no polynomial through the solves would follow."""
    real = analytic._both_routes

    def further_apart(*arguments):
        coaxial, spatial = real(*arguments)
        return with_added(coaxial, coaxial, 0.002), spatial

    monkeypatch.setattr(analytic, "_both_routes", further_apart)
    spec = pair(pad(turns=5, parallel=parallel, plates=[N95, ALUMINIUM]), gap="45 mm")
    quick, full = (
        edatoolbox.sweep(spec, offset_x="1mm:30mm:30", interpolate=each) for each in (True, False)
    )
    assert (quick.origin[:5] == "interpolated").any() == (parallel is None)
    for name in ("primary_inductance", "primary_resistance", "primary_plate_resistance"):
        assert quick[name].to_numpy() == approx(full[name], rel=1e-4), name
