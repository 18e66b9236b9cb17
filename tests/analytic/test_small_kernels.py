"""The small numerical parts under the coaxial route, each against a library or a plain formula."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import BSpline
from scipy.special import ellipe, elliprd

from algorithms.m_optimizer import in_strips
from analytic.common import composite_gauss
from analytic.geometry.parts import Body, Conductor, Turn, Winding
from analytic.numerics.elliptic import QUICK, all_integrals, field_integrals, flux_integral
from analytic.numerics.factors import Factors
from analytic.numerics.grading import graded_breaks, graded_cuts
from analytic.numerics.remembering import remembered
from analytic.numerics.splines import Splines
from analytic.wires import scattering
from analytic.wires.mirror import Mirror


def test_elliptic_fits_against_carlsons_integrals():
    x = np.append(np.linspace(1e-4, 1, 7001), np.geomspace(1e-60, 1e-4, 50))
    second_kind, difference = field_integrals(x)
    assert second_kind == approx(ellipe(1 - x), rel=1e-11)
    assert difference == approx(elliprd(0, x, 1) / 3, rel=1e-11)
    # Landen's transformation gives the flux with no difference of large terms.
    root = np.sqrt(x)
    by_landen = elliprd(0, 4 * root / (1 + root) ** 2, 1) / (3 * (1 + root) ** 3)
    assert flux_integral(x) == approx(by_landen, rel=1e-11)
    exact = np.array([second_kind, difference, by_landen])
    assert all_integrals(x) == approx(exact, rel=1e-11)
    assert np.array([*field_integrals(x, QUICK), flux_integral(x, QUICK)]) == approx(
        exact, rel=2e-9
    )


@pytest.mark.parametrize(("degree", "kinks"), [(1, ()), (2, ()), (3, (0.4,)), (5, ())])
def test_splines_against_scipy(degree, kinks):
    line = Splines(np.array([0.0, 0.01, 0.4, 0.45, 1.0]), degree, kinks)
    basis, x = BSpline(line.knots, np.eye(line.size), degree), np.linspace(-0.001, 1.1, 57)
    x = np.append(x, line.breaks)
    for derivative in range(3):
        assert line.values(x, derivative) == approx(basis(x, derivative), rel=1e-10, abs=1e-9)
    assert line.values_and_slopes(x) == approx(np.array([basis(x), basis(x, 1)]), abs=1e-9)
    for times in (1, 2):
        assert line.integrals(x, times) == approx(basis.antiderivative(times)(x), abs=1e-12)


def test_quadratics_at_their_gauss_nodes_against_any_points():
    line = Splines(np.array([0.2, 0.21, 0.4, 0.45, 1.0]), 2)
    nodes, weights, values, slopes = line.sampled()
    assert np.array([nodes, weights]) == approx(np.array(composite_gauss(line.breaks, 3)))
    assert np.array([values, slopes]) == approx(line.values_and_slopes(nodes), abs=1e-11)


@pytest.mark.parametrize(("graded", "within"), [(graded_breaks, 0.05), (graded_cuts, 0.01)])
def test_graded_elements_hold_equal_shares_of_the_wanted_count(graded, within):
    features = [(0.9, 0.002), (-0.2, 0.01), (0.3, 0.004), (0.31, 0.2)]
    breaks, x = graded(0.0, 1.0, features, 0.5, 0.1), np.linspace(0, 1, 20001)
    wanted = np.min([size + 0.5 * abs(x - at) for at, size in features], axis=0).clip(max=0.1)
    shares = np.diff(np.interp(breaks, x, np.cumsum(x[1] / wanted)))
    assert shares == approx(shares.mean(), rel=within)
    assert 0.93 < shares.mean() < 1.02


@pytest.mark.parametrize("with_dipoles", [True, False])
def test_dense_scattering_against_sparse(with_dipoles, monkeypatch):
    turn, rng = Turn(0, 0, 0.1, 0.1, 0.1, 1), np.random.default_rng(0)
    windings = [Winding((turn,), Conductor(a, 1, a, 58e6, solid=True)) for a in (1e-3, 0.6e-3)]
    centres, plate = 0.1 + 2.3e-3 * np.arange(5) + 0j, Body(True, 1, 1, -3e-3, -2e-3, 100, 0)
    mirror = Mirror(plate.top, 0.9, np.linspace(0.2, 1, 5), plate)
    section = scattering.CrossSection(windings, np.arange(5) % 2, centres, np.ones(5), mirror)
    wires = section.scatterers(85e3, with_images=True)
    total = rng.normal(size=(2, *wires.response.shape, 3, 2, 2)) @ [1, 1j]
    dense = wires.rescattered(total, with_dipoles=with_dipoles)
    monkeypatch.setattr(scattering, "_MOST_DENSE", 0)
    assert dense == approx(wires.rescattered(total, with_dipoles=with_dipoles), abs=1e-5)


@pytest.mark.parametrize("of_matrix", [0, 1j])
@pytest.mark.parametrize("of_loads", [0, 1j])
def test_factors_solve_real_and_complex_loads(of_matrix, of_loads):
    first, second = np.random.default_rng(0).normal(size=(2, 6, 6))
    matrix, loads = first + of_matrix * second, (second + of_loads * first)[:, :3]
    assert matrix @ Factors(matrix).solve(loads) == approx(loads)


def sized_cache(made):
    @remembered(3, 100)
    def make(sizes):
        made.extend(sizes)
        return [SimpleNamespace(nbytes=size) for size in sizes]

    return make


def test_a_cache_drops_the_least_recent_by_count_and_by_bytes():
    make = sized_cache(made := [])
    for size in (1, 2, 3, 1, 4, 1, 2, 101, 101, 1, 98, 1, 2):
        make([size])
    assert made == [1, 2, 3, 4, 2, 101, 101, 98, 2]
    assert make.cache_info().nbytes == 3


def test_a_cache_makes_each_new_key_once_and_answers_in_order():
    make = sized_cache(made := [])
    make([2])
    sizes = [101, 2, 99, 101, 3]  # one is too large to keep, and one drives out the known one
    assert [own.nbytes for own in make(sizes)] == sizes
    assert made == [2, 101, 99, 3]


def test_pairs_in_strips_need_few_secondaries_at_a_time():
    pairs = [(i, j) for i in range(2) for j in range(3)]
    assert in_strips(pairs, 2) == [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (1, 2)]
