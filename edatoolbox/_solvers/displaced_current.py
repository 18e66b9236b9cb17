"""Where a solver's H suffers from taking each round wire's current at its centre.

Metal draws a wire's current toward itself. A perfect conductor of radius a, with its centre h above a
perfect plane, acts as a filament √(h² - a²) above it. The field is that of the current and its image,
so it falls by the same ratio, at every distance. L and R include this; H does not.
"""

from collections.abc import Iterator

from analytic.wires.strands import response_strength
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import place

_NOTICEABLE = 0.03  # response times (a/h)²; beside `fem`, H is then about 5 % high


def displaced_current_warnings(coupler: Coupler, solver: str) -> Iterator[str]:
    pads = place(coupler)
    coaxial = all(placed.is_coaxial for placed in pads)
    if coaxial and solver != "analytic":  # these mesh the wire
        return
    placed_windings = [winding for placed in pads for winding in placed.pad.windings]
    for port, winding in zip(coupler.ports, placed_windings, strict=True):
        plate = port.pad.plate_behind(port.winding)
        if winding.conductor.is_flat or not plate or not plate.material.is_metal:
            continue
        radius = winding.conductor.radius
        height = plate.depth - port.winding.back + radius
        if response_strength(winding, coupler.frequency) * (radius / height) ** 2 > _NOTICEABLE:
            yield (
                f"the metal close behind the {port.label} draws the current to one side of its wire, "
                "which the field leaves out: H may be 20 % too high, and more if they nearly touch"
                + "; --solver fem includes it"
                * coaxial
            )
