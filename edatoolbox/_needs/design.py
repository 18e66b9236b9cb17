"""From a need to the design that meets it best; or to the nearest, and what would have to give."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from algorithms.need import INFEASIBLE
from edatoolbox._errors import SpecError
from edatoolbox._needs.check import run_check
from edatoolbox._needs.choices import Choice, choices_near
from edatoolbox._needs.envelope import envelope_of
from edatoolbox._needs.poses import Poses
from edatoolbox._needs.search import OVERDRIVE, NeedSearch, Tuned
from edatoolbox._needs.trials import Conditions, Trials
from edatoolbox._pipeline import prepare
from edatoolbox._presentation.check import easing_of, impossibility
from edatoolbox._progress import progress
from edatoolbox._results.check import Check, Easing, Margin, Need
from edatoolbox._results.record import jsonable
from edatoolbox._search.pads import likely_coupler
from edatoolbox._solvers.base import Solver
from edatoolbox._spec.connections import with_parts
from edatoolbox._spec.need_rules import LOAD_KEYS
from edatoolbox._spec.plan import Plan, plan_from

MOST_DESIGNS = 80
"""That one search solves."""

_MOST_FOR_AN_EASING = 20
_MOST_CHECKS = 4
_BETWEEN = 1.002  # a point between the corners that is worse by this factor joins the search's own
_SUPPLY = "circuit.max_source_dc_voltage"
_FIXED = ("saturation", "the Curie point", "circuit.power")  # limits that no key can ease


@dataclass(frozen=True)
class Answer:
    """`plan` has all that the need left open. If its `check` has failed, no design passes, and
    `failure` says what conflicts."""

    plan: Plan
    check: Check
    need: Need
    failure: str | None
    warnings: tuple[str, ...]


def answer_to(plan: Plan, solver: Solver) -> Answer:
    _refuse_unless_plain(plan)
    with progress("Designing from the need") as step_done:
        designer = _Designer(plan, solver, step_done)
        best, easings = designer.best(None, None, MOST_DESIGNS), list[Easing]()
        is_settled = designer.is_settled
        if not best.check.passed:
            best, easings = _nearest(designer, best)
    missed = [own.key for own in best.check.limits if own.key and not own.passed]
    conflicts = tuple(dict.fromkeys([own.key for own in easings] or missed))
    need = Need(designs=designer.solved, conflicts=conflicts, easings=tuple(easings))
    failure = None if best.check.passed else impossibility(jsonable(need))
    warnings = tuple(_warnings(plan, is_settled=is_settled))
    return Answer(designer.plan_of(best.tuned), best.check, need, failure, warnings)


@dataclass(frozen=True)
class _Checked:
    """`strains` are each gauge's worst in the check."""

    tuned: Tuned
    check: Check
    strains: dict[str, float]

    def missed(self, eased: str | None = None) -> list[Margin]:
        return [own for own in self.check.limits if not own.passed and own.key != eased]

    def rank(self, eased: str | None) -> tuple[float, float]:
        """By how much it misses its other limits, and then the eased one, or its loss."""
        own = [self.strains[each.name] for each in self.check.limits if eased and each.key == eased]
        others = (self.strains[each.name] for each in self.missed(eased))
        return max(others, default=0.0), max(own, default=self.strains.get("efficiency", 0.0))


def _nearest(designer: "_Designer", best: _Checked) -> tuple[_Checked, list[Easing]]:
    """Each limit whose easing alone would do, with the design that needs the least. If there is none,
    the `best` stays: it misses all of them by as little as can be."""
    ways: list[tuple[float, Easing, _Checked]] = []
    for key, other in designer.eased_designs(best.tuned.choice):
        if other.check.passed:  # the first search had missed it
            again = designer.best(other.tuned.choice, None, MOST_DESIGNS)
            return again if again.check.passed else other, []
        missed = other.missed()
        if len(missed) == len(other.check.failures) and not other.missed(key):
            worst = max(missed, key=lambda own: other.strains[own.name])
            if worst.worst:
                ways.append(
                    (other.strains[worst.name], Easing(**easing_of(jsonable(worst))), other)
                )
    if not ways:
        return best, []
    ways.sort(key=lambda way: way[0])
    _, least, nearest = ways[0]
    return designer.checked(nearest.tuned) if least.key == _SUPPLY else nearest, [
        way[1] for way in ways
    ]


def _warnings(plan: Plan, *, is_settled: bool) -> Iterator[str]:
    if not is_settled:
        yield (
            f"the search stopped after {MOST_DESIGNS} designs, so a better one may exist; give the wire "
            "or the size to narrow it"
        )
    if plan.table.circuit and plan.table.circuit.has_ideal_parts:
        yield (
            "the design is the best for lossless switches, diodes, capacitors and inductors, so it may "
            "ask too much of real ones; give their losses under [circuit], such as switch_resistance"
        )


