"""The coaxial solver's kernels and short cuts, each against a slower way to the same number."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from analytic.coaxial import arrangement, meshing, modes, panels, wires
from analytic.coaxial.group import groups_of
from analytic.coaxial.logarithm import NODES, mean_logarithm, missed_inverse
from analytic.coaxial.outline import Outline
from analytic.coaxial.plates import plates_of
from analytic.coaxial.solver import CoaxialSolution
from analytic.coaxial.turns import Rings
from analytic.coaxial.waves import Waves
from analytic.common import MU0, composite_gauss, gauss_legendre
from analytic.filaments.rings import ring_field, ring_field_and_flux, ring_flux
from analytic.geometry.parts import Conductor, Pad, PlacedPad, Turn, Winding
from analytic.numerics.blocks import block_diagonal
from analytic.wires.strands import skin_impedance
from edatoolbox._model.placement import place
from edatoolbox._spec.spec import plan_of
from tests.builders import ALUMINIUM, FERRITE, pad, pair
from validation.references import reference_path

RADII = np.array([0.0, 0.03, 0.05, 0.06, 0.068, 0.08, 0.092, 0.098, 0.1])


def disc(top=-0.003, thickness=0.002, radii=RADII):
    return Outline(radii, top - thickness, top, (0.0, 0.25, 0.75, 1.0), has_joint=False)


def mean_over_share(node, function):
    """Of a real function on the panel, weighted by the quadratic that is one at that node alone."""
    abscissae, weights = gauss_legendre(NODES)
    share = np.poly1d(np.polyfit(abscissae, np.eye(NODES)[node], NODES - 1))
    return quad(lambda s: share(s) * function(s), -1, 1, limit=200)[0] / weights[node]


@pytest.mark.parametrize("w", [0.3 + 0.05j, -1.2 + 0.4j, 2.5 + 0j, 0.9 - 2j])
def test_a_logarithm_and_its_gradient_against_quadrature(w):
    means, cauchy = mean_logarithm(np.array([w]))
    missed = missed_inverse(np.array([w]), cauchy)
    for node, at in enumerate(gauss_legendre(NODES)[0]):
        assert means[node, 0] == approx(mean_over_share(node, lambda s: 2 * np.log(abs(s - w))))
        real = mean_over_share(node, lambda s: (1 / (w - s)).real)
        imaginary = mean_over_share(node, lambda s: (1 / (w - s)).imag)
        assert missed[node, 0] == approx(1 / (w - at) - complex(real, imaginary), abs=1e-8)


def test_field_and_flux_in_one_pass_against_each_alone():
    r, radii, dz = (
        np.array([[0.01], [0.2]]),
        np.array([0.05, 0.199, 3.0]),
        np.array([0.1, 0.0, -2.0]),
    )
    expected = np.array([*ring_field(r, radii, dz), ring_flux(r, radii, dz)])
    assert ring_field_and_flux(r, radii, dz) == approx(expected, rel=1e-10, abs=1e-15)


def test_a_plates_field_at_the_wires_against_many_thin_rings():
    """The flux is the mean over each wire, which is here taken by a product rule."""
    outline, radius, centres = disc(), 1e-3, np.array([0.04, 0.0655, 0.099, 0.103])
    turns = tuple(Turn(0, -radius, r, r, r, 1) for r in centres)
    rings = Rings([PlacedPad(Pad((Winding(turns, Conductor(radius, 1, radius, 58e6, True)),), ()))])
    found = rings.at_wires(outline.panels)[:, :, : outline.size]
    points, moments = outline.fine_rule(2e-4)
    currents = block_diagonal(moments)
    field = ring_field(centres[:, None], points.real, -radius - points.imag) @ currents
    # One function's error is largest on a panel half as long as its radius; a smooth current's is less.
    assert found[:2] == approx(field, abs=5e-3 * abs(field).max())
    assert found[:2].sum(axis=2) == approx(
        field.sum(axis=2), abs=5e-4 * abs(field.sum(axis=2)).max()
    )
    outward, areas = composite_gauss(np.array([0.0, 1.0]), 3)
    within = radius * np.sqrt(outward)[:, None] * np.exp(2j * np.pi * np.arange(8) / 8)
    at = rings.centres[:, None, None, None] + within[..., None]
    flux = areas @ ring_flux(at.real, points.real, at.imag - points.imag).mean(axis=2) @ currents
    assert found[2] == approx(flux, abs=2e-4 * abs(flux).max())


def test_several_plates_in_one_pass_against_each_in_parts(monkeypatch):
    first, second = disc(), disc(-0.006, radii=1.2 * RADII)
    wanted = [(first.panels, second.panels.nodes), (second.panels, second.panels.nodes[:7])]
    together = panels.fluxes_of(wanted)
    monkeypatch.setattr(panels, "_PAIRS_AT_ONCE", 100)
    for ours, theirs in zip(together, panels.fluxes_of(wanted), strict=True):
        assert ours == approx(theirs, rel=1e-11)


@pytest.mark.parametrize("apart", [0.2, 1.0, 2.0, 4.0, 8.0, 100.0])
def test_the_waves_that_are_left_out_hold_under_3e_6_of_m(apart):
    """Of two rings of unit radius. The rule's ends are rounded up, so every step of it is tried."""
    for scale in 2 ** (np.arange(4) / 16):
        radii, clear = np.array([scale]), scale * apart
        waves = Waves.across(clear, np.hypot(2 * scale, clear), arrangement._decays(apart))
        mutual = waves.sent(radii) ** 2 @ waves.passing(clear)
        assert mutual == approx(ring_flux(radii, radii, clear), rel=3e-6)


