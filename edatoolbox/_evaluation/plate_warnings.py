"""Plates that do not behave as the model has them, or as whoever listed them expects."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from analytic.common import MU0
from edatoolbox._model.coupler import MOST_KEPT_PADS, Coupler, Pad
from edatoolbox._model.grades import BUILT_IN
from edatoolbox._model.materials import Material, is_far_from_room
from edatoolbox._model.plates import Plate
from edatoolbox._units import engineering

_NEAR_CURIE = 40.0  # K
_NEAR_FREQUENCY = 1.1  # a curve holds by this factor beyond its ends, for a band about one of them
_LOSSY = 0.1  # the loss tangent μ″/μ′ up to which a ferrite counts as usable
_LEVEL = 0.01  # a curve that starts with a smaller loss tangent is level at lower frequencies

BEST_SNOEK_PRODUCT = 4.4e9
"""[Hz] A ferrite's permeability times its highest frequency is bounded (Snoek's limit). This is more
than any of the 130 materials with a complex permeability in the OpenMagnetics MAS database reaches."""

_SCREENING = 1.0  # ω L / R of a sheet's eddy currents, past which they keep most of the flux out
_COVERED = 0.5  # of a ferrite's length and width: a smaller metal is a patch, and no screen


def plate_warnings(coupler: Coupler) -> Iterator[str]:
    for pad in coupler.pads:
        yield from _of_materials(pad, coupler.frequency, coupler.temperature)
    yield from order_warnings(coupler)


def order_warnings(coupler: Coupler) -> Iterator[str]:
    """For each pad whose shield lies between its winding and its ferrite."""
    for role, pad in zip(coupler.roles, coupler.pads, strict=True):
        if screened := _screened_ferrite(pad, coupler.omega):
            metal, ferrite = (
                f"plate {pad.plates.index(each) + 1} ({each.material.name})" for each in screened
            )
            yield (
                f"the {role}'s {metal} lies between its winding and its {ferrite}, so it cancels "
                "the winding's flux and the ferrite does next to nothing. Plates are listed from "
                "the winding backward; put the ferrite first"
            )


@lru_cache(maxsize=MOST_KEPT_PADS)
def _of_materials(pad: Pad, frequency: float, temperature: float) -> tuple[str, ...]:
    each = (_material_warnings(plate.material, frequency, temperature) for plate in pad.plates)
    return tuple(chain.from_iterable(each))


def _material_warnings(material: Material, frequency: float, temperature: float) -> Iterator[str]:
    if temperature >= (material.curie_temperature or math.inf) - _NEAR_CURIE:
        yield (
            f"the temperature is near or past the Curie point of {material.name}, where it "
            "stops being magnetic; these results do not hold"
        )
    if "conductivity" in material.ignores_temperature and is_far_from_room(temperature):
        yield (
            f"the conductivity of {material.name} does not follow the temperature, since its "
            'coefficient is unknown; give it a temperature_coefficient, such as "0.39 %/K", or 0 '
            "if the conductivity is that at this temperature"
        )
    yield from _frequency_warnings(material, frequency)


def _frequency_warnings(material: Material, frequency: float) -> Iterator[str]:
    permeability = material.permeability_at(frequency)
    if material.highest_frequency and frequency > material.highest_frequency:
        hertz, taken = engineering(frequency, "Hz"), _text_of(permeability)
        outcome = (
            f"is taken as {taken}, from the maker's curve for a small ring. Other shapes differ, so L, M "
            "and Q are rough"
            if material.permeability_curve
            else f"is still taken as {taken}. So L, M and Q do not hold"
        )
        has_better = frequency < (BUILT_IN["nickel-zinc"].highest_frequency or 0.0)
        grade = 'use "nickel-zinc", or ' if has_better else ""
        yield (
            f"{material.name} does not work at {hertz}: past about "
            f"{engineering(material.highest_frequency, 'Hz', 2)} it turns lossy, and then loses its "
            f"permeability, which {outcome}; {grade}define a grade for this frequency under [materials]"
        )
    elif end := _end_passed(material, frequency):
        hertz, taken = engineering(frequency, "Hz"), _text_of(permeability)
        yield (
            f"the permeability of {material.name} is not known at {hertz}, and is taken as {taken}, "
            f"as at {engineering(end, 'Hz')}; give the maker's value at this frequency under [materials]"
        )
    elif (
        _is_ferrite(material)
        and permeability.real * frequency > BEST_SNOEK_PRODUCT
        and -permeability.imag < _LOSSY * permeability.real
    ):
        yield (
            f"{material.name} is given a relative_permeability of {permeability.real:g}, but at "
            f"{engineering(frequency, 'Hz')} no known ferrite keeps more than about "
            f"{float(f'{BEST_SNOEK_PRODUCT / frequency:.2g}'):g} without heavy loss; give the "
            "maker's value at this frequency"
        )


def _text_of(permeability: complex) -> str:
    loss = f" - j {-permeability.imag:.3g}" if permeability.imag else ""
    return f"{permeability.real:.4g}{loss}"


def _end_passed(material: Material, frequency: float) -> float | None:
    """The end [Hz] of its permeability curve that `frequency` lies well beyond, if that matters."""
    if not material.permeability_curve:
        return None
    (first, real, imaginary), (last, _, _) = (material.permeability_curve[end] for end in (0, -1))
    if frequency < first / _NEAR_FREQUENCY and imaginary > _LEVEL * real:
        return first
    return last if frequency > last * _NEAR_FREQUENCY else None


@lru_cache(maxsize=MOST_KEPT_PADS)
def _screened_ferrite(pad: Pad, omega: float) -> tuple[Plate, Plate] | None:
    """A metal sheet, and the foremost ferrite, which it hides from every winding."""
    ferrites = [plate for plate in pad.plates if _is_ferrite(plate.material)]
    if not (ferrites and pad.windings):
        return None
    ferrite = min(ferrites, key=lambda plate: plate.depth)
    rearmost = max(winding.depth for winding in pad.windings)
    reach = [max(abs(piece[axis]) for piece in ferrite.pieces) for axis in (0, 1)]
    length, width = 2 * reach[0] + ferrite.length, 2 * reach[1] + ferrite.width
    for metal in pad.plates:
        sheet = metal.material.conductivity * metal.thickness
        if (
            rearmost < metal.depth < ferrite.depth
            and not metal.material.is_magnetic
            and omega * MU0 * sheet * min(metal.length, metal.width) / 4 > _SCREENING
            and metal.length >= _COVERED * length
            and metal.width >= _COVERED * width
        ):
            return metal, ferrite
    return None


def _is_ferrite(material: Material) -> bool:
    return material.is_magnetic and not material.is_metal
