"""The parts of the search, each against something that it shares nothing with."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from algorithms.need import INFEASIBLE, Goal, best_choice, descend
from algorithms.surrogate import guess
from algorithms.worst_case import Sample, search_between, worst_points
from edatoolbox._circuits.ladder import back_to_the_coils, back_to_the_source
from edatoolbox._circuits.operation import circuit_of
from edatoolbox._circuits.regulation import Runner
from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._spec.spec import plan_of
from tests.needs.links import known
from validation.chargers import TOPOLOGIES


@pytest.mark.parametrize("topology", TOPOLOGIES)
@pytest.mark.parametrize(
    "load", [{"bridge": "half"}, {"battery_voltage": None, "dc_load_resistance": 9.0}]
)
def test_the_ladder_against_the_nodal_solution(topology, load):
    losses = {"capacitor_loss_tangent": 2e-3, "switch_resistance": 0.05, "diode_drop": 0.6}
    losses |= {"inductor_quality_factor": 80} if "lcc" in topology else {}
    keys = {"topology": topology, "waveform": "sine", "max_source_dc_voltage": None}
    job = KnownJob(plan_of(known(circuit=keys | losses | load)))
    charger = replace(job.charger, parts={k: 1.03 * v for k, v in job.charger.parts.items()})
    circuit = circuit_of(charger, job.impedance, Runner().run(charger, job.impedance))

    coils = back_to_the_coils(charger, charger.parts, job.impedance, charger.load.value, 100.0)
    source = back_to_the_source(charger, charger.parts, coils)
    assert source.supply == approx(circuit.source_dc_voltage, rel=1e-4)
    assert source.power == approx(circuit.input_power, rel=1e-4)
    assert abs(coils.current) / np.sqrt(2) == approx(circuit.primary_current_rms, rel=1e-4)
    peaks = [part.voltage_peak for part in circuit.components if part.name[0] == "C"]
    assert source.capacitor_voltage == approx(max(peaks), rel=5e-3)


def test_a_smooth_peak_off_the_lattice_is_found():
    def sample(point):
        return Sample({"hill": 2 - (point[0] - 0.31) ** 2 - (point[1] + 0.4) ** 2}, np.ones(1))

    found = search_between([(0, 1), (-1, 0, 1)], [(0, 0.5, 1), (-1, -0.5, 0, 0.5, 1)], sample)
    assert worst_points(found)["hill"] == approx((0.31, -0.4))


def test_a_large_lattice_is_searched_along_lines_through_its_worst_corner():
    def sample(point):
        return Sample({"ridge": 9 + sum(point[1:]) - 5 * (point[0] - 0.44) ** 2}, np.ones(1))

    found = search_between([(0, 1)] * 4, [tuple(np.linspace(0, 1, 9))] * 4, sample)
    assert len(found) < 200
    assert worst_points(found)["ridge"] == approx((0.44, 1, 1, 1))


def test_a_guess_is_exact_where_it_is_known_and_follows_a_slope_within_its_doubt():
    places = np.random.default_rng(1).uniform(0, 1, (8, 2))
    wanted = np.vstack([places[:1], [[0.5, 0.5], [2.0, 2.0]]])
    found, doubt = guess(places, 3 + places @ (0.1, -0.05), wanted)
    assert np.all(np.abs(found - 3 - wanted @ (0.1, -0.05)) < 2 * doubt)
    assert doubt[0] < 2e-4 < doubt[1] < doubt[2]


def test_a_descent_finds_the_corner_of_a_worst_case_for_each_row():
    aims = np.array([[0.1, -0.05], [-0.02, 0.07]])

    def merit(tried):
        x, y = np.moveaxis(tried - aims, -1, 0)
        return np.maximum(np.abs(x + y), 5 * np.abs(x - y))

    assert descend(merit, np.zeros((2, 2)), 0.04, 60, 24)[0] == approx(aims, abs=1e-3)


def test_any_design_within_its_limits_beats_any_that_is_not():
    strains = {"loss": np.array([50.0, 0.1, 0.1]), "volts": np.array([0.99, 1.01, 1.5])}
    merits = Goal(("loss",), ("volts",)).merit(strains)
    assert merits[0] < INFEASIBLE < merits[1] < merits[2]


def test_a_wrong_promise_costs_solves_but_not_the_answer_and_a_spent_budget_shows():
    def search(budget):
        return best_choice(
            0, lambda _: range(10), lambda own: -np.array(own, float), lambda k: abs(k - 4), budget
        )

    assert (search(20).best, search(20).is_settled) == (4, True)
    assert not search(3).is_settled
