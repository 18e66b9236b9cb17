"""Small warm pads for the tests."""

import edatoolbox
from tests.builders import pad

AMBIENT = 298.15
COPPER_SLOPE = 4.041e-3  # 1/K, at 20 °C
N95 = {"material": "N95", "thickness": "3 mm", "clearance": "0.5 mm", "margin": "5 mm"}


def warm(current=8.0, frequency="85 kHz", thermal=None, **keys):
    """One pad that carries `current` [A rms]."""
    primary = pad(current=f"{current:.9g} A rms", **keys)
    return edatoolbox.Spec(frequency=frequency, primary=primary, thermal=thermal or {})


def heat_of(spec):
    return edatoolbox.analyze(spec).thermal.primary
