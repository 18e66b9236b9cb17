"""The extremes over the capacitors' tolerance, against samples that are solved one by one."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

import edatoolbox
from edatoolbox._circuits import tolerance
from edatoolbox._circuits.regulation import run_charger
from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._spec.spec import plan_of
from validation.chargers import known_charger


def weakly_coupled(topology, **keys):
    keys = {"capacitor_tolerance": "5 %", "waveform": "sine", "dc_load_resistance": 0.2} | keys
    return known_charger(topology, 300, **keys).replace(coupling=0.05)


@pytest.mark.parametrize("topology", ["series-series", "lcc-series"])
def test_the_search_against_a_dense_sample_with_a_resonance_inside(topology):
    job = KnownJob(plan_of(weakly_coupled(topology)))
    spread, parts = job.analysis().circuit.spread, job.charger.parts
    names = [name for name in parts if name[0] == "C"]

    def figures(point):
        moved = {name: parts[name] * (1 + 0.05 * x) for name, x in zip(names, point, strict=True)}
        found = run_charger(replace(job.charger, parts=parts | moved), job.impedance)
        voltages = found.voltages_peak[[job.charger.rows[name] for name in names]]
        return found.output_power, found.mean_products.diagonal().max() ** 0.5, voltages.max()

    ends = np.array([figures(x) for x in [[0] * len(names), *product((-1, 1), repeat=len(names))]])
    drawn = np.random.default_rng(0).uniform(-1.3, 1.3, (400, len(names))).clip(-1, 1)
    sample = np.vstack([ends, list(map(figures, drawn))])
    least, greatest = np.transpose(
        [spread.output_power, spread.winding_current_rms, spread.capacitor_voltage_peak]
    )
    assert (greatest > 1.1 * ends.max(axis=0)).any()
    assert (greatest > 0.999 * sample.max(axis=0)).all()
    assert (least < 1.001 * sample.min(axis=0)).all()
    assert [*least, *greatest] == approx([*sample.min(axis=0), *sample.max(axis=0)], rel=0.1)
    assert (spread.soft_switching, spread.is_sample) == (False, False)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(tolerance, "_MOST_SOLVES", 10)
    assert "only a sample" in str(edatoolbox.analyze(weakly_coupled("series-series")))


@pytest.mark.parametrize(("most", "words"), [(0.1, "reached in none"), (12, "not reached in some")])
def test_the_table_says_whether_the_power_is_ever_reached(most, words):
    keys = {"source_dc_voltage": None, "power": "60 W", "max_source_dc_voltage": most}
    assert words in str(edatoolbox.analyze(weakly_coupled("series-series", **keys)))
