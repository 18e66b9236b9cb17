"""One FEMM solve, and readings of it. Each is a single pyfemm call, to a Lua file of our making.

FEMM keeps the solution loaded between readings, since loading it costs far more than reading it.
"""

import os
import secrets
import weakref
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from analytic.common import Array
from edatoolbox._errors import SolverError
from edatoolbox._solvers.femm.connection import Connection
from edatoolbox._solvers.femm.exit_watch import ExitWatch, HungOnExit
from edatoolbox._solvers.femm.model import Model
from edatoolbox._solvers.femm.painter import body_group, winding_group

_A, _MAGNETIC_LOSS, _AREA, _TOTAL_LOSS = 1, 3, 5, 6  # FEMM's block integrals
_POINTS_AT_ONCE = 50_000
_MOST_LOADED_BYTES = 60e6  # of .ans files; FEMM needs several times that, and may have only 2 GB
# For FEMM's mesher or solver to exit, at each try. It grows, in case the computer is only slow.
_EXIT_SECONDS = (4.0, 8.0, 16.0, 32.0)

# Lua 4. dofile swallows errors, so the body runs under a handler that writes them down.
_SCRIPT = """\
out = openfile("{answer}", "w")
function put(value) write(out, re(value), " ", im(value), "\\n") end
function circuit(name)
  local amps, volts = mo_getcircuitproperties(name)
  put(amps) put(volts)
end
function integrals(group, ...)
  mo_clearblock() mo_groupselectblock(group)
  for k = 1, arg.n do put(mo_blockintegral(arg[k])) end
end
function field(points)
  for k = 1, getn(points), 2 do {one_point} end
end
function load()
  local solution = openfile("{solution}", "r")  -- without one FEMM would wait on a message box
  if not solution then error("{no_solution}") end
  closefile(solution)
  mi_loadsolution() mi_close()
  mo_setfocus("{title}")
end
function job()
  {opening}
  mo_smooth("on")  -- whatever the user's preferences say
  {body}
end
call(job, {{}}, "x", function(message) write(out, "error ", message, "\\n") end)
write(out, "end {token}\\n")
closefile(out)
return {token}
"""
# On one line, because FEMM looks for window messages at each new line.
_ONE_POINT = (
    "local a, b1, b2, sigma, energy, h1, h2 = mo_getpointvalues(points[k], points[k + 1]) "
    'if not a then error("the point " .. points[k] .. ", " .. points[k + 1] .. " lies outside the mesh") end '
    'write(out, re(h1), " ", im(h1), "\\n", re(h2), " ", im(h2), "\\n")'
)
_NO_SOLUTION = "its solver wrote no solution for this model"


