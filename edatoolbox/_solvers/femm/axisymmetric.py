"""A coaxial coupler in FEMM: one solve for each winding."""

from collections.abc import Sequence

import numpy as np

from analytic.common import MU0, Array, skin_depth
from analytic.geometry.parts import PlacedPad
from analytic.geometry.revolution import field_of_revolution
from analytic.wires.strands import skin_impedance
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._model.coupler import ROLES
from edatoolbox._solvers.base import Heat
from edatoolbox._solvers.femm.connection import Connection
from edatoolbox._solvers.femm.drawing import BOUNDARY, reach_of, windings_of
from edatoolbox._solvers.femm.model import Model
from edatoolbox._solvers.femm.painter import MOST_EDGE_ELEMENTS, longest_edge
from edatoolbox._solvers.femm.run import Run

_AGREEMENT = 0.02  # between A·dl and the circuit properties, of the diagonal's size
_TRUSTED_SHARE = 0.2  # of the distance to the boundary; its image changes H there by under 1 %


class Solved:
    """`model` of `pads`, solved for one ampere in each winding in turn."""

    def __init__(self, femm: Connection, model: Model, pads: Sequence[PlacedPad]) -> None:
        self._femm, self._model, self._pads = femm, model, pads
        self._windings = [winding for _, winding in windings_of(pads)]
        units = np.eye(len(self._windings), dtype=complex)
        self.runs = [Run(femm, model, list(unit)) for unit in units]
        self.impedance = self._impedance()
        self._heats: dict[tuple[complex, ...], Heat] = {}

    def heat(self, currents: Array) -> Heat:
        """Remembered, since it can take a solve, and a map asks twice at the same currents."""
        if (key := tuple(currents)) not in self._heats:
            self._heats[key] = self._heat(currents)
        return self._heats[key]

    def _heat(self, currents: Array) -> Heat:
        driven = np.flatnonzero(currents)
        if len(driven) > 1:  # block integrals do not superpose
            run, scale = Run(self._femm, self._model, list(currents)), 1.0
        else:
            run, scale = self.runs[driven[0] if len(driven) else 0], np.abs(currents).max() ** 2
        proximity = [
            scale * run.winding_losses[k]
            - skin_impedance(w, self._model.frequency).real * abs(currents[k]) ** 2 / 2
            if w.conductor.solid
            else scale * run.proximity_losses[k]
            for k, w in enumerate(self._windings)
        ]
        bodies = range(sum(len(placed.pad.bodies) for placed in self._pads))
        return Heat(tuple(proximity), tuple(scale * run.plate_losses.get(k, 0.0) for k in bodies))

    def field(self, points: Array) -> Array:
        trusted = _TRUSTED_SHARE * BOUNDARY * reach_of(self._pads)
        if (farthest := np.linalg.norm(points, axis=1).max()) > trusted:
            raise SpecError(
                f"a point {farthest:.3g} m away lies outside FEMM's mesh, which is good to "
                f"{trusted:.3g} m; use nearer points, or the analytic solver"
            )

        def in_plane(meridian: Array) -> Array:
            # On the axis itself FEMM's search for the element can miss.
            plane = np.column_stack([np.maximum(meridian.real, 1e-7 * trusted), meridian.imag])
            return np.stack([run.field(plane).T for run in self.runs], axis=-1)

        return field_of_revolution(points, in_plane)

    def _impedance(self) -> Array:
        """Reactance from A·dl (the paper's eq. 5), and resistance from the circuit properties."""
        omega = 2 * np.pi * self._model.frequency
        voltages = np.column_stack([run.voltages for run in self.runs])
        reactance = omega * np.column_stack([run.linkages.real for run in self.runs])
        for k, winding in enumerate(self._windings):
            if winding.conductor.is_flat:  # across a wide ring, the mean of A·dl is not its linkage
                reactance[k] = voltages[k].imag
        allowed = _AGREEMENT * np.sqrt(np.abs(np.outer(*[reactance.diagonal()] * 2)))
        for k, winding in enumerate(self._windings):
            if not winding.conductor.solid and not self._model.depth:
                reactance[k, k] += skin_impedance(winding, self._model.frequency).imag
            # FEMM's voltage has a term of its own for the field between strands.
            allowed[k, k] += omega * MU0 * winding.wire_length / winding.conductor.strands / 2
        if not (np.abs(voltages.imag - reactance) <= allowed).all():
            self._femm.stop()
            raise SolverError(
                "FEMM's flux linkage and its circuit properties disagree, so neither can be "
                'trusted; try --mesh fine, and run "edatoolbox doctor"'
            )
        matrix = voltages.real + 1j * reactance
        return (matrix + matrix.T) / 2


def unresolved(pads: Sequence[PlacedPad], frequency: float) -> list[str]:
    """The parts whose skin depth is finer than a mesh of bearable size."""
    parts = []
    for role, placed in zip(ROLES, pads, strict=False):
        wires = [each.conductor for each in placed.pad.windings if not each.conductor.is_flat]
        if any(w.solid and w.radius > 40 * skin_depth(frequency, w.conductivity) for w in wires):
            parts.append(f"the {role}'s wire")
        parts += [
            f"the {role}'s plate {number}"
            for number, body in enumerate(placed.pad.bodies, 1)
            if longest_edge(body) / MOST_EDGE_ELEMENTS
            > 1.5 * body.skin_depth(frequency)
            < body.thickness
        ]
    return parts
