"""Checks on the arguments of the published models."""

import math


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not (math.isfinite(value) and value > 0):
            raise ValueError(f"{name} = {value}: it must be finite and more than zero")


def require_count(**values: int) -> None:
    for name, value in values.items():
        if not (value >= 1 and float(value).is_integer()):
            raise ValueError(f"{name} = {value}: it must be a whole number, at least 1")
