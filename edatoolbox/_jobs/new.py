"""`new`: copies a commented example spec, and writes the JSON Schema for editors."""

from pathlib import Path
from typing import Any

from edatoolbox._errors import SpecError
from edatoolbox._folder import Folder
from edatoolbox._spec.fields import parse_choice
from edatoolbox._spec.options import option
from edatoolbox._spec.schema import SpecTable

SCHEMA_FILE = "edatoolbox.schema.json"
_SHORT_NAMES = {
    "phone": "phone-charger",
    "vehicle": "vehicle-charger",
    "robot": "robot-need",
    "drone": "drone-need",
    "dd": "dd-pads",
    "tiles": "tiled-pads",
    "bars": "dd-on-bars",
    "spokes": "spoked-pads",
    "bipolar": "bipolar-ddq",
    "printed": "printed-receiver",
    "nfc": "nfc-antenna",
    "pot-core": "pot-core-link",
}


def templates() -> dict[str, Path]:
    """A wheel carries the examples inside the package; a checkout has them beside it."""
    package = Path(__file__).parents[1]
    folder = (
        package / "_examples" if (package / "_examples").is_dir() else package.parent / "examples"
    )
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def json_schema() -> dict[str, Any]:
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema"
    } | SpecTable.model_json_schema()


def write_template(template: str, path: Path | None) -> list[Path]:
    """Writes the spec, and the schema beside it. An existing spec is never replaced."""
    known = templates()
    name = option("template", template, lambda given: parse_choice(given, known, _SHORT_NAMES))
    path = path or Path(f"{name}.toml")
    if path.exists() or path.name == SCHEMA_FILE:
        raise SpecError("it exists already; give another file name", source=str(path))
    folder = Folder(path.parent)
    folder.write(path.name, f"#:schema ./{SCHEMA_FILE}\n" + known[name].read_text(encoding="utf-8"))
    folder.write_json(SCHEMA_FILE, json_schema())
    return folder.written
