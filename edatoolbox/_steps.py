"""Work that pauses between its stages, so that several points can go through each stage together.

A point takes some thousands of small, different operations, which together outgrow the processor's
caches. Doing one stage for several points, and then the next, is a fifth faster, and changes no result.
"""

from collections.abc import Generator, Iterator, Mapping
from typing import TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")

Steps = Generator[None, None, Result]
"""It yields at the end of each stage, and returns its result."""


def finished(steps: Steps[Result]) -> Result:
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value


def in_step(work: Mapping[Key, Steps[Result]]) -> Iterator[tuple[Key, Result]]:
    """Each one's result, as it ends."""
    unfinished = dict(work)
    while unfinished:
        for key, steps in list(unfinished.items()):
            try:
                next(steps)
            except StopIteration as stop:
                del unfinished[key]
                yield key, stop.value
