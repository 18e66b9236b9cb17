"""Each kernel of the 3-D route against a closed form."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import NdBSpline
from scipy.special import iv, j1

from analytic.common import skin_depth
from analytic.geometry.parts import Body, Conductor, Pad, PlacedPad, Placement, Turn, Winding
from analytic.numerics.spline_products import slopes_at
from analytic.numerics.splines import Splines
from analytic.spatial import eddy, materials
from analytic.spatial.excitation import Excitation
from analytic.spatial.footprints import backing_of
from analytic.spatial.meshing import R, StackMesh, X, Y
from analytic.spatial.mixed import disc_against_rectangle
from analytic.spatial.nearness import distances
from analytic.spatial.patches import Charges, Probes, green_form
from analytic.spatial.pieces.budget import pieces_of
from analytic.spatial.pieces.coupling import Couplings
from analytic.spatial.pieces.meshing import meshes_of
from analytic.spatial.pieces.quadrature import Quadrature
from analytic.spatial.potential import all_space, inside
from analytic.spatial.proxies import point_sums, proxies_for
from analytic.spatial.sectors import RECTANGLE_SECTORS, Sector, disc_sectors, enclosed_moments
from analytic.spatial.stack import StackResponse

WIRE = Conductor(1e-3, 100, 5e-5, 58e6, solid=False)
EVEN, ROUND = Sector(False, False), Sector(False, False, 0)
CUBE = Body(False, 0.5, 0.5, -1.1, -0.1, 1000.0, 0.0)
DISC = Body(True, 1.0, 1.0, -0.11, -0.1, 1000.0, 0.0)


def ring(radius, z=-1e-3):
    return Winding((Turn(0.0, z, radius, radius, radius, 1.0),), WIRE)


def mesh_of(*bodies, frequency=85e3, winding=None):
    return StackMesh(backing_of(Pad((winding or ring(0.4),), bodies)), frequency, np.inf, 1.0)


def expanded(charges, u=np.ones_like, v=np.ones_like, z=np.ones_like):
    """The coefficients of u(x)·v(y)·z(z), or of u(r)·z(z), on a body's surface."""
    along = [Probes(lambda x, f=f: f(x)[:, None], np.empty(0), 8) for f in (u, v, z)]
    patches = charges.factors(along[: len(charges.sector.axes)], along[2])
    images = np.sqrt(2 * np.pi) if charges.body.is_round else 2
    return images * np.concatenate([np.kron(a, np.kron(b, c))[:, 0] for a, b, c in patches])


def potential_matrix(charges):
    modes = all_space(charges.mesh).modes(charges.sector)
    factors = modes.factors(charges)
    return green_form(factors, factors, modes.compliance)


def test_the_mesh_is_finest_at_the_rim_and_has_a_kink_there():
    mesh = mesh_of(DISC)
    sizes = np.diff(mesh.faces[DISC, R].breaks)
    assert sizes.argmin() == len(sizes) - 1
    assert sizes[-1] < DISC.thickness / 2
    assert list(mesh.space[R].kinks) == [1.0]


def test_charge_functions_are_orthonormal_over_the_surface():
    assert np.sum(expanded(Charges(CUBE, EVEN, mesh_of(CUBE))) ** 2) == approx(6.0)
    area = 2 * np.pi * (1 + DISC.thickness)
    assert np.sum(expanded(Charges(DISC, ROUND, mesh_of(DISC))) ** 2) == approx(area)


def test_the_potential_in_space_against_a_cubes_capacitance():
    charges = Charges(CUBE, EVEN, mesh_of(CUBE))
    one = expanded(charges)
    capacitance = one @ np.linalg.solve(potential_matrix(charges), one) / (4 * np.pi)
    # The grounded box, 30 sides away, adds to 1/C the potential of the charge's images in it.
    assert 1 / capacitance + 0.874 / 30 == approx(1 / 0.66068, rel=1e-3)


