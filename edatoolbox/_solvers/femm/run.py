"""One FEMM solve, and readings of it. Each is a single pyfemm call, to a Lua file of our making."""

import os
import secrets
import weakref
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from analytic.common import Array
from edatoolbox._errors import SolverError
from edatoolbox._solvers.femm.connection import Connection
from edatoolbox._solvers.femm.drawing import body_group, winding_group
from edatoolbox._solvers.femm.model import MM, Model

_A, _PROXIMITY_LOSS, _AREA, _TOTAL_LOSS = 1, 3, 5, 6  # FEMM's block integrals
_POINTS_AT_ONCE = 50_000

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
function field(x, y)
  local a, b1, b2, sigma, energy, h1, h2 = mo_getpointvalues(x, y)
  if not a then error("the point " .. x .. ", " .. y .. " mm lies outside the mesh") end
  put(h1) put(h2)
end
function job()
  open("{model}")
  {solve}
  mi_loadsolution()
  {body}
  mo_close() mi_close()
end
call(job, {{}}, "x", function(message) write(out, "error ", message, "\\n") end)
write(out, "end {token}\\n")
closefile(out)
return {token}
"""


class Run:
    """Solves `model` with `currents` [A peak], under a file name never used before.

    `voltages` [V] are FEMM's circuit properties and `linkages` [Wb] come from A·dl. The losses [W]
    are by winding, and by the index of each conducting plate.
    """

    def __init__(self, femm: Connection, model: Model, currents: Sequence[complex]) -> None:
        self._femm = femm
        self.path = femm.folder / f"m{secrets.token_hex(6)}.fem"
        weakref.finalize(self, _remove_files, self.path, os.getpid())
        self.path.write_text(model.text(currents), encoding="ascii")

        windings = range(len(model.circuits))
        sides = (False, True) if model.depth else (False,)
        groups = [winding_group(index, returning=side) for index in windings for side in sides]
        metals = sorted(
            {label.group for label in model.labels if label.material.conductivity} - set(groups)
        )
        lines = [f'circuit("{name}")' for name in model.circuits]
        lines += [
            f"integrals({g}, {_A}, {_AREA}, {_PROXIMITY_LOSS}, {_TOTAL_LOSS})" for g in groups
        ]
        lines += [f"integrals({group}, {_TOTAL_LOSS})" for group in metals]
        counts = np.cumsum([2 * len(windings), 4 * len(groups), len(metals)])
        circuits, blocks, plates = np.split(self._read(lines, counts[-1], solve=True), counts[:-1])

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
            g - body_group(0): float(p.real) for g, p in zip(metals, plates, strict=True)
        }

    def field(self, points: Array) -> Array:
        """H [A/m], (n, 2), at `points`, (n, 2) [m], of the drawing's plane."""
        parts = []
        for chunk in np.array_split(points * MM, len(points) // _POINTS_AT_ONCE + 1):
            lines = [f"field({x:.12g}, {y:.12g})" for x, y in chunk]
            parts.append(self._read(lines, 2 * len(chunk), solve=False))
        return np.concatenate(parts).reshape(-1, 2)

    def _read(self, lines: Sequence[str], count: int, *, solve: bool) -> Array:
        """The `count` complex numbers that `lines` of Lua put out."""
        token = 1 + secrets.randbelow(10**8)
        script, answer = (self.path.with_suffix(f".{token}.{end}") for end in ("lua", "txt"))
        text = _SCRIPT.format(
            answer=answer.as_posix(),
            model=self.path.as_posix(),
            solve="mi_analyze(1)" if solve else "",
            body="\n  ".join(lines),
            token=token,
        )
        script.write_text(text, encoding="ascii")
        try:
            reply = self._femm.call(f'dofile("{script.as_posix()}")')
            rows = answer.read_text(errors="replace").splitlines() if answer.exists() else []
            if reply != token or rows[-1:] != [f"end {token}"]:
                raise SolverError(_stale("it does not belong to the model that was sent"))
            return self._numbers(rows[:-1], count)
        except SolverError:
            self._femm.stop()  # it may hold a half-opened document
            raise
        finally:
            script.unlink(missing_ok=True)
            answer.unlink(missing_ok=True)

    def _numbers(self, rows: list[str], count: int) -> Array:
        way_out = "try another --mesh, or --solver analytic"
        if errors := [row.removeprefix("error ") for row in rows if row.startswith("error ")]:
            raise SolverError(f"FEMM failed on the model: {errors[0][:200]}; {way_out}")
        if not self.path.with_suffix(".ans").exists():
            raise SolverError(_stale("its solver wrote no solution for this model"))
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
        for path in model.parent.glob(f"{model.stem}.*"):
            path.unlink(missing_ok=True)
