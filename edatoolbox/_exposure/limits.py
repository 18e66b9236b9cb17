"""Reference levels for H, RMS, as data with their sources.

A standard prints H and B rounded separately; H is taken as the limit. Only ICNIRP 2010 was read in
the guideline's own text. Levels that could not be confirmed, such as SAE J2954's, are left out.
"""

from dataclasses import dataclass
from typing import NamedTuple

from edatoolbox._errors import SpecError
from edatoolbox._units import engineering

GROUPS = ("public", "occupational")
HEATING_FROM = 100e3


class Band(NamedTuple):
    """From `low` to `high` [Hz] the level is `coefficient` / f^`power` [A/m RMS]."""

    low: float
    high: float
    coefficient: float
    power: int = 0


@dataclass(frozen=True)
class Standard:
    """Where bands overlap the lowest level holds, as it must for continuous operation."""

    title: str
    source: str
    second_hand: bool
    public: tuple[Band, ...]
    occupational: tuple[Band, ...]


_TRANSCRIPTION = "as transcribed in github.com/maxwell-xi/magpy_toolkit, safety_limits.py"
_IEEE_HEATING = Band(100e3, 30e6, 16.3e6, 1)  # whole body; the local level is higher

STANDARDS = {
    "icnirp-2010": Standard(
        "ICNIRP 2010",
        "Health Physics 99(6):818-836, Tables 3 and 4",
        False,
        (
            Band(1, 8, 3.2e4, 2),
            Band(8, 25, 4e3, 1),
            Band(25, 400, 160),
            Band(400, 3e3, 6.4e4, 1),
            Band(3e3, 10e6, 21),
        ),
        (
            Band(1, 8, 1.63e5, 2),
            Band(8, 25, 2e4, 1),
            Band(25, 300, 800),
            Band(300, 3e3, 2.4e5, 1),
            Band(3e3, 10e6, 80),
        ),
    ),
    "icnirp-1998": Standard(
        "ICNIRP 1998",
        f"the 1998 guidelines, {_TRANSCRIPTION}",
        True,
        (
            Band(1, 8, 3.2e4, 2),
            Band(8, 800, 4e3, 1),
            Band(800, 150e3, 5),
            Band(150e3, 10e6, 0.73e6, 1),
            Band(10e6, 400e6, 0.073),
        ),
        (
            Band(1, 8, 1.63e5, 2),
            Band(8, 820, 2e4, 1),
            Band(820, 65e3, 24.4),
            Band(65e3, 10e6, 1.6e6, 1),
            Band(10e6, 400e6, 0.16),
        ),
    ),
    "icnirp-2020": Standard(
        "ICNIRP 2020",
        f"the whole-body heating and nerve-stimulation levels of the 2020 guidelines, {_TRANSCRIPTION}",
        True,
        (Band(100e3, 30e6, 2.2e6, 1), Band(100e3, 10e6, 21)),
        (Band(100e3, 30e6, 4.9e6, 1), Band(100e3, 10e6, 80)),
    ),
    "ieee-c95.1": Standard(
        "IEEE C95.1-2019",
        f"the head-and-torso and whole-body heating levels, {_TRANSCRIPTION}",
        True,
        (
            Band(0.153, 20, 1.44e4, 1),
            Band(20, 751, 719),
            Band(751, 3350, 5.47e5, 1),
            Band(3350, 5e6, 163),
            _IEEE_HEATING,
        ),
        (
            Band(0.153, 20, 4.32e4, 1),
            Band(20, 751, 2160),
            Band(751, 3350, 1.64e6, 1),
            Band(3350, 5e6, 490),
            _IEEE_HEATING,
        ),
    ),
}
ALIASES = {"icnirp": "icnirp-2010", "ieee": "ieee-c95.1", "ieee-c95.1-2019": "ieee-c95.1"}


def reference_level(standard: str, group: str, frequency: float) -> float:
    """H [A/m RMS]. Outside the standard's range it refuses, and never extrapolates."""
    bands: tuple[Band, ...] = getattr(STANDARDS[standard], group)
    levels = [b.coefficient / frequency**b.power for b in bands if b.low <= frequency <= b.high]
    if not levels:
        low, high = min(band.low for band in bands), max(band.high for band in bands)
        raise SpecError(
            f'standard = "{standard}" gives levels from {engineering(low, "Hz")} to '
            f"{engineering(high, 'Hz')}, but the frequency is {engineering(frequency, 'Hz')}; "
            "choose another --standard, or give your own --limit"
        )
    return min(levels)


def cautions(standard: str | None, group: str, frequency: float) -> list[str]:
    """What a reader of that level must also know. `standard` is None for the user's own."""
    found = []
    if standard and STANDARDS[standard].second_hand:
        found.append(
            f"the {STANDARDS[standard].title} level is known here only second-hand; "
            "check it against the standard"
        )
    if frequency <= HEATING_FROM:
        return found
    if standard in ("icnirp-2020", "ieee-c95.1"):
        return [
            *found,
            "above 100 kHz the heating levels apply too; "
            "the limit is the lower of those and the stimulation level",
        ]
    heating = ""
    if frequency <= STANDARDS["icnirp-2020"].public[0].high:
        heating = f": ICNIRP 2020 gives {reference_level('icnirp-2020', group, frequency):.3g} A/m rms here"
    return [
        *found,
        f"above 100 kHz the heating levels apply too{heating}; run --standard icnirp-2020 as well",
    ]
