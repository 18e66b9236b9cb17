"""What a study makes of its points' warnings, which hold their failures too."""

import re
from collections.abc import Callable, Sequence

from edatoolbox._circuits.objections import power_failures_in
from edatoolbox._evaluation.breakdowns import breakdowns_in
from edatoolbox._running.batch import Record

_AMOUNT = re.compile(r"-?\d[\d.]*(?:e[-+]?\d+)?(?: [pnumkMG]?[WVATF]\b)?")
_PLACE = re.compile(r"plate \d+|\"[^\" ]*\"")  # a number in these names a part, and is no amount


def _stated(pattern: str) -> Callable[[str, Record], float]:
    return lambda warning, _: float(re.findall(pattern, warning)[0])


def _shortfall(_: str, row: Record) -> float:
    return float(1 - row["circuit"]["output_power"] / row["circuit"]["target_power"])


def _hardest_switching(_: str, row: Record) -> float:
    return max(own["switching_current"] or 0.0 for own in row["circuit"]["windings"])


_SEVERITIES: dict[str, Callable[[str, Record], float]] = {
    '" is not reached': _shortfall,
    "% more supply gives": lambda _, row: row["circuit"]["power_sensitivity"],
    "of the input reaches the load": lambda _, row: -row["circuit"]["dc_efficiency"],
    "it turns on into": _hardest_switching,
    "the current leads by": _stated(r"leads by (\d+)"),
    "harmonics carry": _stated(r"carry (\d+)%"),
    "overheats: it reaches": _stated(r"reaches (-?[\d.]+) degC"),
    "rms, where a winding is": _stated(r"carries (\S+) A/mm"),
    "and still air takes only": _stated(r"loses (\S+) W, and"),
    "% of saturation": _stated(r"(\d+)% of saturation"),
}
"""By a phrase of each warning that has degrees, how bad it is at a point."""


def failures_at(row: Record) -> list[str]:
    """Those of the point's warnings that would fail a design which stood there."""
    return [*power_failures_in(row["warnings"]), *breakdowns_in(row["warnings"])]


def with_worst_warnings(rows: Sequence[Record], where: Callable[[Record], str]) -> list[Record]:
    """The `rows`, in which a warning that differs from point to point is its worst point's."""
    kinds: dict[tuple[str, ...], list[tuple[str, Record]]] = {}
    for row in rows:
        for warning in row["warnings"]:
            kinds.setdefault(kind_of(warning), []).append((warning, row))
    worst: dict[str, str] = {}
    for found in kinds.values():
        texts = {text for text, _ in found}
        severity = next((own for said, own in _SEVERITIES.items() if said in found[0][0]), None)
        if severity and len(texts) > 1:
            severities = [severity(*each) for each in found]
            text, row = found[severities.index(max(severities))]
            worst |= dict.fromkeys(texts, f"{text} (the worst, at {where(row)})")
    return [row | {"warnings": [worst.get(each, each) for each in row["warnings"]]} for row in rows]


def kind_of(warning: str) -> tuple[str, ...]:
    """The same for warnings that differ only in their amounts."""
    return _AMOUNT.sub("", warning), *_PLACE.findall(warning)
