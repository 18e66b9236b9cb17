"""Runs Algorithms I to V on a solver, to find every winding that a spec leaves open.

Each winding is searched for with the others as they then stand. Where one search can upset another,
as when a plate follows a winding's size, all are repeated until nothing moves.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial

from algorithms.search import Start, Stepping
from algorithms.turns_for_output import Output, Trial
from analytic.common import Array
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._model.buildability import collision, overlap_problems
from edatoolbox._model.coupler import Coupler, Pad
from edatoolbox._model.windings import Winding
from edatoolbox._progress import progress
from edatoolbox._search.decoupling import Spread, decoupled
from edatoolbox._search.first_guess import first_guess
from edatoolbox._search.minimums import minimums_of, trial_of
from edatoolbox._search.room import clear_sizes, clear_turns
from edatoolbox._search.tuning import with_tuned_width
from edatoolbox._search.wide_traces import refuse_wide_traces
from edatoolbox._search.widths import with_best_widths
from edatoolbox._search.windings import Found, Tuned, for_inductance, for_output
from edatoolbox._solvers.analytic import AnalyticSolver
from edatoolbox._solvers.base import Solution, Solver
from edatoolbox._solvers.selection import objection_of, solve
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.winding_recipe import Range, WindingRecipe

_MOST_PASSES = 5


def likely_coupler(plan: Plan) -> Coupler:
    """The coupler that a formula expects, which is enough to choose a solver for."""
    return assembled(plan, _first_guesses(plan))


def assembled(plan: Plan, found: Sequence[Found]) -> Coupler:
    """`found` has every winding of the plan, the primary's first."""
    windings = (each.winding for each in found)
    pads = [recipe.pad([next(windings) for _ in recipe.windings]) for recipe in plan.recipes]
    return plan.assembled(pads)


def find_windings(
    plan: Plan, solver: Solver, stepping: Stepping = "bracketed", start: Start | None = None
) -> list[Found]:
    """Every winding of `plan`. A finite-element solver starts from the analytic design. A plan with
    just one unknown may be given its `start`."""
    found, guide = _first_guesses(plan, start), AnalyticSolver()
    if not plan.has_unknowns:
        return found
    is_guided = solver.name != guide.name and not objection_of(guide, assembled(plan, found))
    # Q's peak is too flat for another solver to move it, so widths are not searched for twice.
    given, trial = plan, partial(_width_trial, guide if is_guided else solver, {})
    plan, widths = with_best_widths(given, trial)
    found, tuned = found if plan is given else _first_guesses(plan, start), {}
    if is_guided and plan.has_unknowns:
        guided = find_windings(plan, guide)
        found = [Found(each.winding, start=each.start) for each in guided]
        tuned = {index: each.tuned for index, each in enumerate(guided) if each.tuned}
    with progress(f"Designing on {solver.name}") as step_done:

        def solved(coupler: Coupler) -> Solution:
            solution = solve(solver, coupler)
            step_done()
            return solution

        search = _Search(plan, solved, stepping, found, tuned)
        with _naming_wide_traces(solver, search):
            search.run()
        return [
            each._replace(width_search=widths.get(index, each.width_search))
            for index, each in enumerate(search.found)
        ]


@contextmanager
def _naming_wide_traces(solver: Solver, search: "_Search") -> Iterator[None]:
    """A trace that is far too wide for the solver breaks it, and is then the fault to report."""
    try:
        yield
    except SolverError:
        refuse_wide_traces(search.plan, solver, assembled(search.plan, search.found))
        raise


def _width_trial(
    solver: Solver, tuned: dict[int, Tuned], plan: Plan, index: int
) -> tuple[Found, complex, int]:
    """One winding of `plan` as its own search finds it, its impedance with its pad alone, and the solves."""
    solved = cache(partial(solve, solver))
    search = _Search(plan, solved, "bracketed", _first_guesses(plan), tuned)
    with _naming_wide_traces(solver, search):
        impedance = search.impedance_alone(index)
    return search.found[index], impedance, solved.cache_info().misses


def _first_guesses(plan: Plan, given: Start | None = None) -> list[Found]:
    found = []
    for pad in plan.recipes:
        for recipe in pad.windings:
            start = (given or first_guess(recipe, pad)) if recipe.unknown else None
            found.append(Found(recipe.winding(start.value if start else None), start=start))
    return found


