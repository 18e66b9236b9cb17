"""`save`: the files that ``--out`` writes."""

import os
from pathlib import Path

from edatoolbox._folder import OURS, Folder
from edatoolbox._output.report import report_html
from edatoolbox._output.tables import csv_text
from edatoolbox._plots.canvas import rendered
from edatoolbox._plots.drawing import drawing
from edatoolbox._plots.exposure import exposure_map
from edatoolbox._plots.search import search_figures
from edatoolbox._plots.studies import optimizer_figure, sweep_figure
from edatoolbox._progress import progress
from edatoolbox._results.analysis import Analysis
from edatoolbox._results.design import Design
from edatoolbox._results.exposure import Exposure
from edatoolbox._results.studies import Optimization, Sweep
from edatoolbox._spec.spec import Spec, plan_of


def save(result: Analysis | Design | Exposure, out: str | os.PathLike[str]) -> list[Path]:
    """Writes a result's JSON and figures into the folder `out`, and returns their paths.

    A design also gets ``design.toml``. The spec that it was made from is never overwritten.
    """
    folder = Folder(out, keep=plan_of(result.spec).source)
    with progress("Drawing"):
        if isinstance(result, Exposure):
            save_exposure(result, folder)
        else:
            _save_coupler(result, folder)
    return folder.written


def save_exposure(result: Exposure, folder: Folder) -> None:
    folder.write_json("exposure.json", result.to_dict())
    figure = exposure_map(result, _name_of(result.spec))
    for file_format in ("png", "svg"):
        folder.write(f"exposure.{file_format}", rendered(figure, file_format))
    folder.write(
        "exposure.csv", result.grid().to_csv(index=False, float_format="%.6g", lineterminator="\n")
    )


def save_study(study: Sweep | Optimization, folder: Folder) -> None:
    stem, table, name = (
        "sweep" if isinstance(study, Sweep) else "optimize",
        study.table(),
        _name_of(study.spec),
    )
    folder.write_json(f"{stem}.json", study.to_dict())
    folder.write(f"{stem}.csv", csv_text(list(table.columns), table.itertuples(index=False)))
    if isinstance(study, Optimization):
        _write_spec(folder, "best.toml", study.best_spec)
    figure = (
        sweep_figure(study, name) if isinstance(study, Sweep) else optimizer_figure(study, name)
    )
    folder.write(f"{stem}.png", rendered(figure))


def images_of(result: Analysis | Design) -> dict[str, bytes]:
    """The drawing, and for a design how it was found, as PNGs by name."""
    name = _name_of(result.spec)
    figures = {"drawing": drawing(result._coupler, name)}
    figures |= search_figures(result, name) if isinstance(result, Design) else {}
    return {stem: rendered(figure) for stem, figure in figures.items()}


def _save_coupler(result: Analysis | Design, folder: Folder) -> None:
    if isinstance(result, Design):
        _write_spec(folder, "design.toml", result.spec)
    folder.write_json(
        "design.json" if isinstance(result, Design) else "analysis.json", result.to_dict()
    )
    images = images_of(result)
    for stem, image in images.items():
        folder.write(f"{stem}.png", image)
    for file_name, path in result._solution.files:
        folder.write(file_name, path.read_bytes())
    folder.write("report.html", report_html(result, images, folder.path))


def _write_spec(folder: Folder, name: str, spec: Spec) -> None:
    folder.write(name, f"{OURS} Rename it to keep changes of your own.\n{spec.to_toml()}")


def _name_of(spec: Spec) -> str | None:
    return plan_of(spec).table.name
