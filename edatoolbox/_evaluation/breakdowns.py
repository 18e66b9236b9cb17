"""Where the model breaks down, which is a failure: it is linear, and has no capacitance."""

from collections.abc import Sequence

from analytic.common import Array
from edatoolbox._losses.cores import Core
from edatoolbox._results.thermal import OVERHEATS
from edatoolbox._units import engineering

_SATURATES = " saturates: "
_SELF_RESONATES = " is past its self-resonance"


def saturation_failure(core: Core, currents: Array) -> str | None:
    """At the windings' peak `currents` [A]."""
    if not core.saturation or (peak := core.peak(currents)) <= core.saturation:
        return None
    way_out = "move it away, or use" if core.material.is_metal else "use a thicker plate or"
    return (
        f"the {core.role}'s plate {core.entry + 1} ({core.material.name}){_SATURATES}it reaches "
        f"{engineering(peak, 'T', 3)}, {peak / core.saturation:.0%} of saturation, so this linear "
        f"model's inductances, losses and fields do not hold; {way_out} less current"
    )


def resonance_failure(label: str, self_resonance: float | None, frequency: float) -> str | None:
    """For the winding with that `label` and `self_resonance` [Hz], at `frequency` [Hz]."""
    if not self_resonance or frequency <= self_resonance:
        return None
    return (
        f"the {label}{_SELF_RESONATES}, which is roughly {engineering(self_resonance, 'Hz', 2)}, so it "
        "probably acts as a capacitor, and its L, R and Q do not hold; use fewer turns or a lower frequency"
    )


def breakdowns_in(sentences: Sequence[str]) -> list[str]:
    """Those of a result's failures or warnings that were given here, or that a part overheats."""
    marks = (_SATURATES, _SELF_RESONATES, OVERHEATS)
    return [each for each in sentences if any(mark in each for mark in marks)]
