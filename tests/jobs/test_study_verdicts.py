"""A study fails wherever `analyze` fails the design that it is of."""

import pytest

import edatoolbox
from tests.builders import FERRITE, pad, pair

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TARGET = {"diameter": None, "inductance": "20 uH"}
SATURATED = {"current": "30 A rms", "plates": [FERRITE | {"thickness": "0.1 mm"}]}


@pytest.mark.parametrize(
    ("primary", "more"),
    [(SATURATED, {}), ({"current": "2 A rms"}, {"output": {"open_circuit_voltage": "100 V rms"}})],
    ids=["saturation with no circuit", "an output's minimum"],
)
def test_the_best_pair_fails_as_its_own_spec_does(primary, more, tmp_path):
    spec = pair(pad(**TARGET, **primary), pad(**TARGET)).replace(**more)
    table = edatoolbox.optimize(spec, turns=[10], out=tmp_path)
    (failure,) = edatoolbox.analyze(tmp_path / "best.toml").failures
    assert table.attrs["failures"] == [f"with the best pair, {failure}"]


def test_a_best_pair_that_is_reversed_says_so():
    spec = pair(pad(**TARGET), pad(**TARGET), gap="10 mm")
    for offsets, is_reversed in ((["0 mm", "10 mm"], False), (["0 mm", "130 mm"], True)):
        table = edatoolbox.optimize(spec, turns=[10], offset_x=offsets)
        assert (table.score[0] < 0) == is_reversed
        assert any("is reversed" in own for own in table.attrs["warnings"]) == is_reversed


def test_a_sweep_that_skips_the_specs_own_position_still_fails_for_it():
    spec = pair(pad(**SATURATED), gap="30 mm")
    failures = edatoolbox.analyze(spec).failures
    assert "saturates" in failures[0]
    assert edatoolbox.sweep(spec, gap=["20 mm", "40 mm"]).attrs["failures"] == list(failures)


def test_a_sweep_keeps_its_rows_if_the_specs_own_position_cannot_be_solved(monkeypatch):
    def refuse(solver, coupler):
        raise edatoolbox.SolverError("no luck")

    monkeypatch.setattr("edatoolbox._pipeline.solve", refuse)
    table = edatoolbox.sweep(pair(pad(current="1 A rms"), gap="30 mm"), gap=["20 mm", "40 mm"])
    assert list(table.status) == ["ok", "ok"]
    assert [each.endswith("not judged: no luck") for each in table.attrs["failures"]] == [True]
