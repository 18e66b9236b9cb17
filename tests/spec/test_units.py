"""Every accepted spelling of every kind of quantity, against its SI value written out here."""

import math

import pytest
from pytest import approx

from edatoolbox._spec import quantities as q
from edatoolbox._spec.rare_units import _registry

PER_TESLA = 795_774.7155  # A/m in air
OERSTED = 1000 / (4 * math.pi)
TESLAS = {
    1: "T|tesla|teslas|Tesla|Wb/m^2",
    1e-1: "kG|kilogauss",
    1e-3: "mT|millitesla",
    1e-4: "G|gauss|Gauss",
    1e-6: "uT|µT|microtesla|Microtesla",
    1e-7: "mG|milligauss",
    1e-9: "nT|nanotesla",
    1e-10: "uG",
}
PER_KELVIN = [
    times + degree
    for times in ("", " ", "*", "·", "\u22c5", ".", "-", "/")
    for degree in ("K", "degC", "°C", "C")
]
SIZES = {
    "LENGTH": {
        1: "m|M|metre|meters|Metres",
        0.1: "dm",
        1e-2: "cm|CM|centimetres",
        1e-3: "mm|MM|millimetre|MILLIMETERS",
        1e-6: "um|µm|\u03bcm|micron|micrometre",
        1e-9: "nm",
        0.0254: "in|in.|inch|inches|\"|''|\u2033",
        25.4e-6: "mil|mils|thou",
        0.3048: "ft|foot|feet",
        0.9144: "yd",
    },
    "ANGLE": {
        1: "rad|radian|radians",
        1e-3: "mrad",
        0.01745329252: "deg|°|º|degree|degrees|DEG",
        2.908882087e-4: "arcmin",
        6.283185307: "turn|revolution",
    },
    "FREQUENCY": {
        1: "Hz|hz|hertz|Hertz|s^-1",
        1e3: "kHz|KHZ|kilohertz",
        1e6: "MHz|Mhz|megahertz|MegaHertz",
        1e9: "GHz",
    },
    "INDUCTANCE": {
        1: "H|henry|Henry",
        1e-3: "mH|millihenry",
        1e-6: "uH|µH|UH|microhenry",
        1e-9: "nH|nanohenry",
        1e-12: "pH",
    },
    "CAPACITANCE": {
        1: "F|farad",
        1e-3: "mF",
        1e-6: "uF|µF|microfarads",
        1e-9: "nF|NF|nanofarad",
        1e-12: "pF|PF|picofarad",
    },
    "RESISTANCE": {
        1: "ohm|ohms|Ohm|\u03a9|\u2126",
        1e-3: "mohm|m\u03a9|mohms|milliohm",
        1e-6: "uohm",
        1e3: "kohm|k\u03a9|KOhm|kohms|kiloohm",
        1e6: "Mohm|M\u03a9|Mohms|megaohm",
    },
    "CONDUCTIVITY": {1: "S/m|S / m|siemens/metre", 1e-3: "mS/m", 100: "S/cm", 1e3: "kS/m", 1e6: "MS/m"},
    "CURRENT": {1: "A|a|amp|amps|amperes", 1e-3: "mA|milliamps", 1e-6: "uA|µA", 1e3: "kA|KA"},
    "VOLTAGE": {1: "V|v|volt|Volts", 1e-3: "mV|millivolts", 1e-6: "uV", 1e3: "kV|KV"},
    "DC_VOLTAGE": {1: "V|V dc|Vdc|VDC|volts", 1e-3: "mV", 1e3: "kV|kilovolt"},
    "POWER": {1: "VA|W|watts", 1e-3: "mVA|mW", 1e-6: "uW", 1e3: "kVA|kW|KW|kilowatt", 1e6: "MVA|MW"},
    "CURRENT_DENSITY": {1: "A/m^2|A/m2", 1e4: "A/cm^2", 1e6: "A/mm^2|A/mm²|A/mm**2|A mm^-2|MA/m^2"},
    "FLUX_DENSITY": TESLAS,
    "FIELD": {tesla * PER_TESLA: names for tesla, names in TESLAS.items()}
    | {1: "A/m|ampere/metre", 1e-3: "mA/m", 100: "A/cm", 1e3: "kA/m"}
    | {OERSTED: "Oe|oersted|oersteds", OERSTED / 1e3: "mOe|millioersted", OERSTED * 1e3: "kOe"},
    "DENSITY": {1: "kg/m^3|kg/m³", 1e3: "g/cm^3|g/cm3|g/cc|kg/l", 27679.90471: "lb/in^3"},
    "PERCENTAGE": {1e-2: "%|percent|Percent|per cent", 1e-3: "\u2030|permille|per mille", 1e-6: "ppm|PPM"},
    "TEMPERATURE_COEFFICIENT": {
        1: "/K|1/K|K^-1|/degC|1/degC|/°C|1/°C",
        1e-2: "%/K|%/degC|%/°C",
        1e-6: "ppm/K|ppm/degC|ppm/°C",
    },
    "THERMAL_CONDUCTIVITY": {
        1: "|".join(f"W/m{end}|W/(m{end})" for end in PER_KELVIN),
        1e-3: "mW/m/K",
        100: "W/cm/K",
    },
    "HEAT_TRANSFER": {
        1: "|".join(f"W/{area}{end}|W/({area}{end})" for area in ("m^2", "m2", "m²") for end in PER_KELVIN),
        1e3: "kW/m^2/K",
        1e4: "W/cm^2/K",
    },
}  # fmt: skip
KINDS = {name: kind for name, kind in vars(q).items() if isinstance(kind, q.Kind)}


