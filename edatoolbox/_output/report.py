"""The report: one HTML file that needs nothing else, with the answer first."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from edatoolbox._errors import SpecError
from edatoolbox._output.saved import load_results
from edatoolbox._output.tables import winding_sections
from edatoolbox._results.analysis import Analysis, outline_text
from edatoolbox._results.design import Design
from edatoolbox._results.exposure import exposure_sections
from edatoolbox._results.record import Section
from edatoolbox._results.studies import Optimization, Sweep
from edatoolbox._spec.spec import Spec, plan_of
from edatoolbox._units import ZERO_CELSIUS, counted, engineering, millimetres
from edatoolbox._version import __version__

_STUDIES = {"exposure": "Exposure", "sweep": "Misalignment", "optimize": "Optimizer"}


@dataclass(frozen=True)
class _Chapter:
    title: str
    images: Sequence[bytes]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()


def report_html(result: Analysis | Design, images: Mapping[str, bytes], folder: Path) -> str:
    """`images` are the result's PNGs by name. Studies of the same spec that lie in `folder` are added."""
    plan = plan_of(result.spec)
    given = plan.given or result.spec.to_dict()
    studies = dict(_saved_studies(folder, result.spec))
    search = [image for name, image in images.items() if name != "drawing"]
    chapters = [
        _Chapter("Results", [], result._performance_sections()),
        _Chapter(
            "What to build",
            [images["drawing"]],
            [result._winding_section(), *winding_sections(result._coupler)],
        ),
        *([_Chapter("How it was found", search, [])] if search else []),
        *(
            _study_chapter(name, record, folder, result.warnings)
            for name, record in studies.items()
        ),
    ]
    environment = Environment(
        loader=PackageLoader("edatoolbox._output", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["base64"] = lambda image: base64.b64encode(image).decode()
    return environment.get_template("report.html").render(
        name=plan.table.name or "Coupler",
        answers=list(_answers(result, studies.get("exposure"))),
        warnings=result.warnings,
        chapters=chapters,
        assumptions=_assumptions(result),
        spec=Spec(**given).to_toml(),
        solver=result.solver,
        version=__version__,
    )


def has_saved(study: str, spec: Spec, folder: Path) -> bool:
    return study in dict(_saved_studies(folder, spec))


def _answers(
    result: Analysis | Design, exposure: dict[str, Any] | None
) -> Iterator[tuple[str, str, str]]:
    """Each card's label, figure and small print."""
    for role, pad, built in zip(
        result._coupler.roles, result._pads, result._coupler.pads, strict=True
    ):
        yield (
            role.capitalize(),
            engineering(pad.inductance, "H"),
            f"{counted(pad.turns, 'turn')}, {outline_text(built)}, Q {pad.quality_factor:.0f}",
        )
    if result.mutual_inductance is not None:
        estimate = " (an estimate)" if result.estimate else ""
        yield (
            f"Coupling{estimate}",
            f"k = {result.coupling:.3f}",
            f"M {engineering(result.mutual_inductance, 'H')}, {result._coupler.position}",
        )
    if circuit := result.circuit:
        yield (
            "Output",
            engineering(circuit.output_power, "W", 3),
            f"{100 * circuit.efficiency:.1f} % efficient, {circuit.topology}",
        )
    if exposure:
        yield (
            "Keep-out radius",
            millimetres(exposure["keep_out"]["radius"]),
            f"for {exposure['limit_h_rms']:.3g} A/m rms",
        )
    if result.verification:
        solvers = " and ".join(check.solver for check in result.verification.checks)
        yield (
            "Verification",
            "passed" if result.verification.passed else "FAILED",
            f"against {solvers}",
        )


def _saved_studies(folder: Path, spec: Spec) -> Iterator[tuple[str, dict[str, Any]]]:
    """Those of `spec`, or of the spec that it was designed from."""
    specs = [plan_of(spec).given or {}, spec.to_dict()]
    for name in _STUDIES:
        if (path := folder / f"{name}.json").is_file():
            record = load_results(path)
            if record.get("spec") in specs or record.get("best_spec") in specs:
                yield name, record


def _study_chapter(
    name: str, record: dict[str, Any], folder: Path, said: Sequence[str]
) -> _Chapter:
    try:
        if name == "exposure":
            sections = exposure_sections(record)
        else:
            kind = Sweep if name == "sweep" else Optimization
            sections = kind(
                **{field.name: record[field.name] for field in fields(kind)}
            )._sections()
    except (KeyError, TypeError) as error:
        raise SpecError(
            f"it is damaged ({error!r}); run {name} again, or remove it",
            source=str(folder / f"{name}.json"),
        ) from None
    image = folder / f"{name}.png"
    warnings = [warning for warning in record["warnings"] if warning not in said]
    return _Chapter(
        _STUDIES[name], [image.read_bytes()] if image.is_file() else [], sections, warnings
    )


def _assumptions(result: Analysis | Design) -> list[str]:
    assumptions = [
        "Every value is computed, not measured.",
        f"Currents are sine waves at {engineering(result.frequency, 'Hz')}, and all parts are at "
        f"{result._coupler.temperature - ZERO_CELSIUS:.0f} °C.",
        "Turns are closed, concentric loops with no leads or capacitance. Litz shares its current evenly.",
        "Materials are linear, and each plate is one solid piece.",
        "R holds the copper and the plates' eddy currents. Core loss is beside it, from Steinmetz fits "
        "that can be off by tens of percent.",
    ]
    ideal = "Capacitors, series inductors, the inverter and the rectifier are ideal."
    return [*assumptions, ideal] if result.circuit else assumptions
