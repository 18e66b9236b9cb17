"""The built-in materials. docs/materials.md gives the source of each figure."""

from dataclasses import replace

from analytic.common import COPPER_THERMAL_CONDUCTIVITY
from edatoolbox._model.materials import (
    COPPER_CONDUCTIVITY,
    COPPER_DENSITY,
    COPPER_TEMPERATURE_COEFFICIENT,
    Material,
    PermeabilityRow,
    Steinmetz,
)
from edatoolbox._units import ZERO_CELSIUS

_ALUMINIUM_SLOPE = 2.65e-8 * 4.29e-3  # Ω m/K, of the pure metal's resistivity
_STEEL_SLOPE = (21.9e-8 - 15.9e-8) / 100  # Ω m/K, from 0 to 100 °C


def _curve(*rows: PermeabilityRow) -> tuple[PermeabilityRow, ...]:
    """From rows of frequency in MHz, μ′ and μ″."""
    return tuple((megahertz * 1e6, real, imaginary) for megahertz, real, imaginary in rows)


def _power_ferrite(
    name: str,
    permeability: float,
    *,
    saturation: tuple[float, float],
    density: float,
    curie_celsius: float,
    highest_frequency: float,
    core_loss: tuple[Steinmetz, ...] = (),
    beyond: tuple[PermeabilityRow, ...] = (),
) -> Material:
    """A manganese-zinc grade. `saturation` is at 25 and 100 °C.

    Up to `highest_frequency` it has its initial permeability, and the fits hold all its loss, that
    of its conductivity too. `beyond` is the maker's curve past that, with μ′ taken as 1 where it
    leaves the chart or turns negative: there μ″ is over 40, and sets the field.
    """
    return Material(
        name,
        permeability,
        density=density,
        saturation=saturation[0],
        saturation_at_100c=saturation[1],
        curie_temperature=ZERO_CELSIUS + curie_celsius,
        core_loss=core_loss,
        highest_frequency=highest_frequency,
        permeability_curve=((highest_frequency, permeability, 0.0), *beyond) if beyond else (),
    )


