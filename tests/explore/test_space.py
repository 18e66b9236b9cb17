"""What [search] spans, and what is said of one that is at fault."""

from itertools import product

import pytest
from pytest import approx

import edatoolbox
from edatoolbox._explore.objectives import of_geometry
from edatoolbox._explore.space import space_of
from edatoolbox._spec.plan import plan_from
from edatoolbox._spec.spec import plan_of
from tests.builders import run, saved
from tests.explore.specs import N95, coils, pads

TURNS = {"secondary.turns": [4, 6]}


def space(spec):
    return space_of(plan_of(spec))


def designs(spec):
    """Each distinct one, as a spec."""
    own = space(spec)
    points = product(*(range(len(axis.values)) for axis in own.axes))
    return [edatoolbox.Spec(**own.document(p)) for p in sorted(set(map(own.first_alike, points)))]


@pytest.mark.parametrize(
    ("path", "given", "values"),
    [
        ("primary.turns", [3, 6], [3, 4, 5, 6]),
        ("primary.turns", [3, 6, 12], [3, 6, 12]),
        ("primary.turns", {"values": [9, 3]}, [3, 9]),
        ("secondary.diameter", ["8 cm", "130 mm"], [0.08, 0.09, 0.1, 0.11, 0.12, 0.13]),
        ("secondary.diameter", ["80 mm", "120 mm", 3], [0.08, 0.1, 0.12]),
        ("secondary.diameter", ["80 mm", "85 mm", "120 mm"], [0.08, 0.085, 0.12]),
        ("secondary.plates[1].thickness", ["1 mm", "1 mm"], [0.001]),
        ("secondary.plates[1].material", ["N95", "aluminium"], ["N95", "aluminium"]),
        ("circuit.topology", ["ss", "lcc-s", "series-series"], ["series-series", "lcc-series"]),
    ],
)
def test_ranges_and_lists(path, given, values):
    (axis,) = space(pads({path: given})).axes
    assert (axis.path, list(axis.values)) == (path, approx(values))


def test_a_path_without_quotes_is_the_same_path(tmp_path):
    text = pads(None).to_toml() + '[search]\nsecondary.plates.1.thickness = ["1 mm", "2 mm", 2]'
    found = designs(edatoolbox.load(saved(text, tmp_path)))
    assert [own.secondary.plates[0].thickness for own in found] == [0.001, 0.002]


def test_a_shape_takes_over_the_outer_size():
    shapes = ["spiral", "square", "rectangular"]
    search = {"secondary.shape": shapes, "secondary.diameter": ["90 mm"]}
    found = [own.secondary for own in designs(pads(search))]
    sizes = [(own.diameter, own.length, own.width) for own in found]
    assert sizes == [(0.09, None, None), (None, 0.09, None), (None, 0.09, 0.09)]


def test_a_key_that_a_topology_lacks_makes_no_further_designs():
    search = {
        "circuit.topology": ["ss", "lcc-s"],
        "circuit.primary_series_inductance": ["4 uH", "8 uH", 2],
    }
    inductors = [own.circuit.primary_series_inductance for own in designs(coils(search))]
    assert inductors == [None, approx(4e-6), approx(8e-6)]
    assert space(coils(search)).values((0, 0))["circuit.primary_series_inductance"] is None


def test_a_key_may_reach_into_a_layout_that_only_one_choice_has():
    shield = N95 | {"material": "aluminium"}
    search = {
        "secondary.plates[2].thickness": ["2 mm", "3 mm", 2],
        "secondary.plates": [[], [N95, shield]],
    }
    found = [[plate.thickness for plate in own.secondary.plates] for own in designs(pads(search))]
    assert found == [[], [0.001, 0.002], [0.001, 0.003]]


def test_masses_and_sizes_against_an_analysis_and_the_spec():
    spec = pads(None)
    names = ["mass", "secondary_mass", "size", "secondary_size"]
    found, result = (
        of_geometry(names, plan_of(spec).assembled()),
        edatoolbox.analyze(spec, "analytic"),
    )
    secondary = result.secondary.copper_mass + result.secondary.ferrite_mass
    assert list(found.values()) == approx(
        [secondary + result.primary.copper_mass, secondary, 0.1, 0.086]
    )
    bars = {"material": "N95", "thickness": "1 mm", "length": "40 mm", "width": "10 mm"}
    spoked = spec.replace(secondary={"plates": [bars | {"spokes": 4, "inner_radius": "20 mm"}]})
    assert of_geometry(["size"], plan_from(spoked.to_dict()).assembled()) == {"size": approx(0.12)}


@pytest.mark.parametrize(
    ("search", "words"),
    [
        (None, "needs a [search] table"),
        ({"objectives": ["mass"]}, "varies no key"),
        ({"primary.turns": []}, 'search."primary.turns" = []: an empty range'),
        ({"primary.turns": [8, 3]}, "put the low end first"),
        ({"primary.turns": 8}, "not a range"),
        ({"primary.turns": [2, 20, 4]}, "has no count"),
        ({"primary.turns": [2.5, 4]}, "not a whole number"),
        ({"primary.turns": [1, 900]}, "900 values are over the limit"),
        ({"primary.diameter": ["80 mm", "90 mm", 1]}, "must be from 2 to 200"),
        ({"primary.diameter": ["80 V", "90 V"]}, "not a length"),
        ({"primary.turnz": [3, 8]}, "is not a key of this spec; write one such as: primary.turns"),
        ({"secondary.plates[2].thickness": ["1 mm", "2 mm"]}, "is not a key of this spec"),
        ({"secondary.shape": ["spiral", "sqare"]}, 'did you mean "square"?'),
        ({"circuit.topolgy": ["ss", "sp"]}, "write one such as: circuit.topology"),
        ({"name": ["a", "b"]}, "no part of a design"),
        (TURNS | {"secondary": {"turns": [1, 2]}}, "given twice"),
        (TURNS | {"objective": ["mass"]}, 'did you mean "objectives"?'),
        (TURNS | {"objectives": ["eficiency"]}, 'did you mean "efficiency"?'),
        (TURNS | {"objectives": []}, "it names none"),
        (TURNS | {"objectives": ["stray_field"]}, "add [limits] with boundary"),
        (TURNS | {"objectives": ["temperature"]}, "needs a [thermal] table"),
        ({"secondary.turns": [60, 62]}, "none of the 3 designs that were tried can be built"),
        (
            {"circuit.topology": ["ss", "sp"], "primary_series_inductance": ["1 uH", "2 uH"]},
            "no shape, topology or layout among the choices uses that key",
        ),
        (
            {"secondary.plates[1].material": ["N95", {"relative_permeability": 900}]},
            "the mass of secondary.plates[1] is not known; give its material a density",
        ),
    ],
)
def test_a_fault_is_named_with_its_way_out(search, words, tmp_path):
    result = run("explore", saved(pads(search), tmp_path))
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def test_a_capacitor_that_is_given_is_said_to_be_held():
    spec = coils({"coupling": [0.2, 0.3]}, circuit={"primary_capacitance": "47 nF"})
    assert "keeps the spec's circuit.primary_capacitance" in space(spec).warnings[0]


def test_a_choice_with_which_nothing_can_be_built_is_not_passed_over_in_silence():
    result = edatoolbox.explore(pads({"secondary.plates[1].material": ["N95", "N999"]}))
    assert "no design with secondary.plates[1].material = N999 could be built" in result.warnings[0]
