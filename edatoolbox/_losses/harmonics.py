"""The losses that harmonics add, at the fundamental's resistances.

Those losses are a quadratic form of the currents. So the harmonics together cost what a few sine
currents do: the eigenvectors of the matrix of the harmonic currents' mean products.
"""

import math
from dataclasses import replace
from typing import TypeVar

import numpy as np

from analytic.common import Array
from edatoolbox._losses.budget import losses_at
from edatoolbox._model.coupler import Coupler
from edatoolbox._results.operation import Losses, PadLoss, WindingLoss
from edatoolbox._solvers.base import Solution

Copper = TypeVar("Copper", PadLoss, WindingLoss)


def with_harmonics(
    losses: Losses, currents: Array, mean_products: Array, coupler: Coupler, solution: Solution
) -> Losses:
    """`losses` are those of the fundamental's peak `currents` [A]. `mean_products` [A²] are of each
    two windings' whole currents. The core loss stays the fundamental's."""
    for sine in equivalent_sines(currents, mean_products):
        more = losses_at(sine, losses.basis, coupler, solution, ())
        losses = replace(
            losses,
            total=losses.total + more.total,
            primary=_pad_sum(losses.primary, more.primary),
            secondary=losses.secondary and _pad_sum(losses.secondary, more.secondary),
            windings=tuple(map(_copper_sum, losses.windings, more.windings)),
        )
    return losses


def equivalent_sines(currents: Array, mean_products: Array) -> list[Array]:
    """Sets of peak currents [A] that together lose what the harmonics do."""
    sizes, shapes = np.linalg.eigh(mean_products - np.outer(currents, currents.conj()).real / 2)
    return [
        math.sqrt(2 * size) * shape for size, shape in zip(sizes, shapes.T, strict=True) if size > 0
    ]


def _pad_sum(pad: PadLoss, more: PadLoss | None) -> PadLoss:
    assert more
    plates = [
        replace(own, eddy_loss=own.eddy_loss + added.eddy_loss)
        for own, added in zip(pad.plates, more.plates, strict=True)
    ]
    return replace(_copper_sum(pad, more), plates=tuple(plates))


def _copper_sum(own: Copper, more: Copper) -> Copper:
    summed = replace(
        own,
        dc_loss=own.dc_loss + more.dc_loss,
        skin_loss=own.skin_loss + more.skin_loss,
        proximity_loss=own.proximity_loss + more.proximity_loss,
    )
    if own.current_rms is None or more.current_rms is None:
        return summed
    return replace(summed, current_rms=math.hypot(own.current_rms, more.current_rms))
