"""Designs, checked by analysing them and their neighbours."""

import math

import pytest
from pytest import approx

import edatoolbox
from analytic.common import skin_depth
from edatoolbox._spec.spec import plan_of
from tests.builders import FERRITE, ROOT, pad, pair, rectangle, single
from validation.references import DATA
from validation.templates import NEEDS, SLOW_TEMPLATES

SPECS = DATA / "specs"


def paper_spec(name):
    return edatoolbox.load(SPECS / f"{name}.toml")


def inductance_with(spec, role, turns):
    """One pad of `spec` alone, with `turns` in place of its target."""
    keys = spec.to_dict()
    table = keys[role] | {"turns": turns, "inductance": None, "max_diameter": None}
    return edatoolbox.analyze(
        edatoolbox.Spec(frequency=keys["frequency"], primary=table)
    ).primary.inductance


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [("table4-algorithm-1", "I"), ("table4-algorithm-2", "II"), ("table4-algorithm-3", "III"),
     ("table4-algorithm-4", "IV"), ("table3-vehicle", "III"), ("phone-transmitter", "III")],
)  # fmt: skip
def test_target_inductance(name, algorithm):
    spec = paper_spec(name)
    design, stepped = edatoolbox.design(spec), edatoolbox.design(spec, stepping="paper")
    for role in plan_of(spec).table.pads:
        found, by_paper = getattr(design, role), getattr(stepped, role)
        assert found.algorithm == algorithm
        assert found.solves == len(found.trace) <= 10
        assert found.turns == by_paper.turns
        assert found.diameter == approx(by_paper.diameter, rel=2e-3)
        if algorithm in ("I", "III"):
            assert found.inductance_alone == approx(found.target_inductance, rel=1e-3)
        else:
            nearby = [inductance_with(spec, role, found.turns + step) for step in (-1, 0, 1)]
            assert min(nearby, key=lambda h: abs(h - found.target_inductance)) == nearby[1]
            assert found.inductance_alone == approx(nearby[1], rel=1e-6)


@pytest.mark.parametrize("offset", ["0 mm", "30 mm"])
def test_target_output_takes_the_fewest_turns(offset):
    spec = paper_spec("table1-target-output").replace(position={"offset_x": offset})
    design = edatoolbox.design(spec)

    def meets(result):
        return (
            result.open_circuit_voltage_rms >= 60 / math.sqrt(2)
            and result.short_circuit_current_rms >= 6 / math.sqrt(2)
            and result.uncompensated_power >= 400
        )

    assert (design.primary.algorithm, design.secondary.algorithm) == ("V", "V")
    assert design.primary.inductance == approx(50e-6, rel=0.05)
    assert meets(design)
    for turns in range(1, design.secondary.turns):
        assert not meets(edatoolbox.analyze(design.spec.replace(secondary={"turns": turns})))
    if offset == "0 mm":
        assert edatoolbox.design(spec, stepping="paper").spec == design.spec


def test_outputs_against_a_worked_value():
    result = edatoolbox.analyze(pair(pad(current="10 A peak")))
    omega, current_rms = 2 * math.pi * 85e3, 7.0710678
    assert result.open_circuit_voltage_rms == approx(omega * result.mutual_inductance * current_rms)
    assert result.short_circuit_current_rms == approx(
        result.mutual_inductance / result.secondary.inductance * current_rms, rel=1e-3
    )


def test_primary_is_found_again_when_the_secondarys_plates_grow():
    secondary = pad(
        turns=None, diameter=None, inner_diameter="40 mm", max_diameter="200 mm", plates=[FERRITE]
    )
    spec = edatoolbox.Spec(
        frequency="85 kHz",
        position={"gap": "8 mm"},
        output={"open_circuit_voltage": "250 V rms"},
        primary=pad(diameter=None, inductance="30 uH", current="10 A rms", plates=[FERRITE]),
        secondary=secondary,
    )
    assert edatoolbox.design(spec).primary.inductance == approx(30e-6, rel=1.5e-3)


