"""The report: one HTML file that needs nothing else, with the verdict first.

It is made from the results that lie in its folder, so any command can bring it up to date.
"""

import base64
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from edatoolbox._evaluation.known_coils import NO_SOLVER
from edatoolbox._model.coupler import Coupler
from edatoolbox._output.design_folder import DesignFolder
from edatoolbox._output.front_page import FrontPage, front_page
from edatoolbox._output.tables import winding_sections
from edatoolbox._output.verdict import verdict_on
from edatoolbox._presentation.check import corner_sections, efficiency_scope, worst_temperatures
from edatoolbox._presentation.circuit import efficiency_note, has_part_losses, percent
from edatoolbox._presentation.construction import construction_sections
from edatoolbox._presentation.exposure import NOT_ASSESSED, limit_text
from edatoolbox._presentation.performance import (
    decouplings,
    mutual_texts,
    performance_sections,
    search_sections,
)
from edatoolbox._presentation.sections import (
    Record,
    Section,
    figures,
    outline_text,
    sentence,
    typeset,
    winding_title,
)
from edatoolbox._presentation.studies import is_of_poses
from edatoolbox._presentation.summary import mere_warnings, sections_of
from edatoolbox._presentation.thermal import hottest_text, pads_of, temperature_assumptions
from edatoolbox._presentation.verification import verification_sections
from edatoolbox._spec.plan import Plan
from edatoolbox._spec.writing import toml_text
from edatoolbox._units import counted, engineering, millimetres
from edatoolbox._version import __version__

_MOST_WINDING_CARDS = 4
_BUILD_FIGURES = {"view": "The coupler in three dimensions", "drawing": "The dimensioned drawing"}
_SEARCH_FIGURES = {"convergence": "Each solve of the search", "feasible-region": "The minimums"}


@dataclass(frozen=True)
class _Chapter:
    """`images` are PNGs, each with its description."""

    title: str
    images: Sequence[tuple[str, bytes]]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()
    front: FrontPage | None = None


