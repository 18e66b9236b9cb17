"""The building blocks of the spec's schema: a strict table, and typed values."""

import re
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from functools import partial
from typing import Any

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, model_validator
from pydantic_core import CoreSchema, core_schema

from edatoolbox._spec.numbers import parse_count, parse_number, tidy
from edatoolbox._spec.quantities import Kind


def folded(key: object) -> str:
    """A key or a name as the schema spells it: letter case, hyphens and spaces are free."""
    return re.sub(r"[\s-]+", "_", str(key).strip().lower())


def suggestion(word: str, known: Iterable[str]) -> str:
    """The way out of an unknown `word`: the nearest of `known`, or all of them."""
    known = list(known)
    nearest = get_close_matches(word, known, n=1, cutoff=0.6)
    return f'did you mean "{nearest[0]}"?' if nearest else f"use one of: {', '.join(known)}"


class Table(BaseModel):
    """A table of the spec: frozen, and with no key ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        keys = [folded(key) for key in table]
        if repeated := {key for key in keys if keys.count(key) > 1 and key in cls.model_fields}:
            raise ValueError(f'"{min(repeated)}" is given twice, in different spellings; keep one')
        return {k: v for k, v in zip(keys, table.values(), strict=True) if v is not None}


class Value:
    """Marks a field that `parse` reads and `write` writes; `json_schema` is for editors."""

    def __init__(
        self,
        parse: Callable[[Any], Any],
        json_schema: dict[str, Any],
        write: Callable[[Any], Any] = lambda value: value,
    ) -> None:
        self._parse, self._write, self._json_schema = parse, write, json_schema

    def __get_pydantic_core_schema__(self, _type: Any, _: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda value: self._parse(value),
            serialization=core_schema.plain_serializer_function_ser_schema(
                lambda value: self._write(value)
            ),
        )

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return dict(self._json_schema)


def quantity(kind: Kind, *, zero: bool = False, signed: bool = False) -> Value:
    text = {"type": "string", "examples": [kind.example]}
    schema = {"anyOf": [text, {"const": 0}]} if zero or signed else text
    return Value(partial(kind.parse, zero=zero, signed=signed), schema, kind.format)


def number(least: float, most: float) -> Value:
    def parse(value: object) -> float:
        found = parse_number(value)
        if not least <= found <= most:
            raise ValueError(f"out of range; use a number from {least:g} to {most:g}")
        return found

    return Value(parse, {"type": "number", "minimum": least, "maximum": most})


def count(most: int) -> Value:
    return Value(
        partial(parse_count, most=most), {"type": "integer", "minimum": 1, "maximum": most}
    )


def parse_choice(value: object, names: Iterable[str], aliases: Mapping[str, str] = {}) -> str:
    """The one of `names` that `value` spells, or that `aliases` gives for it."""
    names = list(names)
    known = {folded(name): name for name in names} | {folded(a): n for a, n in aliases.items()}
    word = folded(tidy(str(value)))
    if word not in known:
        raise ValueError(f"unknown; {suggestion(word, names)}")
    return known[word]


def choice(*names: str, aliases: Mapping[str, str] = {}) -> Value:
    return Value(partial(parse_choice, names=names, aliases=aliases), {"enum": list(names)})
