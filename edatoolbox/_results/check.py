"""The result of `check`. Everything is in SI units and radians."""

from dataclasses import field
from typing import Any

from edatoolbox._results.frozen import frozen
from edatoolbox._results.record import Result
from edatoolbox._results.verification import Verification


@frozen
class Margin:
    """One quantity at its `worst` over the envelope, which falls `at` those values of its keys.

    `key` names what sets its `limit`; with no limit, both are None and it has `passed`. `margin` is
    how far it stays within that, in its own `unit`, and is negative if it does not. `worst` is None
    where it has no bound, as in thermal runaway.
    """

    name: str
    title: str
    unit: str
    is_minimum: bool
    key: str | None
    limit: float | None
    worst: float | None
    margin: float | None
    passed: bool
    at: dict[str, float]
    is_corner: bool


@frozen
class Easing:
    """With the `limit` that `key` sets eased to `needed`, in `unit`, and every other kept, a design
    passes."""

    key: str
    title: str
    unit: str
    limit: float
    needed: float


@frozen
class Need:
    """How a design was found from its need: by solving that many `designs`. Where none passes,
    `conflicts` are the keys of the limits at fault, and each of `easings` is one way out."""

    designs: int
    conflicts: tuple[str, ...]
    easings: tuple[Easing, ...]


@frozen
class Check(Result):
    """A design held to its limits over its whole envelope, with its capacitors fixed.

    Attributes
    ----------
    passed, failures, warnings
        It has passed only if `failures` is empty.
    efficiency
        The worst, from the supply to the load. None without a circuit and a load.
    limits
        A `Margin` for each quantity: its `limit`, its `worst` value, where that falls, and its `margin`.
    corners
        A dictionary for each corner: the keys of its pose and its load, `output_power`,
        `efficiency`, `source_dc_voltage`, `coupling`, `passed`, and every quantity in `values`.
    between
        The same, for each point between the corners at which some quantity is worse than at any.
    points
        How many points were tried in all.
    worst_corner
        The one of `corners` or `between` that comes nearest to a limit, or passes it furthest.
    verification
        Of that point, if `verify` was asked for.
    """

    passed: bool
    efficiency: float | None
    limits: tuple[Margin, ...]
    corners: list[dict[str, Any]] = field(repr=False)
    between: list[dict[str, Any]] = field(repr=False)
    points: int
    worst_corner: dict[str, Any] = field(repr=False)
    verification: Verification | None = None
