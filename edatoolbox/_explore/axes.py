"""Reads one key of [search]: its path, and its range or its choices."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from pydantic import ValidationError

from edatoolbox._errors import SpecError
from edatoolbox._explore.variants import entry_at, variant
from edatoolbox._presentation.sections import key_text
from edatoolbox._spec.messages import problems_in, shown
from edatoolbox._spec.paths import Document, NumericKey, Steps, numeric_key
from edatoolbox._spec.schema import SpecTable
from edatoolbox._spec.spelling import folded, meant

STEPS = 6
"""The values in a range, unless it says. Five intervals keep round ends round."""
MOST_VALUES = 200
LISTED = "values"
"""The one key of a table that holds a list which is never read as a range."""

_USUAL_CHOICES = ("topology", "shape", "material", "plates", "wire", "trace")
_MOST_SUGGESTED = 4
_NO_PART_OF_A_DESIGN = ("name", "format_version", "search")


@dataclass(frozen=True)
class Axis:
    """Its values as a spec holds them (`written`), as a result does (`values`), and as `texts`."""

    key: NumericKey
    written: tuple[Any, ...]
    values: tuple[Any, ...]
    texts: tuple[str, ...]
    is_numeric: bool

    @property
    def path(self) -> str:
        return self.key.path


def axis_of(typed: str, given: Any, documents: Sequence[Document]) -> Axis:
    """The key is sought in each of `documents`: the spec, and then what other choices make of it."""
    start = f"search.{shown(typed)} = {shown(given)}"
    is_listed = isinstance(given, Mapping)
    items = given[LISTED] if is_listed else given
    try:
        key, is_numeric, document = _key_of(typed, documents)
        if not isinstance(items, list | tuple):
            raise ValueError("not a range; write [low, high], or a list of choices")
        if not items:
            raise ValueError("an empty range; write [low, high], or a list of choices")
        _refuse_too_many(len(items))
        if not is_numeric or any(isinstance(item, list | tuple) for item in items):
            return _choices(key, items, document)
        numbers = _numbers(key, items, document, is_listed=is_listed)
    except ValueError as error:
        problems = error.problems if isinstance(error, SpecError) else [str(error)]
        raise SpecError(*(f"{start}: {problem}" for problem in problems)) from None
    written = tuple(map(key.written, numbers))
    return Axis(key, written, tuple(numbers), tuple(key_text(key, n, 5) for n in numbers), True)


def _key_of(typed: str, documents: Sequence[Document]) -> tuple[NumericKey, bool, Document]:
    """The key, whether it is numeric, and the first of `documents` that may have it."""
    faults = []
    for document in documents:
        try:
            return numeric_key(typed, document), True, document
        except SpecError as error:
            faults.append(error)
        if steps := _steps_of(typed, document):
            if steps[0] in _NO_PART_OF_A_DESIGN:
                raise ValueError("that is no part of a design; remove it")
            return NumericKey(steps, None, False), False, document
    last = re.split(r"[.\[\]]+", typed.rstrip("]"))[-1]
    if alike := [path for path in _choice_paths(documents[0], ()) if meant(last, [str(path[-1])])]:
        paths = ", ".join(NumericKey(path, None, False).path for path in alike[:_MOST_SUGGESTED])
        raise ValueError(f"not the whole path of a key of this spec; write one such as: {paths}")
    raise ValueError(str(faults[0]).replace("is not a numeric key", "is not a key"))


def _choice_paths(within: Any, steps: Steps) -> Iterator[Steps]:
    """Of the keys that are most often given choices."""
    if steps and steps[-1] in _USUAL_CHOICES:
        yield steps
    if isinstance(within, dict | list):
        for step in within if isinstance(within, dict) else range(len(within)):
            yield from _choice_paths(within[step], (*steps, step))


def _steps_of(typed: str, document: Document) -> Steps | None:
    """Of a whole path. None if the spec has no table for it, or that table no such key."""
    steps: Steps = ()
    for word in filter(None, re.split(r"[.\[\]]+", typed)):
        table = entry_at(document, steps)
        if isinstance(table, list):
            names = [{str(n + 1), folded(entry_at(e, ("name",)))} for n, e in enumerate(table)]
            rows = [row for row, own in enumerate(names) if folded(word) in own]
            if not rows:
                return None
            steps = (*steps, rows[0])
        elif isinstance(table, dict):
            steps = (*steps, word if word in table else folded(word))
        else:
            return None
    if steps and entry_at(document, steps) is None:
        try:
            SpecTable.model_validate(_with(document, steps, "?"))
        except ValidationError as error:
            if any(each["type"] == "extra_forbidden" for each in error.errors()):
                return None
    return steps


def _numbers(
    key: NumericKey, items: Sequence[Any], document: Document, *, is_listed: bool
) -> list[float]:
    """In SI units, from the least."""
    has_count = len(items) == 3 and isinstance(items[2], Integral) and not key.is_count
    is_range = not is_listed and (len(items) == 2 or has_count)
    numbers = [_number(key, item, document) for item in (items[:2] if is_range else items)]
    if not is_range:
        if key.is_count and not is_listed and len(items) == 3 and numbers != sorted(numbers):
            raise ValueError(
                "a range of whole numbers takes every one, and has no count; write [low, high], or "
                "list the values from the least"
            )
        return sorted(set(numbers))
    low, high = numbers
    if low > high:
        raise ValueError("an empty range, since it ends before it starts; put the low end first")
    if key.is_count:
        _refuse_too_many(round(high - low) + 1)
        return list(range(round(low), round(high) + 1))
    count = int(items[2]) if has_count else STEPS
    if not 2 <= count <= MOST_VALUES:
        raise ValueError(
            f"the third item is the count, which must be from 2 to {MOST_VALUES} (the limit); for "
            f"three values, write {{ {LISTED} = [...] }}"
        )
    return sorted({float(f"{value:.12g}") for value in np.linspace(low, high, count)})


def _number(key: NumericKey, item: Any, document: Document) -> float:
    number = key.value_in(_read(document, key.steps, item))
    if number is None or item is None:
        raise ValueError(f"{shown(item)} is not a value of {key.path}; write a number")
    return round(number) if key.is_count else number


def _choices(key: NumericKey, items: Sequence[Any], document: Document) -> Axis:
    """Each is spelt in the standard way, so that two spellings of one are tried once."""
    written: list[Any] = []
    for item in items:
        keys = _read(document, key.steps, item).model_dump(exclude_unset=True, exclude_none=True)
        if (own := entry_at(keys, key.steps)) is None:
            raise ValueError(f"{shown(item)} is not a value of {key.path}; remove it")
        written += [own] * (own not in written)
    texts = [
        f"choice {number}" if isinstance(own, dict | list) else str(own)
        for number, own in enumerate(written, 1)
    ]
    return Axis(key, tuple(written), tuple(written), tuple(texts), False)


def _read(document: Document, steps: Steps, item: Any) -> SpecTable:
    """The spec with that value. Only the value itself is judged, and not yet whether it fits."""
    try:
        return SpecTable.model_validate(_with(document, steps, item))
    except ValidationError as error:
        raise SpecError(*problems_in(error)) from None


def _with(document: Document, steps: Steps, item: Any) -> Document:
    changed = variant(document, ())
    for depth in range(1, len(steps)):
        if isinstance(entry_at(changed, steps[:depth]), str):
            raise ValueError("that material is given by its name; write it as a table of its own")
    entry_at(changed, steps[:-1])[steps[-1]] = item
    return changed


def _refuse_too_many(count: int) -> None:
    if count > MOST_VALUES:
        raise ValueError(f"{count} values are over the limit; keep to {MOST_VALUES}, or list some")
