"""The kind of dataclass that results are.

`dataclass` compiles a comparison, a hash and a repr for each class, at every start. These are shared.
"""

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

Kind = TypeVar("Kind")


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(field,))
def frozen(kind: type[Kind]) -> type[Kind]:
    """As `dataclass(frozen=True, kw_only=True)`."""
    for name, method in (("__eq__", _equals), ("__hash__", _hash), ("__repr__", _repr)):
        setattr(kind, name, method)
    return dataclass(frozen=True, kw_only=True, eq=False, repr=False)(kind)


def _compared(record: Any) -> tuple[Any, ...]:
    return tuple(getattr(record, own.name) for own in fields(record) if own.compare)


def _equals(record: Any, other: object) -> bool:
    if type(other) is not type(record):
        return NotImplemented
    return _compared(record) == _compared(other)


def _hash(record: Any) -> int:
    return hash(_compared(record))


def _repr(record: Any) -> str:
    shown = (f"{own.name}={getattr(record, own.name)!r}" for own in fields(record) if own.repr)
    return f"{type(record).__qualname__}({', '.join(shown)})"
