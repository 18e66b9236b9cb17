"""The windings that a need leaves to choose from: their turns, their size and their wire."""

import copy
import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from edatoolbox._errors import SpecError
from edatoolbox._model import winding_routine as routine
from edatoolbox._model.buildability import overlap_problems
from edatoolbox._model.materials import COPPER_CONDUCTIVITY
from edatoolbox._model.windings import Winding
from edatoolbox._spec.pad_recipe import PadRecipe, pad_recipe
from edatoolbox._spec.pad_schema import PadTable
from edatoolbox._spec.paths import Document
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.quantities import LENGTH
from edatoolbox._spec.wiring import layer_pitches

SIZE_SHARES = tuple(np.linspace(1, 0.3, 15))
"""Of a winding's largest size, in steps of 5 %."""

_THICKEST = 1 / 25  # a wire, of its winding's narrower side
_WIRES, _WIRE_STEP, _FIRST_WIRE = 16, 1.15, 6  # each is that much thinner than the last
_COARSE_TURNS, _NEAR_TURNS = 10, 3
_STEPS = (-2, -1, 1, 2)  # of a size or a wire, from the best so far


class Option(NamedTuple):
    """One pad's: its `turns`, and the indices of its `size` and its `wire`, from the largest."""

    turns: int
    size: int = 0
    wire: int = 0


Choice = tuple[Option, Option]


class PadChoices:
    def __init__(self, plan: Plan, recipe: PadRecipe) -> None:
        self._plan, self._recipe, (self._own,) = plan, recipe, recipe.windings
        self.wanted = self._own.wanted
        self._variant, self.winding = cache(self._variant_of), cache(self._winding_of)
        self._turns = cache(self._turns_of)

    @property
    def start(self) -> Option:
        """The largest size, a usual wire, and a third of the turns that fit."""
        wires = sorted(range(_WIRES), key=lambda wire: abs(wire - _FIRST_WIRE))
        for wire in wires if "wire" in self.wanted else [0]:
            turns = self._turns(0, wire)
            for count in sorted(turns, key=lambda count: abs(count - len(turns) / 3)):
                if self.winding(Option(count, 0, wire)):
                    return Option(count, 0, wire)
        raise SpecError(
            f"{self._own.path}: no winding fits in its size beside its other parts; give it more room"
        )

    def by_turns(self, best: Option, *, widely: bool) -> list[Option]:
        """With the size and the wire of `best`: its neighbours, and `widely` a spread of all turns."""
        every = self._turns(best.size, best.wire)
        if not every:
            return []
        middle, reach = min(best.turns, every[-1]), max(_NEAR_TURNS, best.turns // 8)
        turns = {round(middle + step) for step in np.linspace(-reach, reach, 2 * _NEAR_TURNS + 1)}
        turns |= {middle - 1, middle + 1}
        if widely:
            spread = np.geomspace(every[0], every[-1], _COARSE_TURNS).round().astype(int).tolist()
            turns |= set(every if len(every) <= 2 * _COARSE_TURNS else spread)
        options = (best._replace(turns=count) for count in sorted(turns) if count in every)
        return [option for option in options if self.winding(option)]

    def variants(self, best: Option) -> Iterator[Option]:
        """`best` with another size, or another wire."""
        for step in _STEPS:
            if "size" in self.wanted and 0 <= best.size + step < len(SIZE_SHARES):
                yield best._replace(size=best.size + step)
            if "wire" in self.wanted and 0 <= best.wire + step < _WIRES:
                yield best._replace(wire=best.wire + step)

    def keys(self, option: Option) -> Document:
        """The pad's table, with all that the need was to decide."""
        return self._keys(
            option.size, option.wire, option.turns if "turns" in self.wanted else None
        )

    def _keys(self, size: int, wire: int, turns: int | None) -> Document:
        pad = copy.deepcopy(self._plan.document()[self._recipe.role])
        winding = pad["windings"][0] if "windings" in pad else pad
        for name in ("diameter", "length", "width") if "size" in self.wanted else ():
            if winding.pop(f"max_{name}", None):
                largest = getattr(self._own.table, name)  # it stands in for the size
                scaled = float(f"{largest * SIZE_SHARES[size]:.3g}") if size else largest
                winding[name] = LENGTH.format(scaled)
        if "wire" in self.wanted:
            winding["wire"] = self._wire(wire)
        if turns:
            winding["turns"] = turns
        return dict(pad)

    def _wire(self, index: int) -> dict[str, Any]:
        """Its strands are those of the paper's winding routine, for the spec's frequency."""
        table, largest = self._own.table, self._own.winding()
        pitches = [
            *filter(None, [table.pitch and table.pitch / (table.parallel or 1)]),
            *layer_pitches(table),
        ]
        side = max(
            min(largest.loop_length, largest.width), table.max_diameter or table.max_width or 0.0
        )
        outside = min([_THICKEST * side, *pitches]) / _WIRE_STEP**index
        copper = math.pi / 4 * (outside / routine.litz_diameter(1, 1.0)) ** 2
        strands, each = routine.choose_wire(copper, self._plan.table.frequency, COPPER_CONDUCTIVITY)
        each = float(f"{each:.3g}")
        if strands == 1:
            return {"diameter": LENGTH.format(each)}
        strands = max(int(float(f"{0.95 * strands:.2g}")), 2)
        return {
            "diameter": LENGTH.format(float(f"{routine.litz_diameter(strands, each):.3g}")),
            "strands": strands,
            "strand_diameter": LENGTH.format(each),
        }

    def _variant_of(self, size: int, wire: int) -> PadRecipe | None:
        """With the turns still open. None if not even one fits."""
        if not self.wanted:
            return self._recipe
        table = self._plan.table
        with suppress(SpecError):
            pad = PadTable.model_validate(self._keys(size, wire, None))
            return pad_recipe(
                pad, self._recipe.role, table.frequency, table.materials, has_power=True
            )
        return None

    def _turns_of(self, size: int, wire: int) -> range:
        if (recipe := self._variant(size, wire)) is None:
            return range(0)
        if "turns" not in self.wanted:
            return range(turns := recipe.windings[0].winding().turns, turns + 1)
        return range(1, int(recipe.windings[0].range().most) + 1)

    def _winding_of(self, option: Option) -> Winding | None:
        """None if it meets another part of its pad."""
        if (recipe := self._variant(option.size, option.wire)) is None:
            return None
        winding = recipe.windings[0].winding(option.turns if "turns" in self.wanted else None)
        is_beside = any(plate.depth is not None for plate in recipe.table.plates)
        return (
            None if is_beside and overlap_problems(recipe.pad([winding]), recipe.role) else winding
        )


def choices_near(pads: tuple[PadChoices, PadChoices], best: Choice) -> list[Choice]:
    """All turns at the best's sizes and wires, and nearby turns with one size or one wire changed."""
    first, second = pads
    found = list(
        product(first.by_turns(best[0], widely=True), second.by_turns(best[1], widely=True))
    )
    changed = [(other, best[1]) for other in first.variants(best[0])]
    changed += [(best[0], other) for other in second.variants(best[1])]
    for one, other in changed:
        found += product(first.by_turns(one, widely=False), second.by_turns(other, widely=False))
    return found
