"""The files of an exploration, and its place in a folder that may hold its spec's own design."""

import os
from dataclasses import replace

from edatoolbox._output.contents import front_specs_in
from edatoolbox._output.design_folder import DesignFolder
from edatoolbox._output.save import write_spec
from edatoolbox._output.tables import csv_text
from edatoolbox._plots.canvas import rendered
from edatoolbox._plots.front import front_figure
from edatoolbox._results.exploration import Exploration
from edatoolbox._spec.plan import Plan, plan_from
from edatoolbox._spec.spec import spec_of


def folder_for(out: str | os.PathLike[str], plan: Plan) -> tuple[DesignFolder, Plan]:
    """The folder, and the plan that its report is of: the spec as it was designed, if that is there.

    A spec of the user's that bears the name of one of the front's is refused before any work is done.
    """
    folder = DesignFolder(out, plan)
    for path in front_specs_in(folder.path):
        folder.claim(path.name)
    if designed := folder.coupler_record or folder.records.get("check"):
        return folder, replace(plan_from(designed["spec"]), earlier=plan)
    return folder, plan


def with_files(result: Exploration) -> Exploration:
    digits = max(2, len(str(len(result.front))))
    front = [row | {"file": f"front-{row['number']:0{digits}}.toml"} for row in result.front]
    return replace(result, front=front)


def write_exploration(result: Exploration, folder: DesignFolder) -> None:
    record, table = result.to_dict(), result.table()
    folder.write_record("explore", record)
    for row in record["front"]:
        failures = [each for each in result.failures if each.startswith(f"design {row['number']},")]
        write_spec(folder, row["file"], spec_of(plan_from(row["spec"])), failures)
    cells = table.astype(object).where(table.notna(), None)
    folder.write("explore.csv", csv_text(list(table.columns), cells.itertuples(index=False)))
    folder.write("explore.png", rendered(front_figure(record, record["spec"].get("name"))))
