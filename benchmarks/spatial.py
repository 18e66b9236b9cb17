"""Misaligned pads: the first pose, further poses, their growth, and the 3-D `fem` solver beside them."""

from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import edatoolbox
from benchmarks.coaxial import ACCURACY
from benchmarks.timing import command, seconds, timed
from edatoolbox._model.windings import Wire
from edatoolbox._spec.spec import plan_of
from validation.comparison import Comparison
from validation.references import deviations, reference_path, reference_values

_BASELINE_CASE = "square-ferrite-offset"


def poses(scratch: Path) -> Comparison:
    table = Comparison(
        "Misaligned pads",
        "`analyze` for the first pose of new pads, and the median of five further poses. The pads are "
        "then given one turn fewer, on the same plates. Memory is the peak of the whole command.",
        ("Pads", "First pose", "Each further pose", "Other turns", "Memory, MB"),
    )
    dd = edatoolbox.load(reference_path("dd-offset"))
    cases = {name: edatoolbox.load(reference_path(name)) for name in reference_values("spatial")}
    cases |= {
        "dd-offset, ten times the turns": with_more_turns(dd),
        "dd-offset, plates ten times as thin": _with_thin_plates(dd),
    }
    for name, spec in cases.items():
        path = scratch / "pose.toml"
        path.write_text(spec.to_toml(), encoding="utf-8")
        first, further = first_and_further(spec)
        table.rows.append(
            (
                name,
                seconds(first),
                seconds(further),
                seconds(with_other_turns(spec)),
                f"{command('analyze', path, '--solver', 'analytic')[1]:.0f}",
            )
        )
    return table


def against_finite_elements() -> Comparison:
    spec = edatoolbox.load(reference_path(_BASELINE_CASE))
    edatoolbox.analyze(
        spec.replace(position={"gap": "1 m"}), "fem", mesh="draft"
    )  # loads its kernels
    for mesh in ("draft", "normal", "fine"):
        result, theirs = timed(partial(edatoolbox.analyze, spec, "fem", mesh=mesh))
        error = max(map(abs, deviations(_BASELINE_CASE, result).values()))
        if error <= ACCURACY:
            break
    table = Comparison(
        "Against 3-D finite elements",
        f"`{_BASELINE_CASE}` on `fem`, at the coarsest mesh that reaches {ACCURACY:.1%}: `{mesh}`, "
        f"{100 * error:.2f} % off. It meshes and solves again for each pose.",
        ("", "analytic", "fem", "Ratio"),
    )
    for name, ours in zip(
        ("First pose", "Each further pose"), first_and_further(spec), strict=True
    ):
        table.rows.append((name, seconds(ours), seconds(theirs), f"**{theirs / ours:.0f}**"))
    return table


def with_more_turns(spec: edatoolbox.Spec) -> edatoolbox.Spec:
    """Ten times the turns, of a wire ten times as thin, in the same outline."""
    changes = {}
    for role, pad in ((port.role, port.winding) for port in plan_of(spec).coupler().ports):
        assert isinstance(pad.wire, Wire)
        wire = {
            "diameter": f"{pad.wire.diameter / 10} m",
            "strand_diameter": f"{pad.wire.strand_diameter / 10} m",
        }
        changes[role] = {"turns": 10 * pad.turns, "pitch": f"{pad.pitch / 10} m", "wire": wire}
    return spec.replace(**changes)


def _with_thin_plates(spec: edatoolbox.Spec) -> edatoolbox.Spec:
    changes: dict[str, Any] = {}
    for role, pad in zip(("primary", "secondary"), plan_of(spec).coupler().pads, strict=True):
        plates = zip(spec.to_dict()[role]["plates"], pad.plates, strict=True)
        changes[role] = {
            "plates": [keys | {"thickness": f"{plate.thickness / 10} m"} for keys, plate in plates]
        }
    return spec.replace(**changes)


def with_other_turns(spec: edatoolbox.Spec) -> float:
    """The time [s] of `analyze` with one turn fewer on each pad, after that of `spec` itself."""
    ports = plan_of(spec).coupler().ports
    fewer = spec.replace(**{own.role: {"turns": max(own.winding.turns - 1, 1)} for own in ports})
    timed(partial(edatoolbox.analyze, spec, "analytic"))
    return timed(partial(edatoolbox.analyze, fewer, "analytic"), cold=False)[1]


def first_and_further(spec: edatoolbox.Spec) -> tuple[float, float]:
    """The time [s] of `analyze` on new pads, and the median of five further poses."""
    _, first = timed(partial(edatoolbox.analyze, spec, "analytic"), 2)
    moved = (spec.replace(position={"offset_x": f"{x} mm"}) for x in range(40, 90, 10))
    return first, median(
        timed(partial(edatoolbox.analyze, each, "analytic"), cold=False)[1] for each in moved
    )
