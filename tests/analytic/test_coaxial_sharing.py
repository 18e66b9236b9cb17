"""Work that coaxial solves share, and the fast sum of a map, against fresh and plain work."""

import numpy as np
import pytest
from pytest import approx

import edatoolbox
from analytic.coaxial import arrangement, field, lattice
from analytic.coaxial.group import groups_of
from analytic.coaxial.plates import MOST_KEPT, plates_of
from analytic.coaxial.probes import field_in_one_plate
from analytic.coaxial.solver import CoaxialSolution
from analytic.coaxial.waves import Waves
from analytic.filaments.rings import ring_field, ring_flux
from edatoolbox._model.placement import place
from edatoolbox._spec.spec import plan_of
from tests.builders import ALUMINIUM, FERRITE, pad, pair, single
from validation.references import DATA, reference_path

SHIELDED = {"plates": [FERRITE, ALUMINIUM]}
PROFILES = DATA / "reference" / "profiles"


def solve(spec):
    coupler = plan_of(spec).coupler()
    return CoaxialSolution(place(coupler), coupler.frequency)


def worst_error(found, expected):
    """In H at any point, for any winding, over |H| there."""
    return (np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)).max()


@pytest.fixture(autouse=True)
def forget():
    def clear():
        groups_of.cache_clear()
        plates_of.cache_clear()

    clear()
    yield clear
    clear()


@pytest.mark.parametrize("gap", [0.02, 0.1, 3.0])
def test_waves_against_the_ring_kernel(gap):
    radii, depths = np.array([0.01, 0.2, 0.3]), np.array([0.0, 0.004, 0.1])
    waves = Waves.across(gap, np.hypot(0.6, gap + 0.2), 18)
    arriving = waves.passing(gap)[:, None] * waves.sent(radii, depths).T
    flux = ring_flux(radii[:, None], radii, gap + depths[:, None] + depths)
    assert waves.sent(radii, depths) @ arriving == approx(flux, rel=1e-5)
    expected = ring_field(radii[:, None], radii, -gap - depths)
    assert waves.field(radii) @ arriving == approx(expected, abs=1e-6 * abs(expected).max())


@pytest.mark.parametrize(
    "spec",
    [
        pair(pad(**SHIELDED), pad(turns=6, diameter="90 mm", **SHIELDED), gap="40 mm"),
        pair(pad(turns=2, **SHIELDED), pad(turns=3, wire={"diameter": "3 mm"}), gap="20 mm"),
        pair(pad(**SHIELDED), {"plates": [ALUMINIUM | {"margin": None, "diameter": "200 mm"}]}, gap="40 mm"),
        reference_path("solid-wire"),
        PROFILES / "pcb-nfc.toml",
    ],
    ids=["shielded", "few-turns", "fixture", "solid-wire", "traces"],
)  # fmt: skip
def test_pads_apart_against_one_matrix_for_both(spec, monkeypatch):
    apart = solve(spec)
    monkeypatch.setattr(arrangement, "_MOST_WAVES", 0)
    together = solve(spec)
    assert (len(apart.system.groups), len(together.system.groups)) == (2, 1)
    ours, theirs = apart.impedances, together.impedances
    assert ours.matrix.imag == approx(theirs.matrix.imag, rel=2e-4)
    scale = theirs.matrix.real.diagonal().min()
    for name in ("matrix", "proximity", "bodies"):
        found, expected = (np.real(getattr(each, name)) for each in (ours, theirs))
        assert found == approx(expected, rel=3e-3, abs=1e-3 * scale), name
    assert apart.surviving_share == approx(together.surviving_share, rel=2e-4)
    points = np.array([[0.01, 0.02, 0.012], [0.2, 0.0, 0.07], [0.15, 0.0, -0.02]])
    assert worst_error(apart.field(points), together.field(points)) < 2e-3


def test_each_pad_is_solved_once_and_gives_what_a_fresh_solve_does(forget):
    pads = [pad(turns=turns, **SHIELDED) for turns in (6, 8, 10)]
    specs = [pair(one, other, gap="50 mm") for one in pads for other in pads]
    shared = [solve(spec).impedances.matrix for spec in specs]
    assert groups_of.cache_info().misses == 3
    for index in (2, 7):
        forget()
        assert np.array_equal(solve(specs[index]).impedances.matrix, shared[index])


