"""Pads that are solved in one matrix: one pad in its own frame, or pads too near to be kept apart.

Each plate is a surface current j on its outline. With V + N the matrix of `plates`, and b the flux
that the windings send through those currents, (V + N) j = -b, and the plates add μ0 bᵀ j to the
air-core inductance matrix. The patterns of current in flat turns are further unknowns beside j, and
each such turn adds an equation: its net current is its winding's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.coaxial.meshing import mesh_of
from analytic.coaxial.outline import Outline
from analytic.coaxial.plates import MOST_BYTES, MOST_KEPT, Plates, PlatesKey, plates_of
from analytic.coaxial.traces import TraceRings
from analytic.coaxial.turns import Rings
from analytic.coaxial.waves import Waves
from analytic.common import Array, real_times
from analytic.geometry.parts import PlacedPad
from analytic.numerics.blocks import block_diagonal, slices_of
from analytic.numerics.factors import Factors
from analytic.numerics.remembering import remembered
from analytic.traces.coupling import traces_of

_MOST_SPECTRA = 4  # for one pad; its partners' sizes seldom ask for more rules
_BYTES_PER_TURN = 8000  # and per pair of turns a tenth: its spectra, and its multipoles' coupling


class Resolution(NamedTuple):
    """The refinements of the flat turns and of the plates, and the least elements in each plate's radius."""

    traces: float
    plates: float
    least_elements: tuple[int, ...]


class GroupKey(NamedTuple):
    """All that a `PadGroup` depends on."""

    pads: tuple[PlacedPad, ...]
    frequency: float
    resolution: Resolution


class Spectra(NamedTuple):
    """How a group meets `Waves` on the plane of its front. Each has a last axis of waves.

    `functions` is what each of its functions sends, `windings` what each winding does with the
    sources' answer to it, `in_air` what its turns do alone, and `of_wire` what the round ones do. A
    wave that arrives adds `answers` to the coefficients,
    sends back `reflection`, and has the `field` (2, turns) at the round wires.
    """

    functions: Array
    windings: Array
    in_air: Array
    of_wire: Array
    answers: Array
    reflection: Array
    field: Array