@pytest.mark.parametrize(
    ("limits", "layers", "diameter"),
    [
        ({"max_diameter": "80 mm"}, (10, 10, 5), 0.080),
        ({"max_height": "6 mm"}, (9, 8, 8), 0.076),
        ({"max_diameter": "80 mm", "max_height": "8 mm", "grow": "upward"}, (7, 6, 6, 6), 0.068),
    ],
)
def test_algorithm_four_grows_outward_or_upward(limits, layers, diameter):
    target = edatoolbox.analyze(single(turns=25, layers=list(layers), diameter=f"{diameter} m"))
    found = edatoolbox.design(
        single(
            turns=None,
            diameter=None,
            inner_diameter="40 mm",
            inductance=f"{target.primary.inductance} H",
            **limits,
        )
    ).primary
    assert (found.layers, found.diameter) == (layers, approx(diameter))


@pytest.mark.parametrize(
    ("keys", "constraint", "nearest"),
    [
        (
            {"diameter": None, "inductance": "1 mH", "max_diameter": "200 mm"},
            "max_diameter",
            (10, 0.2),
        ),
        ({"diameter": None, "inductance": "10 nH"}, "no smaller diameter", (10, 0.04)),
        ({"diameter": None, "inductance": "1 H"}, "10 m", (10, 10)),
        ({"turns": None, "inductance": "1 mH"}, "winding is full", (37, 0.15)),
        ({"turns": None, "inductance": "10 nH"}, "single turn", (1, 0.15)),
    ],
)
def test_unreachable_target_gives_the_nearest_design_and_what_binds(keys, constraint, nearest):
    with pytest.raises(edatoolbox.TargetError, match=constraint) as caught:
        edatoolbox.design(single(**keys))
    found = caught.value.nearest.primary
    assert (found.turns, found.diameter) == approx(nearest)


@pytest.mark.parametrize("shape", ["rectangular", "dd"])
@pytest.mark.parametrize(
    ("keys", "algorithm", "sides"),
    [
        ({"length": None, "width": None, "aspect_ratio": 200 / 140}, "III", (0.2, 0.14)),
        ({"length": None}, "III", (0.2, 0.14)),
        ({"width": None}, "III", (0.2, 0.14)),
        ({"turns": None}, "IV", (0.2, 0.14)),
    ],
)
def test_rectangular_pads_find_back_a_known_design(shape, keys, algorithm, sides):
    plates = [FERRITE] if keys.get("aspect_ratio") or "turns" in keys else []
    known = rectangle(shape=shape, corner_radius="25 mm", plates=plates)
    target = edatoolbox.analyze(single(**known)).primary.inductance
    found = edatoolbox.design(single(**known | keys, inductance=f"{target} H")).primary
    assert (found.algorithm, found.turns) == (algorithm, 10)
    assert (found.length, found.width) == approx(sides, rel=2e-3)
    assert found.solves <= 10


def test_dd_pad_grows_outward_and_meets_an_output():
    opening = {"inner_length": "40 mm", "inner_width": "80 mm", "max_length": "200 mm"}
    secondary = rectangle(shape="dd", turns=None, length=None, width=None, **opening)
    spec = edatoolbox.Spec(
        frequency="85 kHz",
        position={"gap": "30 mm", "offset_y": "20 mm"},
        output={"open_circuit_voltage": "40 V rms"},
        primary=rectangle(shape="dd", current="10 A rms", plates=[FERRITE]),
        secondary=secondary,
    )
    design = edatoolbox.design(spec)
    turns = design.secondary.turns
    assert design.secondary.length == approx(2 * (0.04 + 0.004 * turns))
    fewer = spec.replace(output=None, secondary={"turns": turns - 1, "max_length": None})
    assert (
        edatoolbox.analyze(fewer).open_circuit_voltage_rms < 40 <= design.open_circuit_voltage_rms
    )


