"""The choices that several verbs share, for type checkers and for `help`."""

from typing import Literal

SolverName = Literal["auto", "analytic", "femm", "fem"]
Mesh = Literal["draft", "normal", "fine"]
Stepping = Literal["bracketed", "paper"]


class _Unstated(int):
    """A default that reads as its number, but can be told from that number when it is given."""


UNSTATED = _Unstated(1)
"""The default of `jobs`: one process, which others join where that pays."""
