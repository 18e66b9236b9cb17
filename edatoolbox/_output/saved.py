"""Opening saved results."""

import json
import os
from pathlib import Path
from typing import Any

from edatoolbox._errors import SpecError
from edatoolbox._spec.checking import refuse_newer_format


def load_results(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A JSON file that ``--out`` wrote, in today's format. One from a newer release is refused."""
    source = os.fspath(path)
    try:
        record = json.loads(Path(path).read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise SpecError(
            f"cannot be read as JSON ({error}); give a file that --out wrote", source=source
        ) from None
    if not isinstance(record, dict) or "format_version" not in record:
        raise SpecError("it has no format_version; give a file that --out wrote", source=source)
    try:
        refuse_newer_format(record)
    except SpecError as error:
        raise SpecError(*error.problems, source=source) from None
    return record
