"""The losses and the temperatures agree, and the largest current meets its limit."""

import math

import pytest
from pytest import approx

import edatoolbox
from tests.builders import ALUMINIUM, FERRITE, pad, pair
from tests.thermal.specs import AMBIENT, COPPER_SLOPE, N95, heat_of, warm
from validation.heat import ROUND_TOLERANCE, rises_of
from validation.heat_elements import Reference
from validation.references import solved

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# One ring of 1 mm wire, 100 mm across, in a block that conducts so well that it is one lump.
CONDUCTANCE = 10 * (2 * math.pi * 0.051**2 + math.pi * 0.102 * 0.003)
RESISTANCE = math.pi * 0.099 / (58e6 * math.pi * 0.5e-3**2)


def lump(current):
    cooling = {"potting_conductivity": "1e5 W/m/K", "heat_transfer": "10 W/m^2/K"}
    return warm(current, "1 kHz", cooling, turns=1, diameter="100 mm", wire={"diameter": "1 mm"})


def lump_current(rise):
    return math.sqrt(CONDUCTANCE * rise / (RESISTANCE * (1 + COPPER_SLOPE * (rise + 5))))


@pytest.mark.parametrize("rise", [1, 100, 370])
def test_a_lump_with_coppers_feedback_against_its_closed_form(rise):
    found = heat_of(lump(lump_current(rise)))
    assert found.winding_temperature - AMBIENT == approx(rise, rel=2e-3)
    assert found.continuous_current_rms == approx(lump_current(130), rel=2e-3)


@pytest.mark.parametrize(
    "current", [lump_current(380), 1.01 * math.sqrt(CONDUCTANCE / RESISTANCE / COPPER_SLOPE), 1e4]
)
def test_a_lump_past_400_degrees_or_with_no_steady_state_runs_away(current):
    result = edatoolbox.analyze(lump(current))
    found = result.to_dict()["thermal"]["primary"]
    assert found["runaway"]
    assert [value for key, value in found.items() if "temperature" in key] == [None] * 3
    assert "thermal runaway" in result.failures[0]
    assert result.losses.total == approx(current**2 * RESISTANCE * (1 + 5 * COPPER_SLOPE), rel=1e-3)
    assert found["continuous_current_rms"] == approx(lump_current(130), rel=2e-3)


def test_a_lumps_surface_sheds_the_loss_that_the_result_gives():
    found = heat_of(lump(30))
    assert CONDUCTANCE * (found.surface_temperature - AMBIENT) == approx(found.loss, rel=0.005)


def charger(**position):
    both = pad(plates=[N95, ALUMINIUM])
    circuit = {
        "topology": "series-series",
        "source_dc_voltage": "120 V",
        "battery_voltage": "120 V",
    }
    return pair(both, both, **position).replace(circuit=circuit, thermal={})


def test_a_warm_charger_sheds_its_losses_and_balances_its_power():
    job = solved(charger())
    result, circuit = job.evaluated, job.evaluated.circuit
    losses = [result.thermal.primary.loss, result.thermal.secondary.loss]
    assert [found.shed for found in job.point.steady.temperatures] == approx(losses, rel=0.005)
    assert sum(losses) == approx(result.losses.total, rel=1e-9)
    assert sum(losses) == approx(circuit.coil_loss, rel=0.005)
    in_parts = circuit.capacitor_loss + circuit.inductor_loss
    assert circuit.input_power - circuit.output_power == approx(sum(losses) + in_parts, rel=0.005)
    cold = edatoolbox.analyze(charger().replace(thermal=None))
    assert result.losses.primary.dc_loss > 1.05 * cold.losses.primary.dc_loss


TRACE = {"wire": None, "trace": {"width": "2 mm", "thickness": "2 oz"}, "spacing": "0.5 mm"}
BUNDLE = {
    "shape": "lumped",
    "wire": {"diameter": "4 mm", "strands": 80, "strand_diameter": "0.3 mm"},
    "plates": [ALUMINIUM | {"clearance": "0.5 mm"}],
}
FOIL = {"material": "copper", "thickness": "0.035 mm", "clearance": "1 mm", "margin": "5 mm"}


