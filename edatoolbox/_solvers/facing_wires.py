"""Where a wire's eddy currents act on the other pad, which both 3-D solvers leave out.

A wire of diameter d expels the field from about T d² of its section, with T its `response_strength`.
N such wires, in a band of width b, so narrow the gap by about N T d² / b. The field between the pads is
then weaker than those solvers take it to be, and R comes out too high.
"""

from collections.abc import Iterator

from analytic.wires.strands import response_strength
from edatoolbox._model.coupler import Coupler
from edatoolbox._model.placement import winding_geometry
from edatoolbox._model.windings import Winding

_MOST_NARROWING = (
    0.08  # of the gap; `validation.facing_wires` finds the errors on either side of it
)


def facing_wire_warnings(coupler: Coupler) -> Iterator[str]:
    """For a `coupler` that is solved in 3-D."""
    if coupler.position is None:
        return
    gap = coupler.position.gap
    narrowing = sum(_narrowing(port.winding, gap, coupler) for port in coupler.ports)
    if narrowing > _MOST_NARROWING * gap:
        yield (
            "eddy currents in the wire keep the field out of much of the gap, which no 3-D solver here "
            "follows, so --verify cannot check it. R may be too high, by a few percent or by as much as "
            "70 %, and L and M off by a tenth of that. Round pads on one axis have no such error"
        )


def _narrowing(winding: Winding, gap: float, coupler: Coupler) -> float:
    """[m] A band that is narrower than the `gap` acts as one of that width."""
    geometry = winding_geometry(winding, coupler.temperature)
    wires = 1 if winding.shape == "lumped" else sum(winding.layers)
    expelled = response_strength(geometry, coupler.frequency) * winding.conductor_diameter**2
    return wires * expelled / max(winding.build, winding.height, gap)
