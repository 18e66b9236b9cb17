"""Which keys of a winding go together, and so what is left for `design` to find."""

from collections.abc import Iterator
from statistics import fmean
from typing import Literal

from edatoolbox._model.windings import ROUND_SHAPES
from edatoolbox._spec.messages import shown
from edatoolbox._spec.pad_schema import MOST_BRANCHES, MOST_TURNS, WindingTable
from edatoolbox._units import millimetres

Unknown = Literal["size", "turns"] | None

_ROUND_KEYS = ("diameter", "inner_diameter", "max_diameter")
_RECTANGULAR_KEYS = (
    *("length", "width", "corner_radius", "aspect_ratio"),
    *("inner_length", "inner_width", "max_length", "max_width"),
)
_LAYER_KEYS = (
    *("pitch", "spacing", "layers", "layer_pitch", "layers_in"),
    *("parallel", "max_height", "grow", "trace"),
)
_ACROSS_KEYS = ("width", "inner_width", "max_width", "aspect_ratio")
_FOREIGN_KEYS = {
    "spiral": (*_RECTANGULAR_KEYS, "bundle_diameter", "height"),
    "lumped": (*_RECTANGULAR_KEYS, *_LAYER_KEYS, "height"),
    "rectangular": (*_ROUND_KEYS, "bundle_diameter", "height"),
    "square": (*_ROUND_KEYS, *_ACROSS_KEYS, "bundle_diameter", "height"),
    "dd": (*_ROUND_KEYS, "bundle_diameter", "height"),
    "solenoid": (*_RECTANGULAR_KEYS, "bundle_diameter", "grow"),
}
_LIMITS = ("max_diameter", "max_length", "max_width")
_SAME_BAND = 0.01  # two inner sizes that agree this well differ only by how they were rounded
_INNER_KEYS = ("inner_diameter", "inner_length", "inner_width")


def foreign_keys(shape: str) -> tuple[str, ...]:
    """Those that a winding of that shape cannot have."""
    return _FOREIGN_KEYS[shape]


def as_rectangle(table: WindingTable) -> WindingTable:
    """A square's keys as those of the rectangle that it is. Any other table is left as it is."""
    if table.shape != "square":
        return table
    across = {
        "width": table.length,
        "inner_width": table.inner_length,
        "max_width": table.max_length,
    }
    given = {key: size for key, size in across.items() if size}
    return table.model_copy(update={"shape": "rectangular"} | given)


def given_turns(table: WindingTable) -> int | None:
    return sum(table.layers) if isinstance(table.layers, tuple) else table.turns


def layer_count(table: WindingTable) -> int:
    return len(table.layers) if isinstance(table.layers, tuple) else table.layers or 1


def is_board(table: WindingTable) -> bool:
    return table.trace is not None and table.shape != "solenoid"


def has_outline(table: WindingTable) -> bool:
    return bool(table.diameter or (table.length and table.width))


def has_opening(table: WindingTable) -> bool:
    """Whether it is built outward from its inner size."""
    given = table.inner_diameter or (table.inner_length and table.inner_width)
    return bool(given) and not has_outline(table)


def bands(table: WindingTable) -> dict[str, float]:
    """[m] From the outer edge to the inner, by each inner key that has its outer one beside it."""
    sizes = (
        table.diameter,
        table.length and table.length / (1 + (table.shape == "dd")),
        table.width,
    )
    return {
        key: (outer - inner) / 2
        for key, outer in zip(_INNER_KEYS, sizes, strict=True)
        if outer and (inner := getattr(table, key))
    }


def span(table: WindingTable) -> float | None:
    """[m] The length over which a layer's turns are spread evenly, if the sizes give one."""
    if table.shape == "solenoid":
        return table.height
    return fmean(found.values()) if (found := bands(table)) else None


def grows_layers(table: WindingTable) -> bool:
    """Whether a design adds layers as well as turns."""
    flat = table.shape not in ("lumped", "solenoid")
    return flat and unknown_of(table) == "turns" and has_opening(table)


def unknown_of(table: WindingTable) -> Unknown:
    if given_turns(table) is None:
        return "turns"
    return None if has_outline(table) or has_opening(table) else "size"


def key_problems(table: WindingTable, path: str, has_aim: bool) -> list[str]:
    """Keys that clash, do nothing or are missing. `has_aim`: [output] or a power sets the turns."""
    values = table.model_dump(exclude_none=True)
    size = "diameter" if table.shape in ROUND_SHAPES else "length and width"
    size = "length" if table.shape == "square" else size

    def refuse(keys: tuple[str, ...], reason: str) -> Iterator[str]:
        return (f"{path}.{k} = {shown(values[k])}: {reason}" for k in keys if k in values)

    foreign = f"a {table.shape} winding has no such key; remove it, or change the shape"
    if problems := list(refuse(_FOREIGN_KEYS[table.shape], foreign)):
        return problems
    table = as_rectangle(table)
    for keys, reason in (*_clashes(table), *_layer_clashes(table), *_pitch_clashes(table)):
        problems += refuse(keys, reason)

    unknown = unknown_of(table)
    if unknown == "turns" and not (has_outline(table) or has_opening(table)):
        problems.append(f"{path} has neither turns nor a size; give its turns, its {size}, or both")
    elif unknown and not table.inductance and not (unknown == "turns" and has_aim):
        missing = "turns" if unknown == "turns" else size
        problems.append(
            f'{path}: {missing} missing; add that, or a target such as inductance = "100 uH"'
        )
    elif not unknown:
        problems += refuse(
            ("inductance",), f"nothing is left to design; remove it, or the turns, or the {size}"
        )
    return problems