@pytest.mark.parametrize(
    "keys",
    [
        {"plates": [FERRITE, ALUMINIUM]},
        {"wire": {"diameter": "1.5 mm"}, "pitch": "1.7 mm"},
        TRACE | {"turns": 5},
        {"plates": [FOIL], "turns": 5},
        {"layers": 2, "layers_in": "parallel", "turns": 5},
    ],
    ids=["litz", "solid", "trace", "foil", "parallel"],
)
def test_warm_resistances_against_a_solve_at_that_temperature(keys):
    spec = warm(0.01, thermal={"ambient": "140 degC"}, **keys)
    ours = edatoolbox.analyze(spec)
    real = edatoolbox.analyze(spec.replace(thermal=None, temperature="140 degC"))
    assert ours.primary.resistance == approx(real.primary.resistance, rel=0.02)
    assert ours.losses.total == approx(real.losses.total, rel=0.02)
    cold = edatoolbox.analyze(spec.replace(thermal=None))
    assert ours.primary.resistance != approx(cold.primary.resistance, rel=0.05)


@pytest.mark.parametrize(
    ("thermal", "field", "limit"),
    [
        ({"insulation_class": "B"}, "hottest_temperature", 403.15),
        ({"max_temperature": "90 degC", "back": "50 degC"}, "hottest_temperature", 363.15),
        ({"max_surface_temperature": "60 degC"}, "surface_temperature", 333.15),
    ],
)
def test_the_largest_current_put_back_in_gives_the_limit(thermal, field, limit):
    rated = heat_of(warm(3, thermal=thermal, plates=[N95]))
    assert rated.limited_by == f"thermal.{next(iter(thermal))}"
    again = heat_of(warm(rated.continuous_current_rms, thermal=thermal, plates=[N95]))
    assert getattr(again, field) - AMBIENT == approx(limit - AMBIENT, rel=0.005)
    assert again.current_factor == approx(1, rel=0.005)


def test_a_current_that_saturation_limits_is_for_the_temperature_at_that_current():
    plates = [N95 | {"thickness": "0.3 mm"}]
    rated = heat_of(warm(1, "10 kHz", plates=plates))
    assert rated.limited_by == "saturation"
    again = edatoolbox.analyze(warm(rated.continuous_current_rms, "10 kHz", plates=plates))
    plate = again.losses.primary.plates[0]
    assert plate.peak_flux_density == approx(plate.saturation_flux_density, rel=0.005)


@pytest.mark.parametrize("current", [1e-9, 1e-5])
def test_the_largest_current_does_not_depend_on_the_one_given(current):
    usual = heat_of(warm()).continuous_current_rms
    assert heat_of(warm(current)).continuous_current_rms == approx(usual, rel=0.005)


def test_a_secondary_is_hottest_on_the_side_that_lies_over_the_primary():
    spec = pair(pad(current="10 A rms"), pad(turns=2, plates=[ALUMINIUM]), offset_y="150 mm")
    steady = solved(spec.replace(thermal={})).point.steady
    points = steady.heated.pads[1].block.cells.sites.points
    x, y, _ = points[steady.temperatures[1].sites.argmax()]
    assert y < -abs(x) - 0.02


def test_a_bare_fixture_sheds_its_eddy_loss():
    steel = {"material": "mild-steel", "thickness": "1 mm", "diameter": "120 mm"}
    job = solved(
        pair(pad(current="5 A rms"), {"plates": [steel]}, offset_x="20 mm").replace(thermal={})
    )
    fixture, losses = job.evaluated.thermal.secondary, job.evaluated.losses.secondary
    assert fixture.winding_temperature is None
    assert job.point.steady.temperatures[1].shed == approx(losses.plates[0].eddy_loss, rel=0.005)


@pytest.mark.parametrize(
    "keys",
    [{"wire": {"diameter": "1.6 mm"}, "pitch": "2 mm", "plates": [N95]}, TRACE, BUNDLE],
    ids=["solid", "trace", "bundle"],
)
def test_crowded_currents_against_finite_elements_on_either_solvers_field(keys):
    spec = warm(1, "150 kHz", {"heat_transfer": "60 W/m^2/K"}, turns=5, diameter="80 mm", **keys)
    jobs = solved(spec, "analytic"), solved(spec, "fem", "draft")
    expected = list(Reference(jobs[0], 0, jobs[1].solution).rises(2.0))
    for job in jobs:
        assert list(rises_of(job, 0)) == approx(expected, rel=ROUND_TOLERANCE)