# fmt: off
_N95 = _power_ferrite(
    "N95", 3000, saturation=(0.525, 0.41), density=4900, curie_celsius=220, highest_frequency=530e3,
    core_loss=(
        Steinmetz(519.717, 1.52120, 2.59832, 2.27032e-3, 2.94633e-5, 1.72419e-7, 200e3),
        Steinmetz(0.236235, 2.14703, 2.32811, 0.000834306, 7.48218e-06, 5.94229e-08, 3000e3),
    ),
    beyond=_curve(
        (0.631, 4180, 755), (0.794, 4500, 1800), (0.891, 4420, 2680), (1, 3780, 3720),
        (1.26, 2140, 3660), (1.58, 719, 2540), (1.78, 141, 2080), (2.51, 1, 1180), (3.55, 1, 734),
        (5.01, 1, 477), (7.08, 1, 324), (10, 1, 213), (14.1, 1, 130), (20, 1, 81.8), (30, 1, 46.4),
    ),
)
_N87 = _power_ferrite(
    "N87", 2200, saturation=(0.49, 0.39), density=4850, curie_celsius=210, highest_frequency=720e3,
    core_loss=(
        Steinmetz(3.03359, 1.52243, 2.88787, 1.49278, 0.0224529, 0.000109661, 150e3),
        Steinmetz(0.0001191, 2.18791, 2.33536, 1.25047, 0.0118705, 7.40739e-05, 1000e3),
    ),
    beyond=_curve(
        (0.794, 2550, 342), (0.891, 2600, 504), (1.12, 2540, 914), (1.58, 2130, 1500),
        (2.24, 1350, 1800), (3.16, 575, 1630), (4.47, 85.5, 1200), (6.31, 1, 760), (8.91, 1, 449),
        (12.6, 1, 269), (17.8, 1, 169), (30, 1, 86.7),
    ),
)
_3C95 = _power_ferrite(
    "3C95", 3000, saturation=(0.53, 0.41), density=4800, curie_celsius=215, highest_frequency=660e3,
    core_loss=(
        Steinmetz(1.93597, 1.4771, 2.85904, 1.26042, 0.0121406, 6.89485e-05, 150e3),
        Steinmetz(0.000416545, 2.07355, 2.36424, 1.13372, 0.00666522, 5.26541e-05, 1000e3),
    ),
    beyond=_curve(
        (0.75, 3580, 555), (0.85, 3700, 864), (1, 3760, 1390), (1.2, 3600, 2220), (1.4, 3000, 2990),
        (1.6, 2110, 3380), (1.8, 1240, 3340), (2, 606, 3030), (2.2, 208, 2650), (2.4, 1, 2300),
        (3, 1, 1540), (4, 1, 950), (5, 1, 683), (7, 1, 449), (10, 1, 297), (15, 1, 175),
        (20, 1, 118), (30, 10.3, 68.4),
    ),
)
# These three have no curve of μ″, so their highest frequency is N95's, scaled by Snoek's limit.
_PC40 = _power_ferrite(
    "PC40", 2300, saturation=(0.50, 0.38), density=4800, curie_celsius=200, highest_frequency=690e3,
    core_loss=(
        Steinmetz(12.5931, 1.26206, 2.26672, 1.32147, 0.0149066, 8.19149e-05, 150e3),
        Steinmetz(0.094146, 1.67286, 2.43013, 1.32147, 0.0149066, 8.19149e-05, 1000e3),
    ),
)
_PC44 = _power_ferrite(
    "PC44", 2400, saturation=(0.51, 0.40), density=4800, curie_celsius=215, highest_frequency=660e3,
    core_loss=(
        Steinmetz(0.835411, 1.49119, 2.26829, 1.45101, 0.0211078, 0.000122698, 150e3),
        Steinmetz(0.5985, 1.51917, 2.31736, 1.45101, 0.0211078, 0.000122698, 1000e3),
    ),
)
_PC95 = _power_ferrite(
    "PC95", 3300, saturation=(0.53, 0.41), density=4900, curie_celsius=215, highest_frequency=480e3,
)
_FAIR_RITE_61 = Material(
    "Fair-Rite 61", 118, density=4800, saturation=0.247, saturation_at_100c=0.216,
    curie_temperature=ZERO_CELSIUS + 300, highest_frequency=17e6,
    core_loss=(
        Steinmetz(8.04224, 1.456, 2.713, max_frequency=8.5e6, min_frequency=2e6),
        Steinmetz(4.76318e-8, 2.583, 2.465, max_frequency=15e6),
    ),
    ignores_temperature=("core loss",),
    permeability_curve=_curve(
        (0.01, 118, 0.45), (0.3, 118, 0.46), (1, 119, 0.62), (3, 119, 0.777), (5, 120, 0.93),
        (6.78, 121, 1.13), (8.2, 123, 1.43), (10, 125, 2.02), (12, 130, 3.2), (13.56, 134, 4.93),
        (15.3, 139, 8.31), (17, 145, 14.1), (18.7, 151, 23.5), (21, 152, 39.5), (23, 148, 54),
        (26, 135, 68.8), (30, 116, 78.3), (40, 83, 79.5), (53, 60.5, 71.2),
    ),
)
# Up to 5 MHz its μ″ is too small for the source to give.
_MULL = Material(
    "Laird MULL12060", 133, highest_frequency=18.6e6,
    permeability_curve=_curve(
        (1, 133, 0), (3, 134, 0), (5, 135, 0), (8, 136, 0.5), (10, 137, 1), (12, 142, 2),
        (15, 152, 5), (18, 160, 12), (20, 166, 25), (25, 150, 60), (30, 130, 72), (40, 100, 76),
        (50, 82, 73),
    ),
)
# fmt: on
_NICKEL_ZINC = replace(_FAIR_RITE_61, name="NiZn Fair-Rite 61")
_ALUMINIUM = Material("aluminium", 1, 34.45e6, 4.29e-3, 2700, thermal_conductivity=236)
_STEEL = Material(
    "mild steel", 529, 5.8e6, _STEEL_SLOPE * 5.8e6, 7870, saturation=2.0, thermal_conductivity=43
)

BUILT_IN = {
    "ferrite": replace(_N95, name="ferrite (N95)"),
    "n95": _N95,
    "n87": _N87,
    "3c95": _3C95,
    "pc40": _PC40,
    "pc44": _PC44,
    "pc95": _PC95,
    "nickel-zinc": _NICKEL_ZINC,
    "nizn": _NICKEL_ZINC,
    "fair-rite-61": _FAIR_RITE_61,
    "flexible-sheet": replace(_MULL, name="flexible sheet MULL"),
    "mull12060": _MULL,
    "aluminium": _ALUMINIUM,
    "aluminum": _ALUMINIUM,
    # By Matthiessen's rule, alloying adds a resistivity that does not depend on the temperature.
    "6061-t6": Material(
        "aluminium 6061-T6", 1, 24.59e6, _ALUMINIUM_SLOPE * 24.59e6, 2700, thermal_conductivity=160
    ),
    "copper": Material(
        "copper",
        1,
        COPPER_CONDUCTIVITY,
        COPPER_TEMPERATURE_COEFFICIENT,
        COPPER_DENSITY,
        thermal_conductivity=COPPER_THERMAL_CONDUCTIVITY,
    ),
    "mild-steel": _STEEL,
    "steel": _STEEL,
}
