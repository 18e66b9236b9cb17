"""A whole result, as text and as a notebook's HTML."""

from html import escape

from edatoolbox._presentation.check import check_sections, margins_section
from edatoolbox._presentation.comparison import comparison_sections
from edatoolbox._presentation.construction import construction_sections
from edatoolbox._presentation.exploration import exploration_sections
from edatoolbox._presentation.exposure import exposure_sections
from edatoolbox._presentation.performance import is_design, performance_sections, search_sections
from edatoolbox._presentation.sections import Record, Row, Section, coupler_of, typeset
from edatoolbox._presentation.studies import optimization_sections, sweep_sections
from edatoolbox._presentation.verification import verification_sections


def sections_of(record: Record) -> list[Section]:
    """The tables of any result."""
    if "keep_out" in record:
        return exposure_sections(record)
    if "measurement" in record:
        return comparison_sections(record)
    if "corners" in record:
        return check_sections(record)
    if "front" in record:
        return exploration_sections(record)
    if "rows" in record:
        return optimization_sections(record) if "best" in record else sweep_sections(record)
    coupler = coupler_of(record)
    return [
        *(construction_sections(coupler) if coupler else []),
        *performance_sections(record, coupler),
        *(search_sections(record, coupler) if coupler and is_design(record) else []),
        *([margins_section(record["check"])] if record.get("check") else []),
        *(verification_sections(record["verification"]) if record["verification"] else []),
    ]


def mere_warnings(record: Record) -> list[str]:
    """Its warnings, but for those that are said as failures."""
    return [warning for warning in record["warnings"] if warning not in record["failures"]]


def summary_text(record: Record) -> str:
    return "\n\n".join(
        [
            *map(_as_text, sections_of(record)),
            *(f"Warning: {warning}" for warning in mere_warnings(record)),
            *(f"FAILED: {failure}" for failure in record["failures"]),
        ]
    )


def summary_html(record: Record) -> str:
    def paragraphs(label: str, texts: list[str]) -> str:
        return "".join(f"<p><b>{label}:</b> {escape(typeset(text))}</p>" for text in texts)

    return (
        paragraphs("FAILED", record["failures"])
        + paragraphs("Warning", mere_warnings(record))
        + "".join(map(_as_html, sections_of(record)))
    )


def _as_text(section: Section) -> str:
    rows = [section.heading, *section.rows]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(
        [lines[0], "-" * max(map(len, lines)), *lines[1:], *filter(None, [section.note])]
    )


def _as_html(section: Section) -> str:
    def row(cells: Row, tag: str) -> str:
        return "".join(
            f'<{tag} style="text-align:left">{escape(typeset(c))}</{tag}>' for c in cells
        )

    body = "".join(f"<tr>{row(cells, 'td')}</tr>" for cells in section.rows)
    note = f"<p>{escape(typeset(section.note))}</p>" if section.note else ""
    head = row(section.heading, "th")
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{note}"
