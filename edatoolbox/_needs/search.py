"""The search for a need's windings and compensation, over a set of points of its envelope."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from algorithms import surrogate
from algorithms.need import INFEASIBLE, Found, Goal, best_choice, descend
from analytic.common import Array
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.from_spec import charger_of
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._needs.choices import Choice, PadChoices, choices_near
from edatoolbox._needs.compensation import Compensation, Designs
from edatoolbox._needs.estimates import Estimates, estimates_of
from edatoolbox._needs.trials import Conditions, Trial, Trials
from edatoolbox._pipeline import prepare
from edatoolbox._solvers.base import Solver
from edatoolbox._spec.need_rules import LOAD_KEYS
from edatoolbox._spec.plan import Plan, plan_from
from edatoolbox._target_error import TargetError

_OVERDRIVE = (
    4.0  # times the supply's limit, so that a design which needs more still shows by how much
)
_SLACK = 1e-3  # within each limit, for what the fundamental misses
_TUNINGS = 3  # each corrects the fundamental by the last one's full answer
_FIRST_STEP = 0.04
_GLANCE, _CLOSE_LOOK, _FINAL = (4, 6), (14, 10), (60, 24)  # rounds, and trials in each
_SHORTLIST = 60
_FAULTY = 2 * INFEASIBLE


@dataclass(frozen=True)
class Tuned:
    """A choice with its `parts`, its worst `strains` over the points, and its `merit`. One that cannot
    be built or solved has just a `fault`."""

    choice: Choice
    merit: float
    parts: Mapping[str, float]
    strains: Mapping[str, float]
    fault: str | None = None


@dataclass(frozen=True)
class _Lesson:
    """What one solved choice says of others: the `ratios` of its impedances to their estimates, and
    the logarithms of its strains over their proxies, which are `noise`-y if it is far from working."""

    features: Array
    ratios: Array
    corrections: Array
    noise: float


class NeedSearch:
    """`limits` has the key of each gauge that has one, once a design has been solved. Each strain is
    multiplied by its `bias`, which a full check may correct."""

    def __init__(
        self,
        plan: Plan,
        solver: Solver,
        points: Sequence[Conditions],
        step_done: Callable[[], None],
    ) -> None:
        self._plan, self._solver, self._points, self._step_done = plan, solver, points, step_done
        self.pads = PadChoices(plan, plan.recipes[0]), PadChoices(plan, plan.recipes[1])
        self._untuned = charger_of(plan.table)
        loads = [{k: v for k, v in own.items() if k in LOAD_KEYS} for own in [{}, *points]]
        self._compensation = Compensation(self._untuned, loads)
        self._lessons: dict[Choice, _Lesson] = {}
        self._names: list[str] = []
        self.limits: dict[str, str] = {}
        self.bias: dict[str, float] = {}
        self.solved = 0

    def goal(self, eased: str | None = None) -> Goal:
        """The best efficiency; or with one limit `eased`, the least by which it is missed."""
        limited = tuple(name for name in self.limits if name != eased)
        is_wish = "switching" in self._names and "switching" not in self.limits
        return Goal(eased or "efficiency", limited, ("switching",) * is_wish)

    def best(
        self, start: Choice, budget: int, eased: str | None = None
    ) -> tuple[Tuned, Found[Choice]]:
        tuned: dict[Choice, Tuned] = {}

        def solve(choice: Choice) -> float:
            tuned[choice] = self._solved(choice, eased)
            self._step_done()
            return tuned[choice].merit

        found = best_choice(
            start,
            lambda best: list(dict.fromkeys([*choices_near(self.pads, best), *self._lessons])),
            lambda choices: self.promises(choices, eased),
            solve,
            budget,
        )
        return tuned[found.best], found

    def plan_of(self, choice: Choice) -> Plan:
        """With nothing left to the need but the compensation."""
        document = self._plan.document()
        for pad, role, option in zip(self.pads, ("primary", "secondary"), choice, strict=True):
            document[role] = pad.keys(option)
        plan = plan_from(document)
        warnings = tuple(dict.fromkeys([*self._plan.warnings, *plan.warnings]))
        return replace(plan, warnings=warnings, source=self._plan.source, earlier=self._plan)

    def promises(self, choices: Sequence[Choice], eased: str | None) -> Array:
        """Each one's merit, at its best compensation and with the benefit of the doubt."""
        if not self._lessons:  # none could be solved yet, so the fewest turns come next
            return np.array([float(first.turns + second.turns) for first, second in choices]) - 1e6
        estimates, lessons = self._estimates(choices), list(self._lessons.values())
        known = np.array([own.features for own in lessons])
        ratios, doubt = surrogate.guess(
            known, np.array([own.ratios for own in lessons]), estimates.features
        )
        corrections, _ = surrogate.guess(
            known,
            np.array([own.corrections for own in lessons]),
            estimates.features,
            np.array([own.noise for own in lessons]),
        )
        designs = Designs(estimates.impedance_of(ratios), estimates.turns, estimates.areas)
        factors, goal = np.exp(corrections - doubt[:, None, None]), self.goal(eased)
        settings = np.zeros((len(choices), len(self._compensation.free)))
        settings, merits = self._descend(designs, factors, goal, settings, _GLANCE)
        # Those that still miss a limit may only need more tuning, so the nearest misses go on too.
        order = merits.argsort()
        missing = order[merits[order] >= INFEASIBLE]
        rows = np.union1d(order[:_SHORTLIST], missing[:_SHORTLIST])
        merits[rows] = self._descend(
            designs[rows], factors[rows], goal, settings[rows], _CLOSE_LOOK
        )[1]
        return merits

    def _estimates(self, choices: Sequence[Choice]) -> Estimates:
        windings = [
            [pad.winding(own) for pad, own in zip(self.pads, c, strict=True)] for c in choices
        ]
        table = self._plan.table
        assert table.position
        return estimates_of(
            [list(filter(None, own)) for own in windings], table.frequency, table.position.gap
        )

    def _descend(
        self, designs: Designs, factors: Array, goal: Goal, settings: Array, effort: tuple[int, int]
    ) -> tuple[Array, Array]:
        """`factors` (designs, points, gauges) take the proxies to strains."""
        factors = factors * [self.bias.get(name, 1.0) for name in self._names]

        def merit(tried: Array) -> Array:
            parts = self._compensation.parts(designs, tried)
            strains = (self._compensation.proxies(designs, parts, self._names) * factors).max(
                axis=-2
            )
            merits = goal.merit(
                dict(zip(self._names, np.moveaxis(strains, -1, 0), strict=True)), _SLACK
            )
            return np.broadcast_to(merits, tried.shape[:-1])

        with np.errstate(all="ignore"):  # a null of M gives infinities, which lose
            return descend(merit, settings, _FIRST_STEP, *effort)

    def _solved(self, choice: Choice, eased: str | None) -> Tuned:
        self.solved += 1
        try:
            job = prepare(self.plan_of(choice), self._solver)
            trials = Trials(job.frozen, self._solver)
            usual = charger_of(job.frozen.table).parts
            at_usual = self._tried(trials, usual)
            impedance = [
                job.solution.impedance,
                *(trials.impedance_at(own) for own in self._points),
            ]
        except (SolverError, SpecError, TargetError) as error:
            return Tuned(choice, _FAULTY, {}, {}, str(error))
        return self._tuned(choice, trials, np.array(impedance)[None], usual, at_usual, eased)

    def _tuned(
        self,
        choice: Choice,
        trials: Trials,
        impedance: Array,
        parts: Mapping[str, float],
        found: list[Trial],
        eased: str | None,
    ) -> Tuned:
        """From the usual `parts`, with which the points gave what was `found`."""
        estimates = self._estimates([choice])
        design = Designs(impedance, estimates.turns, estimates.areas)
        best = Tuned(
            choice, _FAULTY, parts, {}, next((own.faults[0] for own in found if own.faults), None)
        )
        settings, uplift = np.zeros((1, len(self._compensation.free))), None
        for _ in range(_TUNINGS + 1):
            if not all(own.gauges for own in found):
                break
            if uplift is None:
                uplift = self._uplift(trials, parts, found)
            strains = _strains(found, self._names, uplift)
            worst = {
                n: self.bias.get(n, 1.0) * s
                for n, s in zip(self._names, strains.max(axis=0), strict=True)
            }
            goal, values = (
                self.goal(eased),
                {name: np.array(value) for name, value in parts.items()},
            )
            with np.errstate(all="ignore"):
                merit = float(goal.merit({name: np.array(value) for name, value in worst.items()}))
                factors = strains / self._compensation.proxies(design, values, self._names)
            if not np.isfinite(np.log(factors)).all():
                best = min(
                    best,
                    Tuned(choice, min(merit, _FAULTY - 1), parts, worst),
                    key=lambda t: t.merit,
                )
                break
            fault = next((own.faults[0] for own in found if own.faults), None)
            if (merit := _FAULTY - 1 if fault else merit) < best.merit:
                best = Tuned(choice, merit, parts, worst, fault)
                missed = math.log(max([1.0, *(worst[name] for name in self.limits)]))
                ratios = estimates.ratios(impedance)[0]
                self._lessons[choice] = _Lesson(
                    estimates.features[0], ratios, np.log(factors[0]), missed / 10
                )
            settings, (promise,) = self._descend(design, factors, goal, settings, _FINAL)
            if promise > best.merit - _SLACK / 2:
                break
            found_parts = self._compensation.parts(design, settings).items()
            parts = {name: float(f"{value.item():.5g}") for name, value in found_parts} | dict(
                self._untuned.parts
            )
            found = self._tried(trials, parts)
        return best

    def _charger(self, parts: Mapping[str, float]) -> Charger:
        source = self._untuned.source
        assert source
        return replace(
            self._untuned, parts=parts, source=replace(source, level=_OVERDRIVE * source.level)
        )

    def _tried(self, trials: Trials, parts: Mapping[str, float]) -> list[Trial]:
        return [trials.at(own, self._charger(parts), roughly=True) for own in self._points]

    def _uplift(
        self, trials: Trials, parts: Mapping[str, float], found: list[Trial]
    ) -> dict[str, float]:
        """By what factor a full trial's strain passes a rough one's, at the point where that is worst."""
        rough = [own.sample.strains for own in found]

        def in_full(name: str) -> tuple[Trial, float]:
            values = [own.get(_rough_name(name), 0.0) for own in rough]
            return trials.at(self._points[int(np.argmax(values))], self._charger(parts)), max(
                values
            )

        if not self._names:
            gauges = in_full("efficiency")[0].gauges or found[0].gauges
            self.limits = {own.name: own.key for own in gauges if own.key}
            self._names = [
                own.name for own in gauges if own.key or own.name in ("efficiency", "switching")
            ]
        uplift = {}
        for name in self._names:
            if name in ("efficiency", "field") or name.endswith("_temperature"):
                full, strain = in_full(name)
                uplift[name] = full.sample.strains.get(name, strain) / strain
        return uplift


def _rough_name(name: str) -> str:
    """A rough trial has no temperatures, for which its losses stand."""
    return name.replace("_temperature", "_loss")


def _strains(found: Sequence[Trial], names: Sequence[str], uplift: Mapping[str, float]) -> Array:
    """(points, gauges)."""
    rough = [own.sample.strains for own in found]
    return np.array(
        [[own.get(_rough_name(n), math.inf) * uplift.get(n, 1.0) for n in names] for own in rough]
    )