def typical(kind):
    return kind.parse(kind.example)


@pytest.mark.parametrize("name", sorted(KINDS.keys() - {"TEMPERATURE"}))
def test_each_spelling_has_its_size_and_none_is_untested(name):
    kind, tested = KINDS[name], set()
    for size, units in SIZES[name].items():
        for unit in units.split("|"):
            text = f"{typical(kind) / size!r} {unit}" + " peak" * kind.alternating
            assert kind.parse(text) == approx(typical(kind), rel=1e-8, abs=0), unit
            tested.add(unit)
    assert set(kind.units) - tested == set()


def test_each_temperature_scale_at_two_points():
    freezing_and_boiling = {"K": (273.15, 373.15), "C": (0, 100), "F": (32, 212)}
    for unit in [*q.TEMPERATURE.units, "Kelvin", "degrees Celsius", "\u2103", "\u2109", "ºC"]:
        word = {"\u2103": "C", "\u2109": "F"}.get(unit, unit)
        for start in ("degrees", "degree", "deg", "°", "º"):
            word = word.removeprefix(start).strip()
        found = [q.TEMPERATURE.parse(f"{t} {unit}") for t in freezing_and_boiling[word[0].upper()]]
        assert found == approx([273.15, 373.15], rel=1e-12), unit


@pytest.mark.parametrize(
    ("word", "peak"),
    [("rms", 15 * math.sqrt(2)), ("R.M.S.", 15 * math.sqrt(2)), ("peak", 15), ("Pk", 15)],
)
@pytest.mark.parametrize(
    "form", ["15 {u} {w}", "15{u}{w}", "15 {u}_{w}", "15 {u} ({w})", "15 {u} [{w}]", "15 {u}, {w}",
             "15 {w} {u}", "{w} 15 {u}"]
)  # fmt: skip
def test_rms_and_peak_in_any_position(form, word, peak):
    for kind, unit, size in [
        (q.CURRENT, "mA", 1e-3),
        (q.VOLTAGE, "volts", 1),
        (q.CURRENT_DENSITY, "A/mm2", 1e6),
        (q.FIELD, "microtesla", 1e-6 * PER_TESLA),
        (q.FIELD, "mG", 1e-7 * PER_TESLA),
    ]:
        assert kind.parse(form.format(u=unit, w=word)) == approx(peak * size, rel=1e-8)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (q.POWER, "30 dBm", "decibels"),
        (q.POWER, "0 dBW", "decibels"),
        (q.FIELD, "68 dBuA/m rms", "decibels"),
        (q.PERCENTAGE, "1 octave", "not a percentage"),
        (q.PERCENTAGE, "0.01 rad", "not a percentage"),
        (q.TEMPERATURE, "500 degR", "not a temperature"),
        (q.RESISTANCE, "5 MOhms", 'ambiguous.*"mohms".*"Mohms"'),
        (q.POWER, "5 MWATT", "ambiguous"),
        (q.FIELD, "150 MG rms", "ambiguous"),
        (q.CURRENT, "5 A rms peak", "not a current"),
        (q.DC_VOLTAGE, "400 V rms", "not a DC voltage"),
    ],
)
def test_what_has_no_one_scale_is_refused(kind, text, message):
    with pytest.raises(ValueError, match=message):
        kind.parse(text)


@pytest.mark.parametrize("name", ["POWER", "PERCENTAGE", "TEMPERATURE"])
def test_none_of_pints_logarithmic_or_offset_units_is_taken_for_a_scale(name):
    registry, kind = _registry(), KINDS[name]
    curved = [unit for unit, own in registry._units.items() if not own.converter.is_multiplicative]
    assert {"dBm", "degC", "neper"} <= set(curved)
    for unit in curved:
        try:
            found = kind.parse(f"30 {unit}")
        except ValueError:
            continue
        assert found == approx(registry.Quantity(30, unit).m_as(kind.si_unit)), unit