@dataclass(frozen=True)
class _Search:
    """`found` holds each winding as it now stands, and is brought up to date in place. So is `tuned`,
    by a winding's index, from which a later search for its turns and width starts."""

    plan: Plan
    solve: Callable[[Coupler], Solution]
    stepping: Stepping
    found: list[Found]
    tuned: dict[int, Tuned]

    @property
    def recipes(self) -> list[WindingRecipe]:
        return [recipe for pad in self.plan.recipes for recipe in pad.windings]

    def run(self) -> None:
        """Windings are spread once they have their sizes, and sized again where they then lie."""
        pads = [index for index, recipe in enumerate(self.plan.recipes) if recipe.decoupled]
        spreads: dict[int, Spread] = {}
        for _ in range(_MOST_PASSES):
            self._size_windings()
            settled = True
            for pad in pads:
                rows = self._rows_of(pad)
                windings = tuple(self.found[row].winding for row in rows)
                if pad not in spreads or spreads[pad].windings != windings:
                    spreads[pad] = self._decoupled(pad, windings, spreads.get(pad))
                    settled &= spreads[pad].windings == windings
                for row, winding in zip(rows, spreads[pad].windings, strict=True):
                    self.found[row] = self.found[row]._replace(winding=winding)
            if settled:
                break
        else:
            self._mark_unsettled([i for i, recipe in enumerate(self.recipes) if recipe.unknown])
        for pad, spread in spreads.items():
            first = self._rows_of(pad)[0]
            self.found[first] = self.found[first]._replace(spread=spread)

    def impedance_alone(self, index: int) -> complex:
        """[Ω] Of one winding with its pad alone, after the searches that it depends on."""
        recipe, pad = self.recipes[index], int(index in self._rows_of(1))
        if recipe.unknown and recipe.table.inductance:
            self.found[index] = self._with_its_pad_alone(index)
        elif recipe.unknown:
            self._size_windings()
        coupler = assembled(self.plan, self.found)
        if obstacle := self._obstacle(coupler):
            raise SpecError(obstacle)
        row = self._rows_of(pad).index(index)
        return complex(self.solve(coupler.alone(pad)).impedance[row, row])

    def _rows_of(self, pad: int) -> range:
        count = len(self.plan.recipes[0].windings)
        return range(count, len(self.found)) if pad else range(count)

    def _decoupled(self, pad: int, windings: Sequence[Winding], earlier: Spread | None) -> Spread:
        def inductances_of(alone: Pad) -> Array:
            coupler = replace(assembled(self.plan, self.found), pads=(alone,), position=None)
            return self.solve(coupler).impedance.imag / coupler.omega

        spread = decoupled(self.plan.recipes[pad], windings, inductances_of)
        solves = spread.decoupling.solves + (earlier.decoupling.solves if earlier else 0)
        return spread._replace(decoupling=replace(spread.decoupling, solves=solves))

    def _size_windings(self) -> None:
        minimums = minimums_of(self.plan)
        primary, secondary = (
            [i for i in self._rows_of(p) if self.recipes[i].unknown] for p in (0, 1)
        )
        if minimums and any(not self.recipes[index].table.inductance for index in secondary):
            self._settle([*primary, *secondary], lambda i: self._with_both_pads(i, minimums))
        else:
            for indices in (primary, secondary):
                self._settle(indices, self._with_its_pad_alone)

    def _settle(self, indices: Sequence[int], search: Callable[[int], Found]) -> None:
        """Searches for each winding in turn, and again while its surroundings have since changed."""
        if len(indices) > 1 and self._obstacle(assembled(self.plan, self.found)):
            for index in indices:  # the guesses may lie in one another's way
                smallest = self._in_place(index, self.recipes[index].winding())
                self.found[index] = self.found[index]._replace(winding=smallest)
        if len(indices) == 1:  # a search allows for all that it changes itself
            self._search_for(indices[0], search)
            return
        seen: dict[int, object] = {}
        for _ in range(_MOST_PASSES):
            for index in indices:
                if seen.get(index) != self._surroundings(index, indices):
                    self._search_for(index, search)
                    seen[index] = self._surroundings(index, indices)
        self._mark_unsettled([i for i in indices if seen[i] != self._surroundings(i, indices)])

    def _search_for(self, index: int, search: Callable[[int], Found]) -> None:
        found = search(index)
        self.found[index] = found._replace(
            winding=self._in_place(index, found.winding),
            trace=self.found[index].trace + found.trace,
        )

    def _mark_unsettled(self, indices: Sequence[int]) -> None:
        for index in indices:
            warning = (
                f"the searches for the windings keep upsetting one another, so "
                f"{self.recipes[index].path} may be off its target; give the plates a fixed size"
            )
            self.found[index] = self.found[index]._replace(inductance_alone=None, warning=warning)

    def _surroundings(self, index: int, indices: Sequence[int]) -> object:
        """What that winding's search depends on, of all that the searches `indices` can change.

        An open winding changes another's inductance only through the plates that follow it. The
        output depends on the windings themselves.
        """
        coupler = assembled(self.plan, self.found)
        pads = dict.fromkeys(coupler.ports[each].role for each in indices)
        plates = [
            pad.plates
            for role, pad in zip(coupler.roles, coupler.pads, strict=True)
            if role in pads
        ]
        if self.recipes[index].table.inductance:
            return plates
        return plates, [port.winding for port in coupler.ports if port.index != index]

    def _with_its_pad_alone(self, index: int) -> Found:
        """Algorithms I to IV."""
        pad = int(index in self._rows_of(1))
        row = self._rows_of(pad).index(index)
        return self._for_inductance(index, row, lambda w: self._with(index, w).alone(pad))

    def _with_both_pads(self, index: int, minimums: Output) -> Found:
        """Algorithm V: an inductance with the other pad in place, or the turns for the output."""
        recipe = self.recipes[index]
        if recipe.table.inductance:
            found = self._for_inductance(index, index, lambda winding: self._with(index, winding))
            if found.width_search:
                quality = self._quality_alone(index, found.winding)
                found = found._replace(
                    width_search=replace(found.width_search, quality_factor=quality)
                )
            return found._replace(algorithm="V", inductance_alone=None)

        def trial_with(winding: Winding) -> Trial:
            coupler = self._with(index, winding)
            return trial_of(coupler, self.solve(coupler), index)

        limits = self._room(index, lambda winding: self._with(index, winding))
        omega, start = self._with(index, self.found[index].winding).omega, self._start(index)
        return for_output(recipe, trial_with, minimums, omega, limits, start, self.stepping)

    def _for_inductance(
        self, index: int, row: int, coupler_with: Callable[[Winding], Coupler]
    ) -> Found:
        """`row` is the winding's in the matrix of `coupler_with`."""
        recipe = self.recipes[index]

        @cache
        def measure(winding: Winding) -> tuple[float, float]:
            coupler = coupler_with(winding)
            own = self.solve(coupler).impedance[row, row]
            return float(own.imag / coupler.omega), float(own.imag / own.real)

        def at_given_width() -> Found:
            limits, start = self._room(index, coupler_with), self._start(index)
            return for_inductance(recipe, lambda w: measure(w)[0], limits, start, self.stepping)

        if not recipe.tunes_width:
            return at_given_width()
        is_free = _is_always_clear(coupler_with(self.found[index].winding), self.plan)

        def is_clear(winding: Winding) -> bool:
            return is_free or not self._obstacle(coupler_with(winding))

        found = with_tuned_width(recipe, measure, is_clear, at_given_width, self.tuned.get(index))
        if found.tuned:
            self.tuned[index] = found.tuned
        return found

    def _quality_alone(self, index: int, winding: Winding) -> float:
        pad = int(index in self._rows_of(1))
        row = self._rows_of(pad).index(index)
        own = self.solve(self._with(index, winding).alone(pad)).impedance[row, row]
        return float(own.imag / own.real)

    def _with(self, index: int, winding: Winding) -> Coupler:
        trial = Found(self._in_place(index, winding))
        return assembled(self.plan, [*self.found[:index], trial, *self.found[index + 1 :]])

    def _in_place(self, index: int, winding: Winding) -> Winding:
        """A recipe's winding, moved to where decoupling has put it."""
        return replace(winding, placement=self.found[index].winding.placement)

    def _start(self, index: int) -> Start:
        start = self.found[index].start
        assert start
        return start

    def _room(self, index: int, coupler_with: Callable[[Winding], Coupler]) -> Range:
        """The spec's own range for that winding, less where it would meet another part."""
        recipe = self.recipes[index]
        if _is_always_clear(coupler_with(self.found[index].winding), self.plan):
            return recipe.range()

        def obstacle(value: float) -> str | None:
            coupler = coupler_with(recipe.winding(value))
            return self._obstacle(
                coupler, () if coupler.position else [recipe.path.partition(".")[0]]
            )

        if recipe.unknown == "turns":
            return clear_turns(recipe.range(), obstacle)
        return clear_sizes(recipe.range(), obstacle, self._start(index).value)

    @staticmethod
    def _obstacle(coupler: Coupler, roles: Sequence[str] = ()) -> str | None:
        """`roles` names a pad that stands alone, and so in the primary's place."""
        for pad, role in zip(coupler.pads, roles or coupler.roles, strict=True):
            if problems := overlap_problems(pad, role):
                return problems[0]
        return collision(coupler)


def _is_always_clear(coupler: Coupler, plan: Plan) -> bool:
    """Whether no size or turns could make two parts meet, which spares the search for that."""
    tilted = coupler.position and coupler.position.tilt
    fixed_depths = any(
        plate.depth is not None for pad in plan.recipes for plate in pad.table.plates
    )
    return not (tilted or fixed_depths or any(len(pad.windings) > 1 for pad in coupler.pads))
