"""The series of `analytic.shadow`, for coaxial pads."""

from collections.abc import Callable, Sequence

import numpy as np

from analytic.coaxial.lattice import MeridianField
from analytic.common import Array, composite_gauss, real_times
from analytic.geometry.parts import PlacedPad
from analytic.numerics.grading import subdivided, with_fine_ends
from analytic.numerics.splines import Splines
from analytic.shadow.flux import BackFace, entering_flux, wavenumbers
from analytic.shadow.plane import BackPlane
from analytic.shadow.shields import in_shadow, last_shield, outlines_around

_UNDER_THE_FACE = 1e-4  # of the skin depth or the thickness
_CORNER = 0.1  # of the same: the flux crowds into the corner
_LATTICE_PER_POINT = 4  # crossings of the points' radii and depths, up to which all are found
_PARTS, _NODES = 4, 3  # in each element of the face, which the metal's own modes cut in two


class Shadows:
    """Gives the `plain` sum's field, but behind each pad's last shield. `faces` holds the radial
    splines of every body's surface current, pad by pad.

    What comes through a foil is only as good as the mesh in front of it, so that shadow is taken from
    a solution in which that pad is `finer`, if there is one.
    """

    def __init__(
        self,
        pads: Sequence[PlacedPad],
        frequency: float,
        faces: Sequence[Splines],
        plain: MeridianField,
        finer: Callable[[int], "Shadows"] | None,
    ) -> None:
        self._finer = finer
        self._pads, self._frequency, self._faces, self._plain = pads, frequency, faces, plain
        self._solved: dict[int, _HalfSpace] = {}

    def field(self, points: Array) -> Array:
        lit, parts, first_body = np.ones(len(points), bool), [], 0
        for placed in self._pads:
            # Most calls ask for no point behind the pad, and need not look for its shield.
            back = min((body.bottom for body in placed.pad.bodies), default=-np.inf)
            if (placed.facing * (points.imag - placed.origin[2]) <= back).any() and (
                index := last_shield(placed, self._pads, self._frequency)
            ) is not None:
                local = placed.to_local(
                    np.column_stack([points.real, 0 * points.real, points.imag])
                )
                if (behind := in_shadow(placed.pad.bodies[index], local)).any():
                    half_space = self._half_space(placed, index, first_body + index)
                    parts.append((behind, half_space.field(points[behind])))
                    lit &= ~behind
            first_body += len(placed.pad.bodies)
        if not parts:
            return self._plain(points)
        if lit.any():
            parts.append((lit, self._plain(points[lit])))
        field = np.empty((2, len(points), parts[0][1].shape[2]), complex)
        for where, found in parts:
            field[:, where] = found
        return field

    def _half_space(self, placed: PlacedPad, index: int, number: int) -> "_HalfSpace":
        if number not in self._solved:
            face, outlines = self._faces[number], outlines_around(placed, index, self._pads)
            plane = BackPlane(placed.pad.bodies[index], self._frequency, [face], outlines)
            if self._finer and not plane.is_opaque:
                finer = self._finer(self._pads.index(placed))
                self._solved[number] = finer._half_space(placed, index, number)
            else:
                self._solved[number] = _HalfSpace(placed, plane, face, self._plain)
        return self._solved[number]


class _HalfSpace:
    def __init__(
        self, placed: PlacedPad, plane: BackPlane, face: Splines, plain: MeridianField
    ) -> None:
        self._level, self._backward = placed.height_of(plane.body.bottom), -placed.facing
        self._modes = plane.lines[0].modes(0, False, False)
        sampled = self._backward * plain(plane.nodes[0] + 1j * self._level)[1][:, None]
        metal = self._back_face(plane, face, plain)
        self._flux = entering_flux(plane, [self._modes], sampled, metal)[:, 0]

    def field(self, points: Array) -> Array:
        k = wavenumbers([self._modes]).ravel()[1:]  # the constant mode carries no flux
        radii, column = np.unique(points.real, return_inverse=True)
        depths, row = np.unique(np.abs(points.imag - self._level), return_inverse=True)
        values, slopes = self._modes.splines.values_and_slopes(radii) @ self._modes.vectors[:, 1:]
        modes, decays = (
            np.array([-slopes / k, self._backward * values]),
            np.exp(-depths[:, None] * k),
        )
        if len(radii) * len(depths) > _LATTICE_PER_POINT * len(points):
            return real_times(modes[:, column] * decays[row], self._flux[1:])
        by_row = (decays.T[:, :, None] * self._flux[1:, None]).reshape(len(k), -1)
        return real_times(modes, by_row).reshape(2, len(radii), len(depths), -1)[:, column, row]

    def _back_face(self, plane: BackPlane, face: Splines, plain: MeridianField) -> BackFace:
        """From the field just inside the metal. With φ = 0 at the rim, ∫ φ ψ r dr = ∫ H_r (∫ ψ r dr) dr."""
        body, modes = plane.body, face.modes(0, False, False)
        skin = min(body.thickness, body.skin_depth(plane.frequency))
        r, dr = composite_gauss(
            with_fine_ends(subdivided(face.breaks, _PARTS), _CORNER * skin, start=False), _NODES
        )
        h_r, h_z = plain(r + 1j * (self._level - self._backward * _UNDER_THE_FACE * skin))
        flux = (modes.values(r).T * r * dr) @ (self._backward * body.permeability * h_z)
        enclosed = (r[:, None] * face.integrals(r) - face.integrals(r, 2)) @ modes.vectors
        return BackFace([modes], flux[:, None], ((enclosed.T * dr) @ h_r)[:, None])
