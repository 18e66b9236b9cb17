"""From the keys of a pad's plates to materials, sizes, layouts and depths."""

from collections.abc import Iterator, Mapping, Sequence

from analytic.geometry.parts import Placement
from edatoolbox._model.plates import Grid, Plate, Spokes
from edatoolbox._model.windings import Winding
from edatoolbox._spec.material_schema import MaterialTable
from edatoolbox._spec.materials import material_of, material_problems
from edatoolbox._spec.messages import shown
from edatoolbox._spec.pad_schema import MOST_PIECES, MOST_STACKED, PlateTable
from edatoolbox._spec.quantities import LENGTH
from edatoolbox._units import millimetres

Materials = Mapping[str, MaterialTable]

_NARROWEST_RING = 1e-4  # of its diameter
_GRID_KEYS = ("count_x", "count_y", "spacing", "spacing_x", "spacing_y")


def plates_of(
    tables: Sequence[PlateTable], own: Materials, windings: Sequence[Winding]
) -> tuple[Plate, ...]:
    """An entry with no `depth` lies its `clearance` behind the rearmost part so far."""
    plates, rearmost = [], max((winding.back for winding in windings), default=0.0)
    for table in tables:
        depth = rearmost + table.clearance if table.depth is None else table.depth
        plate = Plate(
            material_of(table, own),
            table.thickness,
            depth,
            table.clearance if table.depth is None else depth - rearmost,
            *_outline(table, windings),
            _layout(table),
            Placement(table.offset_x, table.offset_y, table.rotation),
            table.inner_diameter or 0.0,
        )
        plates.append(plate)
        rearmost = max(rearmost, plate.back)
    return tuple(plates)


def plates_problems(
    tables: Sequence[PlateTable], role: str, own: Materials, *, has_winding: bool
) -> list[str]:
    problems: list[str] = []
    for number, table in enumerate(tables, 1):
        path, given = f"{role}.plates[{number}]", table.model_fields_set
        problems += _size_problems(table, path)
        problems += [
            f"{path}.{key} = {shown(table.model_dump()[key])}: {reason}"
            for keys, reason in _clashes(table, has_winding)
            for key in keys
            if key in given
        ]
        problems += material_problems(table, path, own)
    pieces = sum(table.spokes or table.count_x * table.count_y for table in tables)
    if pieces > MOST_PIECES:
        problems.append(
            f"{role}.plates: {pieces} pieces are over the limit; use at most {MOST_PIECES} on a pad"
        )
    if (stacked := sum(table.depth is None for table in tables)) > MOST_STACKED:
        problems.append(
            f"{role}.plates: {stacked} plates, one behind the other, are over the limit; use at "
            f"most {MOST_STACKED}, and give a depth to those that lie side by side"
        )
    return problems


def _outline(table: PlateTable, windings: Sequence[Winding]) -> tuple[float, float, bool]:
    """One piece's length and width, and whether it is round."""
    if table.margin is None:
        if table.diameter:
            return table.diameter, table.diameter, True
        return table.length or 0.0, table.width or 0.0, False
    length, width = (2 * max(axis) for axis in zip(*(w.reach for w in windings), strict=True))
    is_round = all(winding.is_round and winding.placement.is_centred for winding in windings)
    length, width = (LENGTH.as_written(own + 2 * table.margin) for own in (length, width))
    return length, width, is_round


def _layout(table: PlateTable) -> Grid | Spokes:
    if table.spokes:
        return Spokes(table.spokes, table.inner_radius or 0.0)
    spacing_x, spacing_y = (
        own or table.spacing or 0.0 for own in (table.spacing_x, table.spacing_y)
    )
    return Grid(table.count_x, table.count_y, spacing_x, spacing_y)


def _size_problems(table: PlateTable, path: str) -> Iterator[str]:
    sizes = [k for k in ("diameter", "length", "width", "margin") if getattr(table, k) is not None]
    if sizes not in (["diameter"], ["length", "width"], ["margin"]):
        yield (
            f"{path} has {' and '.join(sizes) or 'no size'}; give it one of: a diameter, "
            'a length and a width, or a margin such as margin = "5 mm"'
        )


def _clashes(table: PlateTable, has_winding: bool) -> Iterator[tuple[tuple[str, ...], str]]:
    """Keys that are at fault if present, each with its reason."""
    given = table.model_fields_set
    if table.depth is not None:
        yield ("clearance",), "depth places the plate too; keep one"
    if not table.diameter:
        yield ("inner_diameter",), "only a disc can have a hole; give it a diameter, or remove this"
    elif (table.inner_diameter or 0.0) > table.diameter * (1 - _NARROWEST_RING):
        most = millimetres(table.diameter * (1 - _NARROWEST_RING))
        yield ("inner_diameter",), f"it leaves nothing of the disc; use less than {most}"
    if not has_winding:
        yield ("margin",), "the pad has no winding to reach past; give the plate's own size"
    if table.spokes:
        yield _GRID_KEYS, "spokes are laid round the axis, not in a grid; remove it, or the spokes"
        yield ("margin", "diameter"), "spokes are bars; give one bar's length and width instead"
        if table.inner_radius is None:
            yield ("spokes",), 'say where they start; add inner_radius = "50 mm"'
        return
    yield ("inner_radius",), "it says where spokes start; add spokes = 8, or remove it"
    if table.count_x * table.count_y > 1:
        yield ("margin",), "it sizes one whole plate; for a grid, give one piece's length and width"
    if given & {"spacing_x", "spacing_y"}:
        yield ("spacing",), "spacing_x or spacing_y is given too; keep one form"
    elif not given & {"count_x", "count_y"}:
        yield ("spacing",), "it lies between the pieces of a grid; add count_x or count_y"
    for axis in "xy":
        if f"count_{axis}" not in given:
            yield (f"spacing_{axis}",), f"it lies between the pieces of a grid; add count_{axis}"
