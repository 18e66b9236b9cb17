"""The switched steady state against ngspice, closed forms and the balance of power."""

import math
import shutil

import numpy as np
import pytest
from pytest import approx

import edatoolbox
from edatoolbox._circuits import newton
from tests.builders import FERRITE, ROOT, pad, pair, run, saved
from validation import chargers
from validation.chargers import known_charger

LOSSY = {"capacitor_loss_tangent": 0.002, "diode_drop": 0.7}
OMEGA = math.tau * 110e3


def circuit(topology, **keys):
    return edatoolbox.analyze(known_charger(topology, **keys)).circuit


@pytest.mark.parametrize("path", chargers.BRIDGES, ids=lambda path: path.stem)
def test_the_reference_bridges(path):
    deviations = chargers.reference_deviations(path)
    assert len(deviations) >= 5
    assert deviations == approx(dict.fromkeys(deviations, 0), abs=chargers.TOLERANCE)


def test_the_lcc_vehicle_charger_and_its_released_numbers():
    spec = edatoolbox.load(ROOT / "tests/faults/lcc-vehicle.toml")
    for waveform, power, peak in ((None, 14.7e3, 1147), ("sine", 16.4e3, 391)):
        keys = {"waveform": waveform, "capacitor_tolerance": 0}
        found = edatoolbox.analyze(spec.replace(circuit=keys)).circuit
        assert found.output_power == approx(power, rel=0.005)
        assert found.components[0].voltage_peak == approx(peak, rel=0.01)


@pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice on PATH")
@pytest.mark.parametrize("seed", [23, 26, 28, 43])
def test_ngspice_runs_the_exported_transient(seed):
    """These settle soon, and between them have every network. `validation` runs them all."""
    deviations = chargers.against_ngspice(chargers.random_charger(seed))[1]
    assert deviations == approx(dict.fromkeys(deviations, 0), abs=chargers.TOLERANCE)


@pytest.mark.parametrize("topology", chargers.TOPOLOGIES)
@pytest.mark.parametrize("load", [5.0, 300.0])
def test_power_in_is_power_out_plus_each_loss(topology, load):
    keys = LOSSY | {"dc_load_resistance": load}
    keys |= {} if topology.startswith("parallel") else {"switch_resistance": 0.03}
    keys |= {"inductor_quality_factor": 150} if "lcc" in topology else {}
    found = circuit(topology, **keys)
    primary, secondary = (OMEGA * inductance / 100 for inductance in (24e-6, 16e-6))
    lost = (
        primary * found.primary_current_rms**2
        + secondary * found.secondary_current_rms**2
        + 2 * keys.get("switch_resistance", 0) * found.source_current_rms**2
        + 2 * 0.7 * found.load_dc_current
    )
    for part in found.components:
        ohms = 0.002 / (OMEGA * part.value) if part.name[0] == "C" else OMEGA * part.value / 150
        lost += ohms * part.current_rms**2
    kinds = ("coil", "capacitor", "inductor", "switch", "diode")
    assert sum(getattr(found, f"{kind}_loss") for kind in kinds) == approx(lost, rel=1e-6)
    assert found.input_power - found.load_dc_voltage**2 / load == approx(lost, rel=2e-3)
    assert found.dc_efficiency < found.efficiency < 1


def test_the_balance_holds_with_shields_and_core_loss():
    keys = {"topology": "lcc", "source_dc_voltage": 60, "battery_voltage": 60}
    spec = pair(pad(plates=[FERRITE])).replace(circuit=keys | {"capacitor_tolerance": 0})
    result = edatoolbox.analyze(spec)
    lost = result.circuit.input_power - result.circuit.output_power
    assert lost == approx(result.losses.total, rel=1e-3)


def one_coil(**keys):
    coil = {"inductance": 24e-6, "resistance": 4.0}
    keys = {"topology": "series", "source_dc_voltage": 10, "capacitor_tolerance": 0} | keys
    return edatoolbox.analyze(edatoolbox.Spec(frequency=110e3, primary=coil, circuit=keys))


