"""How hot the pads get. Temperatures are in kelvin, and everything is in SI units."""

from dataclasses import dataclass

from analytic.common import Array
from edatoolbox._results.frozen import frozen

OVERHEATS = " overheats: "
"""It stands in every thermal failure, and in no other sentence."""


@frozen
class WindingTemperature:
    """`temperature` is the mean along its wire, as its resistance would show it."""

    name: str
    temperature: float
    hottest_temperature: float
    continuous_current_rms: float | None = None


@frozen
class PlateTemperature:
    """Of one entry of the spec, over all its pieces."""

    material: str
    temperature: float
    hottest_temperature: float


@frozen
class PadThermal:
    """One pad in its steady state, in which it sheds its `loss` [W]. In a `runaway` it has none, and
    no figure is given.

    `winding_temperature` is the highest of the `windings`' means. `surface_temperature` is that of
    the hottest spot on the potting's surface.

    With all currents raised or lowered together, the pad meets its first limit at `current_factor`
    times those that it has. That limit is `limited_by`, and `continuous_current_rms` [A] is then the
    current of its one winding. The points of a study go without these three.
    """

    runaway: bool
    ambient: float
    loss: float | None = None
    winding_temperature: float | None = None
    hottest_temperature: float | None = None
    surface_temperature: float | None = None
    windings: tuple[WindingTemperature, ...] = ()
    plates: tuple[PlateTemperature, ...] = ()
    continuous_current_rms: float | None = None
    current_factor: float | None = None
    limited_by: str | None = None


@frozen
class Thermal:
    primary: PadThermal
    secondary: PadThermal | None


@dataclass(frozen=True)
class HeatMap:
    """A pad's `temperatures`, for the report's picture. Their cells lie between `breaks` along x, y
    and z of the pad's frame, or along r, θ and z if it `is_round`."""

    role: str
    is_round: bool
    breaks: tuple[Array, Array, Array]
    temperatures: Array