def test_ferrite_against_the_energy_of_a_uniform_magnetisation():
    mesh = mesh_of(CUBE)
    charges = Charges(CUBE, EVEN, mesh)
    poles = expanded(
        charges, z=lambda z: np.where(np.abs(z + 0.6) > 0.5 - 1e-9, np.sign(z + 0.6), 0)
    )
    modes = inside(CUBE, mesh).modes(EVEN)
    own = materials.response(charges, modes.factors(charges), modes.compliance, 85e3)
    assert poles @ own @ poles == approx(CUBE.volume / 999, rel=1e-6)
    assert poles @ potential_matrix(charges) @ poles == approx(CUBE.volume / 3, rel=1e-3)


def test_eddy_admittance_against_a_rod_in_an_axial_field():
    """With φ = z on a long rod, Y is ∫ H_z dV, and H_z is a Bessel function away from the ends."""
    frequency, found = 50.0, []
    for length in (0.3, 0.5):
        rod = Body(True, 0.03, 0.03, -0.1 - length, -0.1, 1.0, 35e6)
        charges = Charges(rod, ROUND, mesh_of(rod, frequency=frequency, winding=ring(0.02)))
        potential = expanded(charges, z=lambda z: z)
        found.append(potential @ eddy.admittance(charges) @ potential)
    x = (1 + 1j) * 0.03 / skin_depth(frequency, 35e6)
    mean_field = 2 * iv(1, x) / (x * iv(0, x))
    assert (found[1] - found[0]) / 0.2 == approx(np.pi * 0.03**2 * mean_field, rel=5e-3)


@pytest.mark.parametrize("is_disc", [False, True])
def test_enclosed_moments_against_a_turns_area(is_disc):
    turn = Turn(0.0, 0.0, 0.5, 0.3, 0.1, 2.0)
    lines = dict.fromkeys((X, Y, R), Splines(np.linspace(0, 1, 7), 2))
    sectors = disc_sectors(2) if is_disc else RECTANGLE_SECTORS
    found = enclosed_moments(Winding((turn,), WIRE), 0.0, sectors, lines, 0.01)
    area = 4 * 0.5 * 0.3 - (4 - np.pi) * 0.1**2
    images = np.sqrt(2 * np.pi) if is_disc else 2
    assert images * found[sectors[0]].sum() == approx(2 * area)  # the splines add up to one
    assert np.abs(found[sectors[1]]).max() < 1e-12


def test_point_sums_against_coulombs_law():
    target, source, charge = np.array([[1.0, 2.0, 2.0]]), np.zeros((1, 3)), np.array([[4j * np.pi]])
    assert point_sums(target, source, charge, gradient=False).item() == approx(1j / 3)
    assert point_sums(target, source, charge, gradient=True).ravel() == approx(1j * target[0] / 27)


def test_proxies_against_the_potential_of_a_charged_disc():
    charges, proxies = Charges(DISC, ROUND, mesh_of(DISC)), proxies_for(DISC, 0.5, 1.0)
    top = expanded(charges, z=lambda z: 1.0 * (z >= DISC.top))
    gather = np.vstack([np.kron(u, np.kron(v, z)) for u, v, z in proxies.factors(charges)])
    spread = np.outer(proxies.weights(ROUND), top @ gather).reshape(-1, 1)
    above = np.array([[0, 0, DISC.top + 0.5]])
    found = point_sums(above, proxies.points.reshape(-1, 3), spread, gradient=False).item()
    assert found == approx((np.hypot(1, 0.5) - 0.5) / 2, rel=1e-4)


