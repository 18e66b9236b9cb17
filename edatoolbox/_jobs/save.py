"""`save`: writes a result into a folder, as ``--out`` does."""

import os
import warnings
from pathlib import Path

from edatoolbox._errors import SpecError
from edatoolbox._output.save import save_result
from edatoolbox._results.analysis import Analysis
from edatoolbox._results.check import Check
from edatoolbox._results.comparison import Comparison
from edatoolbox._results.design import Design
from edatoolbox._results.exposure import Exposure


def save(
    result: Analysis | Check | Design | Exposure | Comparison, out: str | os.PathLike[str]
) -> list[Path]:
    """Writes a result's JSON and figures into a folder, and brings the report there up to date.

    A folder holds one design. Files of another are moved into a subfolder, with a Python warning
    that says so. The spec that the result was made from is never overwritten.

    Parameters
    ----------
    result
        What `analyze`, `design`, `check`, `exposure` or `compare` gave. A design also gets ``design.toml``.
    out
        The folder, which is made if need be.

    Returns
    -------
    The paths that were written.

    Raises
    ------
    SpecError
        If a file cannot be written, or would replace a spec of your own.

    Examples
    --------
    >>> import edatoolbox
    >>> coil = {"shape": "spiral", "turns": 10, "diameter": "100 mm", "wire": {"diameter": "1 mm"}}
    >>> result = edatoolbox.analyze(edatoolbox.Spec(frequency="1 kHz", primary=coil))
    >>> {"analysis.json", "report.html"} <= {path.name for path in edatoolbox.save(result, "out")}
    True
    """
    if not isinstance(result, Analysis | Check | Design | Exposure | Comparison):
        raise SpecError(
            f"a {type(result).__name__} cannot be saved; give what analyze, design, check, exposure or "
            "compare returned. sweep, optimize and explore take out= instead"
        )
    notes: list[str] = []
    try:
        return list(dict.fromkeys(save_result(result, out, notes.append).written))
    finally:
        for note in notes:
            warnings.warn(note, stacklevel=2)
