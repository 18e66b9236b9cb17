"""What an engineer would object to in a winding: its current density, its heat and its bends."""

import math
from collections.abc import Iterator

from edatoolbox._model.coupler import Coupler, Port
from edatoolbox._model.placement import winding_geometry
from edatoolbox._model.windings import Trace, Winding
from edatoolbox._results.operation import Losses
from edatoolbox._units import millimetres

MOST_CURRENT_DENSITY = 12e6
"""[A/m² RMS] The most that OpenMagnetics lets a wire carry (MKF, Defaults.h), where it aims for 7."""

MOST_HEAT_FLUX = 2500.0
"""[W/m²] What a surface sheds into still air of 25 °C when it is at 155 °C, the lowest thermal class
of Elektrisola's enamelled wires. A black body radiates 1,450 of it, and laminar convection from a
part 0.1 m high, by Nu = 0.58 (Gr Pr)^¼, carries 1,100."""

LEAST_BEND_RADIUS = 0.5
"""At the inside of a bend, in wire diameters. Enamelled wire is proved on a mandrel as thick as
itself (IS 13730), and on nothing tighter. This is a floor: a maker of litz may ask for more."""


def density_warnings(coupler: Coupler, losses: Losses) -> Iterator[str]:
    for port, own in zip(coupler.ports, losses.windings, strict=True):
        density = own.current_rms / port.winding.copper_area
        if density > MOST_CURRENT_DENSITY:
            yield (
                f"the {port.label} carries {_figure(density / 1e6)} A/mm^2 rms, where a winding is "
                f"usually held under {MOST_CURRENT_DENSITY / 1e6:g}; use at least "
                f"{_figure(1.01e6 * own.current_rms / MOST_CURRENT_DENSITY)} mm^2 of copper, or less current"
            )


def overload_warnings(coupler: Coupler, losses: Losses) -> Iterator[str]:
    """For a spec with no [thermal]: only what no still air could cool."""
    for port, own in zip(coupler.ports, losses.windings, strict=True):
        loss = own.dc_loss + own.skin_loss + own.proximity_loss
        shed = MOST_HEAT_FLUX * _surface(port.winding)
        if loss > shed:
            yield (
                f"the {port.label} would overheat: its copper loses {_figure(loss)} W, and still air "
                f"takes only about {_figure(shed, 2)} W from it at 155 degC, where enamel starts to "
                "fail; use more copper or less current, or cool it"
            )
    for role, pad in zip(coupler.roles, coupler.pads, strict=True):
        heated = zip(pad.plates, getattr(losses, role).plates, strict=True)
        for number, (plate, heat) in enumerate(heated, 1):
            loss = heat.eddy_loss + (heat.core_loss or 0.0)
            rim = 2 * (plate.length + plate.width) / (plate.length * plate.width)
            shed = MOST_HEAT_FLUX * plate.volume * (2 / plate.thickness + rim)
            if loss > shed:
                yield (
                    f"the {role}'s plate {number} ({plate.material.name}) would overheat: it loses "
                    f"{_figure(loss)} W, and still air takes only about {_figure(shed, 2)} W from it "
                    "at 155 degC; use less current, or cool it"
                )


def bend_warnings(port: Port) -> Iterator[str]:
    """For the bends that the spec states. A corner that the model draws sharp, by default or where
    the radius has shrunk to nothing, is an idealisation of the tightest bend that can be made."""
    winding = port.winding
    if isinstance(winding.wire, Trace):  # it is etched or cut to its shape
        return
    diameter = winding.wire.diameter
    least, wire = (
        LEAST_BEND_RADIUS * diameter,
        f"too tight for wire {millimetres(diameter, 3)} thick",
    )
    if (radius := max(0.0, min(winding.opening) / 2)) < least * (1 - 1e-6):
        yield (
            f"the innermost turn of the {port.label} bends at a radius of {millimetres(radius, 2)}, "
            f"which is {wire}; use fewer turns, or a larger winding"
        )
    if not winding.is_round and 0 < winding.corner_radius < (diameter + least) * (1 - 1e-6):
        yield (
            f"the corners of the {port.label} are {wire}; use a corner_radius of at least "
            f"{millimetres(diameter + least)}, or {millimetres(winding.build + least)} to round every turn"
        )


def _surface(winding: Winding) -> float:
    """[m²] That of its wire or, where the turns lie close, that of the band which they fill."""
    band = 2 * (winding.build + winding.height) / winding.turns
    wire = winding.wire
    girth = (
        2 * (wire.width + wire.thickness) if isinstance(wire, Trace) else math.pi * wire.diameter
    )
    return min(winding.branch_count * girth, band) * winding_geometry(winding).wire_length


def _figure(value: float, digits: int = 3) -> str:
    """With no prefix or exponent, so that a study can gather the warnings of its points by their words."""
    return f"{float(f'{value:.{digits}g}'):.12g}"
