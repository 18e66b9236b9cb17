"""Tables in the terminal.

Rich folds what is too wide, and measures letters of any width. A table that needs neither is laid out
here, just as Rich would, since loading Rich and drawing with it takes longer than a design does.
"""

import shutil
import sys
import textwrap

import typer

from edatoolbox._presentation.sections import Section
from edatoolbox._text import one_line

_WIDTH_IN_A_FILE, _WIDTH_OF_A_NOTE = 200, 100
_BETWEEN = 3  # letters, from one column to the next
_LONGEST_FIGURE = 30  # letters; a longer cell is prose, which folds well


def print_table(section: Section) -> None:
    # A line that fills a Windows console to its last column is followed by an empty one.
    width = shutil.get_terminal_size().columns - 1 if sys.stdout.isatty() else _WIDTH_IN_A_FILE
    cells = [[one_line(cell) for cell in row] for row in (section.heading, *section.rows)]
    note = textwrap.wrap(one_line(section.note), min(width, _WIDTH_OF_A_NOTE))
    for part in (parts := parts_of(cells, width)):
        heading, *lines = plain_lines(part, width) or folded_lines(part, width)
        typer.secho(heading, bold=True, file=sys.stdout)
        print(*lines, *note * (part is parts[-1]), sep="\n", end="\n\n", flush=True)


def parts_of(cells: list[list[str]], width: int) -> list[list[list[str]]]:
    """A table of figures that is wider than `width`, cut between its columns, since folding would cut
    its numbers. Each part begins with the columns that tell the rows apart."""
    if any(len(row) != len(cells[0]) for row in cells):
        return [cells]
    widths = [max(map(len, column)) + _BETWEEN for column in zip(*cells, strict=True)]
    keys = next(
        (n for n in range(1, len(widths)) if len({tuple(row[:n]) for row in cells}) == len(cells)),
        1,
    )
    room = width + _BETWEEN - sum(widths[:keys])
    if max(widths[keys:], default=0) > min(room, _LONGEST_FIGURE + _BETWEEN):
        return [cells]
    groups: list[list[int]] = [[]]
    for column in range(keys, len(widths)):
        if sum(widths[own] for own in groups[-1]) + widths[column] > room:
            groups.append([])
        groups[-1].append(column)
    return [[row[:keys] + [row[own] for own in group] for row in cells] for group in groups]


def plain_lines(cells: list[list[str]], width: int) -> list[str] | None:
    """The heading's row and the others; None unless they are whole, in ASCII, and fit in `width`."""
    if any(len(row) != len(cells[0]) or not all(map(str.isascii, row)) for row in cells):
        return None
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    if sum(widths) + _BETWEEN * (len(widths) - 1) > width or 0 in widths:
        return None
    is_unicode = (sys.stdout.encoding or "utf-8").lower().startswith("utf")
    between, rule, crossing = ("   ", "─", "───") if is_unicode else (" | ", "-", "-+-")
    heading, *rows = (between.join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return [heading, crossing.join(rule * own for own in widths), *rows]


def folded_lines(cells: list[list[str]], width: int) -> list[str]:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = [Column(Text(title), overflow="fold") for title in cells[0]]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in cells[1:]:
        table.add_row(*map(Text, row))
    console = Console(width=width)
    with console.capture() as captured:
        console.print(table)
    return [line.rstrip() for line in captured.get().splitlines()]
