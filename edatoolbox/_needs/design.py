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
from edatoolbox._results.check import Check, Easing, Need
from edatoolbox._results.record import jsonable
from edatoolbox._search.pads import likely_coupler
from edatoolbox._solvers.base import Solver
from edatoolbox._spec.connections import with_parts
from edatoolbox._spec.need_rules import LOAD_KEYS
from edatoolbox._spec.plan import Plan, plan_from

MOST_DESIGNS = 80
"""That one search solves."""

_MOST_FOR_AN_EASING = 8
_MOST_CHECKS = 4
_BETWEEN = 1.002  # a point between the corners that is worse by this factor joins the search's own
_CANNOT_BE_EASED = ("saturation", "the Curie point", "circuit.power")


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
        tuned, check = designer.best(None, None, MOST_DESIGNS)
        is_settled, easings = designer.is_settled, list[Easing]()
        for name, other, its_check in () if check.passed else designer.eased_designs(tuned.choice):
            if its_check.passed:  # the first search had missed it
                again = designer.best(other.choice, None, MOST_DESIGNS)
                (tuned, check), easings = again if again[1].passed else (other, its_check), []
                break
            easings += _easings_in(its_check, name)
    missed = [own.key for own in check.limits if own.key and not own.passed]
    conflicts = tuple(dict.fromkeys([*missed, *(own.key for own in easings)]))
    need = Need(designs=designer.solved, conflicts=conflicts, easings=tuple(easings))
    unsettled = (
        f"the search stopped after {MOST_DESIGNS} designs, so a better one may exist; give the wire or "
        "the size to narrow it"
    )
    return Answer(
        designer.plan_of(tuned),
        check,
        need,
        None if check.passed else impossibility(jsonable(need)),
        (unsettled,) * (not is_settled),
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

    def best(self, start: Choice | None, eased: str | None, budget: int) -> tuple[Tuned, Check]:
        start, checked = start or (self._search.pads[0].start, self._search.pads[1].start), []
        for _ in range(_MOST_CHECKS):
            tuned, found = self._search.best(start, budget, eased)
            if not tuned.parts:
                raise SpecError(f"no design for the need can be built and solved: {tuned.fault}")
            job = prepare(self.plan_of(tuned), self._solver)
            overdrive = OVERDRIVE if eased == "supply" else 1.0
            check, strains = _checked(Trials(job.frozen, self._solver, overdrive, self._poses))
            checked.append((_misses(check, strains, eased), tuned, check))
            start, self.is_settled = tuned.choice, found.is_settled
            if not self._learns(tuned, check, strains, eased):
                break
        return min(checked, key=lambda each: each[0])[1:]

    def eased_designs(self, nearest: Choice) -> Iterator[tuple[str, Tuned, Check]]:
        """For each gauge whose limit alone may be in the way: the design that misses it least."""
        for name, key in list(self._search.shortcuts.limits.items()):
            choices = choices_near(self._search.pads, nearest)
            promises = self._search.promises(choices, name)
            if key in _CANNOT_BE_EASED or promises.min() >= INFEASIBLE:
                continue
            yield name, *self.best(choices[int(promises.argmin())], name, _MOST_FOR_AN_EASING)

    def _learns(
        self, tuned: Tuned, check: Check, strains: dict[str, float], eased: str | None
    ) -> bool:
        """Whether the check has shown the search to be wrong, which is then put right."""
        if tuned.merit >= INFEASIBLE or not tuned.strains:
            return False
        errors = {name: strains.get(name, own) / own for name, own in tuned.strains.items()}
        missed = [own for own in check.limits if not own.passed and own.name != eased]
        telling = [*missed, *(own for own in check.limits if own.name == (eased or "efficiency"))]
        between = [own.at for own in telling if not own.is_corner and errors[own.name] > _BETWEEN]
        if len(points := self._distinct([*self._points, *between])) > len(self._points):
            self._solved_before, self._points, bias = self.solved, points, self._search.bias
            self._search = NeedSearch(self._plan, self._poses, points, self._step_done)
            self._search.bias = bias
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


def _easings_in(check: Check, name: str) -> list[Easing]:
    """One, if the limit of that gauge is all that the design misses."""
    missed = [own for own in check.limits if not own.passed]
    is_all = len(check.failures) == 1 and [own.name for own in missed] == [name]
    return [Easing(**easing_of(jsonable(missed[0])))] if is_all and missed[0].worst else []


def _checked(trials: Trials) -> tuple[Check, dict[str, float]]:
    """With each gauge's worst strain."""
    check = run_check(trials)
    return check, {own.name: trials.at(own.at).sample.strains[own.name] for own in check.limits}


def _misses(check: Check, strains: dict[str, float], eased: str | None) -> tuple[float, float]:
    """By how much it misses its limits, and then its goal's own strain."""
    missed = [strains[own.name] for own in check.limits if not own.passed and own.name != eased]
    return max(missed, default=0.0), strains.get(eased or "efficiency", 0.0)


def _refuse_unless_plain(plan: Plan) -> None:
    counts = {recipe.role: len(recipe.windings) for recipe in plan.recipes}
    if list(counts.values()) != [1, 1]:
        open_one = next(own for recipe in plan.recipes for own in recipe.windings if own.wanted)
        raise SpecError(
            f"{open_one.path}: circuit.power finds the {' and the '.join(sorted(open_one.wanted))} only "
            "where each of two pads has one winding; give them, and let explore search over [search]"
        )
