"""Printing results and errors, and turning errors into exit statuses."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from edatoolbox._errors import SolverError, SpecError
from edatoolbox._target_error import TargetError
from edatoolbox._text import json_in_parts, one_line

if TYPE_CHECKING:
    from edatoolbox import Analysis, Check, Comparison, Design, Exposure
    from edatoolbox._output.design_folder import DesignFolder
    from edatoolbox._presentation.sections import Section
    from edatoolbox._results.record import Result

CHECK_FAILED, BAD_INPUT, TARGET_UNMET, SOLVER_FAILED, INTERRUPTED = 1, 2, 3, 4, 130


@contextmanager
def reporting(
    spec: Path | None = None, as_json: bool = False, nearest_to: Path | None = None
) -> Iterator[None]:
    """Runs a command's work: each of our errors becomes a message and an exit status.

    When a target cannot be met, the nearest design is shown, and saved in `nearest_to`.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(
            stream, io.TextIOWrapper
        ):  # a name may hold what the console's code page lacks
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            yield
        except TargetError as error:
            show(error.nearest, as_json, {"constraint": error.constraint})
            if nearest_to:
                _save(error.nearest, nearest_to)
            _fail(TARGET_UNMET, error.constraint.split("\n"), spec)
        sys.stdout.flush()
    except SpecError as error:
        _fail(BAD_INPUT, error.problems, error.source or spec)
    except SolverError as error:
        _fail(SOLVER_FAILED, [str(error)], None)
    except KeyboardInterrupt:
        note("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None
    except OSError as error:
        # Python flushes standard output again at exit, and would then print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # Windows reports a closed pipe as an invalid argument, which names no file.
        if error.errno not in (errno.EPIPE, errno.EINVAL) or error.filename:
            _fail(BAD_INPUT, [f"cannot read or write a file: {error}"], None)


def show(result: Result, as_json: bool, extra: Mapping[str, Any] = {}) -> None:
    from edatoolbox._presentation.summary import mere_warnings, sections_of

    record = result._record()
    if as_json:
        for part in json_in_parts(record | dict(extra)):
            print(part, end="", flush=True)
        return
    if name := record["spec"].get("name"):
        print(one_line(name), end="\n\n")
    print_sections(sections_of(record))
    print_failures(record["failures"])
    for warning in mere_warnings(record):
        note(f"Warning: {warning}")


def print_sections(sections: Iterable[Section]) -> None:
    from edatoolbox._cli.tables import print_table

    for section in sections:
        print_table(section)


def print_failures(failures: Iterable[str]) -> None:
    """On standard output, so that a copy of the tables never passes for a clean result."""
    for failure in failures:
        print(one_line(f"FAILED: {failure}"), flush=True)


def finish(
    result: Analysis | Check | Design | Exposure | Comparison, as_json: bool, out: Path | None
) -> None:
    """Prints before it saves, so that a full disk does not cost the result."""
    show(result, as_json)
    if out:
        _save(result, out)
    exit_if_failed(result.failures)


def exit_if_failed(failures: Sequence[str]) -> None:
    if failures:
        more = f" (and {len(failures) - 1} more)" if failures[1:] else ""
        _fail(CHECK_FAILED, [f"a check failed: {failures[0]}{more}"], None)


def note_saved(folder: DesignFolder, said: Sequence[str]) -> None:
    """What was written, and the failures in the report that have not been `said`."""
    from edatoolbox._output.verdict import verdict_on

    note_written(dict.fromkeys(folder.written))
    for failure in verdict_on(folder).failures:
        if failure not in said:
            note(f"The report's verdict is FAILED, from a result saved earlier: {failure}")


def _save(result: Analysis | Check | Design | Exposure | Comparison, out: Path) -> None:
    from edatoolbox._output.save import save_result

    note_saved(save_result(result, out, note), result.failures)


def note(text: str) -> None:
    """Says something on standard error, which keeps standard output to the result."""
    print(one_line(text), file=sys.stderr)


def note_written(paths: Iterable[Path]) -> None:
    if written := list(paths):
        note(f"Wrote to {written[0].parent}: {', '.join(path.name for path in written)}")


def _fail(status: int, problems: Iterable[str], source: str | Path | None) -> None:
    for problem in problems:
        note(f"Error: {source}: {problem}" if source else f"Error: {problem}")
    raise typer.Exit(status)