class Run:
    """Solves `model` with `currents` [A peak], under a file name never used before.

    `voltages` [V] are FEMM's circuit properties and `linkages` [Wb] come from A·dl. The losses [W]
    are by winding, and by the index of each plate that has any.
    """

    def __init__(self, femm: Connection, model: Model, currents: Sequence[complex]) -> None:
        self._femm, self._scale = femm, model.scale
        windings = range(len(model.circuits))
        sides = (False, True) if model.depth else (False,)
        groups = [winding_group(index, returning=side) for index in windings for side in sides]
        # xfemm's total loss is not a number where nothing conducts.
        lossy = {
            label.group: _TOTAL_LOSS if label.material.conductivity else _MAGNETIC_LOSS
            for label in model.labels
            if label.circuit is None
            and (label.material.conductivity or label.material.permeability.imag)
        }
        lines = [f'circuit("{name}")' for name in model.circuits]
        lines += [f"integrals({g}, {_A}, {_AREA}, {_MAGNETIC_LOSS}, {_TOTAL_LOSS})" for g in groups]
        lines += [f"integrals({group}, {integral})" for group, integral in lossy.items()]
        counts = np.cumsum([2 * len(windings), 4 * len(groups), len(lossy)])
        numbers = self._solve(model.text(currents), lines, counts[-1])
        circuits, blocks, plates = np.split(numbers, counts[:-1])

        if not np.allclose(circuits[::2], currents, rtol=1e-6, atol=1e-12):
            femm.stop()
            raise SolverError(_stale("it is for other currents than were sent"))
        potential, area, proximity, total = blocks.reshape(len(windings), len(sides), 4).transpose(
            2, 0, 1
        )
        turns = [sum(label.turns for label in model.labels if label.group == g) for g in groups]
        self.voltages: Array = circuits[1::2]
        self.linkages: Array = (np.reshape(turns, area.shape) * potential / area).sum(1)
        self.proximity_losses: Array = proximity.real.sum(1)
        self.winding_losses: Array = total.real.sum(1)
        self.plate_losses = {
            g - body_group(0): float(p.real) for g, p in zip(lossy, plates, strict=True)
        }

    def field(self, points: Array) -> Array:
        """H [A/m], (n, 2), at `points`, (n, 2) [m], of the drawing's plane."""
        parts = []
        for chunk in np.array_split(points * self._scale, len(points) // _POINTS_AT_ONCE + 1):
            lines = ["field({" + ", ".join(f"{value:.12g}" for value in chunk.flat) + "})"]
            parts.append(self._read(lines, 2 * len(chunk)))
        return np.concatenate(parts).reshape(-1, 2)

    def _solve(self, text: str, lines: Sequence[str], count: int) -> Array:
        """Each try has a new FEMM and a new name, so nothing half written can be read."""
        for patience in _EXIT_SECONDS:
            self.path = self._femm.folder / f"m{secrets.token_hex(6)}.fem"
            weakref.finalize(self, _remove_files, self.path, os.getpid())
            self.path.write_text(text, encoding="ascii")
            try:
                return self._read(lines, count, solving=ExitWatch(self.path, patience))
            except HungOnExit as error:
                problem = str(error)
        raise SolverError(
            f'{problem}, in {len(_EXIT_SECONDS)} tries running; run "edatoolbox doctor", or use '
            "--solver analytic"
        )

    def _read(self, lines: Sequence[str], count: int, solving: ExitWatch | None = None) -> Array:
        """The `count` complex numbers that `lines` of Lua put out, after a solve if `solving`."""
        with self._femm.lock:
            try:
                self._make_room()
                numbers = self._numbers(self._rows(lines, solving), count)
            except SolverError:
                self._femm.stop()  # it may hold a half-opened document
                raise
            self._femm.loaded.pop(self._solution, None)
            self._femm.loaded[self._solution] = self._solution.stat().st_size
        return numbers

    @property
    def _solution(self) -> Path:
        return self.path.with_suffix(".ans")

    def _make_room(self) -> None:
        """Has FEMM close the solutions of runs that are gone, and the least used if many are left."""
        loaded = self._femm.loaded
        for solution in [each for each in loaded if each != self._solution]:
            if not solution.exists() or sum(loaded.values()) > _MOST_LOADED_BYTES:
                del loaded[solution]
                self._femm.call(f'mo_setfocus("{solution.name}"), mo_close()')

    def _rows(self, lines: Sequence[str], solving: ExitWatch | None) -> list[str]:
        token = 1 + secrets.randbelow(10**8)
        script, answer = (self.path.with_suffix(f".{token}.{end}") for end in ("lua", "txt"))
        opening = f'open("{self.path.as_posix()}") {"mi_analyze(1) " if solving else ""}load()'
        if self._solution in self._femm.loaded:
            opening = f'mo_setfocus("{self._solution.name}")'
        text = _SCRIPT.format(
            answer=answer.as_posix(),
            solution=self._solution.as_posix(),
            title=self._solution.name,
            no_solution=_NO_SOLUTION,
            one_point=_ONE_POINT,
            opening=opening,
            body="\n  ".join(lines),
            token=token,
        )
        script.write_text(text, encoding="ascii")
        try:
            reply = self._femm.call(f'dofile("{script.as_posix()}")', solving)
            rows = answer.read_text(errors="replace").splitlines() if answer.exists() else []
        finally:
            _remove(script, answer)
        # On the file link FEMM makes the reply's file before it writes to it, and pyfemm may read
        # it empty. The script has run by then, and the answer's own token vouches for it.
        if reply not in (token, []) or rows[-1:] != [f"end {token}"]:
            raise SolverError(_stale("it does not belong to the model that was sent"))
        return rows[:-1]

    def _numbers(self, rows: list[str], count: int) -> Array:
        way_out = "try another --mesh, or --solver analytic"
        errors = [row.removeprefix("error ") for row in rows if row.startswith("error ")]
        if errors and _NO_SOLUTION not in errors[0]:
            raise SolverError(f"FEMM failed on the model: {errors[0][:200]}; {way_out}")
        if errors or not self._solution.exists():
            raise SolverError(_stale(_NO_SOLUTION))
        try:
            numbers = np.array([row.split() for row in rows], dtype=float).reshape(count, 2)
        except ValueError:
            numbers = np.full((count, 2), np.nan)
        if not np.isfinite(numbers).all():
            raise SolverError(f"FEMM's answer is incomplete or not finite; {way_out}")
        return numbers[:, 0] + 1j * numbers[:, 1]


def _stale(reason: str) -> str:
    return (
        f'FEMM gave a stale answer: {reason}. Run again, and run "edatoolbox doctor" if it recurs'
    )


def _remove_files(model: Path, owner: int) -> None:
    if os.getpid() == owner:
        _remove(*model.parent.glob(f"{model.stem}.*"))


def _remove(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError):  # Windows may still hold it; it then goes with the folder
            path.unlink()
