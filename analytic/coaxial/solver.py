"""The impedance matrix and field of coaxial round pads.

Each pad is solved by itself (`group`), and the two then exchange waves across their gap (`exchange`).
That gives the inductance matrix L for a uniform current in each round wire, to which the wires' own
eddy currents are added (`wires`):

    Z = jωL + Z_proximity + Z_skin.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from analytic.coaxial.arrangement import arranged
from analytic.coaxial.exchange import Exchange
from analytic.coaxial.probes import field_in_one_plate
from analytic.coaxial.wires import wire_eddies
from analytic.common import MU0, Array
from analytic.geometry.parts import PlacedPad
from analytic.geometry.revolution import field_of_revolution
from analytic.numerics.threads import single_threaded_blas
from analytic.solution import Impedances, surviving_share, with_wires

if TYPE_CHECKING:
    from analytic.coaxial.shadow import Shadows

_BEHIND_A_FOIL = 4.0  # the refinement that gives the field there to a few percent


class CoaxialSolution:
    """Solves `pads` at `frequency` [Hz]. `refinement` above 1 is for convergence studies.

    `finer_plates` refines the plates alone by a further factor, where their field must nearly cancel.
    """

    @single_threaded_blas
    def __init__(
        self,
        pads: Sequence[PlacedPad],
        frequency: float,
        refinement: float = 1.0,
        finer_plates: float = 1.0,
    ) -> None:
        self._pads, self._frequency = pads, frequency
        self._refinement, self._of_plates = refinement, refinement * finer_plates
        of_plates = [self._of_plates] * len(pads)
        self.system = system = Exchange(*arranged(pads, frequency, refinement, of_plates))
        self.resolves_joints = all(group.plates.resolves_joints for group in system.groups)
        self.impedances = _impedances(system, frequency)
        self.surviving_share = surviving_share(
            self.impedances, MU0 * system.in_air, frequency, pads
        )

    @single_threaded_blas
    def field(self, points: Array) -> Array:
        """H [A/m] at `points` (n, 3) [m] for one ampere in each winding: (n, 3, windings)."""
        inside = field_in_one_plate(self.system, points)
        return field_of_revolution(points, self._shadows.field) if inside is None else inside

    @cached_property
    def _shadows(self) -> "Shadows":
        from analytic.coaxial.field import meridian_field  # only a field in the air needs these
        from analytic.coaxial.shadow import Shadows

        pads, frequency = self._pads, self._frequency
        refinement, of_plates = self._refinement, self._of_plates

        def shadows(system: Exchange, finer: Callable[[int], Shadows] | None) -> Shadows:
            faces = [outline.face for own in system.groups for outline in own.plates.outlines]
            return Shadows(pads, frequency, faces, partial(meridian_field, system), finer)

        def finer(pad: int) -> Shadows:
            each = [_BEHIND_A_FOIL if index == pad else of_plates for index in range(len(pads))]
            return shadows(Exchange(*arranged(pads, frequency, refinement, each)), None)

        return shadows(self.system, finer if of_plates < 0.99 * _BEHIND_A_FOIL else None)


def _impedances(system: Exchange, frequency: float) -> Impedances:
    count = len(system.inductance)
    plate_losses, copper = [], np.zeros((count, count, count), complex)
    for group, rows, columns in zip(system.groups, system.rows, system.columns, strict=True):
        parts = [system.coefficients[rows][own] for own in group.rows]
        for interior, currents in zip(group.plates.interiors, parts, strict=False):
            plate_losses.append(interior.loss(currents))
        for rings, patterns in zip(group.traces, parts[len(group.plates.rows) :], strict=True):
            by_turn = patterns.reshape(len(rings.traces.rows), -1, count)
            losses = rings.resistance * by_turn.conj().swapaxes(1, 2) @ by_turn
            np.add.at(copper[columns], group.every.owners[rings.traces.rows], losses)
    windings = [winding for group in system.groups for winding in group.windings]
    eddies = wire_eddies(system, frequency)
    return with_wires(MU0 * system.inductance, plate_losses, windings, eddies, frequency, copper)
