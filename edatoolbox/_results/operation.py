"""The losses of a coupler at work. Everything is in SI units."""

from edatoolbox._results.frozen import frozen


@frozen
class PlateLoss:
    """Losses [W] are summed over an entry's pieces, and `peak_flux_density` [T] is their largest.

    What does not apply to the material, or is not known of it, is None.
    """

    material: str
    eddy_loss: float
    core_loss: float | None
    peak_flux_density: float | None
    saturation_flux_density: float | None


@frozen
class WindingLoss:
    """A winding's current, its `phase` [rad], and the losses [W] in its copper."""

    pad: str
    name: str
    current_rms: float
    phase: float
    dc_loss: float
    skin_loss: float
    proximity_loss: float


@frozen
class PadLoss:
    """The copper's losses are summed over the pad's windings. `current_rms` and `phase` are None
    unless it has just one. `plates` has an item for each entry of the spec."""

    current_rms: float | None
    phase: float | None
    dc_loss: float
    skin_loss: float
    proximity_loss: float
    plates: tuple[PlateLoss, ...]


@frozen
class Losses:
    """`basis` says where the currents come from. `total` [W] includes the core loss."""

    basis: str
    total: float
    primary: PadLoss
    secondary: PadLoss | None
    windings: tuple[WindingLoss, ...]
