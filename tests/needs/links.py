"""Small chargers with an envelope."""

import edatoolbox
from tests.builders import FERRITE, pad, pair

CIRCUIT = {
    "topology": "series-series",
    "power": "100 W",
    "battery_voltage": "24 V",
    "max_source_dc_voltage": "60 V",
}
ENVELOPE = {"gap": ["25 mm", "40 mm"], "battery_voltage": ["21 V", "28 V"]}


def link(**changes):
    """Round pads on one axis, which solve quickly."""
    pads = pad(turns=8, plates=[FERRITE]), pad(turns=6, diameter="110 mm", plates=[FERRITE])
    return pair(*pads).replace(circuit=CIRCUIT, envelope=ENVELOPE).replace(**changes)


def need(**changes):
    """The same without turns, of which at most five and four fit."""
    pads = {
        "primary": {"turns": None, "pitch": "16 mm"},
        "secondary": {"turns": None, "pitch": "15 mm"},
    }
    small = {"power": "40 W", "battery_voltage": "7 V", "max_source_dc_voltage": "12 V"}
    spec = link(**pads, circuit=small, envelope={"battery_voltage": ["6 V", "8 V"]})
    return spec.replace(frequency="300 kHz").replace(**changes)


def known(**changes):
    coil = {"inductance": "24 uH", "resistance": "80 mohm"}
    spec = edatoolbox.Spec(
        frequency="150 kHz", coupling=0.3, primary=coil, secondary=coil, circuit=CIRCUIT
    )
    return spec.replace(**changes)


def margins(check):
    return {own.name: own for own in check.limits}
