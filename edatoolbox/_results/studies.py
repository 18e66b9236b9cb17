"""The results of `sweep` and `optimize`. Their rows are plain JSON, in SI units and radians."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from edatoolbox._results.record import Result, Row, Section, flattened
from edatoolbox._spec.ranges import POSE_KINDS
from edatoolbox._spec.spec import Spec
from edatoolbox._units import engineering, millimetres

if TYPE_CHECKING:
    import pandas as pd

Record = dict[str, Any]
_MOST_SHOWN = 60
_RANKED = 10
OBJECTIVE_NAMES = {"k": "k", "m": "M", "kq": "k Q"}


@dataclass(frozen=True, kw_only=True)
class Study(Result):
    rows: list[Record] = field(repr=False)

    def table(self) -> pd.DataFrame:
        """One row for each point, with nested names joined by "_". The rest is in `attrs`."""
        import pandas as pd

        table = pd.DataFrame([flattened(row) for row in self.rows]).dropna(
            axis="columns", how="all"
        )
        table.attrs = {key: value for key, value in self.to_dict().items() if key != "rows"}
        return table


@dataclass(frozen=True, kw_only=True)
class Sweep(Study):
    """`fits`, `nulls` and `output_holds` are each along one `variable`, with the others `at` a value."""

    axes: dict[str, list[float]]
    fits: list[Record]
    nulls: list[Record]
    output_holds: list[Record] | None

    def _sections(self) -> list[Section]:
        solved = next((row for row in self.rows if row["status"] == "ok"), {})
        columns = {
            name: text
            for name, (needs, text) in _SWEEP_COLUMNS.items()
            if solved.get(needs) is not None
        }
        step = math.ceil(len(self.rows) / _MOST_SHOWN)
        rows = [
            (
                *(pose_text(key, row[key]) for key in self.axes),
                *(
                    (text(row) for text in columns.values())
                    if row["status"] == "ok"
                    else (row["status"], *[""] * len(columns))[: len(columns)]
                ),
            )
            for row in self.rows[::step]
        ]
        note = (
            f"One in {step} of {len(self.rows)} points; --out or --json gives them all."
            if step > 1
            else ""
        )
        return [
            Section((*self.axes, *columns), rows, note),
            Section(("Findings", ""), self._findings()),
        ]

    def _findings(self) -> list[Row]:
        def where(found: Record) -> str:
            return "".join(
                f", at {key} {pose_text(key, value)}" for key, value in found["at"].items()
            )

        def span(found: Record) -> str:
            return " to ".join(
                pose_text(found["variable"], found[end]) for end in ("start", "stop")
            ) + where(found)

        rows: list[Row] = []
        for fit in self.fits:
            unit = POSE_KINDS[fit["variable"]].si_unit
            rows += [
                (f"k({fit['variable']} in {unit})", fit["expression"]),
                ("  holds", f"from {span(fit)}, to within {fit['largest_error']:.2g} in k"),
            ]
        rows += [
            (
                "M changes sign",
                f"at {n['variable']} {pose_text(n['variable'], n['value'])}{where(n)}",
            )
            for n in self.nulls
        ]
        rows += [
            ("Minimums hold", f"for {held['variable']} {span(held)}")
            for held in self.output_holds or []
        ]
        if self.output_holds is not None:
            meeting = sum(bool(row.get("meets_output")) for row in self.rows)
            rows.append(("Minimums met", f"at {meeting} of {len(self.rows)} points"))
        return [*rows, ("Solver", self.solver)]


@dataclass(frozen=True, kw_only=True)
class Optimization(Study):
    """Each row is a pair in the worst of its `poses`, and `score` its `objective` there. `spec` is as
    given, and `best_spec` is the best pair with every size explicit."""

    variable: str
    objective: str
    poses: int
    best: Record
    best_spec: Spec = field(repr=False)

    def _sections(self) -> list[Section]:
        def pad(result: Record) -> str:
            size = millimetres(result["diameter"] or result["length"])
            return f"{result['turns']} turns, {size}, L {100 * result['inductance_error']:+z.1f} %"

        ranked = sorted(
            (row for row in self.rows if row["score"] is not None), key=lambda row: -row["score"]
        )
        rows = [
            (
                str(rank),
                pad(row["primary"]),
                pad(row["secondary"]),
                f"{row['coupling']:.4f}",
                engineering(row["mutual_inductance"], "H"),
                f"{_figure_of_merit(row):.1f}",
            )
            for rank, row in enumerate(ranked[:_RANKED], 1)
        ]
        worst = f", each in the worst of {self.poses} poses" if self.poses > 1 else ""
        note = (
            f"The best of {len(self.rows)} pairs by {OBJECTIVE_NAMES[self.objective]}{worst}, "
            f"on {self.solver}."
        )
        return [Section(("Rank", "Primary", "Secondary", "k", "M", "k Q"), rows, note)]


def pose_text(key: str, value: float) -> str:
    return (
        millimetres(value, 4)
        if POSE_KINDS[key].si_unit == "m"
        else f"{math.degrees(value):.4g} deg"
    )


def _figure_of_merit(row: Record) -> float:
    return float(
        row["coupling"]
        * math.sqrt(row["primary"]["quality_factor"] * row["secondary"]["quality_factor"])
    )


_SWEEP_COLUMNS: dict[str, tuple[str, Any]] = {
    "Lp": ("primary", lambda row: engineering(row["primary"]["inductance"], "H")),
    "Ls": ("secondary", lambda row: engineering(row["secondary"]["inductance"], "H")),
    "M": ("coupling", lambda row: engineering(row["mutual_inductance"], "H")),
    "k": ("coupling", lambda row: f"{row['coupling']:.4f}"),
    "Qp": ("primary", lambda row: f"{row['primary']['quality_factor']:.0f}"),
    "Qs": ("secondary", lambda row: f"{row['secondary']['quality_factor']:.0f}"),
    "Voc rms": (
        "uncompensated_power",
        lambda row: engineering(row["open_circuit_voltage_rms"], "V", 3),
    ),
    "Isc rms": (
        "uncompensated_power",
        lambda row: engineering(row["short_circuit_current_rms"], "A", 3),
    ),
    "Su": ("uncompensated_power", lambda row: engineering(row["uncompensated_power"], "VA", 3)),
    "Power": ("circuit", lambda row: engineering(row["circuit"]["output_power"], "W", 3)),
    "Efficiency": ("circuit", lambda row: f"{100 * row['circuit']['efficiency']:.1f} %"),
}
"""Each column's text, and the field that a row must have for it."""
