"""The pads whose temperatures are compared. They are chosen for variety, and none is left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import edatoolbox
from validation.assemblies import assembly_path
from validation.random_couplers import metres, random_coupler, spread

EXAMPLES = Path(__file__).parents[1] / "examples"
_LITZ = {"diameter": "3.5 mm", "strands": 600, "strand_diameter": "0.1 mm"}
_FERRITE = {"material": "N95", "thickness": "4 mm", "clearance": "1 mm", "margin": "10 mm"}
_ALUMINIUM = {"material": "aluminium", "thickness": "2 mm", "clearance": "3 mm", "margin": "25 mm"}


@dataclass(frozen=True)
class Case:
    """`pads` names each pad of `spec` that is compared, by its index."""

    spec: edatoolbox.Spec
    pads: dict[int, str]


def round_cases() -> Iterator[Case]:
    yield Case(
        _example("vehicle-charger"),
        {0: "Vehicle: litz, shield, insulated back", 1: "Vehicle's receiver: facing down"},
    )
    yield Case(
        _example("phone-charger"),
        {0: "Phone: litz, insulated front", 1: "Phone's receiver: copper foil"},
    )
    yield Case(
        _example("printed-receiver", potting_conductivity="0.3 W/m/K", cover="0.2 mm"),
        {1: "Printed, in two layers"},
    )
    yield Case(
        _example("pot-core-link", back="40 degC", front="insulated"),
        {0: "Pot core on a cold plate"},
    )
    yield _alone(
        "Solid wire, forced air",
        {"turns": 14, "diameter": "120 mm", "pitch": "2 mm", "wire": {"diameter": "1.6 mm"}},
        "7 A rms",
        [_FERRITE],
        heat_transfer="40 W/m^2/K",
    )
    yield _alone(
        "Lumped bundle, no plate",
        {"shape": "lumped", "turns": 20, "diameter": "250 mm", "wire": _LITZ},
        "12 A rms",
        [],
    )
    yield _alone(
        "Sparse turns in trapped air",
        {"turns": 5, "diameter": "300 mm", "pitch": "22 mm", "wire": _LITZ},
        "22 A rms",
        [_FERRITE, _ALUMINIUM],
        potting_conductivity="0.026 W/m/K",
    )
    yield _alone(
        "Three layers, no cover, cold plate",
        {"turns": 30, "layers": 3, "diameter": "160 mm", "wire": _LITZ},
        "20 A rms",
        [_FERRITE | {"clearance": "0 mm", "thickness": "8 mm"}],
        cover="0 mm",
        potting_conductivity="1 W/m/K",
        back="25 degC",
    )
    yield _alone(
        "Hot ferrite, on steel",
        {"turns": 12, "diameter": "200 mm", "wire": _LITZ},
        "22 A rms",
        [_FERRITE | {"thickness": "2 mm"}, _ALUMINIUM | {"material": "mild-steel"}],
        emissivity=0.3,
    )
    trace = {"width": "2 mm", "thickness": "1 oz"}
    yield _alone(
        "Printed, at 6.78 MHz",
        {"turns": 8, "diameter": "100 mm", "spacing": "0.5 mm", "trace": trace},
        "1.5 A rms",
        [],
        frequency="6.78 MHz",
    )
    trace = {"width": "6 mm", "thickness": "0.5 mm"}
    yield _alone(
        "Solenoid of strip",
        {"shape": "solenoid", "turns": 10, "diameter": "80 mm", "spacing": "1 mm", "trace": trace},
        "15 A rms",
        [],
    )
    shifted = _example("vehicle-charger").replace(position={"offset_x": "120 mm"})
    yield Case(
        _with_currents(shifted, "25 A rms", "22 A rms"),
        {0: "Vehicle, 120 mm off its axis", 1: "Its receiver"},
    )


def tiled_cases() -> Iterator[Case]:
    """The pads are aligned, so that a quarter of each will do."""
    tiles = edatoolbox.load(assembly_path("vehicle-tiles")).to_dict()
    tiles["position"] = {"gap": tiles["position"]["gap"]}
    for role in ("primary", "secondary"):
        for plate, material in zip(tiles[role]["plates"], ("N95", "aluminium"), strict=True):
            plate["material"] = material
    tiles["thermal"] = {"potting_conductivity": "0.5 W/m/K", "primary": {"back": "insulated"}}
    yield Case(
        _with_currents(edatoolbox.Spec(**tiles), "40 A rms", "30 A rms"),
        {0: "Sparse turns on 30 tiles, insulated back", 1: "Close turns on 9 tiles"},
    )
    bars = _example("dd-on-bars", cover="2 mm").replace(position={"offset_y": "0 mm"})
    yield Case(_with_currents(bars, "20 A rms", "15 A rms"), {0: "DD on bars"})
    yield Case(
        _example("spoked-pads", back="30 degC", heat_transfer="15 W/m^2/K"),
        {0: "Round winding on spokes, cold plate"},
    )
    frame = {
        "shape": "rectangular",
        "length": "400 mm",
        "width": "300 mm",
        "corner_radius": "30 mm",
    }
    yield _alone(
        "One rectangular turn, no plate", frame | {"turns": 1, "wire": _LITZ}, "30 A rms", []
    )
    antenna = {
        "length": "80 mm",
        "width": "50 mm",
        "trace": {"width": "0.8 mm", "thickness": "1 oz"},
    }
    yield _alone(
        "Rectangular and printed, at 6.78 MHz",
        {"shape": "rectangular", "turns": 4, "spacing": "0.4 mm"} | antenna,
        "1 A rms",
        [],
        frequency="6.78 MHz",
    )


def random_case(seed: int) -> Case:
    """The primary of a random coupler, with random cooling, at 70 % of its largest current."""
    rng, coupler = np.random.default_rng([18, seed]), random_coupler(seed)
    size = edatoolbox.analyze(coupler, "analytic").windings[0].diameter or 0.0
    thermal: dict[str, Any] = {
        "potting_conductivity": f"{spread(rng, 0.05, 3):.2g} W/m/K",
        "cover": metres(size * spread(rng, 0.002, 0.05)),
        "back": str(rng.choice(["air", "air", "insulated", "25 degC"])),
    }
    if rng.random() < 0.5:
        thermal["heat_transfer"] = f"{spread(rng, 5, 200):.3g} W/m^2/K"
    spec = coupler.replace(thermal=thermal, primary={"current": "1 A rms"})
    rated = edatoolbox.analyze(spec, "analytic").thermal
    assert rated
    current = 0.7 * (rated.primary.continuous_current_rms or 0.0)
    return Case(spec.replace(primary={"current": f"{current:.3g} A rms"}), {0: f"Random {seed}"})


def _example(name: str, **thermal: Any) -> edatoolbox.Spec:
    spec = edatoolbox.design(EXAMPLES / f"{name}.toml", "analytic").spec
    return spec.replace(thermal=thermal) if thermal else spec


def _with_currents(spec: edatoolbox.Spec, primary: str, secondary: str) -> edatoolbox.Spec:
    return spec.replace(
        circuit=None,
        primary={"current": primary},
        secondary={"current": secondary, "phase": "90 deg"},
    )


def _alone(
    name: str,
    winding: dict[str, Any],
    current: str,
    plates: list[Any],
    frequency: str = "85 kHz",
    **thermal: Any,
) -> Case:
    pad = {"shape": "spiral", "current": current, "plates": plates} | winding
    return Case(edatoolbox.Spec(frequency=frequency, primary=pad, thermal=thermal), {0: name})
