"""Users' text stays text, wherever it is put."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

# Where the list separator is ";", a spreadsheet starts a cell after each one, quoted or not.
_START_OF_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[=+\-@])')
_TOKENS_AT_ONCE = 10_000


def one_line(text: str) -> str:
    """With no line break and no control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def ascii_comment(text: str) -> str:
    """Safe in a comment or a quoted string of a plain ASCII format."""
    plain = one_line(text).encode("ascii", "replace").decode()
    return plain.replace('"', "'").replace("\\", "/")[:200]


def spreadsheet_text(text: str) -> str:
    """What a spreadsheet would otherwise take for a formula gets a leading apostrophe."""
    return _START_OF_FORMULA.sub("'", one_line(text))


def json_in_parts(record: Mapping[str, Any]) -> Iterator[str]:
    """With a last line break. Joined, a large study's would take several times the memory of its rows."""
    tokens = json.JSONEncoder(indent=2, allow_nan=False).iterencode(record)
    while part := "".join(islice(tokens, _TOKENS_AT_ONCE)):
        yield part
    yield "\n"