def report_html(folder: DesignFolder, plan: Plan) -> str:
    """`plan` is the folder's design; for an optimisation alone, it may be the spec as given."""
    is_built = plan.has_geometry and not plan.has_unknowns and not folder.holds_front_alone
    coupler = plan.assembled() if is_built else None
    given, built = plan.history[0].document(), plan.document()
    specs = {"As designed": built, "As given": given} if given != built else {"": built}
    solvers = [record["solver"] for record in folder.records.values()]
    return _template().render(
        name=plan.table.name or "Coupler",
        version=__version__,
        solvers=list(dict.fromkeys(solvers)) if plan.has_geometry else [],
        verdict=verdict_on(folder),
        answers=[] if plan.has_unknowns else list(_answers(folder, coupler)),
        chapters=list(_chapters(folder, coupler)),
        assumptions=_assumptions(plan, folder.coupler_record, "compare" in folder.records),
        specs={title: toml_text(document) for title, document in specs.items()},
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("edatoolbox._output", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {
        "base64": lambda image: base64.b64encode(image).decode(),
        "typeset": typeset,
        "sentence": sentence,
    }
    return environment.get_template("report.html")


def _answers(folder: DesignFolder, coupler: Coupler | None) -> Iterator[tuple[str, str, str]]:
    """Each card's label, figure and small print."""
    over_envelope = worst_temperatures(folder.records.get("check"))
    if record := folder.coupler_record:
        for index, own in enumerate(record["windings"][:_MOST_WINDING_CARDS]):
            build = "as given"
            if coupler:
                build = (
                    f"{counted(own['turns'], 'turn')}, {outline_text(coupler.ports[index].winding)}"
                )
            inductance = engineering(own["inductance"], "H")
            yield winding_title(own), inductance, f"{build}, Q {figures(own['quality_factor'])}"
        if record["coupling"] is not None:
            mutual = mutual_texts(record, 0, 1)[0]
            label = "Coupling (an estimate)" if record["estimate"] else "Coupling"
            yield (
                label,
                f"k = {record['coupling']:z.3f}",
                f"M {mutual}, {coupler.position if coupler else 'as given'}",
            )
        if (circuit := record["circuit"]) and (
            circuit["load_resistance"] or circuit["output_power"]
        ):
            efficiency = f"{percent(circuit['efficiency'])} efficient in the coils alone"
            if has_part_losses(circuit):
                efficiency = f"{percent(circuit['dc_efficiency'])} efficient from supply to load"
            power = engineering(circuit["output_power"], "W", 3)
            yield "Output", power, f"{circuit['topology']}; {efficiency}"
        if (thermal := record.get("thermal")) and not over_envelope:
            pads = pads_of(thermal)
            worst = max(pads.values(), key=lambda pad: pad["hottest_temperature"] or math.inf)
            detail = "; ".join(f"{role} {hottest_text(pad)}" for role, pad in pads.items())
            yield "Hottest, estimated", hottest_text(worst), detail
    if over_envelope:
        highest, each = over_envelope
        yield "Worst temperature, estimated", highest, f"{each}, over the envelope"
    if (check := folder.records.get("check")) and check["efficiency"] is not None:
        detail = f"{efficiency_scope(check)}, over {counted(len(check['corners']), 'corner')}"
        yield "Worst efficiency", percent(check["efficiency"]), detail
    if exposure := folder.records.get("exposure"):
        detail = f"for {limit_text(exposure)}, in {counted(exposure['poses'], 'pose')}"
        if "envelope" in exposure["spec"]:
            detail += "; elsewhere in the envelope it may be larger"
        yield "Keep-out radius", millimetres(exposure["keep_out"]["radius"]), detail


def _chapters(folder: DesignFolder, coupler: Coupler | None) -> Iterator[_Chapter]:
    """What bears on safety comes before how the design was found."""
    records, latest = folder.records, folder.coupler_record

    def images(descriptions: dict[str, str]) -> list[tuple[str, bytes]]:
        return [(text, png) for stem, text in descriptions.items() if (png := folder.picture(stem))]

    def study(stem: str, title: str, warnings: Sequence[str] = ()) -> _Chapter:
        return _Chapter(title, images({stem: title}), sections_of(records[stem]), warnings)

    if check := records.get("check"):
        yield _Chapter("Over the envelope", [], [*sections_of(check), *corner_sections(check)])
    if exploration := records.get("explore"):
        page = front_page(exploration)
        yield _Chapter("The front of trade-offs", [], page.sections, front=page)
    if latest and (coupler or latest["solver"] == NO_SOLVER):
        yield _Chapter("Results", [], performance_sections(latest, coupler))
    if heat := images({"heat": "Each pad, coloured by its temperature"}):
        yield _Chapter("Temperatures", heat, [])
    if flux := images({"flux": "The flux density over the ferrite"}):
        yield _Chapter("Flux density", flux, [])
    for stem in sorted((s for s in records if s.startswith("exposure")), reverse=True):
        yield study(stem, "Exposure" if stem == "exposure" else "An exposure check that failed")
    if "verification" in records:
        sections = verification_sections(records["verification"]["verification"])
        yield _Chapter("Verification", [], sections)
    if "compare" in records:
        yield study("compare", "Beside the bench")
    if coupler:
        sections = [*construction_sections(coupler), *winding_sections(coupler)]
        yield _Chapter("What to build", images(_BUILD_FIGURES), sections)
    if "sweep" in records:
        yield study("sweep", "Misalignment" if is_of_poses(records["sweep"]["axes"]) else "Sweep")
    if "optimize" in records:
        yield study("optimize", "Optimizer", mere_warnings(records["optimize"]))
    if coupler and _was_searched(design := records.get("design", {})):
        yield _Chapter(
            "How it was found", images(_SEARCH_FIGURES), search_sections(design, coupler)
        )


def _was_searched(design: Record) -> bool:
    return bool(design and (decouplings(design) or any(w["trace"] for w in design["windings"])))


def _assumptions(plan: Plan, latest: Record | None, has_bench: bool) -> list[str]:
    table, frequency = plan.table, engineering(plan.table.frequency, "Hz")
    currents = [f"Currents are sine waves at {frequency}."]
    if table.circuit and table.circuit.is_switched:
        currents = [
            f"The circuit switches at {frequency}, with no dead time and with perfect smoothing. "
            "Harmonics meet the fundamental's inductances and resistances."
        ]
    if latest and latest["circuit"] and latest["circuit"]["input_power"]:
        currents.append(efficiency_note(latest["circuit"]))
    computed = "is computed, not measured" + ", but for the bench's readings" * has_bench
    if not plan.has_geometry:
        return [f"The coils' values are the spec's. Every other value {computed}.", *currents]
    assumptions = [
        f"Every value {computed}.",
        *temperature_assumptions(table),
        "Turns are closed, concentric loops with no leads or capacitance. Litz shares its current evenly.",
        "Materials are linear, and each piece is solid.",
        "R holds the copper, the plates' eddy currents and the loss of a complex permeability. Any other "
        "core loss is beside it, from Steinmetz fits that can be off by tens of percent.",
        f"Exposure is assessed for the magnetic field alone. {NOT_ASSESSED}",
    ]
    return [*assumptions, *currents]
