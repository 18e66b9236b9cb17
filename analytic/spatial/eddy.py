"""The flux that enters a metal body for a given potential on its surface, at any skin depth.

The potential φ fixes tangential H, as would a surface current K = n × ∇φ. Inside, the electric
field obeys

    ∇ × ∇ × E + jωμσ E = 0,    with n × H = K on the surface.

It is expanded in the modes e of a cavity with magnetic walls, ∇ × ∇ × e = λ e (Collin, Field Theory
of Guided Waves, chapter 5). The flux of B/μ0 that potential j drives in, weighted by potential i, is

    Y_ij = μr Σ (∮ K_i · e) (∮ K_j · e) / (λ + jωμσ).

A plate is a product of lines, so each mode is a product of line modes, and λ = k² + k_z² is the sum
of their eigenvalues. The modes come in two families: transverse electric (TE), whose currents close
in the plate's plane, and transverse magnetic (TM), whose currents also run up and down the rim.

A surface impedance would miss the crowding of current at the edges, and with it up to 40 % of the
loss.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from analytic.common import Array
from analytic.geometry.parts import Body
from analytic.numerics.grading import subdivided, with_fine_ends
from analytic.numerics.splines import Modes, Splines
from analytic.spatial.meshing import Mesh, axes_of
from analytic.spatial.patches import (
    Charges,
    Probes,
    complex_form,
    line_modes,
    planar_eigenvalues,
    probes_of,
)
from analytic.spatial.sectors import Sector

_ELEMENTS_PER_SKIN_DEPTH = 6  # at a surface, where the current crowds into the corners
_SMALLEST_ELEMENT = 1e-7  # of the half-length; below it the line modes lose their digits


def admittance(charges: Charges) -> Array:
    """Y between the charge functions, taken as potentials."""
    body, mesh = charges.body, charges.mesh
    lines, heights = _skin_lines(body, mesh)
    vertical = heights.modes(None, False, False)
    diffusion = body.diffusion(mesh.frequency)
    found = _transverse_electric(charges, lines, vertical, diffusion)
    if charges.sector.order != 0:
        faces = int(np.prod(charges.shapes[0]))
        found[faces:, faces:] += _transverse_magnetic(charges, lines, vertical, diffusion)
    return body.permeability * found


def _transverse_electric(
    charges: Charges, lines: dict[str, Splines], vertical: Modes, diffusion: complex
) -> Array:
    """Currents that close in the plate's plane: ẑ × ∇ψ, for modes ψ that vanish on the rim."""
    sector = charges.sector
    modes = [line_modes(lines[axis], sector, axis, grounded=True) for axis in sector.axes]
    (u, v, z), *_ = charges.factors([probes_of(m) for m in modes], probes_of(vertical))
    # The two faces' normals are opposite, so their sum and difference trade places.
    faces = [(u, v, z[::-1])]
    along_z = charges.through_moments(_slopes(vertical))
    fluxes = [_rim_flux(m, sector) for m in modes]
    if charges.body.is_round:
        rims = [(fluxes[0] / np.sqrt(charges.body.half_length), v, along_z)]
    else:
        rims = [(fluxes[0], v, along_z), (u, fluxes[1], along_z)]
    planar = planar_eigenvalues(modes)
    compliance = 1 / (planar + vertical.eigenvalues + diffusion)
    across = complex_form(faces, rims, compliance)
    return np.block(
        [
            [complex_form(faces, faces, planar * compliance), across],
            [across.T, complex_form(rims, rims, compliance / planar)],
        ]
    )


def _transverse_magnetic(
    charges: Charges, lines: dict[str, Splines], vertical: Modes, diffusion: complex
) -> Array:
    """Currents up and down the rim, where φ varies along it; their modes have the other symmetry."""
    sector, body = charges.sector, charges.body
    opposite = Sector(not sector.odd_x, not sector.odd_y) if sector.order is None else sector
    modes = [line_modes(lines[axis], opposite, axis) for axis in sector.axes]
    ends = [m.vectors[-1:] for m in modes]
    along_z = charges.through_moments(_slopes(vertical))[:, 1:] / np.sqrt(vertical.eigenvalues[1:])
    if sector.order is None:
        (u, v, _), *_ = charges.factors([_slopes(m) for m in modes], probes_of(vertical))
        rims = [(ends[0], v, along_z), (-u, ends[1], along_z)]
    else:
        rims = [(sector.order * ends[0] / np.sqrt(body.half_length), np.ones((1, 1)), along_z)]
    planar = planar_eigenvalues(modes)
    whole = planar + vertical.eigenvalues[1:]
    return complex_form(
        rims, rims, whole / np.where(planar > 0, planar, np.inf) / (whole + diffusion)
    )


@lru_cache(maxsize=8)
def _skin_lines(body: Body, mesh: Mesh) -> tuple[dict[str, Splines], Splines]:
    """Refinements of the charges' own lines, which resolve the skin at each surface."""
    smallest = max(
        body.skin_depth(mesh.frequency) / _ELEMENTS_PER_SKIN_DEPTH,
        _SMALLEST_ELEMENT * body.half_length,
    )
    faces = {axis: mesh.faces[body, axis] for axis in axes_of(body)}
    lines = {
        axis: Splines(
            with_fine_ends(subdivided(face.breaks, 2), smallest, start=False), face.degree
        )
        for axis, face in faces.items()
    }
    return lines, Splines(
        with_fine_ends(subdivided(mesh.rim(body).breaks, 2), smallest, start=True), 3
    )


def _rim_flux(modes: Modes, sector: Sector) -> Array:
    """Each mode's outward slope on the rim (times r on a disc), as its weak form defines it."""
    mass, stiffness = modes.splines.forms(sector.order)
    return stiffness[-1:] @ modes.vectors - mass[-1:] @ modes.vectors * modes.eigenvalues


def _slopes(modes: Modes) -> Probes:
    return Probes(_derivatives(modes.splines), modes.splines.breaks, vectors=modes.vectors)


@lru_cache(maxsize=8)
def _derivatives(splines: Splines) -> Callable[[Array], Array]:
    """One function for a line, so that its moments are kept from sector to sector."""
    return partial(splines.values, derivative=1)
