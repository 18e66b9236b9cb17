"""Whether two results are of one design."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from edatoolbox._exposure import limits
from edatoolbox._presentation.sections import Record
from edatoolbox._spec.connections import with_parts
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.schema import SpecTable

Document = Mapping[str, Any]

_MOST_REMEMBERED = 20
_ROUNDING = 1e-8
_NOT_OF_A_DESIGN = {"name", "format_version", "search"}


@dataclass(frozen=True)
class Identity:
    """The specs by which one design is known, the latest first.

    `designs` have every size: the frozen one, and the same with its capacitors still to be tuned,
    since two solvers tune them a little differently. `given` are the specs that it was designed
    from. A spec's name and its [search] are no part of its design.
    """

    designs: tuple[Document, ...]
    given: tuple[Document, ...]

    @classmethod
    def of(cls, plan: Plan) -> "Identity":
        history = plan.history
        sized = [each.document() for each in reversed(history) if not each.has_unknowns]
        return cls(_distinct(sized), (history[0].document(),))

    def is_same(self, other: "Identity") -> bool:
        if self.designs and other.designs:
            return any(map(self.has_design, other.designs))
        return any(_among(given, self.given) for given in other.given)

    def joined(self, earlier: "Identity") -> "Identity":
        return Identity(
            _distinct([*self.designs, *earlier.designs]), _distinct([*self.given, *earlier.given])
        )

    def with_alias(self, design: Record) -> "Identity":
        """Also known by the spec of that saved design, if its circuit's parts are this design's."""
        parts = {part["name"]: part["value"] for part in design["circuit"]["components"]}
        circuit = with_parts(SpecTable.model_validate(design["spec"]), parts)
        if not self.has_sizes(design["spec"] | {"circuit": circuit}):
            return self
        output = {key: value for key, value in self.designs[0].items() if key == "output"}
        return Identity(_distinct([*self.designs, design["spec"] | output]), self.given)

    def has_design(self, document: Document) -> bool:
        return _among(document, self.designs)

    def owns(self, record: Record) -> bool:
        """Whether a saved result is of this design, and at its currents."""
        if "front" in record:  # an exploration is of the spec as it was given
            return _among(record["spec"], (*self.given, *self.designs))
        if "best" in record:  # an optimisation is of the needs, and also of the pair that it chose
            return _among(record["spec"], self.given) or self.has_sizes(record["best_spec"])
        if not record["version"].startswith("0.1."):
            return self.has_design(record["spec"])
        return self.has_sizes(record["spec"]) and self._had_this_output(record)

    def has_sizes(self, document: Document) -> bool:
        """As `has_design`, but blind to [output], which release 0.1 left out of what it wrote."""
        return _among({**document, "output": None}, ({**d, "output": None} for d in self.designs))

    def _had_this_output(self, record: Record) -> bool:
        """Whether a result of release 0.1 shows the effect of just this design's [output]."""
        design = self.designs[0]
        has_output = "output" in design
        if "rows" in record:  # which minimums it held its points against is not recorded
            return not has_output and record["output_holds"] is None
        if "circuit" in design or "current" in design.get("secondary", {}):
            return True
        basis = record["assumptions"][0] if "keep_out" in record else str(record["losses"])
        return has_output == ("[output] implies" in basis)


def has_outdated_level(record: Record) -> bool:
    """Whether release 0.1 passed this exposure at its default level, where a lower one is in force.
    One that failed even so is still a failure."""
    if (
        record["failures"]
        or not record["version"].startswith("0.1.")
        or record.get("standard") != "icnirp-2010"
    ):
        return False
    frequency = SpecTable.model_validate(record["spec"]).frequency
    return limits.strictest_in_force(record["group"], frequency) != "icnirp-2010"


def _among(document: Document, others: Iterable[Document]) -> bool:
    values = _values_of(document)
    return values is not None and any(_is_close(values, _values_of(other)) for other in others)


def _is_close(first: Any, second: Any) -> bool:
    """A capacitor that is tuned again may differ in the last few of the twelve digits that a spec holds."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_is_close(first[k], second[k]) for k in first)
    if isinstance(first, str) and isinstance(second, str) and first != second:
        (ours, _, unit), (theirs, _, other_unit) = first.partition(" "), second.partition(" ")
        with suppress(ValueError):
            return unit == other_unit and math.isclose(
                float(ours), float(theirs), rel_tol=_ROUNDING
            )
    return bool(first == second)


def _values_of(document: Document) -> dict[str, Any] | None:
    """Its keys with their defaults, however they were spelt; None if it is no spec."""
    try:
        return SpecTable.model_validate(document).model_dump(exclude=_NOT_OF_A_DESIGN)
    except ValidationError:
        return None


def _distinct(documents: Iterable[Document]) -> tuple[Document, ...]:
    kept: list[Document] = []
    for document in documents:
        kept += [] if document in kept else [document]
    return tuple(kept[:_MOST_REMEMBERED])