def test_coarser_shields_against_the_whole_mesh(monkeypatch):
    coupler = plan_of(reference_path("car-pads")).coupler()

    def solve():
        groups_of.cache_clear()
        plates_of.cache_clear()
        return CoaxialSolution(place(coupler), coupler.frequency)

    coarse = solve()
    monkeypatch.setattr(meshing, "_seen_through", lambda screen, winding, features: features)
    monkeypatch.setattr(modes, "_LONGEST_CUT", np.inf)
    whole = solve()
    monkeypatch.undo()
    solve()  # so that no other test is given the whole mesh from a cache
    assert len(coarse.system.coefficients) < 0.95 * len(whole.system.coefficients)
    assert coarse.impedances.matrix.imag == approx(whole.impedances.matrix.imag, rel=1e-4)
    assert coarse.impedances.matrix.real == approx(whole.impedances.matrix.real, rel=1e-3)


@pytest.mark.parametrize("gap", ["30 mm", "3 mm"], ids=["apart", "in one matrix"])
def test_weak_eddies_against_the_general_sum_of_multipoles(gap, monkeypatch):
    two = {"windings": [pad(turns=5), pad(turns=4, diameter="90 mm")], "plates": [FERRITE]}
    coupler = plan_of(pair(pad(plates=[FERRITE, ALUMINIUM]), two, gap=gap)).coupler()

    def solve():
        groups_of.cache_clear()
        solution = CoaxialSolution(place(coupler), coupler.frequency)
        every = [own for group in solution.system.groups for own in wires._wires_of(group)]
        return solution.impedances, ["weak_eddies" in vars(own) for own in every]

    quick, were_weak = solve()
    monkeypatch.setattr(wires, "WEAK_RESPONSE", 0.0)
    monkeypatch.setattr(wires, "_MOST_SAMPLED", {False: 0, True: 0})
    general, are_weak = solve()
    groups_of.cache_clear()
    assert (were_weak, are_weak) == ([True, True], [False, False])
    assert quick.matrix == approx(general.matrix, rel=1e-12)
    assert np.array(quick.proximity) == approx(np.array(general.proximity), rel=1e-10)


def test_a_thin_strand_has_the_inner_inductance_of_a_uniform_current():
    """Its resistance is 1e14 times its reactance, which Bessel's J₀ / J₁ would lose in rounding."""
    winding = Winding((Turn(0, 0, 1, 1, 1, 1),), Conductor(1e-3, 1, 1e-9, 58e6, solid=False))
    uniform = 2 * np.pi * MU0 / (8 * np.pi) * winding.wire_length
    assert abs(skin_impedance(winding, 1.0).imag) < 1e-9 * uniform
