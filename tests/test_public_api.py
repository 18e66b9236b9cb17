"""What was released keeps working."""

import json
from pathlib import Path

import pytest
from pytest import approx

import edatoolbox
from tests.public_api import everything

HERE = Path(__file__).parent


def test_the_public_surface_is_what_is_listed():
    listed, found = (
        set((HERE / "public_api.txt").read_text(encoding="utf-8").splitlines()),
        set(everything()),
    )
    assert listed - found == set(), "this breaks programs written against a release"
    assert found - listed == set(), "if these are to be public for good, add them to public_api.txt"


@pytest.mark.parametrize("folder", sorted(HERE.glob("released/*")), ids=lambda folder: folder.name)
def test_files_of_each_released_format_open_whole(folder):
    saved = edatoolbox.load_results(folder / "design.json")
    assert set(saved) >= set(json.loads((folder / "design.json").read_text(encoding="utf-8")))
    assert edatoolbox.Spec(**saved["spec"]) == edatoolbox.load(folder / "design.toml")
    again = edatoolbox.analyze(folder / "design.toml")
    assert again.coupling == approx(saved["coupling"], rel=0.005)
    assert again.circuit.efficiency == approx(saved["circuit"]["efficiency"], rel=0.005)
