"""Writing into an output folder without losing anything."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

from edatoolbox._errors import SpecError
from edatoolbox._text import json_in_parts

OURS = "# Written by edatoolbox."
"""The first words of a spec that the toolbox may replace."""


class Folder:
    """A folder, made if need be. Files appear whole or not at all, and `keep` is never replaced."""

    def __init__(self, path: str | os.PathLike[str], keep: Path | None = None) -> None:
        self.path, self._keep = Path(path), keep
        self.written: list[Path] = []
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            probe = self._scratch_file()
            probe.touch()
            probe.unlink()
        except (OSError, ValueError) as error:
            raise self.failure(error) from None

    def claim(self, name: str) -> Path:
        """The path for `name`, unless writing there would destroy a spec of the user's."""
        if not self.may_replace(name):
            raise SpecError(
                f"out = {json.dumps(str(self.path), ensure_ascii=False)}: it would overwrite your "
                f"own spec, {name}; choose another folder, or rename that file"
            )
        return self.path / name

    def may_replace(self, name: str) -> bool:
        target = self.path / name
        return not (target.is_file() and (self._is_kept(target) or _is_foreign_spec(target)))

    def write(self, name: str, content: str | bytes | Iterable[str]) -> None:
        target, scratch = self.claim(name), self._scratch_file()
        try:
            with scratch.open("wb") as file:
                for part in [content] if isinstance(content, str | bytes) else content:
                    file.write(part.encode() if isinstance(part, str) else part)
                file.flush()
                os.fsync(file.fileno())
            self._put_in_place(scratch, target)
        except OSError as error:
            raise self.failure(error, name) from None
        finally:
            with suppress(OSError):
                scratch.unlink()
        self.written.append(target)

    def append(self, name: str, text: str) -> None:
        """For a journal, whose reader must bear with a last line cut short."""
        try:
            with self.claim(name).open("a", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise self.failure(error, name) from None

    def write_json(self, name: str, record: Mapping[str, Any]) -> None:
        self.write(name, json_in_parts(record))

    def failure(self, error: Exception, name: str = "there") -> SpecError:
        reason = getattr(error, "strerror", None) or error
        return SpecError(
            f"out = {json.dumps(str(self.path), ensure_ascii=False)}: cannot write {name} "
            f"({reason}); choose a folder that you may write to and that has room"
        )

    def _put_in_place(self, scratch: Path, target: Path) -> None:
        try:
            scratch.replace(target)
        except PermissionError:
            if not target.is_file():
                raise
            # The folder took the scratch file, so the old file is at fault: Excel locks a CSV.
            raise SpecError(
                f"out = {json.dumps(str(self.path), ensure_ascii=False)}: cannot replace "
                f"{target.name}, which is open in another program or is read-only; close it and "
                "run again, or choose another folder"
            ) from None

    def _scratch_file(self) -> Path:
        return self.path / f".{uuid4().hex[:12]}.part"

    def _is_kept(self, target: Path) -> bool:
        return self._keep is not None and self._keep.exists() and target.samefile(self._keep)


def _is_foreign_spec(path: Path) -> bool:
    if path.suffix != ".toml":
        return False
    try:
        with path.open("rb") as file:
            return file.read(len(OURS)) != OURS.encode()
    except OSError:
        return True
