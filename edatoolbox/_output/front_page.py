"""What the report shows of an exploration: its plots, its table, and a card for each design."""

from dataclasses import dataclass

from markupsafe import Markup

from edatoolbox._model.coupler import Coupler
from edatoolbox._output.front_sketch import sketches
from edatoolbox._plots.front import Panel, panels_of
from edatoolbox._presentation.check import bound_text, margin_text, worst_text
from edatoolbox._presentation.exploration import (
    OBJECTIVES,
    axis_text,
    front_section,
    objective_text,
    shown_front,
    space_sections,
)
from edatoolbox._presentation.sections import Record, Section, coupler_of, outline_text, port_title
from edatoolbox._presentation.verification import verification_sections
from edatoolbox._units import counted


@dataclass(frozen=True)
class Card:
    """`summary` gives its objectives in one line. Coils that are given by their values have no `sketch`."""

    number: int
    file: str | None
    summary: str
    sketch: Markup | None
    caption: str
    sections: list[Section]
    warnings: list[str]


@dataclass(frozen=True)
class FrontPage:
    """`table` has a row for each of the `cards`."""

    panels: list[Panel]
    knee: int | None
    cards: list[Card]
    table: Section
    sections: list[Section]


def front_page(record: Record) -> FrontPage:
    rows, verification = shown_front(record), record["verification"]
    couplers = [coupler_of(row) for row in rows]
    built = [coupler for coupler in couplers if coupler]
    drawn = sketches(built) if built else [None] * len(rows)
    return FrontPage(
        panels_of(record),
        record["knee"],
        [_card(record, *each) for each in zip(rows, couplers, drawn, strict=True)],
        front_section(record),
        [*space_sections(record), *(verification_sections(verification) if verification else [])],
    )


def _card(record: Record, row: Record, coupler: Coupler | None, sketch: Markup | None) -> Card:
    figures = [
        (OBJECTIVES[own].title, objective_text(own, row[own])) for own in record["objectives"]
    ]
    values = [(axis["path"], axis_text(axis, row)) for axis in record["axes"]]
    margins = [
        (own["title"], worst_text(own), bound_text(own), margin_text(own))
        for own in sorted(row["limits"], key=lambda own: own["limit"] is None)
        if own["name"] != "sensitivity"
    ]
    windings = [
        f"{port_title(port)}: {counted(port.winding.turns, 'turn')}, {outline_text(port.winding)}."
        for port in (coupler.ports if coupler else ())
    ]
    return Card(
        row["number"],
        row["file"],
        ", ".join(f"{title.lower()} {text}" for title, text in figures),
        sketch,
        " ".join(windings),
        [
            Section(("This design", ""), [*figures, *values]),
            Section(("Its check", "Worst", "Limit", "Margin"), margins),
        ],
        row["warnings"],
    )
