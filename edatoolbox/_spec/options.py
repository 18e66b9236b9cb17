"""Values given as arguments or on the command line. They follow the rules of the spec file."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from edatoolbox._errors import SpecError
from edatoolbox._spec.fields import parse_choice
from edatoolbox._spec.messages import shown

Parsed = TypeVar("Parsed")


def option(name: str, value: object, parse: Callable[[object], Parsed]) -> Parsed:
    """`value` parsed; a fault becomes a SpecError that names the option."""
    try:
        return parse(value)
    except ValueError as error:
        raise SpecError(f"{name} = {shown(value)}: {error}") from None


def option_choice(
    name: str, value: object, names: Iterable[str], aliases: Mapping[str, str] = {}
) -> str:
    return option(name, value, lambda given: parse_choice(given, names, aliases))