def _clashes(table: WindingTable) -> Iterator[tuple[tuple[str, ...], str]]:
    """Keys that are at fault if present, each with its reason."""
    unknown, turns = unknown_of(table), given_turns(table)
    if turns and table.turns not in (None, turns):
        yield ("layers",), f"these add up to {turns}, not {table.turns}; correct them or the turns"
    if turns and turns > MOST_TURNS and table.shape != "lumped":
        yield (
            ("turns" if table.turns else "layers",),
            f"over the limit; use at most {MOST_TURNS} turns, or a lumped winding",
        )
    if table.bundle_diameter:
        yield ("fill_factor",), "bundle_diameter sets the bundle's size too; keep one"
    if table.current is None:
        yield ("phase",), 'it needs a current; add current = "10 A rms", or remove it'
    if not table.inductance:
        yield ("tolerance",), "it needs a target; add an inductance, or remove it"
    if unknown != "size" or table.length or table.width:
        yield ("aspect_ratio",), "it counts only when both length and width are designed; remove it"
    if has_outline(table):
        yield from _band_clashes(table)
    elif table.length or table.width:
        yield (
            _INNER_KEYS,
            "part of the outer size is given too; give both length and width, or neither",
        )
    elif not has_opening(table):
        yield ("inner_length", "inner_width"), "give both inner_length and inner_width"
    can_grow = unknown or (table.trace and table.trace.width is None and not table.pitch)
    is_fixed = (
        not can_grow or has_outline(table) or (table.shape == "solenoid" and has_opening(table))
    )
    # A board's leads, vias and pads are still held against its limits.
    if is_fixed and not is_board(table):
        yield _LIMITS, "the size is already fixed; remove it"
    if table.shape == "solenoid":
        if not (unknown == "turns" or (table.trace and not table.trace.width)) or table.height:
            yield ("max_height",), "it counts only when turns are added at a fixed pitch; remove it"
    elif unknown == "turns" and has_opening(table):
        yield from _growth_clashes(table)
    else:
        yield (
            ("max_height", "grow"),
            "it counts only when turns are added to an inner size; remove it",
        )


def _band_clashes(table: WindingTable) -> Iterator[tuple[tuple[str, ...], str]]:
    """Of an inner size that is given beside the outer one."""
    found = bands(table)
    if table.shape in ("lumped", "solenoid"):
        yield _INNER_KEYS, "the outer size is given too; keep one"
    elif wrong := tuple(key for key, band in found.items() if band <= 0):
        yield wrong, "it is not inside the outer size; make it smaller"
    elif found and max(found.values()) > min(found.values()) * (1 + _SAME_BAND):
        along, across = map(millimetres, found.values())
        yield (
            ("inner_width",),
            (
                f"it leaves {across} for the turns, but inner_length leaves {along}, and they have one "
                "pitch all round; keep one of the two"
            ),
        )


def _layer_clashes(table: WindingTable) -> Iterator[tuple[tuple[str, ...], str]]:
    turns, count = given_turns(table), layer_count(table)
    rows = count if table.layers_in == "parallel" else 1
    if table.layers_in == "parallel" and isinstance(table.layers, tuple):
        yield (
            ("layers",),
            "layers in parallel each have all the turns; write their count, and the turns",
        )
    elif table.layers_in == "parallel" and table.layers is None:
        yield ("layers_in",), "it needs a count of layers; add layers = 2, or remove it"
    elif turns and rows == 1 and count > turns:
        yield ("layers",), f"more layers than turns; use at most {turns}"
    branches = rows * (table.parallel or 1)
    keys = ("parallel",) if table.parallel else ("layers",)
    if branches > MOST_BRANCHES:
        yield keys, f"{branches} paths in parallel are over the limit; use at most {MOST_BRANCHES}"
    elif turns and turns <= MOST_TURNS < turns * branches:
        yield keys, f"{turns * branches} loops in all are over the limit; use at most {MOST_TURNS}"
    if isinstance(table.layer_pitch, tuple) and len(table.layer_pitch) != count - 1:
        yield (
            ("layer_pitch",),
            (
                f"a list has one length for each step between layers, so this one is for "
                f"{len(table.layer_pitch) + 1}; correct it or the layers, or give one length for all"
            ),
        )


def _pitch_clashes(table: WindingTable) -> Iterator[tuple[tuple[str, ...], str]]:
    if span(table) is not None:
        sizes = "the height sets" if table.height else "the inner and the outer size set"
        yield ("pitch", "spacing", "fill_factor"), f"{sizes} the spacing of the turns too; keep one"
    elif table.pitch or table.fill_factor:
        other = "pitch" if table.pitch else "fill_factor"
        yield ("spacing",), f"{other} sets the spacing of the turns too; keep one"
    if table.trace:
        yield ("wire",), "trace gives the conductor too; keep one"
        yield ("fill_factor",), "it is for round wire; give a trace its spacing"


def _growth_clashes(table: WindingTable) -> Iterator[tuple[tuple[str, ...], str]]:
    outer = "max_diameter" if table.shape in ROUND_SHAPES else "max_length or max_width"
    limited = any(getattr(table, key) for key in _LIMITS)
    yield ("layers",), "the design finds the layers; remove it, and set max_height to limit them"
    if not limited and not table.max_height and table.shape != "lumped":
        yield ("inner_diameter", "inner_length"), f"it needs a limit; add {outer}, or max_height"
    if limited and table.max_height and not table.grow:
        yield ("max_height",), f'with {outer} too, add grow = "outward" or grow = "upward"'
    if (table.grow == "outward" and not limited) or (
        table.grow == "upward" and not table.max_height
    ):
        yield ("grow",), f"it needs {outer if table.grow == 'outward' else 'max_height'}; add that"
