"""Small spaces: coils that are given by their values, and pads on one axis."""

import edatoolbox
from tests.builders import pad

N95 = {"material": "N95", "thickness": "1 mm", "clearance": "0.5 mm", "margin": "3 mm"}
CIRCUIT = {"topology": "ss", "power": "50 W", "battery_voltage": "24 V", "waveform": "sine"}
_COIL = {"inductance": "24 uH", "resistance": "80 mohm"}


def coils(search, **changes):
    keys = {"frequency": "150 kHz", "coupling": 0.3, "primary": _COIL, "secondary": _COIL}
    return edatoolbox.Spec(**keys, circuit=CIRCUIT, search=search).replace(**changes)


def pads(search, **changes):
    return edatoolbox.Spec(
        frequency="150 kHz",
        position={"gap": "15 mm"},
        primary=pad(diameter="100 mm"),
        secondary=pad(turns=6, diameter="80 mm", plates=[N95]),
        circuit=CIRCUIT,
        search=search,
    ).replace(**changes)
