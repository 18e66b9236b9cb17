"""The result of `compare`. Everything is in SI units and radians."""

from dataclasses import dataclass, field

from analytic.common import Array
from edatoolbox._results.frozen import frozen
from edatoolbox._results.record import Result
from edatoolbox._spec.spec import Spec


@frozen
class ComparedValue:
    """One `quantity`: "inductance", "mutual_inductance", "coupling" or "resistance".

    `reading` says of which windings, and `position` holds the keys of the pose that the file gave.
    `scatter` is the standard error of a `measured` value that is a mean. `difference` is `computed`
    over `measured`, less one; None for a resistance that is lost in its scatter. The `fitted` value
    is the model's with the fitted keys.
    """

    quantity: str
    reading: str
    frequency: float
    position: dict[str, float]
    measured: float
    scatter: float | None
    computed: float
    difference: float | None
    fitted: float | None
    fitted_difference: float | None


@frozen
class FittedKey:
    """`start` is the spec's value. `value` and its standard `uncertainty` are None if the readings
    do not fix it."""

    key: str
    start: float
    value: float | None
    uncertainty: float | None
    not_fixed_because: str | None


@dataclass(frozen=True)
class Trace:
    """Every point of one `quantity` of one `reading`, for the figure."""

    quantity: str
    reading: str
    frequencies: Array
    values: Array


@frozen
class Comparison(Result):
    """The model beside the bench, in SI units.

    Attributes
    ----------
    failures, warnings
        Sentences. A failure is a difference over the `tolerance`, a key that is not fixed, or a fit
        that does not explain the readings.
    spec, solver, measurement
        What was solved; by what; and the name of the file that it is held against.
    values
        Each has its `quantity`, `reading`, `frequency`, `measured`, `computed` and `difference`,
        and after a fit `fitted` and `fitted_difference`. M and k are compared without their sign.
    tolerance
        On L, M and k, as a share; None if none was given.
    fit
        For each key, its `key`, `start`, `value` and `uncertainty`; or `not_fixed_because`.
    fitted_spec
        The spec with those values in it, if the readings fix them all and the fit explains them.
    """

    measurement: str
    values: tuple[ComparedValue, ...]
    tolerance: float | None
    fit: tuple[FittedKey, ...]
    fitted_spec: Spec | None = field(repr=False)
    _traces: tuple[Trace, ...] = field(default=(), repr=False, compare=False)
