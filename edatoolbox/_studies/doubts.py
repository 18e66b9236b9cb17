"""Where an interpolated row is not good enough, so that its pose is solved after all.

A small error in the matrices is a large one in M near its null, and in the currents near a resonance.
And any error could tip a verdict. That can happen only where the verdict changes from one pose to the
next, or where a figure turns back just short of its limit.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, pairwise

import numpy as np

from analytic.common import Array
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.fundamental import phasors_of
from edatoolbox._running.batch import Record
from edatoolbox._studies.point_verdicts import kind_of
from edatoolbox._units import to_peak

ROW_TOLERANCE = 2e-3
"""Of M, of each winding's current, and of the power."""
_ZERO_BY_SYMMETRY = 1e-7  # of √(L_i L_j): such an M and its error are both rounding
_LEAST_TURN = 1e-4  # of a figure: a smaller rise and fall is the noise of the circuit's iterations

_JUDGED = frozenset(
    {
        *(
            "coupling",
            "open_circuit_voltage_rms",
            "short_circuit_current_rms",
            "uncompensated_power",
        ),
        *("output_power", "source_dc_voltage", "source_voltage_rms", "power_sensitivity"),
        *("dc_efficiency", "switching_current", "input_phase", "current_rms", "voltage_peak"),
        *("peak_flux_density",),
    }
)
"""The fields of a row, at any depth, that a limit is held against."""


def magnifies(error: Array, impedance: Array, charger: Charger | None, record: Record) -> bool:
    """Whether an `error` [Ω] in each entry of `impedance` could put the row past `ROW_TOLERANCE`."""
    own = np.sqrt(impedance.imag.diagonal())
    sizes = np.abs(impedance.imag)
    counts = np.maximum(sizes, error.imag) > _ZERO_BY_SYMMETRY * np.outer(own, own)
    if (error.imag > ROW_TOLERANCE * sizes)[counts].any():
        return True
    if not (charger and charger.source):
        return False
    circuit = record["circuit"]
    # A battery that barely conducts feels a change in M as it does one in the supply.
    in_m = (error.imag[counts] / sizes[counts]).max()
    if abs(circuit["power_sensitivity"] or 0.0) * in_m > ROW_TOLERANCE:
        return True
    if charger.source.power is not None:
        charger = charger.at_level(_level_of(charger, circuit))
    windings = charger.rows_of("W")
    currents, change = phasors_of(charger, impedance)[1][windings], np.zeros(len(impedance))
    for i, j in combinations_with_replacement(range(len(impedance)), 2):
        moved = impedance.copy()
        moved[i, j] = moved[j, i] = impedance[i, j] + error[i, j]
        change += np.abs(phasors_of(charger, moved)[1][windings] - currents)
    # A winding that carries next to nothing, as behind a blocked rectifier, has nothing to get wrong.
    idle = ROW_TOLERANCE * np.abs(own * currents).max() / own
    return bool((change > ROW_TOLERANCE * np.maximum(np.abs(currents), idle)).any())


def _level_of(charger: Charger, circuit: Record) -> float:
    assert charger.source
    if charger.source.is_bridge:
        return float(circuit["source_dc_voltage"])
    rms = circuit[f"source_{charger.source.kind}_rms"]
    return charger.source.level if rms is None else float(to_peak(rms))


Reading = tuple[Hashable, dict[Hashable, float]]
"""A row's verdicts, and its judged figures."""


def reading_of(record: Record) -> Reading:
    verdicts: list[Hashable] = [record["status"], *map(kind_of, record.get("warnings", ()))]
    figures: dict[Hashable, float] = {}

    def read(part: Record | list[object], path: tuple[object, ...]) -> None:
        for name, value in part.items() if isinstance(part, dict) else enumerate(part):
            if isinstance(value, dict | list):
                read(value, (*path, name))
            elif isinstance(value, bool):
                verdicts.append((path, name, value))
            elif name in _JUDGED and isinstance(value, float):
                figures[path, name] = value

    read(record, ())
    return frozenset(verdicts), figures


def critical_poses(series: Mapping[int, Reading]) -> set[int]:
    """Of some rows by their index along a line: both sides of each change of verdict or of the sign of
    k, and each at which a figure turns back."""
    indices, found = sorted(series), set[int]()
    for one, other in pairwise(indices):
        first, second = (series[i][1].get(((), "coupling"), 0.0) for i in (one, other))
        if series[one][0] != series[other][0] or first * second < -(_ZERO_BY_SYMMETRY**2):
            found |= {one, other}
    for name in {name for _, figures in series.values() for name in figures}:
        having = [index for index in indices if name in series[index][1]]
        found.update(having[at] for at in _turning_points([series[i][1][name] for i in having]))
    return found


def _turning_points(values: Sequence[float]) -> Iterator[int]:
    """Each peak and trough that stands out by `_LEAST_TURN`."""
    direction, extreme = 0, 0
    for index, value in enumerate(values):
        step = value - values[extreme]
        if step * direction > 0:
            extreme = index
        elif abs(step) > _LEAST_TURN * abs(values[extreme]):
            if direction:
                yield extreme
            direction, extreme = (1 if step > 0 else -1), index