def test_other_strands_share_the_plates_factors(forget):
    def litz(strands):
        wire = {"diameter": "2 mm", "strands": strands, "strand_diameter": "0.05 mm"}
        return solve(single(turns=14, wire=wire, **SHIELDED)).impedances.matrix

    few, many = litz(300), litz(600)
    assert (groups_of.cache_info().misses, plates_of.cache_info().misses) == (2, 1)
    assert few.real > 1.3 * many.real
    forget()
    assert np.array_equal(litz(600), many)


def test_the_optimizer_solves_no_pad_again_for_its_pairs():
    coil = pad(diameter=None, inductance="20 uH", plates=[FERRITE])
    spec = pair(coil, coil, gap="80 mm")
    for turns in (8, 9, 10):
        edatoolbox.design(single(**coil | {"turns": turns}), "analytic")
    sizing = groups_of.cache_info().misses
    with pytest.warns(UserWarning, match="edge of the range"):
        table = edatoolbox.optimize(spec, "analytic", turns="8:10")
    assert len(table) == 9
    assert groups_of.cache_info().misses == sizing


def test_the_cache_of_pads_is_bounded():
    (placed,) = place(plan_of(single()).coupler())
    for step in range(MOST_KEPT + 5):
        CoaxialSolution([placed], 1e3 + step)
    assert groups_of.cache_info().currsize == MOST_KEPT


def map_of(size):
    x, z = np.meshgrid(np.linspace(0, size, 40), np.linspace(-size, size, 70))
    return np.column_stack([x.ravel(), 0 * x.ravel(), z.ravel()])


@pytest.fixture
def sums(monkeypatch):
    """Whether each attempt at a fast sum of a whole map was accepted."""
    accepted = []

    def watched(layers, points):
        found = lattice.lattice_sum(layers, points)
        accepted.extend([found is not None] * (len(points) > 2000))
        return found

    monkeypatch.setattr(field, "lattice_sum", watched)
    return accepted


def plainly(solution, points):
    return np.concatenate([solution.field(part) for part in np.array_split(points, 2)])


@pytest.mark.parametrize(
    ("spec", "size"), [(reference_path("car-pads"), 1.0), (PROFILES / "pcb-phone.toml", 0.04)]
)
def test_a_fast_map_against_the_plain_sum_at_every_point(spec, size, sums):
    solution, points = solve(spec), map_of(size)
    fast, plain = solution.field(points), plainly(solution, points)
    assert sums == [True]
    assert worst_error(fast, plain) < 2 * lattice.TOLERANCE


def test_a_fast_map_that_fails_its_check_is_summed_plainly(sums, monkeypatch):
    monkeypatch.setattr(lattice, "_DECAYS", 3.0)
    solution, points = solve(reference_path("phone")), map_of(0.04)
    assert solution.field(points) == approx(plainly(solution, points), rel=1e-9, abs=1e-9)
    assert sums == [False]


@pytest.mark.parametrize("count", [7, 60], ids=["lattice", "scattered"])
def test_points_kept_in_a_plate_follow_each_partner(count):
    """One more point, in the air, sends the same ones by the general way."""
    rng = np.random.default_rng(0)
    for partner in (pad(turns=4), pad(turns=9, **SHIELDED)):
        solution = solve(pair(partner, pad(**SHIELDED), gap="40 mm"))
        frame = solution.system.frames[1]
        plate = frame.group.plates.outlines[0]
        if partner["turns"] == 4:
            depths = rng.uniform(plate.bottom + 1e-4, plate.top - 1e-4, count if count > 7 else 1)
            flat = rng.uniform(-0.6, 0.6, (count, 2)) * plate.radius
            points = np.column_stack([flat, frame.level - np.resize(depths, count)])
        general = solution.field(np.vstack([[0.0, 0.0, 0.02], points]))[1:]
        assert field_in_one_plate(solution.system, points) == approx(general, rel=1e-9)
    assert field_in_one_plate(solution.system, points * [9, 9, 1]) is None


def test_a_design_does_not_solve_its_pads_again_once_their_sizes_are_written():
    coil = pad(diameter=None, turns=9, inductance="21.7 uH", **SHIELDED)
    result = edatoolbox.design(
        pair(coil, coil | {"inductance": "17.3 uH"}, gap="90 mm"), "analytic"
    )
    assert groups_of.cache_info().misses == sum(own.solves for own in result.windings)
