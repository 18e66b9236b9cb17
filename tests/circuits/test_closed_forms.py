"""The circuit's shortcuts, each against the general method that it stands in for."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from edatoolbox._circuits.fundamental import best_load, loads_of
from edatoolbox._circuits.network import Network
from edatoolbox._circuits.state_space import state_space
from edatoolbox._circuits.steady_state import SteadyState
from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._spec.spec import plan_of
from edatoolbox._steps import finished
from validation.chargers import TOPOLOGIES, known_charger

LOSSY = {"capacitor_loss_tangent": 0.002, "diode_drop": 0.7, "switch_resistance": 0.03}
READINGS = (
    *("voltages", "currents", "voltages_rms", "currents_rms", "powers", "mean_products"),
    *("dc_voltage", "dc_current", "output_power", "sensitivity"),
)


def tuned(topology, **keys):
    job = KnownJob(plan_of(known_charger(topology, **keys)))
    return job.charger, job.impedance


def detuned(charger, factor):
    return replace(charger, parts=charger.parts | {"Cp": factor * charger.parts["Cp"]})


def assert_alike(found, expected):
    for name in READINGS:
        ours, theirs = getattr(found, name), getattr(expected, name)
        assert ours == approx(theirs, abs=2e-5 * np.abs(theirs).max()), name
    assert found.currents_peak == approx(expected.currents_peak, rel=5e-4)
    assert found.harmonics(9) == approx(expected.harmonics(9), abs=2e-5 * found.currents_peak.max())


@pytest.mark.parametrize("topology", ["series-series", "lcc-series", "series-lcc", "lcc-lcc"])
@pytest.mark.parametrize("load", [{"dc_load_resistance": 2}, {"battery_voltage": 2}])
@pytest.mark.parametrize("detuning", [0.95, 1.0, 1.08])
def test_continuous_conduction_against_shooting(topology, load, detuning):
    charger, impedance = tuned(topology, **LOSSY | {"dc_load_resistance": None} | load)
    charger, level = detuned(charger, detuning), charger.source.level
    closed = finished(SteadyState(charger, impedance)._in_closed_form(level))
    assert closed.conduction == (1.0,)
    assert_alike(closed, SteadyState(charger, impedance).by_shooting(level))


@pytest.mark.parametrize("topology", ["series-series", "lcc-series", "series-lcc"])
def test_likely_currents_against_the_sampled_waveforms(topology):
    charger, impedance = tuned(topology, **LOSSY | {"dc_load_resistance": 2})
    state = SteadyState(detuned(charger, 1.05), impedance)
    likely = finished(state.likely_currents(charger.source.level))
    readings = state.at(charger.source.level)
    assert likely[:, 0] == approx(readings.winding_currents, rel=1e-6)
    assert (abs(likely) ** 2).sum(axis=1) / 2 == approx(readings.mean_products.diagonal(), rel=1e-5)


@pytest.mark.parametrize("topology", ["series-series", "lcc-series", "lcc-lcc"])
def test_the_closed_form_is_refused_wherever_the_diodes_rest(topology):
    refusals = 0
    for ohms in np.geomspace(3, 3000, 25):
        charger, impedance = tuned(topology, dc_load_resistance=ohms)
        shot = SteadyState(charger, impedance).by_shooting(charger.source.level)
        if closed := finished(
            SteadyState(charger, impedance)._in_closed_form(charger.source.level)
        ):
            assert shot.conduction[0] > 0.999
            assert closed.output_power == approx(shot.output_power, rel=2e-5)
        refusals += closed is None
    assert refusals or topology == "series-series"


@pytest.mark.parametrize("detuning", [1e3, 1e7, 1e11])
def test_a_capacitor_so_large_that_its_mode_all_but_stands_still(detuning):
    charger, impedance = tuned("series-series", dc_load_resistance=2)
    charger, level = detuned(charger, detuning), charger.source.level
    shot = SteadyState(charger, impedance).by_shooting(level)
    assert SteadyState(charger, impedance).at(level).dc_current == approx(shot.dc_current, rel=2e-5)


def test_added_resistance_against_equations_made_anew():
    charger, impedance = tuned("lcc-series", **LOSSY)
    added = np.array([[0.3, 0.05], [0.05, 0.2]])
    changed = state_space(charger, impedance).with_resistance(charger.rows_of("W"), added)
    assert changed.rates == approx(state_space(charger, impedance + added).rates, abs=1e-9)


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_every_frequency_at_once_against_a_network_for_each(topology):
    charger, impedance = tuned(topology, capacitor_loss_tangent=0.002)
    loads, ratios = loads_of(charger, impedance), np.array([0.6, 0.97, 1.0, 1.9])
    found = charger.network(impedance).over_frequency(loads, ratios, [*charger.rows.values()])
    for column, ratio in enumerate(ratios):
        scaled = impedance.real + 1j * ratio * impedance.imag
        expected = Network(charger.branches, scaled, ratio * charger.omega).solve(loads)
        for ours, theirs in zip(found, expected, strict=True):
            assert ours[:, column] == approx(theirs, abs=1e-9 * np.abs(theirs).max())


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_the_best_load_against_a_scan(topology):
    charger, impedance = tuned(topology)
    network, coils = Network(charger.branches, impedance, charger.omega), charger.rows_of("W")
    load, efficiency = best_load(charger, impedance)

    def efficiency_at(ohms):
        currents = network.solve([ohms])[1]
        output = ohms * abs(currents[network.loads[0]]) ** 2
        return output / (output + (currents[coils].conj() @ impedance.real @ currents[coils]).real)

    below, at, above = (efficiency_at(load * factor) for factor in (0.99, 1.0, 1.01))
    assert below < at > above
    assert efficiency == approx(at, rel=1e-9)
