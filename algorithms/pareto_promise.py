"""Which untried designs promise to add most to a front.

A Gaussian process (Matérn 5/2, with a length for each feature that maximises the likelihood) guesses
the logarithm of each cost, and of the strain, which is over 1 for a design that fails. A design's promise
is its expected gain in hypervolume,

    P(strain ≤ 1) · ∫ Π_j P(cost_j ≤ z_j) dz,  over all z that the front does not yet dominate,

which is summed over a Sobol sequence, and so costs the same for any number of objectives.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr
from scipy.stats.qmc import Sobol

from algorithms.pareto import Array, front_of

_SAMPLES = 4096
_BEYOND = 0.25  # of the front's span: how far past its ends a gain still counts
_BETTER = 1e-6  # of a cost: by less, it only equals the best
_WORTH_TRYING = 0.02  # a chance
_MOST_FITTED = 200  # designs that a guess is made from, since its work grows as their cube
_LENGTHS = (0.15, 20.0)  # of a feature's whole range
_NOISE = 1e-3  # of the variance: a worst case has kinks where another corner takes over
_TINY = 1e-12


def most_promising(
    tried: Array,
    outcomes: Array,
    untried: Array,
    known: Array,
    count: int,
    random: np.random.Generator,
) -> list[int]:
    """The rows of `untried` to solve next, each chosen in view of what the earlier ones may add.

    `tried` and `untried` hold features, in each of which a difference counts up to 1. `outcomes` has each
    tried design's positive costs and then its strain, and `known` each untried one's costs. Both have
    NaN for what is not known.
    """
    passing = outcomes[outcomes[:, -1] <= 1, :-1]
    guesses = [
        _guessed(tried, outcomes[:, column], untried, own)
        for column, own in enumerate([*known.T, np.full(len(known), np.nan)])
    ]
    safety = -guesses[-1][0] / guesses[-1][1]
    if not len(passing):
        return [int(row) for row in np.argsort(-log_ndtr(safety), kind="stable")[:count]]
    hoped = np.exp([np.min(mean - doubt) for mean, doubt in guesses[:-1]])
    open_points = np.log(_undominated(passing, hoped, random))
    reaches = np.repeat(ndtr(safety)[:, None], len(open_points), axis=1)
    for column, (mean, doubt) in enumerate(guesses[:-1]):
        reaches *= ndtr((open_points[:, column] - mean[:, None]) / doubt[:, None])
    # A new best in one cost may lie far beyond those samples, so the likeliest one is tried too.
    bests = zip(np.log(passing.min(axis=0)) - _BETTER, guesses[:-1], strict=True)
    extends = ndtr(safety) * np.max([ndtr((best - own[0]) / own[1]) for best, own in bests], axis=0)
    chosen = [int(extends.argmax())] if extends.max() > _WORTH_TRYING else []
    still_open = np.prod(1 - reaches[chosen], axis=0)
    while len(chosen) < min(count, len(untried)):
        gains = (reaches * still_open).sum(axis=1)
        gains[chosen] = -1.0
        chosen.append(int(gains.argmax()))
        still_open *= 1 - reaches[chosen[-1]]
    return chosen


def _undominated(passing: Array, hoped: Array, random: np.random.Generator) -> Array:
    """Even samples of where a design would better the front, down to the costs that are `hoped` for."""
    front = passing[front_of(passing)]
    best, worst = front.min(axis=0), front.max(axis=0)
    span = np.where(worst > best, worst - best, np.maximum(np.ptp(passing, axis=0), 0.1 * best))
    low = np.clip(hoped, best - span, best)
    shares = Sobol(len(best), seed=random).random(_SAMPLES)
    points = low + shares * (worst + _BEYOND * span - low)
    for costs in front:
        points = points[(points < costs).any(axis=1)]
    return np.maximum(points, _TINY)


def _guessed(tried: Array, values: Array, untried: Array, known: Array) -> tuple[Array, Array]:
    """The logarithm of a quantity at `untried`, and its standard deviation."""
    mean, doubt = np.log(np.maximum(known, _TINY)), np.full(len(known), _TINY)
    unknown, usable = np.isnan(known), np.flatnonzero(np.isfinite(values))[-_MOST_FITTED:]
    if len(usable) < 2:
        mean[unknown], doubt[unknown] = 0.0, 1.0
    elif unknown.any():
        logarithms = np.log(np.maximum(values[usable], _TINY))
        mean[unknown], doubt[unknown] = _regression(tried[usable], logarithms, untried[unknown])
    return mean, doubt


def _regression(known: Array, values: Array, wanted: Array) -> tuple[Array, Array]:
    centre, scale = values.mean(), max(values.std(), 1e-6)
    values, noise = (values - centre) / scale, _NOISE * np.eye(len(values))
    apart, away = (np.minimum(np.square(known[:, None] - each), 1.0) for each in (known, wanted))

    def misfit(logarithms: Array) -> tuple[float, Array]:
        """The negative log-likelihood at the best variance, and its gradient."""
        weights = np.exp(-2 * logarithms)
        distance = np.sqrt(5 * apart @ weights)
        factor = cho_factor(_matern(distance) + noise)
        inverse = cho_solve(factor, np.eye(len(values)))
        pull = inverse @ values
        variance = max(values @ pull / len(values), _TINY)
        slope = (inverse - np.outer(pull, pull) / variance) * (1 + distance) * np.exp(-distance)
        found = len(values) / 2 * np.log(variance) + np.log(factor[0].diagonal()).sum()
        return float(found), 5 / 6 * weights * np.tensordot(slope, apart)

    start = np.zeros(known.shape[1])
    bounds = [np.log(_LENGTHS)] * len(start)
    best = minimize(misfit, start, jac=True, bounds=bounds, options={"maxiter": 15}).x
    # Rounded, so that the last digits of another machine's arithmetic seldom change the search.
    weights = 5 * np.exp(-2 * best.round(1))
    factor, between = (
        cho_factor(_matern(np.sqrt(apart @ weights)) + noise),
        _matern(np.sqrt(away @ weights)),
    )
    pull = cho_solve(factor, values)
    left = np.maximum(1 + _NOISE - (between * cho_solve(factor, between)).sum(axis=0), _NOISE)
    variance = max(values @ pull / len(values), _TINY)
    return centre + scale * between.T @ pull, scale * np.sqrt(variance * left)


def _matern(distance: Array) -> Array:
    return (1 + distance + distance**2 / 3) * np.exp(-distance)
