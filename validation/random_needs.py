"""Seeded needs whose turns are few enough to try every pair of them through `check`."""

from itertools import product
from typing import Any

import numpy as np

import edatoolbox
from edatoolbox._spec.spec import plan_of

TOPOLOGIES = ("series-series", "lcc-lcc", "series-parallel", "lcc-series")


def random_need(seed: int) -> edatoolbox.Spec:
    """Round pads of 6 to 11 turns at most, whose limits lie near what such pads reach.

    Every fourth is offset too. The loads and limits follow from an estimate of the best load.
    """
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    size, frequency = between(0.06, 0.5), between(80e3, 250e3)
    gap, power = size * between(0.1, 0.25), 4e4 * size**2 * between(0.1, 0.5)
    best_load = 2 * np.pi * frequency * 25 * size * 1e-6 * 0.3  # ω k L, for five turns
    topology = TOPOLOGIES[seed % len(TOPOLOGIES)]
    load = best_load * between(0.5, 2) * (12 if topology == "series-parallel" else 1)
    volts = float(f"{np.sqrt(power * load):.3g}")
    has_battery = topology in ("series-series", "lcc-lcc")
    key, usual = ("battery_voltage", volts) if has_battery else ("dc_load_resistance", load)
    circuit: dict[str, Any] = {"topology": topology, "power": power, key: usual}
    circuit["max_source_dc_voltage"] = np.sqrt(power * best_load) * between(0.7, 2.5)
    if random.random() < 0.5:
        circuit |= {"switch_resistance": best_load / 300, "capacitor_loss_tangent": 1e-3}
    envelope: dict[str, Any] = {"gap": [0.8 * gap, 1.3 * gap], key: [0.85 * usual, 1.2 * usual]}
    if seed % 5 == 4:
        envelope["offset_x"] = [-0.15 * size, 0.15 * size]
    limits: dict[str, Any] = {"min_efficiency": "70 %"}
    if random.random() < 0.6:
        limits["max_capacitor_voltage"] = f"{np.sqrt(power * best_load) * between(4, 9):.3g} V peak"
    if random.random() < 0.3:
        limits["soft_switching"] = True
    return edatoolbox.Spec(
        frequency=frequency,
        position={"gap": gap},
        primary=_pad(size, int(random.integers(6, 12))),
        secondary=_pad(size * between(0.6, 1), int(random.integers(6, 12))),
        circuit=circuit,
        envelope=envelope,
        limits=limits,
    )


def _pad(diameter: float, most_turns: int) -> dict[str, Any]:
    wire = diameter / 60
    ferrite = {"material": "N95", "thickness": diameter / 80, "clearance": wire / 3, "margin": wire}
    return {
        "shape": "spiral",
        "diameter": diameter,
        "pitch": diameter / 2 / (most_turns - 0.3),
        "wire": {"diameter": wire, "strands": round((wire / 1.2e-4) ** 2), "strand_diameter": 8e-5},
        "plates": [ferrite],
    }


def by_brute_force(need: edatoolbox.Spec) -> dict[tuple[int, int], edatoolbox.Check]:
    """Each pair of turns that fits, with its capacitors tuned as usual."""
    counts = [int(recipe.windings[0].range().most) for recipe in plan_of(need).recipes]
    return {
        (first, second): edatoolbox.check(
            need.replace(primary={"turns": first}, secondary={"turns": second})
        )
        for first, second in product(*(range(1, count + 1) for count in counts))
    }
