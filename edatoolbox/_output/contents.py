"""Which files of a folder are the toolbox's, and which of those are not of a given design.

A file of the user's own is never counted, whatever its name.
"""

import csv
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from edatoolbox._errors import SpecError
from edatoolbox._folder import OURS
from edatoolbox._output.checks import STANDING
from edatoolbox._output.identity import has_outdated_level
from edatoolbox._output.ledger import Ledger
from edatoolbox._output.saved import load_results
from edatoolbox._presentation.sections import Record
from edatoolbox._presentation.summary import sections_of
from edatoolbox._results.record import flattened
from edatoolbox._spec.spec import load

REPORT = "report.html"
COUPLER_RECORDS = ("design", "analysis")
_FRONT_SPEC = r"front-\d{2,}\.toml"
COMPANIONS = {
    "design": r"(convergence|feasible-region)\.png",
    "analysis": r"(?!)",
    "verification": r"(?!)",
    "check": r"check\.csv",
    "exposure": r"{stem}\.(png|svg|csv)",
    "compare": r"compare\.png",
    "sweep": r"sweep\.(png|csv)|sweep-[0-9a-f]{16}\.jsonl",
    "optimize": r"optimize\.(png|csv)|best\.toml|(pads|pairs|poses)-[0-9a-f]{16}\.jsonl",
    "explore": r"explore\.(png|csv)|designs-[0-9a-f]{16}\.jsonl|" + _FRONT_SPEC,
}
"""For each result, by the stem of its JSON file, the names of the files that go with it."""

_JOURNAL = r"(sweep|pads|pairs|poses|designs)-[0-9a-f]{16}\.jsonl"
_PICTURE_OF_DESIGN = r"(drawing|view|flux|heat)\.png|(primary|secondary)-driven\.(fem|ans)"
_EXPORTS = {
    r"results\.csv": b"quantity,value",
    r"turns\.csv": b"pad,turn,",
    r"pieces\.csv": b"pad,",
    r"(coupler|charger|transient)\.cir": b"* edatoolbox",
    r"coupler\.s\d+p": b"! edatoolbox",
    r"coupler\.dxf": b"PRIMARY_",
    r"(primary|secondary)\.kicad_mod": b"(generator edatoolbox)",
    r"coupler\.fem": b'<CircuitName> = "primary"',
}
"""Each export's name, and words by which it can be told from a file of the user's."""

_TELLING_FIGURES = ("primary_inductance", "primary_resistance", "mutual_inductance", "losses_total")
_ONE_RUN = 120.0  # s, between the first and the last export of one command


def saved_records(folder: Path) -> dict[str, Record | None]:
    """The toolbox's results in `folder`, by stem. None stands for one that cannot be read whole."""
    standing = [path.stem for path in _named(folder, rf"{STANDING}(-\d+)?\.json")]
    paths = {stem: folder / f"{stem}.json" for stem in (*COMPANIONS, *standing)}
    return {stem: _whole(path) for stem, path in paths.items() if _holds(path, b'"format_version"')}


def files_of(stem: str, folder: Path) -> list[Path]:
    """A result's JSON file, and those that go with it."""
    companions = COMPANIONS[stem.partition("-")[0]].replace("{stem}", stem)
    return _named(folder, rf"{stem}\.json|{companions}")


def front_specs_in(folder: Path) -> list[Path]:
    """All that bear the name of a design on a front, whoever wrote them."""
    return _named(folder, _FRONT_SPEC)


def is_replaceable(path: Path, records: Mapping[str, Record]) -> bool:
    """Whether a file that no ledger knows is the toolbox's, in a folder that holds those `records`."""
    marks = {**_EXPORTS, re.escape(REPORT): b"by edatoolbox"}
    return (
        any(re.fullmatch(name, path.name) and _holds(path, words) for name, words in marks.items())
        or any(path in files_of(stem, path.parent) for stem in records)
        or bool(records and re.fullmatch(_PICTURE_OF_DESIGN, path.name))
        or _is_our_spec(path)
    )


