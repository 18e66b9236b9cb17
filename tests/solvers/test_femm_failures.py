"""Every way FEMM can fail ends in its own message and exit status 4, through the real pyfemm."""

from pathlib import PurePosixPath, PureWindowsPath

import pytest

import edatoolbox
from edatoolbox._search.pads import likely_coupler
from edatoolbox._solvers.femm import installation
from edatoolbox._solvers.femm.private_folder import suits_femm
from edatoolbox._solvers.femm.session import start_up_problem
from edatoolbox._solvers.femm.solver import FemmSolver
from edatoolbox._spec.spec import plan_of
from tests.builders import ROOT, run, run_json, saved, single
from tests.solvers.faulty_femm import emulated


@emulated
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("never-starts", "crashed on start-up"),
        ("dies", "crashed in mid-solve"),
        ("refuses", "gave an error"),
        ("lua-error", "Material properties have not been defined"),
        ("old-reply", "stale answer: it does not belong"),
        ("empty-reply-old-answer", "stale answer: it does not belong"),
        ("no-solution", "stale answer: its solver wrote no solution"),
        ("other-current", "stale answer: it is for other currents"),
        ("nan", "not finite"),
        ("short", "incomplete"),
        ("inconsistent", "flux linkage and its circuit properties disagree"),
    ],
)
def test_fault(faulty_femm, tmp_path, fault, message):
    """Clean-up must not hide the error (pyleecan issue 586), nor a dead solver (xfemm issue 54)."""
    faulty_femm.on_file_link(fault)
    result = run("analyze", saved(single(), tmp_path), "--solver", "femm", "--json")
    assert (result.exit_code, result.stdout) == (4, "")
    assert message in result.stderr
    assert faulty_femm.running() == []


def test_missing_femm(tmp_path, monkeypatch):
    """With no FEMM, pyleecan gave a raw COM error (its issue 102)."""
    monkeypatch.setattr(installation, "_is_registered", lambda: False)
    monkeypatch.setattr(installation, "_windows_folder", lambda: None)
    for name in ("FEMMCLI", "EDATOOLBOX_FEMM_PATH", "EDATOOLBOX_SOLVER"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(installation.shutil, "which", lambda name: None)
    monkeypatch.setenv("HOME", str(tmp_path))
    spec = saved(single(), tmp_path)
    result = run("analyze", spec, "--solver", "femm")
    assert result.exit_code == 4
    assert "FEMM is not installed" in result.stderr
    assert run_json("analyze", spec)["solver"] == "analytic"
    statuses = {found["solver"]: found["status"] for found in run_json("doctor")["solvers"]}
    assert (statuses["analytic"], statuses["femm"]) == ("ok", "missing")


@emulated
def test_doctor_fails_on_a_femm_that_is_broken(faulty_femm):
    """A FEMM that is installed may still be wrong (xfemm issue 6)."""
    faulty_femm.on_file_link("refuses")
    result = run("doctor")
    assert result.exit_code == 4
    assert "femm: failed" in result.stdout
    assert f"What was tried is FEMM under Wine: {faulty_femm.folder}" in result.stdout


@emulated
def test_auto_says_that_a_femm_which_was_named_is_not_there(tmp_path, monkeypatch):
    monkeypatch.delenv("EDATOOLBOX_SOLVER")
    monkeypatch.delenv("EDATOOLBOX_FEMM_PATH", raising=False)
    monkeypatch.setenv("FEMMCLI", str(tmp_path / "misspelt"))
    result = run_json("analyze", saved(single(), tmp_path))
    (warning,) = result["warnings"]
    assert (result["solver"], 'misspelt": no such program' in warning) == ("analytic", True)


def test_a_refusal_names_no_solver_that_would_refuse_too():
    spec = edatoolbox.load(ROOT / "examples/pot-core-link.toml")
    coupler = likely_coupler(plan_of(spec.replace(position={"offset_x": "2 mm"})))
    assert FemmSolver().objection(coupler).endswith("; use --solver fem")


@emulated
def test_unregistered_com_through_pyfemms_windows_path(faulty_femm, tmp_path):
    """No raw COM error (pyleecan issue 102), and no broken pyfemm wrapper (pyleecan issue 9)."""
    faulty_femm.on_com("unregistered")
    result = run("analyze", saved(single(), tmp_path), "--solver", "femm")
    assert result.exit_code == 4
    assert "not registered with Windows" in result.stderr


def test_each_windows_problem_has_its_own_message():
    assert "get FEMM 4.2" in installation.windows_problem(False, False, True)
    assert "not registered" in installation.windows_problem(False, True, True)
    assert "pip install pywin32" in installation.windows_problem(True, True, False)
    assert installation.windows_problem(True, False, True) is None
    assert "pywin32" in start_up_problem({"kind": "ImportError", "module": "win32api"})
    assert "[femm]" in start_up_problem({"kind": "ModuleNotFoundError", "module": "femm"})


@pytest.mark.parametrize(
    ("folder", "suits"),
    [
        (PureWindowsPath(r"C:\Users\Ada Byron\AppData\Local\Temp"), True),
        (PureWindowsPath(r"C:\Users\Jörg\Temp"), False),
        (PureWindowsPath(r"\\server\share\Temp"), False),
        (PureWindowsPath("C:/" + "long/" * 40), False),
        (PurePosixPath("/var/tmp"), True),
        (PurePosixPath("/home/ada byron/tmp"), False),
    ],
)
def test_working_folders_that_femm_can_take(folder, suits):
    assert suits_femm(folder) == suits