@pytest.mark.parametrize("capacitance", [60e-9, 120e-9])
def test_a_square_wave_into_one_coil_against_its_fourier_series(capacitance):
    orders = np.arange(1, 200_001, 2)
    reactances = orders * OMEGA * 24e-6 - 1 / (orders * OMEGA * capacitance)
    currents = 40 / (math.pi * orders) / (4.0 + 1j * reactances)
    result = one_coil(primary_capacitance=capacitance)
    found, is_above_resonance = result.circuit, capacitance > 1 / (OMEGA**2 * 24e-6)
    assert found.primary_current_rms == approx(np.linalg.norm(currents) / math.sqrt(2), rel=1e-5)
    assert found.switching_current == approx(currents.imag.sum(), rel=1e-4)
    assert found.soft_switching == is_above_resonance
    assert any("soft switching" in each for each in result.warnings) != is_above_resonance


def test_a_half_bridge_is_a_full_one_at_half_the_supply_with_a_bias():
    full, half = circuit("lcc-series"), circuit("lcc-series", bridge="half", source_dc_voltage=48)
    assert half.output_power == approx(full.output_power, rel=1e-6)
    biases = [
        b.voltage_peak - a.voltage_peak
        for a, b in zip(full.components, half.components, strict=True)
    ]
    assert biases == approx([0, 24, 24, 0], abs=1e-3)


def test_a_light_load_conducts_for_part_of_the_period():
    heavy, light = (circuit("lcc-series", dc_load_resistance=ohms) for ohms in (5, 500))
    assert heavy.windings[1].conduction == approx(1, abs=1e-3)
    assert 0.2 < light.windings[1].conduction < 0.7


def test_a_solve_that_does_not_converge_is_an_error(monkeypatch, tmp_path):
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    result = run("analyze", saved(known_charger("lcc-series", dc_load_resistance=500), tmp_path))
    assert (result.exit_code, result.stdout) == (4, "")
    assert "steady state was not found" in result.stderr


def test_exposure_adds_each_harmonics_share_of_its_level():
    """At 85 kHz, ICNIRP 2010 has one level up to 10 MHz, so the harmonics' fields simply add."""
    keys = {"topology": "series", "source_dc_voltage": 10, "primary_capacitance": "1 uF"}
    spec = edatoolbox.Spec(frequency=85e3, primary=pad(), circuit=keys)
    coil, orders = edatoolbox.analyze(spec).primary, np.arange(1, 10e6 / 85e3, 2)
    omegas = math.tau * 85e3 * orders
    currents = 1 / orders / abs(coil.resistance + 1j * (omegas * coil.inductance - 1e6 / omegas))

    def field(**keys):
        probe = {"probes": {"p": [0, 0, 0.3]}, "standard": "icnirp-2010"}
        return edatoolbox.exposure(spec.replace(circuit=keys), **probe).probes[0].h_rms

    assert field() / field(waveform="sine") == approx(currents.sum() / currents[0], rel=1e-3)
    assert currents.sum() / currents[0] > 1.1


def test_heating_adds_the_harmonics_by_their_squares():
    keys = {"topology": "series", "source_dc_voltage": 10, "primary_capacitance": "1 uF"}
    spec = edatoolbox.Spec(frequency=2e6, primary=pad(turns=3), circuit=keys)
    switched, sine = (
        edatoolbox.exposure(spec.replace(circuit=each), standard="fcc", probes=["0,0,0.3 m"])
        for each in ({}, {"waveform": "sine"})
    )
    # An inductance's currents fall as 1/n², and the level as 1/n, up to 30 MHz.
    shares = 1 / np.arange(1, 16, 2)
    assert switched.probes[0].h_rms / sine.probes[0].h_rms == approx(
        np.linalg.norm(shares), rel=3e-3
    )


def test_a_verification_counts_the_harmonics_losses_on_both_sides():
    """Far below resonance, the third harmonic rings, and carries most of the current."""
    keys = {"topology": "series", "source_dc_voltage": 1, "capacitor_tolerance": 0}
    spec = edatoolbox.Spec(frequency=3e3, primary=pad(turns=3), circuit=keys)
    tuned = edatoolbox.design(spec).spec.replace(frequency=1e3)
    result = edatoolbox.analyze(tuned, verify=True)
    assert (
        result.circuit.windings[0].harmonic_current_rms > 0.9 * result.circuit.primary_current_rms
    )
    assert result.failures == ()
