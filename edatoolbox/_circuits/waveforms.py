"""From the course of half a period to RMS values, peaks, powers and harmonics."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from analytic.common import Array
from edatoolbox._circuits.charger import Charger
from edatoolbox._circuits.half_period import Stretch
from edatoolbox._circuits.readings import Readings
from edatoolbox._circuits.state_space import StateSpace

_GAUSS = np.polynomial.legendre.leggauss(6)
# For a panel of 1 rad, in a mean over π.
_NODES, _WEIGHTS = (1 + _GAUSS[0]) / 2, _GAUSS[1] / math.tau
_FROM_ENDS = np.array([[1 - _NODES, _NODES], [-_WEIGHTS, _WEIGHTS]])
"""From a panel's two ends to its nodes, and to its weights."""
_PANEL = 0.2  # [rad] of the fastest ringing; its nodes then find a peak within 0.03 %
_EARLY_PANELS = (0.0, 1e-4, 1e-3, 1e-2)  # for what decays just after an instant
_SHORTEST = 1e-9  # [rad] a stretch that is no longer adds nothing to a mean
_SAMPLES_FOR_A_HARMONIC = 16


class Waveforms:
    """Half a period of `stretches`, sampled at Gauss's `angles`, with their `weights` for a mean.
    `states` is [x, w, u] there. Each stretch's end is a sample too, which counts for peaks alone."""

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        self.stretches = stretches
        self.lasting = [stretch for stretch in stretches if stretch.length > _SHORTEST]
        self.angles, self.weights, self.states = (
            np.concatenate(each, axis=-1) for each in zip(*map(_sampled, self.lasting), strict=True)
        )


def readings_of(
    charger: Charger,
    system: StateSpace,
    waveforms: Waveforms,
    direct: tuple[float, float] | None,
    sensitivity: float,
) -> Readings:
    """`direct` is the DC voltage and current behind the rectifiers, if there are any."""
    weights, stretches, count = waveforms.weights, waveforms.stretches, len(charger.branches)
    values = system.values.dot(waveforms.states)
    weighted = values * weights
    means = weighted.dot(values.T)
    phasors = 2 * (
        weighted.dot(np.sin(waveforms.angles)) + 1j * weighted.dot(np.cos(waveforms.angles))
    )
    sizes, peaks = np.sqrt(means.diagonal()), np.abs(values).max(axis=1)
    powers, coils = means.diagonal(count), charger.rows_of("W")
    whole = sum(stretch.length for stretch in waveforms.lasting)
    return Readings(
        charger=charger,
        voltages=phasors[:count],
        currents=phasors[count:],
        voltages_rms=sizes[:count],
        currents_rms=sizes[count:],
        voltages_peak=peaks[:count],
        currents_peak=peaks[count:],
        powers=powers,
        mean_products=means[count:, count:].take(coils, 0).take(coils, 1),
        switching_currents=tuple(
            -float(
                system.currents[charger.terminal_row(side)].dot(_state_at(stretches, -side.phase))
            )
            for side in charger.connected_to("source")
        ),
        conduction=tuple(
            sum(each.length for each in waveforms.lasting if each.regime.states[index]) / whole
            for index in range(len(charger.rectified))
        ),
        dc_voltage=direct[0] if direct else None,
        dc_current=direct[1] if direct else None,
        output_power=math.prod(direct) if direct else float(powers[charger.rows_of("R")].sum()),
        sensitivity=sensitivity,
        harmonics=partial(_harmonics, stretches, system.currents.take(coils, 0)),
    )


def _sampled(stretch: Stretch) -> tuple[Array, Array, Array]:
    """Its angles, weights and states."""
    panel = _PANEL / stretch.regime.modes.fastest
    edges = [edge for edge in _EARLY_PANELS if edge < min(panel, stretch.length)]
    edges += [panel * count for count in range(1, math.ceil(stretch.length / panel))]
    edges += [stretch.length] * 2  # a last panel of no width holds the end
    ends = np.array([edges[:-1], edges[1:]]).T
    angles, weights = ends.dot(_FROM_ENDS[0]).ravel(), ends.dot(_FROM_ENDS[1]).ravel()
    return stretch.begins + angles, weights, stretch.regime.along(stretch.start, angles)


def _state_at(stretches: Sequence[Stretch], angle: float) -> Array:
    """[x, w, u]"""
    if angle:
        return _at(stretches, np.array([angle]))[:, 0]
    first = [each for each in stretches if each.begins == 0][-1]
    return first.regime.inputs.dot(first.start)


def _at(stretches: Sequence[Stretch], angles: Array) -> Array:
    """[x, w, u] at any `angles`, one column for each."""
    halves, within = np.divmod(angles, math.pi)
    owners = np.searchsorted([each.begins for each in stretches], within, "right") - 1
    states = np.empty((len(stretches[0].regime.inputs), len(angles)))
    for owner in set(owners.tolist()):
        stretch, is_own = stretches[owner], owners == owner
        states[:, is_own] = stretch.regime.along(stretch.start, within[is_own] - stretch.begins)
    return states * (-1.0) ** halves


def _harmonics(stretches: Sequence[Stretch], outputs: Array, highest: int) -> Array:
    count = max(2048, _SAMPLES_FOR_A_HARMONIC * highest)
    samples = outputs @ _at(stretches, np.arange(count) * 2 * math.pi / count)
    return (2j / count * np.fft.rfft(samples)[:, 1 : highest + 1 : 2]).T
