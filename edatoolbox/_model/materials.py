"""What a plate's material is, and how that follows the frequency and the temperature."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from analytic.common import Array
from edatoolbox._units import ROOM_TEMPERATURE, ZERO_CELSIUS

COPPER_CONDUCTIVITY = 58e6
COPPER_DENSITY = 8960.0
COPPER_TEMPERATURE_COEFFICIENT = 4.041e-3

_NEAR_ROOM = 10.0  # K, over which a pure metal's resistivity moves by 4 %

_LORENZ_NUMBER = 2.44e-8  # W Ω/K²
_FERRITE_HEAT_CONDUCTIVITY, _PLASTIC_HEAT_CONDUCTIVITY = 3.5, 0.2  # W/(m K)

_Temperature = TypeVar("_Temperature", float, Array)

PermeabilityRow = tuple[float, float, float]
"""A frequency [Hz], and μ′ and μ″ there."""


class Steinmetz(NamedTuple):
    """Core loss [W/m³] = k f^alpha B^beta (c0 - c1 T + c2 T²): f in Hz, B peak in T, T in °C."""

    k: float
    alpha: float
    beta: float
    c0: float = 1.0
    c1: float = 0.0
    c2: float = 0.0
    max_frequency: float = math.inf
    min_frequency: float = 0.0

    def coefficient(self, frequency: float, temperature: _Temperature) -> _Temperature:
        """The loss [W/m³] at 1 T, for `frequency` [Hz] and `temperature` [K]."""
        celsius = temperature - ZERO_CELSIUS
        return self.k * frequency**self.alpha * (self.c0 - self.c1 * celsius + self.c2 * celsius**2)


@dataclass(frozen=True)
class Material:
    """A linear material: conductivity [S/m] at 20 °C, density [kg/m³], saturation [T] at 25 °C.

    At `highest_frequency` [Hz], a ferrite's loss tangent μ″/μ′ reaches 0.1, and soon after μ′ falls.
    `ignores_temperature` names what should follow the temperature, but has no coefficient to.
    `relative_permeability` is μ′ at low frequency. With `imaginary_permeability`, μ″, it holds at
    every frequency unless there is a `permeability_curve`, whose rows go by rising frequency.
    """

    name: str
    relative_permeability: float = 1.0
    conductivity: float = 0.0
    temperature_coefficient: float = 0.0
    density: float | None = None
    saturation: float | None = None
    saturation_at_100c: float | None = None
    curie_temperature: float | None = None
    core_loss: tuple[Steinmetz, ...] = ()
    highest_frequency: float | None = None
    ignores_temperature: tuple[Literal["conductivity", "core loss"], ...] = ()
    permeability_curve: tuple[PermeabilityRow, ...] = ()
    imaginary_permeability: float = 0.0
    thermal_conductivity: float | None = None

    def __hash__(self) -> int:
        """Of what tells most grades apart, since its curves would cost more to hash than a cache saves."""
        return hash((self.name, self.relative_permeability, self.conductivity))

    @property
    def heat_conductivity(self) -> float:
        """[W/(m K)] Its own `thermal_conductivity`, or else a metal's by the law of Wiedemann and
        Franz, but no less than that of a ferrite or, if it is not magnetic, of a plastic."""
        lattice = _FERRITE_HEAT_CONDUCTIVITY if self.is_magnetic else _PLASTIC_HEAT_CONDUCTIVITY
        electrons = _LORENZ_NUMBER * ROOM_TEMPERATURE * self.conductivity
        return self.thermal_conductivity or max(electrons, lattice)

    @property
    def is_magnetic(self) -> bool:
        return self.relative_permeability > 1.01

    @property
    def is_metal(self) -> bool:
        return self.conductivity > 1e3

    def permeability_at(self, frequency: float) -> complex:
        """The relative permeability μ′ - j μ″ at `frequency` [Hz].

        A curve is straight between its rows on a logarithmic axis of frequency, and level past them.
        """
        if not self.permeability_curve:
            return self.relative_permeability - 1j * self.imaginary_permeability
        return _on_curve(self.permeability_curve, frequency)

    def loss_density(
        self, frequency: float, temperature: _Temperature, flux_density: Array
    ) -> Array:
        """[W/m³] At `frequency` [Hz], `temperature` [K] and each peak `flux_density` [T].

        It is the largest that any of the fits gives. One follows hysteresis, and the other the losses
        that take over at high frequency and low B. Changing from one to the other at a fixed
        frequency would make a step, of up to a factor of four.
        """
        largest = 0.0 * flux_density
        for fit in self.core_loss:
            own = fit.coefficient(frequency, temperature) * flux_density**fit.beta
            largest = np.maximum(largest, own)
        return largest

    def saturation_at(self, temperature: float) -> float | None:
        """Saturation flux density [T] at `temperature` [K], linear through the two known values."""
        if self.saturation is None or self.saturation_at_100c is None:
            return self.saturation
        warming = max(temperature - ZERO_CELSIUS - 25, 0) / 75
        return self.saturation + (self.saturation_at_100c - self.saturation) * warming


@lru_cache(maxsize=64)
def _on_curve(curve: tuple[PermeabilityRow, ...], frequency: float) -> complex:
    frequencies, real, imaginary = np.transpose(curve)
    return complex(np.interp(np.log(frequency), np.log(frequencies), real - 1j * imaginary))


def conductivity_at(conductivity: float, coefficient: float, temperature: float) -> float:
    """Conductivity [S/m] at `temperature` [K], from its value and `coefficient` [1/K] at 20 °C."""
    return conductivity / (1 + coefficient * (temperature - ROOM_TEMPERATURE))


def is_far_from_room(temperature: float) -> bool:
    """Whether a property that is known at 20 °C alone is in doubt at `temperature` [K]."""
    return abs(temperature - ROOM_TEMPERATURE) > _NEAR_ROOM + 1e-9
