"""The building blocks of the spec's schema: a strict table, and typed values."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, model_validator
from pydantic_core import CoreSchema, core_schema

from edatoolbox._spec.numbers import parse_count, parse_number, tidy
from edatoolbox._spec.quantities import Kind
from edatoolbox._spec.spelling import folded, suggestion

_WHOLE_NUMBER = r"^\s*\d+\s*$"
_PURE_NUMBER = r"^\s*[-+]?[\d.,]+([eE][-+]?\d+)?\s*(%|percent)?\s*$"
_WITH_UNIT = r"\d.*[^\d\s.,]|[Aa][Ww][Gg]"
_WITH_AMPLITUDE = r"[Rr]\.?[Mm]\.?[Ss]|[Pp]([Ee][Aa])?[Kk]"
_ZERO = r"^\s*0+(\.0*)?(?![\d.,])"


def _complete_schema(schema: dict[str, Any], table: type[BaseModel]) -> None:
    """Describes each key, and gives its default as a file would, and not as it is held. A file cannot
    hold None."""
    descriptions = _descriptions(table)
    for key, field in table.model_fields.items():
        own = schema["properties"][key]
        if key in descriptions:
            own["description"] = descriptions[key]
        if (default := own.pop("default", None)) is not None:
            writers = [each.write for each in field.metadata if isinstance(each, Value)]
            own["default"] = writers[0](default) if writers else default


def _descriptions(table: type[BaseModel]) -> dict[str, str]:
    """The docstring under each key. Pydantic can read them too, but then does so at every start-up."""
    found = {}
    for kind in (own for own in table.__mro__[::-1] if issubclass(own, Table)):
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(kind))).body
        for statements in pairwise(ast.iter_child_nodes(definition)):
            match statements:
                case ast.AnnAssign(target=ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                    found[key] = inspect.cleandoc(text)
    return found


class Table(BaseModel):
    """A table of the spec: frozen, and with no key ignored."""

    model_config = ConfigDict(
        defer_build=True,  # a table within another needs no validator of its own
        extra="forbid",
        frozen=True,
        json_schema_extra=_complete_schema,
    )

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
    """Marks a field that `parse` reads and `write` writes; `json_schema` is for editors.
    A quantity has its `kind`."""

    def __init__(
        self,
        parse: Callable[[Any], Any],
        json_schema: dict[str, Any],
        write: Callable[[Any], Any] = lambda value: value,
        kind: Kind | None = None,
    ) -> None:
        self.kind = kind
        self.parse, self.write, self.json_schema = parse, write, json_schema

    def __get_pydantic_core_schema__(self, _type: Any, _: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda value: self.parse(value),
            serialization=core_schema.plain_serializer_function_ser_schema(
                lambda value: self.write(value)
            ),
        )

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return dict(self.json_schema)


def quantity(kind: Kind, *, zero: bool = False, signed: bool = False) -> Value:
    pattern = _WITH_AMPLITUDE if kind.alternating else _WITH_UNIT
    schema: dict[str, Any] = {"type": "string", "pattern": pattern, "examples": [kind.example]}
    if zero or signed:
        schema = {"anyOf": [schema | {"pattern": f"{pattern}|{_ZERO}"}, {"const": 0}]}
    return Value(partial(kind.parse, zero=zero, signed=signed), schema, kind.format, kind)


def number(least: float, most: float) -> Value:
    def parse(value: object) -> float:
        found = parse_number(value)
        if not least <= found <= most:
            raise ValueError(f"out of range; use a number from {least:g} to {most:g}")
        return found

    return Value(
        parse,
        {"type": ["number", "string"], "minimum": least, "maximum": most, "pattern": _PURE_NUMBER},
    )


def count(most: int) -> Value:
    return Value(
        partial(parse_count, most=most),
        {"type": ["integer", "string"], "minimum": 1, "maximum": most, "pattern": _WHOLE_NUMBER},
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
    spellings = "|".join(map(_any_spelling, [*names, *aliases]))
    # Editors offer the names of the enum, and accept whatever else the pattern does.
    others = {"type": "string", "pattern": rf"^\s*({spellings})\s*$"}
    schema = {"anyOf": [{"enum": list(names)}, others]}
    return Value(partial(parse_choice, names=names, aliases=aliases), schema)


def _any_spelling(name: str) -> str:
    """A pattern for all that folds to `name`. JSON Schema has no flag for letter case."""
    return "".join(
        r"(_|[\s-]+)" if c == "_" else f"[{c}{c.upper()}]" if c.isalpha() else re.escape(c)
        for c in folded(name)
    )
