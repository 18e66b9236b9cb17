"""A command loads only what it uses."""

import io
import json
import subprocess
import sys

import pytest

from edatoolbox._cli.tables import folded_lines, parts_of, plain_lines
from tests.builders import ALUMINIUM, FERRITE, ROOT, pad, pair, saved

LOADED_BY = """\
import contextlib, json, sys
import edatoolbox
from edatoolbox.__main__ import main

statuses = []
for sys.argv[1:] in json.loads(sys.argv[1]):
    try:
        main()
    except SystemExit as stop:
        statuses.append(stop.code)
if all(statuses):
    for name in ("design", "analyze", "sweep"):
        with contextlib.suppress(edatoolbox.SpecError):
            statuses.append(getattr(edatoolbox, name)(sys.argv[2]))
print(json.dumps([statuses, list(sys.modules)]))
"""


def loaded_by(*lines):
    """The commands' statuses, and the modules that one process has after running them all."""
    given = json.dumps([list(map(str, line)) for line in lines])
    done = subprocess.run([sys.executable, "-c", LOADED_BY, given], cwd=ROOT, capture_output=True)
    statuses, modules = json.loads(done.stdout.splitlines()[-1])
    return statuses, set(modules)


def test_a_bad_spec_is_refused_before_scipy_loads(tmp_path):
    typo = saved(pair().to_toml().replace("turns = 10", "trns = 10"), tmp_path)
    crowded = saved(pair().to_toml().replace("turns = 10", "turns = 900"), tmp_path, "crowded.toml")
    statuses, modules = loaded_by(
        ["design", typo],
        ["analyze", crowded],
        ["exposure", typo],
        ["optimize", typo, "--turns", "2:3"],
        ["export", typo, "--out", tmp_path],
        ["compare", typo, "bench.s2p"],
        ["sweep", crowded, "--gap", "10mm:20mm:2"],
    )
    assert statuses == [2] * 7
    assert "pydantic" in modules and "scipy" not in modules


def test_a_coaxial_design_loads_no_library_that_it_does_not_use(tmp_path):
    primary = pad(turns=None, inductance="40 uH", plates=[FERRITE | {"material": "N95"}, ALUMINIUM])
    circuit = {"topology": "series-series", "source_dc_voltage": "24 V", "load_resistance": "5 ohm"}
    statuses, modules = loaded_by(
        ["design", saved(pair(primary).replace(circuit=circuit), tmp_path)]
    )
    assert statuses == [0] and "scipy.linalg" in modules
    assert not modules & {
        *("numba", "pandas", "matplotlib", "pint", "joblib", "psutil", "rich", "unittest"),
        *("scipy.interpolate", "scipy.optimize", "scipy.sparse", "scipy.spatial"),
        *("numpy.ma", "numpy.f2py"),
    }


def test_what_was_left_out_of_numpy_loads_when_it_is_used():
    script = (
        "from edatoolbox._cli.start_up import _without_unused_numpy\n"
        "with _without_unused_numpy():\n"
        "    from numpy import rec as stand_in\n"
        "import numpy, sys\n"
        "print(stand_in.array is numpy.rec.array, numpy.ma is sys.modules['numpy.ma'])"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == ["True", "True"]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_plain_table_is_laid_out_as_rich_would(encoding, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    cells = [["Winding", "", "Secondary"], ["Turns", "11", "13"], ["Outer size", "600 mm", ""]]
    assert plain_lines(cells, 31) == folded_lines(cells, 31)
    assert plain_lines(cells, 30) is None
    assert plain_lines([["線圈"]], 80) is None


def test_a_wide_table_of_figures_is_cut_between_its_columns():
    heading = ["gap", "offset_x", *(f"Figure {n}" for n in range(10))]
    rows = [[gap, x, *["63.24 uH"] * 10] for gap in ("1 mm", "2 mm") for x in ("0 mm", "5 mm")]
    parts = parts_of([heading, *rows], 79)
    assert [len(part[0]) for part in parts] == [7, 7]
    assert all(plain_lines(part, 79) and part[4][:2] == ["2 mm", "5 mm"] for part in parts)
    assert [title for part in parts for title in part[0][2:]] == heading[2:]
    assert parts_of([heading, *rows], 200) == [[heading, *rows]]


def test_a_table_with_prose_is_left_to_fold():
    cells = [
        ["Key", "Value", "Meaning"],
        ["gap", "5 mm", "the clear distance between the windings"],
    ]
    assert parts_of(cells, 40) == [cells]