class _Designer:
    """Searches over the envelope's corners, and holds the winner to a full check. What that finds
    between the corners, or in full that the search took roughly, goes back into the search."""

    def __init__(self, plan: Plan, solver: Solver, step_done: Callable[[], None]) -> None:
        self._plan, self._solver, self._step_done = plan, solver, step_done
        self._poses = Poses(plan, solver)
        envelope = envelope_of(plan.table, likely_coupler(plan))
        self._points = self._distinct([envelope.named(corner) for corner in envelope.corners])
        self._search = NeedSearch(plan, self._poses, self._points, step_done)
        self._solved_before, self.is_settled = 0, True

    @property
    def solved(self) -> int:
        return self._solved_before + self._search.solved

    def plan_of(self, tuned: Tuned) -> Plan:
        plan = self._search.plan_of(tuned.choice)
        document = plan.document() | {"circuit": with_parts(plan.table, tuned.parts)}
        return replace(plan, table=plan_from(document).table)

    def best(self, start: Choice | None, eased: str | None, budget: int) -> _Checked:
        """With the limit of the key `eased` left out, the one that misses that least."""
        start, tried = start or (self._search.pads[0].start, self._search.pads[1].start), []
        for _ in range(_MOST_CHECKS):
            tuned, found = self._search.best(start, budget, eased)
            if not tuned.parts:
                raise SpecError(f"no design for the need can be built and solved: {tuned.fault}")
            tried.append(self.checked(tuned, OVERDRIVE if eased == _SUPPLY else 1.0))
            start, self.is_settled = tuned.choice, found.is_settled
            if not self._learns(tried[-1], eased):
                break
        return min(tried, key=lambda each: each.rank(eased))

    def checked(self, tuned: Tuned, overdrive: float = 1.0) -> _Checked:
        frozen = prepare(self.plan_of(tuned), self._solver).frozen
        check = run_check(trials := Trials(frozen, self._solver, overdrive, self._poses))
        strains = {own.name: trials.at(own.at).sample.strains[own.name] for own in check.limits}
        return _Checked(tuned, check, strains)

    def eased_designs(self, nearest: Choice) -> Iterator[tuple[str, _Checked]]:
        """For each key whose limit alone may be in the way: the design that misses it least."""
        for key in [
            k for k in dict.fromkeys(self._search.shortcuts.limits.values()) if k not in _FIXED
        ]:
            choices = choices_near(self._search.pads, nearest)
            promises = self._search.promises(choices, key)
            if promises.min() < INFEASIBLE:
                yield key, self.best(choices[int(promises.argmin())], key, _MOST_FOR_AN_EASING)

    def _learns(self, latest: _Checked, eased: str | None) -> bool:
        """Whether the check has shown the search to be wrong, which is then put right."""
        if latest.tuned.merit >= INFEASIBLE:
            return False
        believed, aims = latest.tuned.strains, self._search.goal(eased).least
        errors = {name: latest.strains.get(name, own) / own for name, own in believed.items()}
        missed = [own for own in latest.missed(eased) if own.name in errors]
        telling = [*missed, *(own for own in latest.check.limits if own.name in aims)]
        between = [own.at for own in telling if not own.is_corner and errors[own.name] > _BETWEEN]
        if len(points := self._distinct([*self._points, *between])) > len(self._points):
            self._solved_before, self._points, bias = self.solved, points, self._search.bias
            shortcuts = self._search.shortcuts
            self._search = NeedSearch(self._plan, self._poses, points, self._step_done)
            self._search.bias = bias
            self._search.shortcuts = shortcuts.over(points)
            return True
        for own in missed:
            self._search.bias[own.name] = self._search.bias.get(own.name, 1.0) * errors[own.name]
        return bool(missed)

    def _distinct(self, points: Sequence[Conditions]) -> list[Conditions]:
        """Without mirror images, and with those of one pose together."""
        trials = Trials(self._plan, self._solver)
        by_image = {
            (repr(trials.distinct(own)[0]), *(own.get(key, 0.0) for key in LOAD_KEYS)): own
            for own in points
        }
        return [by_image[key] for key in sorted(by_image)]


def _refuse_unless_plain(plan: Plan) -> None:
    counts = {recipe.role: len(recipe.windings) for recipe in plan.recipes}
    if list(counts.values()) != [1, 1]:
        open_one = next(own for recipe in plan.recipes for own in recipe.windings if own.wanted)
        raise SpecError(
            f"{open_one.path}: circuit.power finds the {' and the '.join(sorted(open_one.wanted))} only "
            "where each of two pads has one winding; give them, and let explore search over [search]"
        )
