"""The one verdict on a folder's design, from the failures of every result that it holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from edatoolbox._evaluation.advice import after_verifying
from edatoolbox._output.as_built import warnings_on_files
from edatoolbox._output.design_folder import DesignFolder
from edatoolbox._presentation.check import UNCHECKED, bound_text, worst_temperatures, worst_text
from edatoolbox._presentation.exposure import NOT_ASSESSED, limit_text, poses_text
from edatoolbox._presentation.performance import decoupling_text, decouplings, target_text
from edatoolbox._presentation.sections import Record
from edatoolbox._presentation.thermal import ESTIMATE, hottest_text, pads_of
from edatoolbox._results.thermal import OVERHEATS
from edatoolbox._units import counted, millimetres

_ENVELOPE = "Envelope and limits"


class Item(NamedTuple):
    """One thing that a verdict covers, how it came out, and a word on that."""

    subject: str
    outcome: Literal["passed", "failed", "not checked"]
    detail: str


@dataclass(frozen=True)
class Verdict:
    failures: list[str]
    warnings: list[str]
    items: list[Item]


def verdict_on(folder: DesignFolder) -> Verdict:
    records, latest = folder.records, folder.coupler_record
    failures = list(dict.fromkeys(f for record in records.values() for f in record["failures"]))
    # The optimizer's warnings are of other pads, and a verification's repeat its result's.
    telling = [r for stem, r in records.items() if stem not in ("optimize", "verification")]
    warnings = [
        *unchecked_warnings(folder),
        *(f"a later result has replaced this failure: {each}" for each in folder.ledger.replaced),
        *(w for record in telling for w in record["warnings"]),
        *folder.warnings,
        *warnings_on_files(folder),
    ]
    if "check" in records:
        warnings = [each for each in warnings if each != UNCHECKED]
    if "verification" in records:
        warnings = list(after_verifying(warnings))
    designs = folder.ledger.identity.designs
    has_minimums = bool(designs) and "output" in designs[0]
    items = [
        *_envelope(designs[0] if designs else {}, records.get("check")),
        _targets(records.get("design"), failures),
        *_decoupling(records.get("design"), failures),
        _minimums(has_minimums, latest, failures),
        *_power(designs[0].get("circuit", {}) if designs else {}, latest, failures),
        *_fields(records),
        _verification(records.get("verification") or records.get("check")),
        *_bench(records.get("compare")),
        _temperatures(latest, records.get("check"), failures),
    ]
    if "check" in records and latest is None:  # its own row has them, over the whole envelope
        covered = ["Power", *["Temperature rise"] * ("thermal" in records["check"]["spec"])]
        items = [item for item in items if item.subject not in covered]
    if designs and "resistance" in designs[0]["primary"]:  # coils that are given by their values
        items = [item for item in items if item.subject in (_ENVELOPE, "Power", "Bench")]
        items.append(Item("Exposure and heating", "not checked", "They need the pads' geometry."))
    if exploration := records.get("explore"):
        items = [*_exploration(exploration), *([] if folder.holds_front_alone else items)]
    said = [w for w in dict.fromkeys(warnings) if not any(w in failure for failure in failures)]
    return Verdict(failures, said, items)


def unchecked_warnings(folder: DesignFolder) -> Iterator[str]:
    for unchecked in folder.ledger.unchecked:
        failures = unchecked["record"]["failures"]
        what = (
            f"failed ({failures[0]})" if failures else "used a level that is no longer the default"
        )
        yield (
            f"an earlier exposure check in this folder {what}, and has not been repeated on this "
            f"design; its files are in {unchecked['folder']}. Run exposure with that boundary or probe"
        )


def _exploration(record: Record) -> Iterator[Item]:
    """Of the front's designs, and not of the spec's own."""
    front, verification = record["front"], record["verification"]
    is_whole = front and all(row["status"] != "failed" for row in record["rows"])
    detail = "No design passes its check."
    if front:
        limits = [own for row in front for own in row["limits"]]
        detail = f"{counted(len(front), 'design')}, each within its limits: {_limited(limits)}."
    yield Item("The front", "passed" if is_whole else "failed", detail)
    if not front:
        return
    names = {own["name"] for own in front[0]["limits"]}
    lack = "It needs the pads' geometry." * ("resistance" in record["spec"]["primary"])
    if "field" not in names:
        yield Item("The front's exposure", "not checked", lack or "It needs limits.boundary.")
    if "primary_temperature" not in names:
        yield Item("The front's heating", "not checked", lack or "It needs a [thermal] table.")
    knee = _verification(record) if verification else None
    yield Item(
        "The knee's verification",
        knee.outcome if knee else "not checked",
        knee.detail if knee else "Add --verify to explore.",
    )


def _limited(margins: list[Record]) -> str:
    titles = [own["title"][0].lower() + own["title"][1:] for own in margins if own["key"]]
    return ", ".join(dict.fromkeys(title.partition(",")[0] for title in titles)) or "no limit"


def _envelope(design: Mapping[str, object], check: Record | None) -> Iterator[Item]:
    if check:
        detail = f"At {counted(check['points'], 'point')}: {_limited(check['limits'])}."
        yield Item(_ENVELOPE, "failed" if check["failures"] else "passed", detail)
    elif "envelope" in design or "limits" in design:
        yield Item(_ENVELOPE, "not checked", "Run check. All below is at the spec's own position.")


def _fields(records: Mapping[str, Record]) -> list[Item]:
    """A check's boundary and each exposure have a row, since one may pass where another fails. The
    first stands for any exposure that has judged no point of its own."""
    limits = records["check"]["limits"] if "check" in records else ()
    field, exposures = (
        next((own for own in limits if own["name"] == "field"), None),
        _exposures(records),
    )
    if field is None:
        return list(exposures)
    detail = (
        f"{field['title']}, over the envelope: {worst_text(field)}, for a limit of "
        f"{bound_text(field)}. {NOT_ASSESSED}"
    )
    boundary = Item("Exposure", "passed" if field["passed"] else "failed", detail)
    return [boundary, *(item for item in exposures if item.outcome != "not checked")]


def _targets(design: Record | None, failures: list[str]) -> Item:
    targets = [own for own in (design["windings"] if design else ()) if own["target_inductance"]]
    failed = any('.inductance = "' in failure for failure in failures)
    if not targets:
        detail = "" if failed else "No design from a target is saved here."
        return Item("Target inductances", "failed" if failed else "not checked", detail)
    detail = "; ".join(f"{own['name']}, {target_text(own)}" for own in targets)
    where = "With both pads in place" if targets[0]["algorithm"] == "V" else "With each pad alone"
    return Item("Target inductances", "failed" if failed else "passed", f"{where}: {detail}.")


def _decoupling(design: Record | None, failures: list[str]) -> Iterator[Item]:
    for role, found in (decouplings(design) if design else {}).items():
        failed = any(failure.startswith(f"{role}.decouple") for failure in failures)
        yield Item(
            f"Decoupling, {role}", "failed" if failed else "passed", f"{decoupling_text(found)}."
        )


def _minimums(has_minimums: bool, latest: Record | None, failures: list[str]) -> Item:
    subject = "Output minimums"
    if any("output." in failure and "short of" in failure for failure in failures):
        return Item(subject, "failed", "At the spec's own position.")
    if not has_minimums:
        return Item(subject, "not checked", "The spec has no [output].")
    if latest is None or "output" not in latest["spec"]:
        return Item(subject, "not checked", "Run analyze, design or export to check them.")
    return Item(subject, "passed", "At the spec's own position.")


def _power(
    circuit: Mapping[str, str], latest: Record | None, failures: list[str]
) -> Iterator[Item]:
    if "power" not in circuit:
        return
    detail = f"{circuit['power']}, at the spec's own position."
    if any(failure.startswith("circuit.power") for failure in failures):
        yield Item("Power", "failed", detail)
    elif latest is None:
        yield Item("Power", "not checked", "Run analyze, design or export to check it.")
    else:
        yield Item("Power", "passed", detail)


def _temperatures(latest: Record | None, check: Record | None, failures: list[str]) -> Item:
    subject, overheats = "Temperature rise", any(OVERHEATS in each for each in failures)
    if not (thermal := latest and latest.get("thermal")):
        if overheats:
            return Item(subject, "failed", ESTIMATE)
        detail = "It needs a [thermal] table, currents, and a run of analyze, design or export."
        return Item(subject, "not checked", detail)
    hottest = "; ".join(f"{role} {hottest_text(pad)}" for role, pad in pads_of(thermal).items())
    detail = f"At the spec's own position: {hottest}. {ESTIMATE}"
    if check and (over_envelope := worst_temperatures(check)):
        detail = f"Over the envelope: {over_envelope[1]}. {detail}"
        overheats |= any(own["unit"] == "K" and not own["passed"] for own in check["limits"])
    return Item(subject, "failed" if overheats else "passed", detail)


def _exposures(records: Mapping[str, Record]) -> Iterator[Item]:
    exposures = [record for stem, record in records.items() if stem.startswith("exposure")]
    if not exposures:
        yield Item("Exposure", "not checked", "Run exposure with a boundary or a probe.")
    for record in sorted(exposures, key=lambda record: record["complies"] is not False):
        radius = record["keep_out"]["radius"]
        reach = f"is over it up to {millimetres(radius)} from the axis"
        reach = reach if radius else "is under it everywhere"
        source = record["limit_source"].partition(":")[0]
        detail = (
            f"The limit is {limit_text(record)} ({source}). "
            f"{poses_text(record)}, the magnetic field {reach}. {NOT_ASSESSED}"
        )
        if record["complies"] is None:
            yield Item("Exposure", "not checked", f"No boundary or probe was given. {detail}")
            continue
        names = [probe["name"] for probe in record["probes"]]
        points = ", ".join(names) if len(names) <= 3 else counted(len(names), "point")
        outcome: Literal["passed", "failed"] = "passed" if record["complies"] else "failed"
        yield Item("Exposure", outcome, f"Checked: {points}. {detail}")


def _bench(record: Record | None) -> Iterator[Item]:
    if record is None:
        return
    differences = [own["difference"] for own in record["values"] if own["quantity"] != "resistance"]
    largest = 100 * max(map(abs, differences))
    detail = f"L, M and k differ by up to {largest:.1f} % from {record['measurement']}."
    if record["failures"] or record["tolerance"]:
        yield Item("Bench", "failed" if record["failures"] else "passed", detail)
    else:
        yield Item("Bench", "not checked", f"No tolerance was given. {detail}")


def _verification(record: Record | None) -> Item:
    if record is None or not record["verification"]:
        return Item(
            "Verification", "not checked", "Add --verify to design, check, analyze or export."
        )
    checks = record["verification"]["checks"]
    detail = " ".join(
        f"{record['solver']} against {c['solver']}: {c['description']}" for c in checks
    )
    if obstacle := record["verification"].get("obstacle"):
        detail = f"Not verified: {obstacle}."
    return Item("Verification", "passed" if record["verification"]["passed"] else "failed", detail)
