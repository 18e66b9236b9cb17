"""A coupler's pads as potted blocks, heated by its losses at given currents and temperatures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from analytic.common import Array
from analytic.heat.block import Block, Cooling, Temperatures
from analytic.heat.box import box_cells
from analytic.heat.cells import PottedPad, Sites
from analytic.heat.cylinder import cylinder_cells
from edatoolbox._errors import SolverError
from edatoolbox._losses.cores import Core
from edatoolbox._model.coupler import Coupler, Pad, Position
from edatoolbox._model.materials import COPPER_TEMPERATURE_COEFFICIENT
from edatoolbox._model.placement import is_coaxial, pad_geometry, place
from edatoolbox._solvers.base import Solution
from edatoolbox._spec.thermal_schema import CoolingTable, ThermalTable
from edatoolbox._thermal.resistances import Resistances, loss_matrices
from edatoolbox._thermal.sources import CoreMap, Pattern, core_map, patterns_of, spread
from edatoolbox._units import ROOM_TEMPERATURE

_SECTORS = 16  # of a round pad, whose losses are uneven once the other pad leaves its axis


@dataclass(frozen=True)
class Warm:
    """A coupler's `solution` and `cores` at some temperatures. `own_resistances` [Ω] are the
    windings', without their proximity effect. `temperatures` [K] are those of each pad's sites."""

    solution: Solution
    cores: tuple[Core, ...]
    own_resistances: Array
    temperatures: Sequence[Array]


class HeatedPad:
    """`windings` and `pieces` say where its parts stand among the coupler's."""

    def __init__(
        self,
        coupler: Coupler,
        index: int,
        solution: Solution,
        cores: Sequence[Core],
        table: ThermalTable,
    ) -> None:
        self._index, self.role, self.pad = index, coupler.roles[index], coupler.pads[index]
        self.table = table.of_pad(self.role)
        coaxial, placed = is_coaxial(coupler), place(coupler)[index]
        self.block = _block_of(self.pad, self.table, coaxial=coaxial, faces_up=placed.facing > 0)
        self.windings = [port.index for port in coupler.ports_of(self.role)]
        first = sum(len(pad.piece_entries) for pad in coupler.pads[:index])
        self.pieces = range(first, first + len(self.pad.piece_entries))

        # The secondary is placed as its own mirror image in y, turned over.
        mirror, parts = np.array([1, 1 - 2 * index, 1]), self.block.cells.parts
        self._patterns: list[Pattern | None] = [None] * len(parts)
        if not solution.estimate:
            self._patterns = patterns_of(
                pad_geometry(self.pad, coupler.temperature, coupler.frequency),
                parts,
                lambda points: placed.rotation.T @ solution.field(placed.to_world(points * mirror)),
                loss_matrices(solution)[self.windings],
                coupler.frequency,
                coaxial=coaxial,
            )
        self._core_maps: dict[int, CoreMap] = {
            part: core_map(piece, parts[part], mirror[:2])
            for core in cores
            if core.role == self.role
            for part, piece in zip(self.parts_of(core.entry), core.pieces, strict=True)
        }

    @property
    def sites(self) -> tuple[Sites, ...]:
        return self.block.cells.parts

    def parts_of(self, entry: int) -> range:
        """Where that entry's pieces stand among the pad's parts."""
        first = len(self.windings) + self.pad.piece_entries.index(entry)
        return range(first, first + len(self.pad.plates[entry].pieces))

    def by_part(self, at_sites: Array) -> list[Array]:
        return [at_sites[own] for own in self.block.cells.slices]

    def means(self, at_sites: Array) -> Array:
        """Of each part."""
        starts = [own.start for own in self.block.cells.slices]
        return np.add.reduceat(at_sites * self.block.cells.sites.shares, starts)

    def warm_core(self, core: Core, at_sites: Array) -> Core:
        """With each spot at its own temperature; saturation goes by the hottest."""
        temperatures, parts = self.by_part(at_sites), self.parts_of(core.entry)
        return replace(
            core,
            temperatures=tuple(temperatures[k][self._core_maps[k].sites, None] for k in parts),
            hottest=max(float(temperatures[k].max()) for k in parts),
        )

    def powers(self, warm: Warm, sines: Sequence[Array]) -> Array:
        """[W] At each site. `sines` are sets of peak currents that together lose what the real ones
        do, with the fundamental first."""
        heats = [warm.solution.heat(currents) for currents in sines]
        proximity = np.sum([heat.proximity for heat in heats], axis=0)
        eddy = np.sum([heat.plates for heat in heats], axis=0)
        losses = [*proximity[self.windings], *eddy[self.pieces]]
        weights = [own.weights(sines[0]) if own else None for own in self._patterns]
        beside = [np.zeros(1)] * len(losses)
        temperatures = self.by_part(warm.temperatures[self._index])
        for part, k in enumerate(self.windings):
            own = warm.own_resistances[k] * np.sum(np.abs(np.array(sines)[:, k]) ** 2) / 2
            resistivities = 1 + COPPER_TEMPERATURE_COEFFICIENT * (
                temperatures[part] - ROOM_TEMPERATURE
            )
            beside[part] = spread(own, self.sites[part], resistivities)
        for core in (core for core in warm.cores if core.role == self.role):
            in_lines = zip(self.parts_of(core.entry), core.line_losses(sines[0]), strict=True)
            for part, (linear, excess) in in_lines:
                tied = self._core_maps[part]
                beside[part] = spread(excess.sum(), self.sites[part], tied.weights(excess))
                if weights[part] is None:
                    weights[part] = tied.weights(linear)
        return np.concatenate(
            [
                spread(loss, sites, weight) + more
                for loss, sites, weight, more in zip(
                    losses, self.sites, weights, beside, strict=True
                )
            ]
        )

    def temperatures(self, powers: Array, start: Temperatures | None) -> Temperatures:
        try:
            return self.block.temperatures(powers, start)
        except ArithmeticError as error:
            raise SolverError(
                f"in the {self.role}, {error}; give thermal.heat_transfer, and please report the spec"
            ) from error