def test_a_disc_against_a_rectangle_as_two_far_dipoles():
    disc, block = (
        Body(True, 0.1, 0.1, -0.2, -0.1, 9.0, 0.0),
        Body(False, 0.1, 0.1, -2.2, -2.1, 9.0, 0.0),
    )
    mesh = mesh_of(disc, block)
    parts = Charges(disc, ROUND, mesh), Charges(block, EVEN, mesh)
    first, second = (
        expanded(p, z=lambda z, b=p.body: 1.0 * (z >= b.top) - 1.0 * (z <= b.bottom)) for p in parts
    )
    modes = all_space(mesh).modes(EVEN)
    found = first @ disc_against_rectangle(parts[0], modes.factors(parts[1]), modes) @ second
    assert found == approx(-disc.volume * block.volume / (2 * np.pi * 2.0**3), rel=0.02)


def test_a_wide_plates_response_against_the_mirror_image():
    plate = Body(True, 1.0, 1.0, -0.15, -0.05, 1e5, 0.0)
    response = StackResponse(mesh_of(plate, winding=ring(0.1, z=0.0)))
    own = Excitation(response, [ring(0.1, z=0.0)])
    k = np.linspace(0, 200, 20001)
    image = 4e-7 * np.pi**2 * 0.1**2 * np.trapezoid(j1(0.1 * k) ** 2 * np.exp(-0.1 * k), k)
    assert own.inductance(own.alone).item() == approx(image, rel=3e-3)
    on_axis = response.field_nearby(own.alone, np.array([[0.0, 0.0, 0.0]]))[0, 2, 0]
    assert on_axis == approx(0.1**2 / (2 * (0.1**2 + 0.1**2) ** 1.5), rel=0.01)


def test_the_distance_to_the_other_pad():
    above = PlacedPad(Pad((ring(0.4),), ()), origin=(0.0, 0.0, 0.3))
    assert distances(PlacedPad(Pad((), (DISC,))), above) == approx([0.3 - 2e-3 + 0.1])


def test_compiled_spline_slopes_against_scipy():
    random, degrees = np.random.default_rng(0), (3, 2, 1)
    lines = [Splines(np.array([0, 0.2, 0.5, 1]), degree, [0.5]) for degree in degrees]
    knots, points = tuple(line.knots for line in lines), random.random((20, 3))
    coefficients = random.random((1, *(line.size for line in lines), 2))
    spline = NdBSpline(knots, coefficients[0], degrees)
    expected = np.stack([spline(points, nu=order) for order in np.eye(4, 3, dtype=int)], 1)
    assert slopes_at(points, knots, coefficients, np.ones((20, 2, 1))) == approx(expected)


def pieces(*bodies):
    return pieces_of(bodies, meshes_of(backing_of(Pad((), bodies)), 85e3, np.inf, 1.0))


def magnetised_along_z(piece):
    rule, body = Quadrature(piece.kind, np.inf), piece.kind.body
    z = rule.points[:, 2:]
    return rule.loads(1.0 * (z == body.top) - (z == body.bottom))[:, 0]


@pytest.mark.parametrize("body", [CUBE, DISC], ids=["block", "disc"])
def test_a_pieces_quadrature_against_the_moment_of_its_poles(body):
    (piece,) = pieces(body)
    rule = Quadrature(piece.kind, np.inf)
    charges = rule.charges(magnetised_along_z(piece)[:, None])[:, 0]
    assert charges @ rule.points == approx([0, 0, body.volume], abs=1e-9)


@pytest.mark.parametrize("angle", [0.0, 1e-6], ids=["exact", "sampled"])
def test_two_touching_halves_against_a_cubes_demagnetising_factor(angle):
    halves = [
        replace(CUBE, half_length=0.25, placement=Placement(x, 0.0, a))
        for x, a in ((-0.25, 0.0), (0.25, angle))
    ]
    left, right = pieces(*halves)
    poles, kind = magnetised_along_z(left), left.kind
    even = poles[kind.indices[EVEN]]
    own = even @ kind.own_matrix(EVEN) @ even - kind.body.volume / 999
    assert 2 * (own + poles @ Couplings().between(left, right) @ poles) == approx(1 / 3, rel=1e-3)
