"""`save`: the files that ``--out`` writes."""

import os
from pathlib import Path

from edatoolbox._folder import OURS, Folder
from edatoolbox._plots.canvas import rendered
from edatoolbox._plots.drawing import drawing
from edatoolbox._plots.search import search_figures
from edatoolbox._results.analysis import Analysis
from edatoolbox._results.design import Design
from edatoolbox._spec.spec import plan_of


def save(result: Analysis | Design, out: str | os.PathLike[str]) -> list[Path]:
    """Writes a result's JSON and figures into the folder `out`, and returns their paths.

    A design also gets ``design.toml``. The spec that it was made from is never overwritten.
    """
    plan = plan_of(result.spec)
    folder, name = Folder(out, keep=plan.source), plan.table.name
    figures = {"drawing": drawing(result._coupler, name)}
    if isinstance(result, Design):
        folder.write(
            "design.toml", f"{OURS} Rename it to keep changes of your own.\n{result.spec.to_toml()}"
        )
        figures |= search_figures(result, name)
    folder.write_json(
        "design.json" if isinstance(result, Design) else "analysis.json", result.to_dict()
    )
    for stem, figure in figures.items():
        folder.write(f"{stem}.png", rendered(figure))
    for file_name, path in result._solution.files:
        folder.write(file_name, path.read_bytes())
    return folder.written
