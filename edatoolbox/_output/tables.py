"""CSV files, in SI units. Text that a spreadsheet would run as a formula is kept as text."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from io import StringIO
from itertools import chain
from typing import Any

import numpy as np

from edatoolbox._model.coupler import Coupler, Port
from edatoolbox._model.placement import winding_geometry
from edatoolbox._model.windings import Trace, Winding
from edatoolbox._presentation.sections import Row, Section, port_title
from edatoolbox._results.field_map import View
from edatoolbox._results.record import flattened
from edatoolbox._text import spreadsheet_text

TURN_COLUMNS = (
    *("pad", "turn", "sense", "centre_x", "z", "length", "width", "corner_radius", "wire_length"),
    *("winding", "centre_y", "rotation", "branch"),
)
PIECE_COLUMNS = (
    *("pad", "entry", "piece", "material", "shape", "length", "width", "thickness"),
    *("depth", "centre_x", "centre_y", "rotation", "mass", "inner_diameter"),
)


def csv_text(heading: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    """Excel takes a file for UTF-8 only by its byte-order mark, which is left out of plain ASCII, where
    it could only trouble other readers."""
    text = _csv_lines(chain([heading], rows))
    return text if text.isascii() else f"\ufeff{text}"


def map_csv(views: Sequence[View]) -> Iterator[str]:
    """The table of `Exposure.grid`, a line of the map at a time, since it may have millions of points."""
    yield _csv_lines([("view", "x", "y", "z", "h_rms", "is_rough")])
    for view in views:
        for row, (values, are_rough) in enumerate(zip(view.values, view.is_rough, strict=True)):
            figures = np.column_stack([view.points_in(row), values]).tolist()
            yield _csv_lines(
                (view.name, *(float(f"{each:.6g}") for each in own), is_rough)
                for own, is_rough in zip(figures, are_rough.tolist(), strict=True)
            )


def _csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    """Every CSV file goes through here."""

    def cell(value: Any) -> Any:
        return (
            spreadsheet_text(value) if isinstance(value, str) else "" if value != value else value
        )

    stream = StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return stream.getvalue()


def results_csv(record: Mapping[str, Any]) -> str:
    """A result's JSON as one quantity to a line."""
    fields = {"name": record["spec"].get("name")} | {k: v for k, v in record.items() if k != "spec"}
    return csv_text(
        ("quantity", "value"), ((k, v) for k, v in flattened(fields).items() if v is not None)
    )


def turn_rows(coupler: Coupler) -> Iterator[tuple[Any, ...]]:
    """Each turn's centre-line in its pad's frame [m, rad], as `TURN_COLUMNS`. A bundle is one row.

    z is minus the depth, on either pad. The length and the width are before the rotation. Conductors
    in parallel are numbered as branches, and each has all its turns listed.
    """
    for port in coupler.ports:
        winding = winding_geometry(port.winding)
        for index, turn in enumerate(winding.turns):
            branch, number = divmod(index, len(winding.turns) // winding.branches)
            sense = round(turn.weight * winding.branches)
            x, y, z = winding.placement.to_pad(np.array([turn.centre_x, 0.0, turn.z]))
            sizes = (2 * turn.half_length, 2 * turn.half_width, turn.corner_radius)
            yield (
                *(port.role, number + 1, sense),
                *_rounded(x, z, *sizes, abs(sense) * turn.perimeter),
                *(port.name, *_rounded(y, winding.placement.angle), branch + 1),
            )


def piece_rows(coupler: Coupler) -> Iterator[tuple[Any, ...]]:
    """The cutting list: each piece in its pad's frame [m, rad, kg], as `PIECE_COLUMNS`."""
    for role, pad in zip(coupler.roles, coupler.pads, strict=True):
        for entry, plate in enumerate(pad.plates, 1):
            shape = "ring" if plate.inner_diameter else "disc" if plate.is_round else "rectangle"
            sizes = _rounded(plate.length, plate.width, plate.thickness, plate.depth)
            mass = plate.mass and float(f"{plate.mass / len(plate.pieces):.6g}")
            for number, piece in enumerate(plate.pieces, 1):
                yield (
                    role,
                    entry,
                    number,
                    plate.material.name,
                    shape,
                    *sizes,
                    *_rounded(*piece),
                    mass,
                    *_rounded(plate.inner_diameter),
                )


def winding_sections(coupler: Coupler) -> list[Section]:
    """The same turns as tables to wind from. Windings of a pad that are wound alike, at one depth,
    share a table. A DD shows one half; the other is its mirror image."""
    alike: dict[tuple[str, str, tuple[Row, ...]], list[Port]] = {}
    for port in coupler.ports:
        alike.setdefault((port.role, port.winding.shape, _turn_table(port.winding)), []).append(
            port
        )
    sections = []
    for (_, shape, rows), (first, *others) in alike.items():
        names = ["Diameter"] if first.winding.is_round else ["Length", "Width", "Corner radius"]
        conductor = "Trace" if isinstance(first.winding.wire, Trace) else "Wire"
        note = f"In mm, to the {conductor.lower()}'s centre."
        if first.winding.branch_count > 1:
            note += " The number after a slash tells the conductors in parallel apart."
        if first.winding.layers[1:] and not first.winding.layers_in_parallel:
            note += " Every second layer is wound from its last row to its first."
        note += " Each turn is wound twice, in opposite senses." if shape == "dd" else ""
        note += f" The same for {', '.join(port.name for port in others)}." if others else ""
        title = f"{port_title(first)}{':' if first.winding.name else ''} turn"
        sections.append(Section((title, "Depth", *names, conductor), rows, note))
    return sections


def _turn_table(winding: Winding) -> tuple[Row, ...]:
    rows = []
    turns = [
        (f"/{count}" * (winding.branch_count > 1), number, turn)
        for count, branch in enumerate(winding.branches, 1)
        for number, turn in enumerate(winding_geometry(branch).turns, 1)
    ]
    for suffix, number, turn in turns:
        sizes = [-turn.z, 2 * turn.half_length]
        sizes += [] if winding.is_round else [2 * turn.half_width, turn.corner_radius]
        if turn.weight > 0:
            label = f"1 to {turn.weight:.0f}" if turn.weight > 1 else f"{number}{suffix}"
            wire = f"{turn.weight * turn.perimeter * 1e3:.0f}"
            rows.append((label, *(f"{size * 1e3:.2f}" for size in _rounded(*sizes)), wire))
    return tuple(rows)


def _rounded(*values: float) -> list[float]:
    """To a nanometre, with no negative zero."""
    return [round(float(value), 9) + 0.0 for value in values]
