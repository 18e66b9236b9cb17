"""What a misspelt key or name was meant to be.

Likeness is judged word by word, since "trace_width" and "max_width" share most of their letters
and none of their meaning. A wrong suggestion is worse than none: it gets followed.
"""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache

_LEAST_LIKENESS = 0.75  # one wrong letter in four
_SHORTEST_ABBREVIATION = 3


def folded(key: object) -> str:
    """A key or a name as the schema spells it: letter case, hyphens and spaces are free."""
    return _folded(str(key))


@lru_cache(maxsize=1024)
def _folded(text: str) -> str:
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", text).strip().lower())


def meant(typed: str, known: Iterable[str]) -> str | None:
    """The one of `known` that `typed` misspells or abbreviates, if there is one."""
    typed = folded(typed)
    alike = [name for name in known if _is_misspelling(typed, folded(name))]
    return max(alike, key=lambda name: _likeness(typed, folded(name)), default=None)


def suggestion(typed: str, known: Iterable[str]) -> str:
    """The way out of an unknown word: what was meant, or else all that is `known`."""
    known = list(known)
    name = meant(typed, known)
    return f'did you mean "{name}"?' if name else f"use one of: {', '.join(known)}"


def _is_misspelling(typed: str, name: str) -> bool:
    words, wanted = typed.split("_"), name.split("_")
    return "".join(words) == "".join(wanted) or (
        len(words) == len(wanted) and all(map(_is_same_word, words, wanted))
    )


def _is_same_word(typed: str, word: str) -> bool:
    if re.findall(r"\d", typed) != re.findall(r"\d", word):  # N97 is not N87
        return False
    return (
        sorted(typed) == sorted(word)
        or (len(typed) >= _SHORTEST_ABBREVIATION and word.startswith(typed))
        or _likeness(typed, word) >= _LEAST_LIKENESS
    )


def _likeness(first: str, second: str) -> float:
    return SequenceMatcher(None, first[:80], second).ratio()