def strays_in(
    folder: Path,
    records: Mapping[str, Record | None],
    ledger: Ledger,
    earlier: Ledger | None,
    incoming: Record | None,
) -> list[Path]:
    """The toolbox's files that are not of the `ledger`'s design, or cannot be shown to be.

    `earlier` is the folder's ledger if that is of another design. `incoming` is about to be saved.
    """
    kept = {
        stem: record
        for stem, record in records.items()
        if record and ledger.identity.owns(record) and not has_outdated_level(record)
    }
    strays = [path for stem in records if stem not in kept for path in files_of(stem, folder)]
    strays += _foreign_design_spec(folder / "design.toml", ledger)
    if "explore" not in kept:  # a spec that was in use when its front was moved stayed behind
        strays += [path for path in front_specs_in(folder) if not _is_of_design(path, ledger)]
    references = [r for r in (incoming, *kept.values()) if r and "losses" in r]
    strays += _stray_exports(folder, ledger, references)
    if earlier or strays or not (kept or ledger.files):
        claimed = [path for stem in kept for path in files_of(stem, folder)]
        is_ours = bool(earlier or records or strays)
        with_journals = bool(earlier or (strays and not ledger.files))
        strays += [
            path
            for path in _unlabelled(folder, earlier, is_ours, with_journals=with_journals)
            if path not in claimed and not ledger.vouches_for(path)
        ]
    return [path for path in dict.fromkeys(strays) if path.suffix != ".toml" or _is_our_spec(path)]


def _whole(path: Path) -> Record | None:
    """That result, if it has all that a report reads of it."""
    try:
        record = load_results(path)
        sections_of(record)
    except (SpecError, LookupError, TypeError, ValueError, AttributeError):
        return None
    kinds = {"failures": list, "warnings": list, "version": str, "solver": str}
    return record if all(isinstance(record.get(k), kind) for k, kind in kinds.items()) else None


def _unlabelled(
    folder: Path, earlier: Ledger | None, is_ours: bool, *, with_journals: bool
) -> list[Path]:
    """The toolbox's files that cannot say which design they are of, and so go with the others.

    A picture cannot say whose it is either, and counts only if the folder `is_ours` by other signs.
    """
    report = [folder / REPORT] if _holds(folder / REPORT, b"by edatoolbox") else []
    listed = earlier.files if earlier else {}
    return [
        *report,
        *(_named(folder, _PICTURE_OF_DESIGN) if is_ours or report else []),
        *(_named(folder, _JOURNAL) if with_journals else []),
        *(path for path in _named(folder, r".*(?<!\.toml)") if path.name in listed),
    ]


def _foreign_design_spec(path: Path, ledger: Ledger) -> Iterator[Path]:
    if _is_our_spec(path) and not ledger.vouches_for(path) and not _is_of_design(path, ledger):
        yield path


def _is_of_design(spec: Path, ledger: Ledger) -> bool:
    with suppress(SpecError):
        return ledger.identity.has_design(load(spec).to_dict())
    return False


def _stray_exports(folder: Path, ledger: Ledger, references: Sequence[Record]) -> list[Path]:
    """Exports name no spec. One that the ledger does not know is kept only if it was written
    together with a results.csv that holds the figures of one of the `references`."""
    unknown = [
        path
        for name, words in _EXPORTS.items()
        for path in _named(folder, name)
        if not ledger.vouches_for(path) and _holds(path, words)
    ]
    table = folder / "results.csv"
    if table not in unknown or not any(_has_figures_of(table, each) for each in references):
        return unknown
    return [
        path for path in unknown if abs(path.stat().st_mtime - table.stat().st_mtime) > _ONE_RUN
    ]


def _has_figures_of(table: Path, record: Record) -> bool:
    figures = flattened(record)
    try:
        with table.open(encoding="utf-8-sig", newline="") as file:
            saved = dict(csv.reader(file))
        return all(
            math.isclose(float(saved.get(name, 0.0)), figures.get(name) or 0.0, rel_tol=1e-4)
            for name in _TELLING_FIGURES
        ) and bool(figures["primary_inductance"])
    except (OSError, ValueError, csv.Error):
        return False


def _named(folder: Path, pattern: str) -> list[Path]:
    return sorted(p for p in folder.iterdir() if re.fullmatch(pattern, p.name) and p.is_file())


def _is_our_spec(path: Path) -> bool:
    return _start_of(path).startswith(OURS.encode())


def _holds(path: Path, words: bytes) -> bool:
    return words in _start_of(path)


def _start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(1 << 16)
    except OSError:
        return b""
