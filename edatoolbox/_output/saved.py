"""Opening saved results, and filling in what those of an earlier release lack."""

import json
import os
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from edatoolbox._errors import SpecError
from edatoolbox._model.coupler import ROLES
from edatoolbox._presentation.exposure import exposure_failures
from edatoolbox._presentation.performance import target_miss
from edatoolbox._presentation.sections import Record
from edatoolbox._presentation.verification import verification_failures
from edatoolbox._results.circuit import Circuit, Component
from edatoolbox._spec.checking import refuse_newer_format
from edatoolbox._units import engineering

_PAD_FIELDS = ("ferrite_mass", "metal_mass", "inductance_error")


def load_results(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Opens a JSON file that ``--out``, `save` or `export` wrote.

    Parameters
    ----------
    path
        The file, from this release or an earlier one.

    Returns
    -------
    The result as its ``to_dict()`` gave it. One from release 0.1 gains `failures`, `windings` and
    the matrices, as far as its other fields tell them; what they do not tell is None.

    Raises
    ------
    SpecError
        If the file is not a result, or is from a newer release.

    Examples
    --------
    >>> import edatoolbox
    >>> coil = {"shape": "spiral", "turns": 10, "diameter": "100 mm", "wire": {"diameter": "1 mm"}}
    >>> paths = edatoolbox.save(edatoolbox.analyze(edatoolbox.Spec(frequency="1 kHz", primary=coil)), "out")
    >>> edatoolbox.load_results("out/analysis.json")["primary"]["turns"]
    10
    """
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
    if "failures" not in record:
        with suppress(KeyError, TypeError):  # not a whole result, so it is given as it stands
            return _completed(record)
    return record


def _completed(record: Record) -> Record:
    """A result of release 0.1, in which each pad had one winding and no result had a verdict."""
    if "keep_out" in record:
        currents = {role: record[f"{role}_current_rms"] for role in ROLES}
        windings = [
            {"pad": role, "name": role, "inductance": None, "resistance": None, "current_rms": amps}
            for role, amps in currents.items()
            if amps is not None
        ]
        unknown = ("inductance_matrix", "resistance_matrix", "positions", "axes", "boundary")
        added = {"windings": windings, "failures": exposure_failures(record)}
        return record | dict.fromkeys(unknown) | added
    if "rows" in record:
        best = {"best": _with_windings(record["best"])} if "best" in record else {}
        if "fits" in record:
            rows = [
                row
                | {
                    "origin": "solved" if row["status"] == "ok" else None,
                    "interpolation_error": None,
                }
                for row in record["rows"]
            ]
            record = record | {"redesigned": [], "power_holds": None, "rows": rows}
        return record | best | {"rows": list(map(_with_windings, record["rows"])), "failures": []}
    record = _with_windings(record)
    missed = [w for w in record["warnings"] if w.startswith("output.") and "short of" in w]
    unmet = [
        f'{own["pad"]}.inductance = "{engineering(own["target_inductance"], "H")}" is not met: '
        f"this nearest design is off by {100 * target_miss(own):+.3g} %"
        for own in record["windings"]
        if _missed_its_target(own)
    ]
    return record | {"failures": [*unmet, *missed, *verification_failures(record["verification"])]}


def _with_windings(result: Record) -> Record:
    if circuit := result.get("circuit"):
        result = result | {"circuit": _completed_circuit(circuit)}
    if result.get("status", "ok") != "ok":
        return result | dict.fromkeys(("windings", "inductance_matrix", "resistance_matrix"))
    windings = [
        {"pad": role, "name": role}
        | {k: v for k, v in result[role].items() if k not in _PAD_FIELDS}
        for role in ROLES
        if result[role]
    ]

    def matrix(own: str, mutual: float | None) -> list[list[Any]]:
        return [[a[own] if a is b else mutual for b in windings] for a in windings]

    return result | {
        "windings": windings,
        "inductance_matrix": matrix("inductance", result["mutual_inductance"]),
        "resistance_matrix": matrix("resistance", None),
    }


def _completed_circuit(circuit: Record) -> Record:
    """Release 0.1 solved the fundamental alone, with ideal parts."""

    def blank(kind: type) -> Record:
        return dict.fromkeys(field.name for field in fields(kind))

    known = {
        "waveform": "sine",
        "dc_efficiency": circuit["efficiency"],
        "coil_loss": circuit["input_power"] - circuit["output_power"],
        **dict.fromkeys(("capacitor_loss", "inductor_loss", "switch_loss", "diode_loss"), 0.0),
        "components": [blank(Component) | part for part in circuit["components"]],
    }
    return blank(Circuit) | circuit | known


def _missed_its_target(winding: Record) -> bool:
    """Release 0.1 saved the nearest design to an unmet target with no word of that."""
    if not winding.get("target_inductance"):
        return False
    miss, target = abs(target_miss(winding)), winding["target_inductance"]
    if winding["trace"][0]["variable"] != "turns":
        return bool(miss > winding["tolerance"] * (1 + 1e-6))
    # Whole turns met their target if the search passed it, or ended within half a turn of it.
    sides = {step["inductance"] > target for step in winding["trace"]}
    return len(sides) == 1 and miss > max(winding["tolerance"] or 0.0, 1 / (winding["turns"] + 3))
