"""A cache of recent results that is bounded by their memory, as well as by their number."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from functools import wraps
from threading import Lock
from typing import Any, NamedTuple, Protocol, TypeVar, cast


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


class CacheInfo(NamedTuple):
    """As that of `functools.lru_cache`, with the bytes that are held."""

    hits: int
    misses: int
    maxsize: int
    currsize: int
    nbytes: int


Maker = TypeVar("Maker", bound=Callable[[Any], Sequence[Sized]])


def remembered(most: int, most_bytes: int) -> Callable[[Maker], Maker]:
    """As `functools.lru_cache`, for a function that makes a result with `nbytes` for each of some keys.
    It is given only the keys that are new, each once. A result over `most_bytes` by itself is not kept."""

    def decorated(make: Maker) -> Maker:
        kept: OrderedDict[Hashable, Sized] = OrderedDict()
        counts, lock = dict.fromkeys(("hits", "misses", "nbytes"), 0), Lock()

        def known(key: Hashable) -> Sized | None:
            with lock:
                if found := kept.get(key):
                    kept.move_to_end(key)
                    counts["hits"] += 1
                return found

        def keep(key: Hashable, made: Sized) -> None:
            with lock:
                counts["misses"] += 1
                if made.nbytes <= most_bytes and kept.setdefault(key, made) is made:
                    counts["nbytes"] += made.nbytes
                while len(kept) > most or counts["nbytes"] > most_bytes:
                    counts["nbytes"] -= kept.popitem(last=False)[1].nbytes

        @wraps(make)
        def cached(keys: Sequence[Hashable]) -> Sequence[Sized | None]:
            found = list(map(known, keys))
            if all(found):
                return found
            new: list[Hashable] = []
            for key, own in zip(keys, found, strict=True):
                if not (own or key in new):
                    new.append(key)
            made = make(new)
            for key, own in zip(new, made, strict=True):
                keep(key, own)
            return [own or made[new.index(key)] for key, own in zip(keys, found, strict=True)]

        def clear() -> None:
            with lock:
                kept.clear()
                counts.update(dict.fromkeys(counts, 0))

        function: Any = cached
        function.cache_info = lambda: CacheInfo(maxsize=most, currsize=len(kept), **counts)
        function.cache_clear = clear
        return cast(Maker, function)

    return decorated
