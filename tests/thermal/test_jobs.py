"""[thermal] as a user meets it: verdicts, keys, and each job."""

import tomllib

import pytest
from pytest import approx

import edatoolbox
from tests.builders import ROOT, pad, pair, run, run_json, saved
from tests.test_docs import samples
from tests.thermal.specs import AMBIENT, N95, heat_of, warm

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LOW_CURIE = {"relative_permeability": 2000, "curie_temperature": "60 degC"}


def two_pads(**thermal):
    return pair(pad(current="8 A rms"), pad(current="4 A rms", phase="90 deg")).replace(
        thermal=thermal
    )


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (warm(8), None),
        (warm(20, thermal={"insulation_class": "A"}), "past thermal.insulation_class of 105"),
        (warm(17, plates=[N95 | {"material": LOW_CURIE}]), "past the Curie point of 60"),
        (warm(8, thermal={"max_temperature": "35 degC"}), "past thermal.max_temperature of 35"),
        (
            two_pads(secondary={"max_surface_temperature": "26 degC"}),
            "past thermal.secondary.max_surface_temperature of 26",
        ),
        (warm(100), "thermal runaway"),
    ],
)
def test_each_limit_fails_the_result_and_sets_the_exit_status(spec, words, tmp_path):
    result = run_json("analyze", saved(spec, tmp_path), status=1 if words else 0)
    assert [words in failure for failure in result["failures"]] == ([True] if words else [])


def test_it_warns_near_the_curie_point_and_of_pads_that_lie_close():
    near = edatoolbox.analyze(warm(4, plates=[N95 | {"material": LOW_CURIE}]))
    assert any("near its Curie point" in each for each in near.warnings)
    assert not near.failures
    for front, gap, warns in (
        ("air", 0.01, True),
        ("insulated", 0.01, False),
        ("air", 0.03, False),
    ):
        result = edatoolbox.analyze(two_pads(front=front), gap=gap)
        assert any("of air between them" in each for each in result.warnings) == warns


def test_it_warns_of_a_round_band_that_is_narrower_than_a_boxs_cells():
    square = N95 | {"margin": None, "length": "160 mm", "width": "160 mm"}
    for turns in (1, 6):
        result = edatoolbox.analyze(warm(turns=turns, plates=[square]))
        assert any("narrower than the cells" in each for each in result.warnings) == (turns == 1)


def test_thin_wire_fails_its_verdict_in_the_report(tmp_path):
    text = (ROOT / "tests/faults/thin-wire.toml").read_text(encoding="utf-8")
    result = run("design", saved(f"{text}\n[thermal]\n", tmp_path), "--out", tmp_path / "out")
    assert result.exit_code == 1
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert 'data-passed="false"' in report
    assert "overheats" in report
    assert (tmp_path / "out" / "heat.png").stat().st_size > 10_000


@pytest.mark.parametrize("name", ["vehicle", "phone"])
def test_the_examples_show_their_temperatures(name):
    result = run("design", ROOT / "examples" / f"{name}-charger.toml")
    assert result.exit_code == 0
    (line,) = [each for each in result.stdout.splitlines() if "Hottest spot" in each]
    assert line.count("degC") + line.count("°C") == 2


def test_the_manuals_sample():
    (sample,) = samples("heat.md", "toml")
    result = edatoolbox.analyze(edatoolbox.Spec(**tomllib.loads(sample)))
    assert not result.failures
    assert 313.15 < result.thermal.primary.surface_temperature < 383.15


def test_with_no_thermal_table_all_is_at_the_specs_temperature():
    spec = warm(8, plates=[N95])
    plain = edatoolbox.analyze(spec.replace(thermal=None))
    assert edatoolbox.analyze(spec).primary.resistance > 1.02 * plain.primary.resistance
    assert plain.thermal is None
    assert edatoolbox.analyze(spec.replace(thermal=None)).to_dict() == plain.to_dict()
    idle = edatoolbox.analyze(warm(1e-3, thermal={"ambient": "20 degC"}, plates=[N95]))
    assert idle.primary.resistance == approx(plain.primary.resistance, rel=1e-6)


def test_each_of_several_windings_has_its_own_temperature_and_current():
    windings = [
        pad(name="outer", turns=5, current="3 A rms"),
        pad(name="inner", turns=5, diameter="70 mm", current="9 A rms"),
    ]
    found = heat_of(edatoolbox.Spec(frequency="85 kHz", primary={"windings": windings}, thermal={}))
    outer, inner = found.windings
    assert inner.temperature - AMBIENT > 5 * (outer.temperature - AMBIENT)
    assert found.winding_temperature == inner.temperature
    assert inner.continuous_current_rms == approx(9 * found.current_factor)
    assert outer.continuous_current_rms == approx(3 * found.current_factor)
    assert found.continuous_current_rms is None


