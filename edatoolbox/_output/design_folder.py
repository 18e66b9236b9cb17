"""An output folder, which holds one design at a time and never deletes a file of another."""

import os
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from edatoolbox._folder import Folder
from edatoolbox._output.checks import STANDING, repeats
from edatoolbox._output.contents import (
    COUPLER_RECORDS,
    REPORT,
    files_of,
    front_specs_in,
    is_replaceable,
    saved_records,
    strays_in,
)
from edatoolbox._output.identity import Identity, has_outdated_level
from edatoolbox._output.ledger import LEDGER, Ledger, digest_of, read_ledger
from edatoolbox._presentation.sections import Record
from edatoolbox._presentation.verification import verification_failures
from edatoolbox._spec.plan import Plan

_SUBFOLDER = "previous-{}"


class DesignFolder(Folder):
    """Opens the folder `path` for the design `plan`, and moves aside what is of any other.

    `records` are the results that it then holds, by the stem of their file. `notes` say what was
    moved, and `warnings` are those of a command's own that belong in the report. `incoming`
    is a result that is about to be saved, to tell unlabelled files by.
    """

    def __init__(
        self, path: str | os.PathLike[str], plan: Plan, incoming: Record | None = None
    ) -> None:
        super().__init__(path, keep=plan.source)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.had_report = (self.path / REPORT).is_file()
        self._subfolder: Path | None = None
        identity, earlier = Identity.of(plan), read_ledger(self.path)
        self.ledger = Ledger(identity, unchecked=earlier.unchecked if earlier else [])
        if earlier and identity.is_same(earlier.identity):
            self.ledger, earlier = earlier, None
            self.ledger.identity = identity.joined(self.ledger.identity)
        saved = saved_records(self.path)
        self._learn_aliases(saved.get("design"))
        strays = strays_in(self.path, saved, self.ledger, earlier, incoming)
        self.records = {
            stem: record
            for stem, record in saved.items()
            if record and self.path / f"{stem}.json" not in strays
        }
        moved = self._move_aside(strays, "are not of this design, or cannot be shown to be")
        for stem, record in saved.items():
            if moved and record and stem not in self.records:
                self._remember(stem, record, moved)
        self._found_here = dict(self.records)
        self._keep_verification()
        if moved or earlier:
            self.write_ledger()

    @property
    def coupler_record(self) -> Record | None:
        """The latest analysis or design."""
        stems = [self.ledger.latest, *COUPLER_RECORDS]
        return next((self.records[stem] for stem in stems if stem in self.records), None)

    @property
    def holds_front_alone(self) -> bool:
        """Then the spec's own design is only where a search started, and nothing is known of it."""
        return list(self.records) == ["explore"]

    def write_record(self, stem: str, record: Record) -> None:
        """Saves a result. One that it replaces is kept if it has a failure that the new one lacks."""
        if stem == "exposure":
            self._make_way_for_exposure(record)
        elif stem == "verification":
            self._drop_earlier_verifications(record)
        elif stem in COUPLER_RECORDS and not record["verification"]:
            record = self._with_verification(record)
        outdated = self.records.get(stem)
        if outdated and _own_failures(stem, outdated) and not _own_failures(stem, record):
            self._retire(stem, _own_failures(stem, outdated))
        if stem == "explore":
            self._make_way_for_front(record)
        self.write_json(f"{stem}.json", record)
        self.records[stem] = record
        self.ledger.latest = stem if stem in COUPLER_RECORDS else self.ledger.latest

    def picture(self, stem: str) -> bytes | None:
        """That PNG, unless it is missing, or older than a result that has just been saved."""
        path, record = self.path / f"{stem}.png", self.path / f"{stem}.json"
        is_outdated = record in self.written and path not in self.written
        return path.read_bytes() if path.is_file() and not is_outdated else None

    def write_ledger(self) -> None:
        """Comes last, so that it knows every file that was written."""
        files = self.ledger.files | {path.name: digest_of(path) or "" for path in self.written}
        self.ledger.files = {k: v for k, v in files.items() if (self.path / k).is_file()}
        self.write_json(LEDGER, self.ledger.to_dict())
        self.written.pop()

    def _learn_aliases(self, design: Record | None) -> None:
        """Release 0.1 left capacitors out of the specs in its results. Its design has their values,
        and so ties those results to a spec that gives the same."""
        if design and design["version"].startswith("0.1.") and design["circuit"]:
            self.ledger.identity = self.ledger.identity.with_alias(design)

    def _remember(self, stem: str, record: Record, moved_to: Path) -> None:
        """Notes what still matters of a result that has been moved aside."""
        if stem.startswith("exposure"):
            if _exceeded(record) or (record["probes"] and has_outdated_level(record)):
                self.ledger.unchecked.append({"record": record, "folder": moved_to.name})
        elif stem in COUPLER_RECORDS and self.ledger.identity.has_sizes(record["spec"]):
            self._note_replaced(record["failures"], moved_to)  # the same parts, with other minimums

    def _note_replaced(self, failures: Iterable[str], moved_to: Path) -> None:
        self.ledger.replaced += [f"{failure} (see {moved_to.name})" for failure in failures]

    def _put_in_place(self, scratch: Path, target: Path) -> None:
        is_known = (
            target.name == LEDGER or target in self.written or self.ledger.vouches_for(target)
        )
        if target.is_file() and not (is_known or is_replaceable(target, self._found_here)):
            self._move_aside(
                [target], "are not the toolbox's, but have the name of one of its files"
            )
        super()._put_in_place(scratch, target)

    def _keep_verification(self) -> None:
        """Release 0.1 held a verification only within a result, which the next would replace."""
        for record in filter(None, map(self.records.get, COUPLER_RECORDS)):
            if record["verification"] and "verification" not in self.records:
                self.write_record("verification", verification_record(record))

    def _make_way_for_exposure(self, new: Record) -> None:
        """A failed check stands until one repeats it, and no check is ever just overwritten."""
        self.ledger.unchecked = [u for u in self.ledger.unchecked if not repeats(new, u["record"])]
        for stem, old in [item for item in self.records.items() if item[0].startswith("exposure")]:
            if _exceeded(old) and not repeats(new, old):
                self._let_stand(stem)
            elif _exceeded(old) and (stem != "exposure" or old["failures"] != new["failures"]):
                self._retire(stem, set(old["failures"]) - set(new["failures"]))
            elif not repeats(new, old):
                self._move_aside(
                    files_of(stem, self.path), "hold a check that the new exposure lacks"
                )
                del self.records[stem]

    def _make_way_for_front(self, new: Record) -> None:
        """Another front goes whole, so that none of its specs is left among the new one's."""
        old, names = self.records.get("explore", {"front": []}), [r["file"] for r in new["front"]]
        stale = [path for path in front_specs_in(self.path) if path.name not in names]
        if [row["spec"] for row in old["front"]] not in ([], [r["spec"] for r in new["front"]]):
            stale = [path for path in files_of("explore", self.path) if path.suffix != ".jsonl"]
        self._move_aside(stale, "are of another front")

    def _let_stand(self, stem: str) -> None:
        if stem.startswith(STANDING):
            return
        stems = (STANDING if number == 1 else f"{STANDING}-{number}" for number in count(1))
        free = next(each for each in stems if not files_of(each, self.path))
        for path in files_of(stem, self.path):
            self._rename(path, path.with_stem(free))
        self.records[free] = self.records.pop(stem)
        self.notes.append(
            "This exposure does not check every point at which the last one failed, so that failure "
            f"stands; it is now in {self.path / free}.json"
        )

    def _with_verification(self, record: Record) -> Record:
        """`record` with the folder's verification, if that was of these very numbers."""
        verified = self.records.get("verification")
        if not verified or verified["inductance_matrix"] != record["inductance_matrix"]:
            return record
        failures = [*record["failures"], *verified["failures"]]
        return record | {"verification": verified["verification"], "failures": failures}

    def _drop_earlier_verifications(self, latest: Record) -> None:
        for stem in COUPLER_RECORDS:
            record = self.records.get(stem)
            if record and record["verification"] not in (None, latest["verification"]):
                failures = _own_failures(stem, record)
                self.records[stem] = record | {"verification": None, "failures": failures}
                self.write_json(f"{stem}.json", self.records[stem])

    def _retire(self, stem: str, lost: Iterable[str]) -> None:
        """`lost` are the failures that no longer count once that result is gone."""
        del self.records[stem]
        files = [path for path in files_of(stem, self.path) if path.suffix != ".jsonl"]
        if moved := self._move_aside(files, "hold a failure that the new result replaces"):
            self._note_replaced(sorted(lost), moved)

    def _move_aside(self, paths: Iterable[Path], why: str) -> Path | None:
        """Returns where they went. The report goes first, so that it never outlives its results."""
        moving = sorted((p for p in paths if not self._is_kept(p)), key=lambda p: p.name != REPORT)
        if not moving:
            return None
        if self._subfolder is None or any((self._subfolder / p.name).exists() for p in moving):
            names = (self.path / _SUBFOLDER.format(number) for number in count(1))
            self._subfolder = Folder(next(path for path in names if not path.exists())).path
        for path in moving:
            self._rename(path, self._subfolder / path.name)
        names_moved = ", ".join(path.name for path in moving)
        self.notes.append(f"Moved to {self._subfolder}, since they {why}: {names_moved}")
        return self._subfolder

    def _rename(self, path: Path, target: Path) -> None:
        try:
            path.replace(target)
        except OSError as error:
            raise self.failure(error, path.name) from None


def verification_record(result: Record) -> Record:
    """A verified analysis or design, with the verification's failures alone."""
    return result | {"failures": verification_failures(result["verification"])}


def _own_failures(stem: str, record: Record) -> list[str]:
    """An analysis or a design leaves those of its verification to verification.json."""
    shared = verification_failures(record["verification"]) if stem in COUPLER_RECORDS else []
    return [failure for failure in record["failures"] if failure not in shared]


def _exceeded(exposure: Record) -> bool:
    return exposure["complies"] is False