class HeatedCoupler:
    """In one pose, where `home` is the spec's own. Temperatures come as one array for each pad,
    with an item for each site."""

    def __init__(
        self,
        coupler: Coupler,
        solution: Solution,
        cores: Sequence[Core],
        table: ThermalTable,
        home: Position | None,
    ) -> None:
        self.coupler, self.table, self._cores, self._home = coupler, table, cores, home
        self._resistances = Resistances(coupler, solution, replace(coupler, position=home))
        self.pads = [
            HeatedPad(coupler, index, solution, cores, table) for index in range(len(coupler.pads))
        ]

    def idle(self) -> list[Array]:
        """Each pad at its ambient, as when it is switched on."""
        return [np.full(len(pad.block.cells.sites.cells), pad.table.ambient) for pad in self.pads]

    def solved_as(self, solution: Solution, cores: Sequence[Core]) -> "HeatedCoupler":
        """The same, on another solver's answer."""
        return HeatedCoupler(self.coupler, solution, cores, self.table, self._home)

    def at(self, temperatures: Sequence[Array]) -> Warm:
        pairs = list(zip(self.pads, temperatures, strict=True))
        means = [np.split(pad.means(own), [len(pad.windings)]) for pad, own in pairs]
        of_parts = np.concatenate([own[kind] for kind in (0, 1) for own in means])
        solution, own_resistances = self._resistances.at(of_parts)
        cores = tuple(
            pad.warm_core(core, own)
            for pad, own in pairs
            for core in self._cores
            if core.role == pad.role
        )
        return Warm(solution, cores, own_resistances, tuple(temperatures))


def potted_pad(pad: Pad, table: CoolingTable) -> PottedPad:
    conductivities = (pad.plates[entry].material.heat_conductivity for entry in pad.piece_entries)
    return PottedPad(
        pad_geometry(pad), tuple(conductivities), table.potting_conductivity, table.cover
    )


def forget_blocks() -> None:
    """For timing a first solve."""
    _factorised.cache_clear()


def _block_of(pad: Pad, table: CoolingTable, *, coaxial: bool, faces_up: bool) -> Block:
    cooling = Cooling(
        table.ambient, table.heat_transfer, table.emissivity, table.front, table.back, faces_up
    )
    return _factorised(potted_pad(pad, table), cooling, 1 if coaxial else _SECTORS)


@lru_cache(maxsize=4)  # a tiled pad's takes 60 MB
def _factorised(potted: PottedPad, cooling: Cooling, sectors: int) -> Block:
    cells = cylinder_cells(potted, sectors) if potted.pad.is_round else box_cells(potted)
    return Block(cells, cooling)
