"""The inside of a disc or a ring, seen from its surface, for any permeability, conductivity and thickness.

The disc is replaced by air and a surface current j that gives the same field outside: the
differential surface admittance of De Zutter and Knockaert 2005. Inside, the vector potential A obeys

    ∇ × ∇ × A + jωμσ A = 0.

That is separable, so it is solved by the `modes` ψ with eigenvalues λ, which resolve the skin
depth. A tangential field on the surface then gives the potential there through

    C = μr Σ ψ ψᵀ / (λ + jωμσ).

With C_air the same for air, j makes up the difference in tangential field: j = -(C⁻¹ - C_air⁻¹) A/μ0.

A ring has one mode with λ = 0: A = 1/r, the flux through its hole, which makes no field inside it. Its
C_air is infinite, and that is Ampère's law: no net current flows round a ring that does not conduct.
"""

from typing import NamedTuple

import numpy as np

from analytic.coaxial.modes import PlateModes
from analytic.coaxial.outline import Outline
from analytic.common import MU0, Array, real_times
from analytic.numerics.small_matrices import solved

_LATTICE_PER_POINT = 4  # crossings of the points' radii and heights, up to which all are found


class ModeSamples(NamedTuple):
    """What each mode adds to (H_r, H_z) at some points, as a product of two factors: `radial` (2, radii,
    modes) and `axial` (2, heights, modes). `columns` and `rows` are each point's radius and height. The
    last two are the `PlateModes.moments`."""

    radial: Array
    axial: Array
    columns: Array
    rows: Array
    by_radius: Array
    by_height: Array


class Interior:
    """The loss and the field inside a plate, for any current on its outline."""

    def __init__(
        self,
        outline: Outline,
        modes: PlateModes,
        inverses: Array,
        to_tangential: Array,
        losing: Array | None,
    ) -> None:
        self._outline, self._modes, self._to_tangential = outline, modes, to_tangential
        self._inverses, self._losing = inverses, losing
        """1 / (λ + jωμσ) for each mode; and -ωμ0 Im N, if it has any loss."""

    def loss(self, coefficients: Array) -> Array:
        """Its loss matrix [Ω], for a column of `coefficients` for one ampere in each winding."""
        if self._losing is None:
            return np.zeros((coefficients.shape[1],) * 2, complex)
        return coefficients.conj().T.dot(real_times(self._losing, coefficients))

    def modes_at(self, points: Array) -> ModeSamples:
        """For `points` r + j·z inside the plate."""
        outline, radial, axial = self._outline, self._modes.radial, self._modes.axial
        r, columns = np.unique(points.real, return_inverse=True)
        z, rows = np.unique(points.imag, return_inverse=True)
        r = np.maximum(r, 1e-9 * outline.radius)
        values, slopes = radial.splines.values_and_slopes(r) @ radial.vectors
        if outline.is_ring:
            at_radii = np.array([values, -slopes]) / r[:, None]
        else:
            at_radii = np.array([values, -slopes - values / r[:, None]])
        thickness = outline.thickness
        heights = (z - outline.bottom) / thickness
        values, slopes = axial.splines.values_and_slopes(heights) @ axial.vectors
        at_heights = np.array([slopes / thickness**1.5, values / thickness**0.5])
        return ModeSamples(at_radii, at_heights, columns, rows, *self._modes.moments())

    def field(self, samples: ModeSamples, coefficients: Array) -> Array:
        """(H_r, H_z) [A/m] at those points, (2, points, columns), for columns of coefficients."""
        radial, axial, columns, rows, *_ = samples
        tangential, count = self._to_tangential.dot(coefficients).T, coefficients.shape[1]
        moments = np.multiply(samples.by_height.T, tangential[:, None], order="C")
        amplitudes = moments.reshape(-1, len(coefficients)).dot(samples.by_radius)
        by_height = axial @ (
            amplitudes.reshape(count, 1, *self._inverses.T.shape) * self._inverses.T
        )
        if axial.shape[1] * radial.shape[1] > _LATTICE_PER_POINT * len(rows):
            return np.vecdot(radial[:, columns], by_height[:, :, rows]).transpose(1, 2, 0)
        by_mode = by_height.transpose(1, 3, 2, 0).reshape(2, radial.shape[2], -1)
        lattice = real_times(radial, by_mode).reshape(2, -1, count)
        return lattice.take(columns * axial.shape[1] + rows, 1)


class Inside(NamedTuple):
    """The `response` N maps the outline's current j to minus its flux moments: (V + N) j = -b."""

    interior: Interior
    response: Array


def inside_of(modes: PlateModes) -> Inside:
    body, frequency, permeability = modes.body, modes.frequency, modes.body.permeability
    eigenvalues = modes.eigenvalues()
    inverses = in_air = np.reciprocal(eigenvalues)
    if body.conductivity or permeability == 1:
        diffusion = body.diffusion(frequency)
        inverses = np.reciprocal(eigenvalues + diffusion)
        own = permeability * inverses
        # In air less in the plate, written so that a nearly transparent foil is not rounded to nothing.
        excess = (1 - permeability + diffusion * in_air) * inverses
        forms = modes.forms(np.array([in_air, own.real, excess.real, own.imag]))
        lossy = 1j * forms[3]
        to_tangential = solved(forms[2] - lossy, forms[0])
        response = (forms[1] + lossy).dot(2 * np.pi * to_tangential)
    else:  # C is μr C_air
        to_tangential = np.array(1 / (1 - permeability))
        response = 2 * np.pi * permeability / (1 - permeability) * modes.forms(in_air[None])[0]
    losing = -2 * np.pi * frequency * MU0 * response.imag if body.is_lossy else None
    return Inside(Interior(modes.outline, modes, inverses, to_tangential, losing), response)
