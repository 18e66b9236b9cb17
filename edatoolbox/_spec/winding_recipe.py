"""A winding as its spec leaves it: everything fixed but for, at most, its size or its turns."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import NamedTuple

from analytic.geometry.parts import Placement
from edatoolbox._errors import SpecError
from edatoolbox._model.buildability import ROUNDING, fit_problems, turns_that_fit
from edatoolbox._model.windings import NO_LIMITS, ROUND_SHAPES, Limits, Winding
from edatoolbox._spec.need_rules import Wanted, with_stand_ins
from edatoolbox._spec.pad_schema import MOST_LUMPED_TURNS, MOST_TURNS, WindingTable
from edatoolbox._spec.quantities import LENGTH
from edatoolbox._spec.schema import OutputTable
from edatoolbox._spec.traces import trace_wiring
from edatoolbox._spec.winding_rules import (
    Unknown,
    as_rectangle,
    bands,
    given_turns,
    grows_layers,
    has_opening,
    is_board,
    key_problems,
    span,
    unknown_of,
)
from edatoolbox._spec.wiring import Wiring, bundle_diameter, bundle_problem, wiring_of
from edatoolbox._units import counted, millimetres

_LARGEST_SEARCHED = 10.0  # m


class Range(NamedTuple):
    """The values that a design variable may take, and in words what holds it at each end."""

    least: float
    most: float
    holds_least: str
    holds_most: str


@dataclass(frozen=True)
class WindingRecipe:
    """`path` names its table in messages: "primary", or "primary.windings[2]". What is `wanted` is
    for the circuit's power to decide, and `table` has stand-ins for it."""

    table: WindingTable
    path: str
    name: str | None
    wiring: Wiring
    serves_output: bool
    wanted: Wanted = frozenset()

    @property
    def unknown(self) -> Unknown:
        return unknown_of(self.table)

    @property
    def finds_width(self) -> bool:
        """Whether its trace's width is to be found. Until then, it has the least."""
        return bool(self.table.trace and self.table.trace.width is None)

    @property
    def tunes_width(self) -> bool:
        """Whether its width is found together with its turns, to meet its target inductance."""
        return self.finds_width and self.unknown == "turns" and bool(self.table.inductance)

    @property
    def is_open(self) -> bool:
        return bool(self.unknown or self.wanted) or self.finds_width

    def with_width(self, width: float) -> "WindingRecipe":
        """This recipe with that trace width [m]. Raises SpecError if it cannot then be built."""
        assert self.table.trace
        trace = self.table.trace.model_copy(update={"width": width})
        table = self.table.model_copy(update={"trace": trace})
        recipe = replace(self, table=table, wiring=trace_wiring(table, trace, self.path))
        if problems := recipe.problems():
            raise SpecError(*problems)
        return recipe

    @property
    def size_name(self) -> str:
        """The dimension that a size search varies."""
        if self.table.shape in ROUND_SHAPES:
            return "diameter"
        return "width" if self.table.length else "length"

    def winding(self, value: float | None = None) -> Winding:
        """The winding with its unknown at `value`; by default the smallest that the spec allows."""
        if value is None and self.unknown:
            value = self.range().least
        turns = given_turns(self.table) or round(value or 1)
        return self._wound(turns, value if self.unknown == "size" else None)

    def built(self, turns: int) -> Winding:
        """The winding with its unknown `turns`. Raises SpecError if those do not fit."""
        winding = self.winding(turns)
        if problems := self._problems_of(winding):
            raise SpecError(*problems)
        return winding

    def range(self) -> Range:
        return self._size_range() if self.unknown == "size" else self._turn_range()

    def problems(self) -> list[str]:
        """Why even the smallest winding cannot be built, if it cannot."""
        return self._problems_of(
            self._wound(1, None) if self.unknown == "turns" else self.winding()
        )

    def _wound(self, turns: int, size: float | None) -> Winding:
        table, wiring = self.table, self.wiring
        current, layers, steps = table.current, self._layers(turns), wiring.layer_pitch
        assert table.shape != "square"
        winding = Winding(
            table.shape,
            layers,
            length=table.diameter or table.length or 0.0,
            width=table.diameter or table.width or 0.0,
            corner_radius=table.corner_radius or 0.0,
            pitch=self._pitch(max(layers)),
            layer_pitches=(steps if isinstance(steps, tuple) else (steps,) * len(layers))[
                : len(layers) - 1
            ],
            bundle_diameter=bundle_diameter(table, wiring, turns)
            if table.shape == "lumped"
            else None,
            wire=wiring.wire,
            name=self.name,
            placement=Placement(table.offset_x, table.offset_y, table.rotation),
            depth=table.depth,
            current=None if current is None else current * math.e ** (1j * (table.phase or 0.0)),
            parallel=table.parallel or 1,
            layers_in_parallel=table.layers_in == "parallel",
            limits=self._board_limits,
        )
        if has_opening(table):
            inner_length, inner_width = self._opening
            length = self._loops * (inner_length + 2 * winding.build)
            return replace(winding, length=length, width=inner_width + 2 * winding.build)
        if size is None:
            return winding
        aspect = 1.0 if table.length or table.width else table.aspect_ratio or 1.0
        length, width = map(LENGTH.as_written, (size, size / aspect))
        return replace(winding, length=table.length or length, width=table.width or width)

    def _pitch(self, turns: int) -> float:
        """For a layer of that many `turns`."""
        parallel, room = self.table.parallel or 1, span(self.table)
        if room is None or turns * parallel == 1:
            return self.wiring.pitch
        return parallel * (room - self.wiring.wire.width) / (turns * parallel - 1)

    @property
    def _loops(self) -> int:
        return 2 if self.table.shape == "dd" else 1

    @property
    def _opening(self) -> tuple[float, float]:
        table = self.table
        return (
            table.inner_diameter or table.inner_length or 0.0,
            table.inner_diameter or table.inner_width or 0.0,
        )

    @property
    def _largest(self) -> tuple[float, float]:
        table = self.table
        return (
            table.max_diameter or table.max_length or math.inf,
            table.max_diameter or table.max_width or math.inf,
        )

    @property
    def _board_limits(self) -> Limits:
        table, trace = self.table, self.table.trace
        if not (trace and is_board(table)):
            return NO_LIMITS
        length, width = (table.max_diameter or own for own in (table.max_length, table.max_width))
        return Limits(length, width, trace.min_width, trace.min_spacing)

    def _layers(self, turns: int) -> tuple[int, ...]:
        table, wiring = self.table, self.wiring
        if isinstance(table.layers, tuple):
            return table.layers
        count = table.layers or 1
        if table.layers_in == "parallel":
            return (turns,) * count
        if grows_layers(table):
            assert isinstance(wiring.layer_pitch, float)
            if table.max_height and table.grow != "outward":
                count = turns_that_fit(table.max_height, wiring.wire.thickness, wiring.layer_pitch)
            else:
                (length, width), (inner_length, inner_width) = self._largest, self._opening
                room = min(length / self._loops - inner_length, width - inner_width) / 2
                across = max(
                    1, turns_that_fit(room, wiring.wire.width, wiring.pitch, table.parallel or 1)
                )
                return tuple(min(across, turns - before) for before in range(0, turns, across))
        count = max(1, min(count, turns))
        return tuple(turns // count + (layer < turns % count) for layer in range(count))

    def _problems_of(self, winding: Winding) -> list[str]:
        problems = self._span_problems(winding) or fit_problems(winding, self.path)
        if self._lacks_layer_pitch(winding):
            problems.append(f"{self.path}.layer_pitch is missing")  # so a design keeps to one layer
        if winding.shape == "lumped":
            problems += filter(
                None, [bundle_problem(self.table, self.wiring, self.path, winding.turns)]
            )
        return problems + [
            f"{limit}: the smallest winding needs {millimetres(needed * 1.0001)}; raise it"
            for limit, needed in self._limits_passed(winding)
        ]

    def _lacks_layer_pitch(self, winding: Winding) -> bool:
        return bool(winding.layers[1:] and self.table.trace and self.table.layer_pitch is None)

    def _span_problems(self, winding: Winding) -> list[str]:
        """Why the turns cannot be spread between the inner and the outer size, or over the height."""
        table, room, width = self.table, span(self.table), winding.wire.width
        if room is None:
            return []
        key = "height" if table.height else next(iter(bands(table)))
        start = f'{self.path}.{key} = "{millimetres(getattr(table, key))}": '
        if room < width * (1 - ROUNDING) or winding.pitch < self.wiring.pitch * (1 - ROUNDING):
            needed = width + (max(winding.layers) - 1 / winding.parallel) * self.wiring.pitch
            most = turns_that_fit(room, width, self.wiring.pitch, winding.parallel)
            fewer = f"at most {counted(most, 'turn')} a layer, more layers, or " if most else ""
            return [
                f"{start}it leaves {millimetres(room)} for the turns, which need {millimetres(needed)}; "
                f"use {fewer}a narrower conductor"
            ]
        if max(winding.layers) * winding.parallel == 1 and not self.is_open and room > width * 1.01:
            return [
                f"{start}one turn in a layer cannot be spread over {millimetres(room)}; remove it"
            ]
        return []

    def _limits_passed(self, winding: Winding) -> list[tuple[str, float]]:
        sizes = {
            "diameter": winding.length,
            "length": winding.length,
            "width": winding.width,
            "height": winding.height,
        }
        return [
            (f'{self.path}.max_{name} = "{millimetres(limit)}"', size)
            for name, size in sizes.items()
            if (limit := getattr(self.table, f"max_{name}")) and size > limit * (1 + ROUNDING)
        ]

    def _turn_range(self) -> Range:
        def obstacle(turns: int) -> str:
            winding = self._wound(turns, None)
            if limits := self._limits_passed(winding):
                return f"{limits[0][0]} leaves no room for another turn"
            if self._lacks_layer_pitch(winding):
                return f"the layer is full, and another needs {self.path}.layer_pitch"
            return "the winding is full: no further turn fits" if self._problems_of(winding) else ""

        limit = MOST_LUMPED_TURNS if self.table.shape == "lumped" else MOST_TURNS
        limit //= self._wound(1, None).branch_count
        most = bisect_left(range(1, limit + 1), True, key=lambda turns: bool(obstacle(turns)))
        holds = obstacle(most + 1) or f"the limit is {counted(limit, 'turn')}"
        return Range(1, most, "a single turn is already too much", holds)

    def _size_range(self) -> Range:
        table = self.table
        turns = given_turns(table) or 1
        unit = self._wound(turns, 1.0)
        narrowest = 2 * max(unit.build, unit.corner_radius)
        free = (
            [(self._loops * narrowest, self._largest[0], unit.length)] if not table.length else []
        )
        free += [(narrowest, self._largest[1], unit.width)] if not table.width else []
        least = max(smallest / per_size for smallest, _, per_size in free)
        most = min(largest / per_size for _, largest, per_size in free)
        holds_least = (
            f"{counted(turns, 'turn')} fit in no smaller {self.size_name}; use fewer turns"
        )
        if math.isinf(most):
            holds = (
                f"the search ends at a {self.size_name} of {_LARGEST_SEARCHED:g} m; use more turns"
            )
            return Range(least, max(least, _LARGEST_SEARCHED), holds_least, holds)
        limits = self._limits_passed(self._wound(turns, most * 1.001))
        return Range(least, most, holds_least, f"{limits[0][0]} is reached; raise it, or the turns")


def winding_recipe(
    table: WindingTable,
    path: str,
    name: str | None,
    frequency: float,
    output: OutputTable | None,
    wanted: Wanted = frozenset(),
) -> WindingRecipe:
    """Raises SpecError with every fault of the winding. `output` is what it is to deliver, which
    may set its turns, and stands in for a missing current when the wire is to be designed."""
    table = with_stand_ins(table, wanted)
    clashes = key_problems(table, path, has_aim=output is not None or "turns" in wanted)
    try:
        current = table.current or (output.expected_current if output else None)
        table = as_rectangle(table)
        wiring = (
            trace_wiring(table, table.trace, path)
            if table.trace
            else wiring_of(table, path, frequency, current)
        )
    except SpecError as error:
        raise SpecError(*clashes, *error.problems) from None
    recipe = WindingRecipe(table, path, name, wiring, output is not None, wanted)
    if problems := clashes or recipe.problems():
        raise SpecError(*problems)
    return recipe
