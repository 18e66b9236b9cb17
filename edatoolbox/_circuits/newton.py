"""Newton's method, made safe for the equations of a passive circuit with diodes.

Such a residual F(p) is monotone: following dp/dt = -F never raises |F|, since that is what the
circuit itself does as it settles. Where Newton's step fails at a diode's kink, an implicit step of
that flow, (J + λ) δ = -F, takes its place: pseudo-transient continuation.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from analytic.common import Array
from analytic.numerics.small_matrices import norm, solved
from edatoolbox._errors import SolverError

Extra = TypeVar("Extra")

_MOST_STEPS = 400
_FIRST_DAMPING, _LEAST_DAMPING = 1e-2, 1e-7
_SHORTENINGS = (1.0, 0.5, 0.2, 0.05)


class Linearised(NamedTuple):
    residual: Array
    jacobian: Array


def settle(
    equations: Callable[[Array], tuple[Linearised, Extra]],
    start: Array,
    least: Array,
    tolerance: float,
) -> tuple[Array, Extra]:
    """The unknowns, none under `least`, at which Newton's step is within `tolerance` of their size,
    and what else `equations` gave there. Raises SolverError if they are not found."""
    point, damping = np.maximum(start, least), 0.0
    here, extra = equations(point)
    for _ in range(_MOST_STEPS):
        step = _step(here.jacobian, here.residual)
        if norm(step) <= tolerance * norm(point):
            return point, extra
        if damping:
            step = _step(here.jacobian + damping * np.eye(len(start)), here.residual)
        size = norm(here.residual)
        for share in _SHORTENINGS:
            trial = np.maximum(point + share * step, least)
            there, found = equations(trial)
            if norm(there.residual) < size:
                damping = damping / 5 if share == 1 and damping > _LEAST_DAMPING else damping
                break
        else:  # the short step is taken even so, since it crosses the kink
            damping = min(max(5 * damping, _FIRST_DAMPING), 1.0)
        point, here, extra = trial, there, found
    raise SolverError(
        "the circuit's steady state was not found; check the capacitors and the load, or try "
        'circuit.waveform = "sine", and please report the spec'
    )


def _step(jacobian: Array, residual: Array) -> Array:
    try:
        return -solved(jacobian, residual)
    except np.linalg.LinAlgError:
        return -residual
