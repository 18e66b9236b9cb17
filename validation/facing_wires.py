"""Spirals of thick solid wire across a small gap: the 3-D route against the coaxial one.

python -m validation.facing_wires [--first SEED] [--count N]
"""

import argparse
from typing import Any

import numpy as np

import edatoolbox
from validation.differential import between_routes, summary
from validation.random_couplers import metres, spread

FIRST_HELD_OUT_SEED = 1000
"""The warning's bound was chosen on other couplers of this kind."""
_STACKS = (), ("N95",), ("N95",), ("N95",), ("N95", "aluminium"), ("aluminium",)
_SKIN_DEPTH_AT_ONE_HERTZ = 0.066  # m, in copper
_HIGHEST_FREQUENCY = 3e6


def facing_wires(seed: int) -> edatoolbox.Spec:
    """The wire is 1.5 to 20 skin depths thick, and the gap 2 to 30 of its diameters."""
    rng = np.random.default_rng(seed)
    diameter = spread(rng, 0.04, 0.4)
    wire = diameter * spread(rng, 0.005, 0.025)
    frequency = (_SKIN_DEPTH_AT_ONE_HERTZ * spread(rng, 1.5, 20) / wire) ** 2
    return edatoolbox.Spec(
        frequency=f"{min(frequency, _HIGHEST_FREQUENCY):.6g} Hz",
        position={"gap": metres(wire * spread(rng, 2, 30))},
        primary=_pad(rng, diameter, wire, is_solid=True),
        secondary=_pad(rng, diameter * rng.uniform(0.6, 1), wire, is_solid=rng.random() < 0.6),
    )


def _pad(
    rng: np.random.Generator, diameter: float, wire: float, *, is_solid: bool
) -> dict[str, Any]:
    pitch, layers = wire * spread(rng, 1.08, 2.5), int(rng.choice([1, 1, 1, 2]))
    strands = {} if is_solid else {"strands": 1000, "strand_diameter": metres(wire / 45)}
    plates = [
        {
            "material": material,
            "thickness": metres(diameter / 50),
            "clearance": metres(wire * spread(rng, 0.1, 1) * (1 if material == "N95" else 4)),
            "margin": metres(diameter * spread(rng, 0.03, 0.15)),
        }
        for material in _STACKS[rng.integers(len(_STACKS))]
    ]
    return {
        "shape": "spiral",
        "turns": layers * max(2, int(diameter / 2 * rng.uniform(0.2, 0.8) / pitch)),
        "layers": layers,
        "diameter": metres(diameter),
        "pitch": metres(pitch),
        "wire": {"diameter": metres(wire), **strands},
        "plates": plates,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=FIRST_HELD_OUT_SEED)
    parser.add_argument("--count", type=int, default=300)
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    table = summary(
        "Facing solid wire: the 3-D route against the coaxial one",
        "With the warnings that the 3-D route gives off the axis.",
        [between_routes(seed, facing_wires) for seed in seeds],
        None,
    )
    print(table.markdown(), *table.failures, sep="\n")
    return 1 if table.failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
