"""The files for other programs: CAD, SPICE, FEMM, spreadsheets and network analysers."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from analytic.common import Array
from edatoolbox._circuits.readings import Readings
from edatoolbox._evaluation.analysis import NEAR_RESONANCE
from edatoolbox._evaluation.known_coils import KnownJob
from edatoolbox._folder import Folder
from edatoolbox._model.coupler import Coupler
from edatoolbox._output import spice
from edatoolbox._output.kicad import footprint_text, objection_to_footprint
from edatoolbox._output.tables import (
    PIECE_COLUMNS,
    TURN_COLUMNS,
    csv_text,
    piece_rows,
    results_csv,
    turn_rows,
)
from edatoolbox._output.touchstone import touchstone
from edatoolbox._output.transient import transient_netlist
from edatoolbox._pipeline import Job
from edatoolbox._presentation.sections import Record
from edatoolbox._progress import progress
from edatoolbox._solvers.selection import solve


def write_exports(
    formats: Collection[str], job: Job, record: Record, mesh: str, folder: Folder
) -> None:
    """Those of "csv", "cir", "dxf", "kicad" and "fem" that are among `formats`. `record` is the job's
    result."""
    coupler, name = job.coupler, job.plan.table.name or ""
    if "csv" in formats:
        folder.write("results.csv", results_csv(record))
        folder.write("turns.csv", csv_text(TURN_COLUMNS, turn_rows(coupler)))
        if pieces := list(piece_rows(coupler)):
            folder.write("pieces.csv", csv_text(PIECE_COLUMNS, pieces))
    if "cir" in formats:
        labels, point = _port_labels(coupler), job.point
        solution = point.solution if point else job.solution
        text = spice.subcircuit(solution.impedance, coupler.frequency, name, labels)
        folder.write("coupler.cir", text)
        if point and point.readings:
            _write_charger(point.readings, point.impedance, name, folder)
    if "dxf" in formats:
        from edatoolbox._output.dxf import dxf_text

        folder.write("coupler.dxf", dxf_text(coupler, name))
    if "kicad" in formats:
        for role, pad in zip(coupler.roles, coupler.pads, strict=True):
            if objection_to_footprint(pad) is None:
                folder.write(f"{role}.kicad_mod", footprint_text(role, pad, name))
    if "fem" in formats:
        from edatoolbox._solvers.femm.solver import fem_text

        folder.write("coupler.fem", fem_text(coupler, mesh, name))


def write_known_exports(
    formats: Collection[str],
    job: KnownJob,
    record: Record,
    band: Sequence[float] | None,
    folder: Folder,
) -> None:
    """Those of "csv", "cir" and "s2p" that are among `formats`, for coils with no geometry."""
    table, impedance = job.plan.table, job.impedance
    name = table.name or ""
    if "csv" in formats:
        folder.write("results.csv", results_csv(record))
    if "cir" in formats:
        folder.write("coupler.cir", spice.subcircuit(impedance, table.frequency, name))
        if job.readings:
            _write_charger(job.readings, impedance, name, folder)
    if "s2p" in formats:
        impedances = {
            frequency: impedance.real + 1j * impedance.imag * frequency / table.frequency
            for frequency in band or _default_band(table.frequency)
        }
        folder.write(f"coupler.s{len(impedance)}p", touchstone(impedances, name))


def _write_charger(readings: Readings, impedance: Array, name: str, folder: Folder) -> None:
    folder.write("charger.cir", spice.charger_netlist(readings.charger, impedance, name))
    folder.write("transient.cir", transient_netlist(readings, impedance, name))


def _default_band(frequency: float) -> list[float]:
    return list(frequency * np.geomspace(0.25, 4, 17))


def write_touchstone(job: Job, band: Sequence[float] | None, folder: Folder) -> list[str]:
    """Solves at each frequency [Hz] of `band`, and returns the warnings that this gives."""
    band = band or _default_band(job.coupler.frequency)
    impedances = {}
    warnings: list[str] = []
    with progress("Solving each frequency", len(band)) as step_done:
        for frequency in band:
            solution = solve(job.solver, replace(job.coupler, frequency=frequency))
            impedances[frequency] = solution.impedance
            warnings += solution.warnings if frequency in (min(band), max(band)) else ()
            step_done()
    text = touchstone(impedances, job.plan.table.name or "", _port_labels(job.coupler))
    folder.write(f"coupler.s{len(job.coupler.ports)}p", text)
    if max(band) > NEAR_RESONANCE * min(
        own.self_resonance or np.inf for own in job.evaluated.windings
    ):
        warnings.append(
            "the Touchstone file reaches toward self-resonance, which it does not model"
        )
    return warnings


def _port_labels(coupler: Coupler) -> list[str]:
    """Empty unless a pad has several windings: otherwise the order says which port is which."""
    if all(len(pad.windings) <= 1 for pad in coupler.pads):
        return []
    return [f"{port.role} {port.winding.name or ''}".strip() for port in coupler.ports]
