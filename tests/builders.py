"""Small specs for tests, and the command line in this process."""

import json
from pathlib import Path

from typer.testing import CliRunner

import edatoolbox
from edatoolbox._cli.app import app
from validation.references import reference_path

ROOT = Path(__file__).parents[1]
LITZ = {"diameter": "2 mm", "strands": 200, "strand_diameter": "0.1 mm"}
FERRITE = {"material": "ferrite", "thickness": "3 mm", "clearance": "0.5 mm", "margin": "5 mm"}
ALUMINIUM = {"material": "aluminium", "thickness": "2 mm", "clearance": "2 mm", "margin": "15 mm"}


def pad(**keys):
    """A 10-turn spiral in air; a key set to None is left out."""
    return {"shape": "spiral", "turns": 10, "diameter": "150 mm", "wire": LITZ} | keys


def rectangle(**keys):
    return pad(shape="rectangular", diameter=None, length="200 mm", width="140 mm") | keys


def single(frequency="85 kHz", **keys):
    return edatoolbox.Spec(frequency=frequency, primary=pad(**keys))


def pair(primary=None, secondary=None, frequency="85 kHz", **position):
    return edatoolbox.Spec(
        frequency=frequency,
        position={"gap": "30 mm"} | position,
        primary=primary or pad(),
        secondary=secondary or pad(turns=7, diameter="110 mm"),
    )


def reference(case):
    return edatoolbox.load(reference_path(case))


def inductances(result):
    return result.primary.inductance, result.secondary.inductance, result.mutual_inductance


def saved(spec, folder, name="spec.toml"):
    path = folder / name
    path.write_text(spec if isinstance(spec, str) else spec.to_toml(), encoding="utf-8")
    return path


def run(*arguments):
    return CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)


def run_json(*arguments, status=0):
    result = run(*arguments, "--json")
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)
