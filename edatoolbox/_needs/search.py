"""The search for a need's windings and compensation, over a set of points of its envelope."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from algorithms import surrogate
from algorithms.need import INFEASIBLE, Found, Goal, best_choice, descend
from analytic.common import Array
from edatoolbox._circuits.from_spec import charger_of
from edatoolbox._errors import SolverError, SpecError
from edatoolbox._needs.choices import Choice, PadChoices, choices_near
from edatoolbox._needs.compensation import BRIDGE_CURRENT, FRAGILITY, Compensation, Designs
from edatoolbox._needs.estimates import Estimates, estimates_of
from edatoolbox._needs.poses import Poses
from edatoolbox._needs.shortcuts import Shortcuts
from edatoolbox._needs.trials import Conditions, Trials
from edatoolbox._pipeline import prepare
from edatoolbox._spec.need_rules import LOAD_KEYS
from edatoolbox._spec.plan import Plan, plan_from
from edatoolbox._target_error import TargetError

OVERDRIVE = (
    4.0  # times the supply's limit, so that a design which needs more still shows by how much
)
_STURDY = {FRAGILITY: (20.0, 1.0), BRIDGE_CURRENT: (0.0, 1.5)}
"""With ideal parts, efficiency alone would detune a design without end, or shrink an LCC's inductor
until the bridge carries many times the current. So each of these is free only up to the larger of an
amount, and a multiple of what the design's usual tuning gives."""

_SLACK = 1e-3  # within each limit, for what the fundamental misses
_WARM_SLACK = 6e-3  # and for what warm windings change
_NOISE = 0.1  # of the logarithm by which a design misses a limit
_TUNINGS = 3  # each corrects the fundamental by the last one's full answer
_FIRST_STEP = 0.04
_GLANCE, _CLOSE_LOOK, _FINAL = (4, 6), (14, 10), (60, 24)  # rounds, and trials in each
_DEVIATIONS = 2.0  # of the doubt in an estimate, by which a design may be better than it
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
    """Each strain is multiplied by its `bias`, which a full check may correct."""

    def __init__(
        self,
        plan: Plan,
        poses: Poses,
        points: Sequence[Conditions],
        step_done: Callable[[], None],
    ) -> None:
        self._plan, self._poses, self._points, self._step_done = plan, poses, points, step_done
        self.pads = PadChoices(plan, plan.recipes[0]), PadChoices(plan, plan.recipes[1])
        self._untuned = charger_of(plan.table)
        loads = [{k: v for k, v in own.items() if k in LOAD_KEYS} for own in [{}, *points]]
        self._compensation = Compensation(self._untuned, loads)
        self._lessons: dict[Choice, _Lesson] = {}
        self.shortcuts = Shortcuts(points)
        self._slack = _WARM_SLACK if plan.table.thermal else _SLACK
        self.bias: dict[str, float] = {}
        self.solved = 0

    def goal(self, eased: str | None = None) -> Goal:
        """The best efficiency; or with the limit of one key `eased`, the least by which it is missed."""
        limits = self.shortcuts.limits
        limited = tuple(name for name, key in limits.items() if key != eased)
        if eased is None:
            return Goal(("efficiency",), limited, tuple(_STURDY))
        return Goal(
            tuple(name for name in limits if name not in limited) or ("efficiency",), limited
        )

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
        factors, goal = np.exp(corrections - _DEVIATIONS * doubt[:, None, None]), self.goal(eased)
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
        factors = factors * self._scales(designs)[:, None]

        def merit(tried: Array) -> Array:
            parts = self._compensation.parts(designs, tried)
            strains = (
                self._compensation.proxies(designs, parts, self.shortcuts.names) * factors
            ).max(axis=-2)
            merits = goal.merit(
                dict(zip(self.shortcuts.names, np.moveaxis(strains, -1, 0), strict=True)),
                self._slack,
            )
            return np.broadcast_to(merits, tried.shape[:-1])

        with np.errstate(all="ignore"):  # a null of M gives infinities, which lose
            return descend(merit, settings, _FIRST_STEP, *effort)

    def _solved(self, choice: Choice, eased: str | None) -> Tuned:
        self.solved += 1
        try:
            job = prepare(self.plan_of(choice), self._poses.solver)
            trials = Trials(job.frozen, self._poses.solver, OVERDRIVE, self._poses)
            at_points = [trials.impedance_at(own) for own in self._points]
            impedance = np.array([[job.solution.impedance, *at_points]])
        except (SolverError, SpecError, TargetError) as error:
            return Tuned(choice, _FAULTY, {}, {}, str(error))
        estimates = self._estimates([choice])
        design = Designs(impedance, estimates.turns, estimates.areas)
        tuned, factors = self._tuned(
            choice, trials, design, charger_of(job.frozen.table).parts, eased
        )
        if tuned.strains and self.shortcuts.needs_a_look(tuned.strains):
            self.shortcuts.look(trials, tuned.parts)
            tuned, factors = self._tuned(choice, trials, design, tuned.parts, eased)
        if factors is not None:
            missed = math.log(max([1.0, *(tuned.strains[name] for name in self.shortcuts.limits)]))
            ratios = estimates.ratios(impedance)[0]
            self._lessons[choice] = _Lesson(
                estimates.features[0], ratios, np.log(factors[0]), _NOISE * missed
            )
        return tuned

    def _tuned(
        self,
        choice: Choice,
        trials: Trials,
        design: Designs,
        parts: Mapping[str, float],
        eased: str | None,
    ) -> tuple[Tuned, Array | None]:
        """The best that was found from those first `parts`, with the factors from its proxies to its
        strains. It has none where some point cannot be solved, or has no bound."""
        best, best_factors = Tuned(choice, math.inf, parts, {}), None
        settings = np.zeros((1, len(self._compensation.free)))
        for _ in range(_TUNINGS + 1):
            strains, fault = self.shortcuts.strains(trials, parts)
            if strains is None:
                return (
                    best if best.strains else Tuned(choice, _FAULTY, parts, {}, fault)
                ), best_factors
            names, goal = self.shortcuts.names, self.goal(eased)
            worst = dict(zip(names, strains.max(axis=0) * self._scales(design)[0], strict=True))
            with np.errstate(all="ignore"):
                merit = _FAULTY - 1 if fault else float(goal.merit(worst, self._slack / 2))
                values = {name: np.array(value) for name, value in parts.items()}
                factors = strains / self._compensation.proxies(design, values, names)
            if merit < best.merit:
                best, best_factors = Tuned(choice, merit, parts, worst, fault), factors
            settings, (promise,) = self._descend(design, factors, goal, settings, _FINAL)
            if promise > best.merit - _SLACK / 2:
                break
            found = self._compensation.parts(design, settings)
            parts = {name: float(f"{own.item():.5g}") for name, own in found.items()} | dict(
                self._untuned.parts
            )
        return best, best_factors

    def _scales(self, designs: Designs) -> Array:
        """(designs, gauges): each strain's bias, or one over what is free of it."""
        names, settings = self.shortcuts.names, (len(designs.turns), len(self._compensation.free))
        scales = np.tile([self.bias.get(name, 1.0) for name in names], (settings[0], 1))
        with np.errstate(all="ignore"):
            parts = self._compensation.parts(designs, np.zeros(settings))
            usual = self._compensation.proxies(designs, parts, list(_STURDY)).max(axis=-2)
        for (name, (amount, multiple)), own in zip(_STURDY.items(), usual.T, strict=True):
            scales[:, names.index(name)] = 1 / np.fmax(amount, multiple * own)
        return scales