def test_a_sweep_over_the_pose_and_a_thermal_key_is_analyze_at_each_point():
    table = edatoolbox.sweep(
        two_pads(cover="1 mm"), gap=["30 mm", "40 mm"], vary={"thermal.cover": ["1 mm", "5 mm"]}
    )
    alone = [
        edatoolbox.analyze(two_pads(cover=cover), gap=gap).thermal.primary.hottest_temperature
        for cover in (1e-3, 5e-3)
        for gap in (0.03, 0.04)
    ]
    assert sorted(table.thermal_primary_hottest_temperature) == approx(sorted(alone), abs=1e-6)
    assert max(alone) - min(alone) > 0.5


def test_a_sweeps_table_shows_the_hotter_pads_temperature(tmp_path):
    line = "sweep", saved(two_pads(cover="1 mm"), tmp_path), "--gap", "30mm:40mm:2"
    thermal = run_json(*line)["rows"][0]["thermal"]
    hottest = max(thermal[role]["hottest_temperature"] for role in ("primary", "secondary"))
    heading, _, first, *_ = run(*line).stdout.splitlines()
    assert (heading.split()[-1], first.split()[-2]) == ("Hottest", f"{hottest - 273.15:.0f}")


def test_optimize_gives_each_pairs_temperatures_and_fails_a_best_pair_that_overheats():
    coil = pad(diameter=None, inductance="20 uH", current="12 A rms")
    spec = pair(coil, coil).replace(thermal={"max_temperature": "40 degC"})
    table = edatoolbox.optimize(spec, turns=[10])
    alone = edatoolbox.design(spec).thermal.primary.hottest_temperature
    assert table.thermal_primary_hottest_temperature[0] == approx(alone, abs=0.1)
    assert any("overheats" in each for each in table.attrs["failures"])


def test_exposure_is_that_of_the_currents_however_hot():
    plain, hot = (
        edatoolbox.exposure(spec, grid=20) for spec in (warm().replace(thermal=None), warm())
    )
    assert hot.keep_out.radius == approx(plain.keep_out.radius)


def test_export_writes_the_warm_resistance_and_a_spec_that_gives_the_same_heat(tmp_path):
    spec = warm(15, thermal={"back": "40 degC", "insulation_class": "H"})
    edatoolbox.export(spec, tmp_path, formats=["cir"])
    assert heat_of(saved(spec, tmp_path)) == heat_of(spec)
    lines = (tmp_path / "coupler.cir").read_text(encoding="utf-8").splitlines()
    resistance = next(float(line.split()[3]) for line in lines if line.startswith("R"))
    assert resistance == approx(edatoolbox.analyze(spec).primary.resistance, rel=1e-3)


def test_verify_compares_both_solvers_warm():
    result = edatoolbox.analyze(warm(25, turns=4, plates=[N95]), verify=True, mesh="draft")
    assert result.thermal.primary.winding_temperature > AMBIENT + 30
    assert result.verification.passed
    differences = result.verification.checks[0].differences
    (loss,) = [each for each in differences if each.quantity == "total_loss"]
    assert (loss.value, loss.reference) == approx((result.thermal.primary.loss,) * 2, rel=0.01)


@pytest.mark.parametrize(
    ("thermal", "words"),
    [
        ({"ambeint": "20 degC"}, "ambient"),
        ({"back": "ground"}, '"insulated"'),
        ({"insulation_class": "Z"}, "A, E, B, F"),
        ({"cover": "-1 mm"}, "cover"),
        ({"heat_transfer": "10 W/m/K"}, "heat_transfer"),
        ({"potting_conductivity": "0 W/m/K"}, "potting_conductivity"),
        ({"emissivity": 1.5}, "emissivity"),
        ({"emissivity": 0.5, "heat_transfer": "10 W/m^2/K"}, "no effect"),
        ({"secondary": {"cover": "2 mm"}}, "needs a second pad"),
        ({"max_temperature": "20 degC"}, "an idle pad"),
    ],
)
def test_a_bad_key_is_refused_by_name(thermal, words):
    with pytest.raises(edatoolbox.SpecError, match=words):
        edatoolbox.analyze(warm(thermal=thermal))


@pytest.mark.parametrize(
    ("key", "usual", "others"),
    [
        ("potting_conductivity", "0.5 W/m/K", ["0.5 W/(m K)", "0.5 W/mK", "0,5 W/(m·K)"]),
        ("heat_transfer", "25 W/m^2/K", ["25 W/(m² K)", "25 W/m2K"]),
        ("insulation_class", "155 degC", ["F", "class f", "428.15 K"]),
        ("back", "insulated", ["Insulated"]),
    ],
)
def test_spellings_mean_the_same(key, usual, others):
    written = {warm(thermal={key: each}).to_dict()["thermal"][key] for each in (usual, *others)}
    assert len(written) == 1
