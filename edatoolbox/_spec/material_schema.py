"""The keys of a material of the user's own. Values are held in SI units."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import model_validator

from edatoolbox._spec import quantities as q
from edatoolbox._spec.fields import Table, number, quantity
from edatoolbox._spec.key_types import Coefficient, Listed
from edatoolbox._units import engineering

_MOST_ROWS = 1000
_LEAST_MAGNETIC = 1.01


class SteinmetzTable(Table):
    """Core loss [W/m^3] = k f^alpha B^beta (c0 - c1 T + c2 T^2): f in Hz, B peak in T, T in degC."""

    k: Annotated[float, number(1e-12, 1e12)]
    alpha: Annotated[float, number(0.5, 4)]
    beta: Annotated[float, number(1, 5)]
    c0: Coefficient = 1.0
    c1: Coefficient = 0.0
    c2: Coefficient = 0.0


class PermeabilityTable(Table):
    """The complex permeability, real - j imaginary, at one frequency."""

    frequency: Annotated[float, quantity(q.FREQUENCY)]
    real: Annotated[float, number(1, 1e9)]
    imaginary: Annotated[float, number(0, 1e9)] = 0.0


class MaterialTable(Table):
    """A linear material."""

    relative_permeability: Annotated[float, number(1, 1e9)] = 1.0
    """Its real part, at the spec's frequency."""
    imaginary_permeability: Annotated[float, number(0, 1e9)] = 0.0
    """The loss part of the permeability at the spec's frequency, as a positive number."""
    permeability_curve: Annotated[tuple[PermeabilityTable, ...], Listed("rows", _MOST_ROWS)] = ()
    """In place of those two: rows of { frequency, real, imaginary }, by rising frequency."""
    conductivity: Annotated[float, quantity(q.CONDUCTIVITY, zero=True)] = 0.0
    """At 20 degC."""
    temperature_coefficient: (
        Annotated[float, quantity(q.TEMPERATURE_COEFFICIENT, zero=True)] | None
    ) = None
    """How fast the resistivity rises with temperature, at 20 degC."""
    density: Annotated[float, quantity(q.DENSITY)] | None = None
    """For the plate's mass."""
    saturation: Annotated[float, quantity(q.FLUX_DENSITY)] | None = None
    """Saturation flux density at the working temperature."""
    steinmetz: SteinmetzTable | None = None
    thermal_conductivity: Annotated[float, quantity(q.THERMAL_CONDUCTIVITY)] | None = None
    """For [thermal]. By default a ferrite's, or a metal's from its conductivity."""
    curie_temperature: Annotated[float, quantity(q.TEMPERATURE)] | None = None
    """At which it stops being magnetic."""

    @model_validator(mode="after")
    def _check_permeability(self) -> Self:
        curve = self.permeability_curve
        for key in ("relative_permeability", "imaginary_permeability"):
            if curve and key in self.model_fields_set:
                raise ValueError(
                    f"{key} and permeability_curve both give the permeability; keep one"
                )
        for number_of_row, (before, row) in enumerate(pairwise(curve), 2):
            if row.frequency <= before.frequency:
                raise ValueError(
                    f"row {number_of_row} of permeability_curve, at {engineering(row.frequency, 'Hz')}, "
                    "is not above the one before it; list each frequency once, from the lowest up"
                )
        if curve and curve[0].real <= _LEAST_MAGNETIC:
            raise ValueError(
                f"permeability_curve starts with real = {curve[0].real:g}, which is not magnetic; "
                "start it at a lower frequency"
            )
        if self.imaginary_permeability and self.relative_permeability <= _LEAST_MAGNETIC:
            raise ValueError(
                f"imaginary_permeability = {self.imaginary_permeability:g} needs a real part above "
                f"{_LEAST_MAGNETIC}; add one, such as relative_permeability = 120"
            )
        return self