def test_empty_output_window_names_the_minimum_that_fails():
    output = {"open_circuit_voltage": "60 V rms", "short_circuit_current": "8 A rms"}
    spec = pair(pad(current="10 A rms")).replace(output=output, secondary={"turns": None})
    with pytest.raises(edatoolbox.TargetError, match="short of"):
        edatoolbox.design(spec)


def test_a_winding_that_outgrows_its_ferrite_is_not_blamed_on_the_tolerance():
    disc = {"material": "ferrite", "thickness": "5 mm", "diameter": "100 mm"}
    shield = {"material": "aluminium", "thickness": "2 mm", "diameter": "400 mm"}
    keys = {"turns": 3, "diameter": None, "max_diameter": "130 mm", "plates": [disc, shield]}
    with pytest.raises(edatoolbox.TargetError, match="outgrows its ferrite"):
        edatoolbox.design(single(**keys, inductance="2.6 uH"))


def test_a_trial_that_would_collide_bounds_the_search_and_does_not_end_it():
    path = ROOT / "tests/faults/tilted-output.toml"
    assert edatoolbox.design(path).secondary.turns == 20
    beyond_reach = edatoolbox.load(path).replace(output={"open_circuit_voltage": "1 kV rms"})
    with pytest.raises(edatoolbox.TargetError, match=r"with another turn.*the pads collide"):
        edatoolbox.design(beyond_reach)


def test_minimums_of_a_finished_coupler_are_checked():
    spec = pair(pad(current="1 A rms")).replace(output={"uncompensated_power": "1 kVA"})
    assert "uncompensated_power" in edatoolbox.analyze(spec).failures[0]
    with pytest.raises(edatoolbox.TargetError, match="uncompensated_power"):
        edatoolbox.design(spec)


def test_whole_turns_fail_when_they_miss_a_given_tolerance():
    design = edatoolbox.design(single(turns=None, inductance="21 uH", tolerance="0.1 %"))
    assert "outside the tolerance" in design.warnings[0]
    assert design.failures == design.warnings[:1]


@pytest.mark.parametrize(("frequency", "is_litz"), [(500, False), (85e3, True), (13.56e6, False)])
def test_designed_wire_carries_its_current_at_the_density(frequency, is_litz):
    spec = single(f"{frequency} Hz", current="10 A rms", wire={"current_density": "4 A/mm^2 rms"})
    wire = plan_of(spec).coupler().ports[0].winding.wire
    assert 2.5e-6 <= wire.copper_area < 2.5e-6 * 1.27  # one gauge is 26 % in area
    assert (wire.strands > 1) == is_litz
    assert wire.strands == 1 or wire.strand_diameter <= skin_depth(frequency, 58e6) / 2


def test_fill_factor_is_an_area_ratio():
    wire = {"strands": 4, "strand_diameter": "1 mm"}
    lumped = plan_of(single(shape="lumped", turns=12, wire=wire)).coupler().ports[0].winding
    assert lumped.bundle_diameter == approx(8e-3)  # 48 strands over 0.75
    assert plan_of(single(fill_factor=0.64)).coupler().ports[0].winding.pitch == approx(2.5e-3)


EXAMPLES = [
    path
    for path in sorted(ROOT.glob("examples/*.toml"))
    if path.stem not in (*SLOW_TEMPLATES, *NEEDS)
]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example_designs_and_its_written_spec_gives_the_same_numbers(path, tmp_path):
    design = edatoolbox.design(path)
    assert design.warnings == ()
    edatoolbox.save(design, tmp_path)
    text = (tmp_path / "design.toml").read_text(encoding="utf-8")
    assert not any(word in text for word in ("\ninductance", "margin", "current_density"))
    again = edatoolbox.analyze(tmp_path / "design.toml")
    assert again.primary.inductance == design.primary.inductance
    assert again.primary.resistance == design.primary.resistance
    assert again.mutual_inductance == design.mutual_inductance
