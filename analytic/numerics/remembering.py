"""A cache of recent results that is bounded by their memory, as well as by their number."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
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


Maker = TypeVar("Maker", bound=Callable[..., Sized])


def remembered(most: int, most_bytes: int) -> Callable[[Maker], Maker]:
    """As `functools.lru_cache`, for a function of positional arguments whose results have `nbytes`.
    One result that is over `most_bytes` by itself is not kept."""

    def decorated(make: Maker) -> Maker:
        kept: OrderedDict[Hashable, tuple[Sized, int]] = OrderedDict()
        counts, lock = dict.fromkeys(("hits", "misses", "nbytes"), 0), Lock()

        @wraps(make)
        def cached(*key: Hashable) -> Sized:
            with lock:
                if found := kept.get(key):
                    kept.move_to_end(key)
                    counts["hits"] += 1
                    return found[0]
            made = make(*key)
            size = made.nbytes
            with lock:
                counts["misses"] += 1
                if size <= most_bytes and kept.setdefault(key, (made, size))[0] is made:
                    counts["nbytes"] += size
                while len(kept) > most or counts["nbytes"] > most_bytes:
                    counts["nbytes"] -= kept.popitem(last=False)[1][1]
            return made

        def clear() -> None:
            with lock:
                kept.clear()
                counts.update(dict.fromkeys(counts, 0))

        function: Any = cached
        function.cache_info = lambda: CacheInfo(maxsize=most, currsize=len(kept), **counts)
        function.cache_clear = clear
        return cast(Maker, function)

    return decorated
