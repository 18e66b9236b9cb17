"""The impedance matrix and field of one or two pads of any shape, in any pose.

Each pad's `response` gives the charges at its proxies for a potential there: q = q_own + P φ. With K
the potential of one pad's proxies at the other's, and w that of the other pad's windings,

    φ₁ = w₁ + K q₂,        φ₂ = w₂ + Kᵀ q₁.

GMRES solves this for what comes back to the first pad. The inductance matrix is then that of the
windings in air, plus the flux of the charges through them, plus what `fine_scale` and the wires' own
eddy currents add.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from analytic.common import MU0, Array
from analytic.filaments.windings import mutual_inductance
from analytic.geometry.parts import PlacedPad
from analytic.numerics.blocks import block_diagonal
from analytic.numerics.threads import single_threaded_blas
from analytic.solution import Impedances, shared_out, surviving_share, with_wires
from analytic.spatial import materials
from analytic.spatial.field import Field
from analytic.spatial.nearness import detail_for, distances
from analytic.spatial.pad import prepared
from analytic.spatial.posed import PosedPad, turned
from analytic.spatial.proxies import point_sums, potentials_between, proxies_for
from analytic.wires.proximity import Eddies, TurnGroup, proximity_impedances

_TOLERANCE = 1e-4  # on what comes back from the other pad, which is itself a small part of L


class SpatialSolution:
    """Solves `pads` at `frequency` [Hz]. `refinement` above 1 is for convergence studies."""

    @single_threaded_blas
    def __init__(
        self, pads: Sequence[PlacedPad], frequency: float, refinement: float = 1.0
    ) -> None:
        self._frequency = frequency
        self._windings = [winding for placed in pads for winding in placed.pad.windings]
        ends = np.cumsum([len(placed.pad.windings) for placed in pads])[:-1]
        self._pads = []
        for index, (placed, rows) in enumerate(
            zip(pads, np.split(np.eye(len(self._windings)), ends), strict=True)
        ):
            apart = distances(placed, pads[1 - index] if pads[1:] else None)
            own = prepared(placed.pad, frequency, detail_for(placed, apart), refinement)
            pairs = zip(own.envelopes, apart, strict=True)
            proxies = tuple(proxies_for(*pair, refinement) for pair in pairs)
            self._pads.append(
                PosedPad(replace(placed, pad=own.pad), own, proxies, placed.polarity * rows)
            )
        self._plated = [pad for pad in self._pads if pad.own.response]
        self._of_trace_eddies = np.zeros((len(self._windings),) * 2, complex)
        in_air = self._inductance_in_air()
        self.impedances = self._impedances(in_air + self._solve_plates())
        self._field = Field(self._pads, frequency)
        self.surviving_share = surviving_share(self.impedances, in_air, frequency, pads)

    @single_threaded_blas
    def field(self, points: Array) -> Array:
        """H [A/m] at `points` (n, 3) [m] for one ampere in each winding: (n, 3, windings)."""
        return self._field.at(points)

    @property
    def unresolved_shares(self) -> list[float]:
        """For each winding, the share of its L that is too fine for the mesh of the metal near it."""
        missing = np.zeros(len(self._windings))
        for pad in self._plated:
            for body, own in zip(pad.response.bodies, pad.fine_inductances(), strict=True):
                if not materials.is_insulating(body, self._frequency):
                    missing += own.diagonal().real
        reactances = self.impedances.matrix.diagonal().imag
        return list(np.abs(2 * np.pi * self._frequency * missing / reactances))

    @property
    def trace_eddy_shares(self) -> list[float]:
        """For each winding, what the eddy currents in flat turns take from its L, over what is left."""
        return list(-self._of_trace_eddies.diagonal().imag / self.impedances.matrix.diagonal().imag)

    @property
    def coarsenings(self) -> list[float]:
        """For each pad, how many times larger than asked for its elements had to be."""
        return [pad.response.coarsening if pad.own.response else 1.0 for pad in self._pads]

    def _others(self, pad: PosedPad) -> list[PosedPad]:
        return [other for other in self._pads if other is not pad]

    def _solve_plates(self) -> Array:
        """Finds each pad's charges, and returns the inductance matrix [H] that they add."""
        count = len(self._windings)
        new = {
            id(pad.response): pad for pad in self._plated if not pad.excitation.knows(pad.proxies)
        }
        if new:
            self._plated[0].response.in_parallel(PosedPad.prepare, list(new.values()))
        driving = [
            sum(
                (other.air_potential(pad.points) for other in self._others(pad)),
                np.zeros((len(pad.points), count)),
            )
            for pad in self._plated
        ]
        incident = self._mutual_response(driving) if len(self._plated) == 2 else driving
        inductance = np.zeros((count, count), complex)
        for pad, from_windings, potential in zip(self._plated, driving, incident, strict=True):
            pad.induced = pad.response.state_in(pad.proxies, potential)
            pad.state = dict(pad.induced)
            for block, alone in pad.excitation.alone.items():
                pad.state[block] = pad.state.get(block, 0) + alone @ pad.currents
            pad.charges = self._charges(pad, potential)
            if len(pad.currents):
                inductance += pad.currents.T @ pad.excitation.inductance(pad.state)
            inductance -= MU0 * from_windings.T @ pad.charges
        return (inductance + inductance.T) / 2

    def _charges(self, pad: PosedPad, potential: Array, *, driven: bool = True) -> Array:
        """The pad's proxy charges in `potential`; if `driven`, with those of its own windings."""
        charges = pad.response.respond(pad.proxies, potential)
        return charges + pad.excitation.charges(pad.proxies) @ pad.currents if driven else charges

    def _mutual_response(self, driving: list[Array]) -> list[Array]:
        """The potential at each pad's proxies, once each has answered the other."""
        first, second = self._plated
        to_first, to_second = potentials_between(first.points, second.points)

        def at_second(potential: Array, *, driven: bool) -> Array:
            charges = self._charges(first, potential, driven=driven)
            return to_second(charges) + driven * driving[1]

        def round_trip(potential: Array, *, driven: bool) -> Array:
            charges = self._charges(second, at_second(potential, driven=driven), driven=driven)
            return to_first(charges)

        # The unknown is what comes back to the first pad, scaled so that each column counts alike.
        reflected = round_trip(driving[0], driven=True)
        scale = np.linalg.norm(reflected, axis=0) + 1e-300

        def apply(flat: Array) -> Array:
            return flat - round_trip(flat.reshape(reflected.shape), driven=False).ravel()

        operator = LinearOperator((reflected.size, reflected.size), apply, dtype=complex)
        solved, failed = gmres(
            operator, (reflected / scale).ravel(), rtol=_TOLERANCE, restart=60, maxiter=3
        )
        if failed:
            raise np.linalg.LinAlgError("the coupling between the plates did not converge")
        incident = driving[0] + solved.reshape(reflected.shape) * scale
        return [incident, at_second(incident, driven=True)]

    def _inductance_in_air(self) -> Array:
        inductance = block_diagonal([pad.own.inductance_in_air for pad in self._pads])
        if self._pads[1:]:
            first, second = (pad.placed for pad in self._pads)
            start = len(first.pad.windings)
            pairs = product(enumerate(first.pad.windings), enumerate(second.pad.windings, start))
            for (row, one), (column, other) in pairs:
                mutual = mutual_inductance(first, one, second, other)
                inductance[row, column] = inductance[column, row] = mutual
        return inductance

    def _impedances(self, inductance: Array) -> Impedances:
        losses = []
        for pad in self._plated:
            resolved = pad.response.losses(pad.state)
            for loss, missing in zip(resolved, pad.fine_inductances(), strict=True):
                losses.append(loss - 2 * np.pi * self._frequency * missing.imag)
                inductance += missing
        eddies: list[Eddies] = []
        trace_losses = []
        for pad in (pad for pad in self._pads if len(pad.currents)):
            in_wires, added, in_traces = self._eddies(pad)
            eddies += in_wires
            trace_losses.append(in_traces)
            inductance += added / (2j * np.pi * self._frequency)
            # What the traces add but do not lose themselves, they cause in the plates.
            losses = shared_out(added.real - in_traces.sum(0).real, losses)
        copper = np.concatenate(trace_losses)
        return with_wires(inductance, losses, self._windings, eddies, self._frequency, copper)

    def _eddies(self, pad: PosedPad) -> tuple[list[Eddies], Array, Array]:
        """Proximity effect in each of the pad's round wires; then what its flat turns add to the
        impedance matrix, and their loss in each winding."""
        own, points = pad.own, pad.placed.to_world(pad.own.wire_points)
        field = own.own_wire_field @ pad.currents
        if pad.induced:  # a small part of the field at the wire, which every pose pays for
            field = field + pad.excitation.field_at_wires(
                pad.induced, own.wire_points, roughly=True
            )
        for other in self._others(pad):
            outside = other.air_field(points)
            if other.own.response:
                outside = outside + point_sums(points, other.points, other.charges, gradient=True)
            field = field + turned(pad.placed.rotation.T, outside)

        count = len(self._windings)
        eddies = np.zeros((len(own.pad.windings), 2, count, count), complex)
        ends = np.cumsum([stations.lengths.size for stations in own.stations])[:-1]
        added, in_traces = np.zeros((count, count), complex), np.zeros_like(eddies[:, 0])
        for stations, traces, at in zip(
            own.stations, own.traces, np.split(field, ends), strict=True
        ):
            at = at.reshape(*stations.points.shape, count)
            fields = np.stack([(stations.normals[..., None] * at).sum(2), at[:, :, 2]])
            tangents = np.cross((0.0, 0.0, 1.0), stations.normals)
            group = TurnGroup(
                stations.section,
                self._frequency,
                fields,
                stations.lengths,
                pad.currents,
                lengthwise=(tangents[..., None] * at).sum(2),
            )
            if group.strength:
                eddies += proximity_impedances([group])[0]
            if traces:
                found = traces.impedances(fields, pad.currents)
                added += found.of_even + found.of_eddies
                in_traces += found.losses
                self._of_trace_eddies += found.of_eddies
        return [(impedance, loss) for impedance, loss in eddies], added, in_traces
