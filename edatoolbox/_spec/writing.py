"""Writes a coupler back as spec tables, and spec tables as TOML."""

from typing import Any

from edatoolbox._model.coupler import Pad, Plate
from edatoolbox._spec.quantities import LENGTH
from edatoolbox._spec.recipe import Recipe


def explicit_table(pad: Pad, recipe: Recipe) -> dict[str, Any]:
    """The keys of `pad`, which `recipe` made, with every size given and no target."""
    given = recipe.table.model_dump(exclude_unset=True)
    sizes = _outline(pad)
    if pad.corner_radius:
        sizes["corner_radius"] = pad.corner_radius
    if pad.bundle_diameter:
        sizes["bundle_diameter"] = pad.bundle_diameter
    else:
        sizes["pitch"] = pad.pitch
    table: dict[str, Any] = {"shape": pad.shape, "turns": pad.turns}
    if len(pad.layers) > 1:
        table["layers"], sizes["layer_pitch"] = list(pad.layers), pad.layer_pitch
    table |= _in_millimetres(sizes) | _picked(given, "current", "phase")
    table["wire"] = _wire_table(pad, recipe) | _picked(
        given["wire"], "conductivity", "twist_factor"
    )
    if pad.plates:
        table["plates"] = [
            _picked(keys, "material", "thickness", "clearance") | _in_millimetres(_outline(plate))
            for keys, plate in zip(given["plates"], pad.plates, strict=True)
        ]
    return table


def _wire_table(pad: Pad, recipe: Recipe) -> dict[str, Any]:
    wire = pad.wire
    outside = {"diameter": LENGTH.format(wire.diameter)}
    if wire.strand_diameter == wire.diameter:
        return outside
    strands = {"strands": wire.strands, "strand_diameter": LENGTH.format(wire.strand_diameter)}
    # A bundle is filled by copper unless the wire's outside was given.
    return strands if pad.bundle_diameter and not recipe.wiring.outside_known else outside | strands


def _outline(part: Pad | Plate) -> dict[str, float]:
    return (
        {"diameter": part.length} if part.is_round else {"length": part.length, "width": part.width}
    )


def _in_millimetres(sizes: dict[str, float]) -> dict[str, Any]:
    return {key: LENGTH.format(size) for key, size in sizes.items()}


def _picked(table: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: table[key] for key in keys if key in table}


def toml_text(document: dict[str, Any]) -> str:
    """TOML with a heading for each top-level table, and anything deeper on one line."""
    import tomlkit

    def inline(value: Any) -> Any:
        if isinstance(value, dict):
            table = tomlkit.inline_table()
            table.update({key: inline(item) for key, item in value.items()})
            return table
        if isinstance(value, list) and any(isinstance(item, dict) for item in value):
            array = tomlkit.array()
            array.extend(inline(item) for item in value)
            return array.multiline(True)
        if isinstance(value, str) and "\x1b" in value:  # tomlkit's \e is not TOML 1.0
            escaped = "".join(f"\\U{ord(letter):08x}" for letter in value)
            return tomlkit.value(f'"{escaped}"')
        return value

    written = tomlkit.document()
    for key, value in sorted(document.items(), key=lambda item: isinstance(item[1], dict)):
        is_table = isinstance(value, dict)
        written[key] = {k: inline(v) for k, v in value.items()} if is_table else inline(value)
    return tomlkit.dumps(written)
