"""What two groups that were solved apart send each other across their gap.

Each group sends the waves β = β₀ + R α: β₀ of its own accord, and R α as its reflection of the waves
α that arrive. With D their decay across the gap, α₁ = D β₂ and α₂ = D β₁, so

    (1 - D R₂ D R₁) α₁ = D (β₀₂ + R₂ D β₀₁).

By reciprocity, the waves that arrive at a group add β₀ᵀ α to its windings' inductances over μ0.
"""

from collections.abc import Sequence

import numpy as np

from analytic.coaxial.arrangement import Frame, Gap
from analytic.common import Array, real_times
from analytic.numerics.blocks import block_diagonal, slices_of
from analytic.numerics.factors import Factors
from analytic.numerics.small_matrices import identity


class Exchange:
    """The groups of `frames` as one system, with no `gap` if there is but one group.

    `rows` says where each group's functions lie among all, and `columns` its windings.
    `coefficients`, `inductance` and `in_air` are as those of a `PadGroup`.
    """

    def __init__(self, frames: Sequence[Frame], gap: Gap | None) -> None:
        self.frames, self.groups = frames, [frame.group for frame in frames]
        groups = self.groups
        self.rows = slices_of([group.size for group in groups])
        self.columns = slices_of([len(group.windings) for group in groups])
        self.coefficients = block_diagonal([group.coefficients for group in groups], complex)
        self.inductance = block_diagonal([group.inductance for group in groups], complex)
        self.in_air = block_diagonal([group.in_air for group in groups])
        self._spectra, self._gap = [], gap
        if gap is None:
            return
        self._spectra = first, second = [
            group.spectra(gap.waves, front) for group, front in zip(groups, gap.fronts, strict=True)
        ]
        self._decay = gap.waves.passing(gap.clear)[:, None]
        self._returns = self._decay * first.reflection, self._decay * second.reflection
        self._factors = Factors(identity(gap.waves.count) - self._returns[1].dot(self._returns[0]))
        sent = block_diagonal([first.windings.T, second.windings.T])
        self._arriving = self._settled(*sent.reshape(2, gap.waves.count, -1))
        for own, rows, columns, arriving in zip(
            self._spectra, self.rows, self.columns, self._arriving, strict=True
        ):
            self.coefficients[rows] += own.answers.dot(arriving)
            self.inductance[columns] += own.windings.dot(arriving)
        mutual = first.in_air.dot(self._decay * second.in_air.T)
        self.in_air[*self.columns], self.in_air[*self.columns[::-1]] = mutual, mutual.T

    def answer(self, loads: Array) -> Array:
        """The coefficients for `loads` (functions, columns), with no net current in any flat turn."""
        found = [own.answer(loads[rows]) for own, rows in zip(self.groups, self.rows, strict=True)]
        if self._spectra:
            pairs = list(zip(self._spectra, found, strict=True))
            arriving = self._settled(*(real_times(own.functions.T, alone) for own, alone in pairs))
            found = [
                alone + own.answers @ waves
                for (own, alone), waves in zip(pairs, arriving, strict=True)
            ]
        return np.concatenate(found)

    def field_at_wires(self, index: int) -> Array:
        """(H_r, H_z) [1/m] at one group's round wires, in its frame: (2, turns, windings)."""
        in_air, from_functions = self.groups[index].fields_at_wires
        field = real_times(from_functions, self.coefficients[self.rows[index]])
        field[:, :, self.columns[index]] += in_air
        if self._spectra:
            field += real_times(self._spectra[index].field, self._arriving[index])
        return field

    def functions_at_wires(self, index: int) -> Array:
        """The same from each function of every group, with no answer to it: (2, turns, functions)."""
        parts = [self.groups[index].fields_at_wires[1]]
        if self._spectra:
            sent = self._decay * self._spectra[1 - index].functions.T
            parts.insert(1 - index, self._spectra[index].field @ sent)
        return np.concatenate(parts, axis=2)

    def flux_from_beyond(self, index: int, points: Array) -> Array | None:
        """Over μ0, through rings at `points` r + j·z of one group, from the other if there is one:
        (points, its windings' round wires and then its functions)."""
        if self._gap is None:
            return None
        other = self._spectra[1 - index]
        received = self._gap.waves.sent(points.real, self._gap.fronts[index] - points.imag)
        return received @ (self._decay * np.concatenate([other.of_wire, other.functions]).T)

    def _settled(self, from_first: Array, from_second: Array) -> tuple[Array, Array]:
        """α₁ and α₂, from each group's β₀: (waves, columns)."""
        direct = self._decay * from_first
        at_first = self._factors.solve(self._decay * from_second + self._returns[1].dot(direct))
        return at_first, direct + self._returns[0].dot(at_first)
