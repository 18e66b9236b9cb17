"""Timing a call with cold caches, and a command with its memory."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import psutil

from analytic.spatial.pad import forget_pads

Result = TypeVar("Result")


def timed(
    work: Callable[[], Result], repeats: int = 1, *, cold: bool = True
) -> tuple[Result, float]:
    """The result, and the shortest time [s]. If `cold`, no solved geometry is remembered."""
    times = []
    for _ in range(repeats):
        if cold:
            _forget_geometry()
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return result, min(times)


def _forget_geometry() -> None:
    """Empties every bounded cache. The unbounded ones hold constants, such as Gauss's rules."""
    forget_pads()
    for name, module in list(sys.modules.items()):
        if name.startswith(("analytic.", "algorithms.", "edatoolbox.")):
            for cached in vars(module).values():
                if hasattr(cached, "cache_info") and cached.cache_info().maxsize:
                    cached.cache_clear()


def command(*arguments: object) -> tuple[float, float]:
    """The time [s] and peak memory [MB] of ``edatoolbox``, with the processes that it starts. What
    they share with it counts once."""
    started, peak = time.perf_counter(), 0
    line = [sys.executable, "-m", "edatoolbox", *map(str, arguments)]
    with psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                others = sum(own.memory_full_info().uss for own in process.children(True))
                peak = max(peak, process.memory_info().rss + others)
            time.sleep(0.02)
        if process.wait():
            raise RuntimeError(f"{line} ended with status {process.wait()}")
    return time.perf_counter() - started, peak / 1e6


def seconds(value: float) -> str:
    return f"{value * 1e3:.3g} ms" if value < 0.1 else f"{value:.3g} s"
