"""Tiled vehicle pads: beside `fem`, and how time and memory grow with the tiles."""

from functools import partial
from pathlib import Path

import edatoolbox
from benchmarks.spatial import first_and_further, with_other_turns
from benchmarks.timing import command, seconds, timed
from validation.assemblies import assembly_path, inductance_deviations
from validation.comparison import Comparison

_CASE = "vehicle-tiles"
_ACCURACY = 0.01
_GRIDS = ((3, 3), (5, 4), (6, 5), (10, 9), (20, 10))
_FERRITE_MM, _JOINT_MM = (605, 504), 1  # those of the case's primary


def against_finite_elements() -> Comparison:
    spec = edatoolbox.load(assembly_path(_CASE))
    for mesh in ("draft", "normal", "fine"):
        result, theirs = timed(partial(edatoolbox.analyze, spec, "fem", mesh=mesh))
        if (error := _error(result)) <= _ACCURACY:
            break
    table = Comparison(
        "Tiled pads against 3-D finite elements",
        f"`analyze` on `{_CASE}`, which has 39 tiles and two shields. `fem` is at the coarsest mesh that "
        f"reaches {_ACCURACY:.0%} in every inductance: `{mesh}`, {100 * error:.2f} % off. It meshes and "
        f"solves again for each pose. `analytic` is {100 * _error(edatoolbox.analyze(spec, 'analytic')):.2f} "
        "% off. Both times include the losses and B in every tile.",
        ("", "analytic", "fem", "Ratio"),
    )
    for name, ours in zip(
        ("First pose", "Each further pose"), first_and_further(spec), strict=True
    ):
        table.rows.append((name, seconds(ours), seconds(theirs), f"**{theirs / ours:.0f}**"))
    return table


def growth(scratch: Path) -> Comparison:
    table = Comparison(
        "From 9 to 200 tiles",
        f"`{_CASE}` on `analytic`, with the primary's ferrite cut into more and more tiles. The secondary "
        "keeps its nine. Other turns are one fewer on each pad, on the same plates. Memory is the peak of "
        "the whole command.",
        ("Tiles in the primary", "First pose", "Each further pose", "Other turns", "Memory, MB"),
    )
    path, firsts = scratch / "tiles.toml", {}
    for count_x, count_y in _GRIDS:
        spec, count = _cut_into(count_x, count_y), count_x * count_y
        path.write_text(spec.to_toml(), encoding="utf-8")
        firsts[count], further = first_and_further(spec)
        memory = command("analyze", path, "--solver", "analytic")[1]
        times = firsts[count], further, with_other_turns(spec)
        table.rows.append((str(count), *map(seconds, times), f"{memory:.0f}"))
    for count in (count for count in firsts if 10 * count in firsts):
        ratio = firsts[10 * count] / firsts[count]
        table.notes.append(
            f"From {count} to {10 * count} tiles, the first pose takes {ratio:.1f} times as long."
        )
    return table


def _error(result: edatoolbox.Analysis) -> float:
    return float(abs(inductance_deviations(_CASE, result.inductance_matrix)).max())


def _cut_into(count_x: int, count_y: int) -> edatoolbox.Spec:
    spec = edatoolbox.load(assembly_path(_CASE))
    tiles, shield = spec.to_dict()["primary"]["plates"]
    length, width = (
        f"{(whole + _JOINT_MM) / count - _JOINT_MM} mm"
        for whole, count in zip(_FERRITE_MM, (count_x, count_y), strict=True)
    )
    tiles |= {"length": length, "width": width, "count_x": count_x, "count_y": count_y}
    return spec.replace(primary={"plates": [tiles, shield]})