class PadGroup:
    """`coefficients` (functions, windings) are its sources' answer to one ampere in each winding.

    `inductance` and `in_air` are over μ0 [m]. The first is complex: it holds the loss in the plates
    and the flat turns. `every` has all the turns, and `rings` those of round wire.
    """

    def __init__(self, key: GroupKey, every: Rings, plates: Plates) -> None:
        self.pads, self.frequency, resolution = key
        self.every, self.plates = every, plates
        self.windings = [winding for _, winding in every.windings]
        flat = traces_of(
            self.windings, every.owners, every.centres, key.frequency, resolution.traces
        )
        self.traces = [TraceRings.of(traces) for traces in flat]
        self.rings = rings = every.of_round_wire() if flat else every
        self._sources: list[Outline | TraceRings] = [*self.plates.outlines, *self.traces]
        sizes = [source.size for source in self._sources]
        self.rows, self.size = slices_of(sizes), sum(sizes)
        system = self.plates.system
        self._factors = (
            Factors(self._bordered(system)) if isinstance(system, np.ndarray) else system
        )

        from_functions, in_air = self._at_wires()
        self.fields_at_wires = in_air[:2].copy(), from_functions[:2].copy()
        """(H_r, H_z) at each round wire: from its windings in air, and from each function."""
        loads, of_wire = from_functions[2].T.dot(rings.currents), rings.currents.T.dot(in_air[2])
        sides, self.in_air = -loads, of_wire
        if flat:
            net_currents = every.currents[[row for traces in flat for row in traces.rows]]
            sides = np.concatenate([sides, net_currents])
            self.in_air = every.currents.T.dot(every.at_wires()[2])
        found, self._flat_turns = self._factors.solve(sides), len(sides) - self.size
        self.coefficients, self.inductance = found[: self.size], of_wire - sides.T.dot(found)
        self._spectra: dict[tuple[Waves, float], Spectra] = {}
        turns = len(rings.centres)
        self.nbytes = self.plates.nbytes + self._factors.nbytes
        self.nbytes += _BYTES_PER_TURN * (turns + turns**2 // 10 + self.size)

    def answer(self, loads: Array) -> Array:
        """The coefficients for `loads` (functions, columns), with no net current in any flat turn."""
        if not self._flat_turns:
            return self._factors.solve(-loads)
        no_currents = np.zeros((self._flat_turns, loads.shape[1]))
        return self._factors.solve(np.concatenate([-loads, no_currents]))[: self.size]

    def flux(self, points: Array) -> Array:
        """Over μ0, through the ring at each point r + j·z, from each function: (points, functions)."""
        fluxes = [source.flux(points) for source in (self.plates.panels(), *self.traces) if source]
        return np.concatenate([np.empty((len(points), 0)), *fluxes], axis=1)

    def _at_wires(self) -> tuple[Array, Array]:
        """`Rings.at_wires`, with the flat turns' functions too: those of the functions, and those of
        the windings in air."""
        found, centres = self.rings.at_wires(self.plates.panels()), self.rings.centres
        from_functions, in_air = found[:, :, : self.plates.size], found[:, :, self.plates.size :]
        if self.traces:
            flat = [[*own.field(centres), own.flux(self.rings.filaments)] for own in self.traces]
            from_functions = np.concatenate([from_functions, *map(np.array, flat)], axis=2)
        return from_functions, in_air

    def spectra(self, waves: Waves, front: float) -> Spectra:
        """On the plane z = `front` [m], which has the whole group below it."""
        if found := self._spectra.get((waves, front)):
            return found

        def sent_by(rings: Rings) -> Array:
            filaments = rings.filaments
            return rings.currents.T.dot(waves.sent(filaments.real, front - filaments.imag))

        each = [source.spectrum(waves, front) for source in self._sources]
        functions, centres = np.concatenate([np.empty((0, waves.count)), *each]), self.rings.centres
        answers, of_wire = self.answer(functions), sent_by(self.rings)
        found = Spectra(
            functions,
            of_wire + self.coefficients.T.dot(functions),
            sent_by(self.every) if self.traces else of_wire,
            of_wire,
            answers,
            real_times(functions.T, answers),
            waves.field(centres.real) * np.exp((centres.imag - front)[:, None] * waves.wavenumbers),
        )
        others = list(self._spectra.items())[1 - _MOST_SPECTRA :]
        self._spectra = dict([*others, ((waves, front), found)])
        return found

    def _bordered(self, of_plates: Array) -> Array:
        """V + N, `of_plates`, with the flat turns' patterns, bordered by their net currents."""
        outlines, rows, size = self.plates.outlines, self.rows, self.size
        net = block_diagonal([traces.net_currents for traces in self.traces])
        matrix, on_plates = np.zeros((size + len(net),) * 2, complex), len(of_plates)
        matrix[:on_plates, :on_plates] = of_plates
        matrix[size:, on_plates:size], matrix[on_plates:size, size:] = net, net.T
        for index, traces in enumerate(self.traces):
            own = rows[len(outlines) + index]
            matrix[own, own] = traces.own_inductance(self.frequency)
            blocks = [traces.inductance_with(outline) for outline in outlines]
            blocks += [traces.mutual_inductance(other) for other in self.traces[:index]]
            for other, block in zip(rows, blocks, strict=False):
                matrix[own, other], matrix[other, own] = block, block.T
        return matrix


@remembered(MOST_KEPT, MOST_BYTES)
def groups_of(keys: Sequence[GroupKey]) -> list[PadGroup]:
    """A group takes over a thousand small, different operations, which outgrow the processor's caches.
    So the groups go through each stage together, which is quicker and changes no result."""
    turns = [Rings(key.pads) for key in keys]
    return list(map(PadGroup, keys, turns, plates_of(list(map(_plates_key, keys)))))


def _plates_key(key: GroupKey) -> PlatesKey:
    pads, frequency, resolution = key
    bodies = [(body, placed) for placed in pads for body in placed.pad.bodies]
    meshes = [
        mesh_of(*pair, pads, frequency, resolution.plates, least)
        for pair, least in zip(bodies, resolution.least_elements, strict=True)
    ]
    is_flat = [winding.conductor.is_flat for placed in pads for winding in placed.pad.windings]
    return PlatesKey(tuple(meshes), frequency, alone=not any(is_flat))
