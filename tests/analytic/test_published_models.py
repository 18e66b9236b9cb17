"""The papers' models against their recomputed values, and their misprints as printed."""

import doctest
import inspect

import pytest
from pytest import approx

from analytic import alkasir, lopez_alcolea, luo_wei, wu
from validation import benchmark_coils, published


@pytest.mark.parametrize("paper", published.EVALUATORS)
def test_every_published_case(paper):
    table = published.comparison(paper)
    assert len(table.rows) >= 10
    assert table.failures == []
    if paper != "wu":  # that one's recomputation is coarser, and sets the table's own tolerances
        offs = [i for i, heading in enumerate(table.heading) if heading == "Off %"]
        assert max(abs(float(row[i] or 0)) for row in table.rows for i in offs) <= 0.02


@pytest.mark.parametrize("paper", [alkasir, lopez_alcolea, luo_wei, wu], ids=lambda m: m.__name__)
def test_every_public_name_explains_its_parameters_and_has_an_example_that_runs(paper):
    for name in paper.__all__:
        thing = getattr(paper, name)
        text = inspect.getdoc(thing)
        listed = {word for line in text.splitlines() for word in line.split(", ")}
        assert set(inspect.signature(thing).parameters) <= listed, name
        assert ">>>" in text, name
    assert doctest.testmod(paper).failed == 0


def test_benchmark_coils():
    allowed_percent = {"computed": 0.06, "exact": 0.03, "measured": 4.1}
    rows = benchmark_coils.comparison().rows
    assert len(rows) == 12
    for name, _, _, kind, _, off in rows:
        assert abs(float(off)) <= allowed_percent[kind], name


def test_lopez_alcolea_as_printed_and_corrected():
    coils = published.paper_data("lopez-alcolea")["coils"]
    first, mean = (
        published.lopez_coil(coils["rectangle-1"]),
        published.lopez_coil(coils["rectangle-mean"]),
    )
    assert lopez_alcolea.self_inductance(first) == approx(56.72e-6, rel=2e-4)
    assert lopez_alcolea.self_inductance(first, as_printed=True) == approx(57.24e-6, rel=2e-4)
    printed = [
        lopez_alcolea.mutual_inductance(mean, 0.115, x, as_printed=True) for x in (0, 0.12, -0.12)
    ]
    assert printed == approx([8.777e-6, 5.22e-6, 4.39e-6], rel=1e-3)
    assert lopez_alcolea.single_turn_mutual_inductance(
        0.3816, 22, 0.1326, as_printed=True
    ) == approx(177.98e-6, rel=1e-4)


def test_alkasir_as_printed_and_its_cross_terms():
    assert alkasir.loop_inductance(0.4, 0.2, 3e-3, as_printed=True) == approx(-0.059e-6, rel=1e-2)
    assert alkasir.loop_mutual_inductance(0.4, 0.2, 0.34, 0.14, 0.1, as_printed=True) == approx(
        0.2052e-6, rel=1e-3
    )
    transmitter, receiver = published.alkasir_coil(11), published.alkasir_coil(6)
    assert alkasir.self_inductance(transmitter, cross_terms=False) == approx(86.46e-6, rel=1e-4)
    offset = [
        alkasir.mutual_inductance(transmitter, receiver, 0.1, y=0.15, cross_terms=kept)
        for kept in (True, False)
    ]
    assert offset == approx([-2.68e-6, 1.44e-6], rel=5e-3)


def test_alkasirs_best_transmitter_changes_at_86_and_158_mm():
    sizes = [(0.4, 0.2), (0.5, 0.25), (0.6, 0.3)]
    best = [alkasir.best_transmitter(sizes, sizes[0], 3e-3, z / 1e3) for z in (85, 87, 157, 159)]
    assert best == [sizes[0], sizes[1], sizes[1], sizes[2]]


def test_wus_rule_as_printed_and_as_it_is_refined():
    coil = published.wu_coil("circular", 194)
    assert wu.mutual_inductance(coil, coil, 0.15, m=50, as_printed=True) == approx(
        11.913e-6, rel=1e-4
    )
    assert [wu.self_inductance(coil, m=m) for m in (100, 500, 2000)] == approx(
        [102.3e-6, 71.0e-6, 66.9e-6], rel=1e-3
    )


def test_luo_and_wei_mix_shapes_and_obey_reciprocity():
    stack = [luo_wei.Layer(5e-3, 30), luo_wei.Layer(5e-3, sigma=3e7)]
    ring, square = (
        luo_wei.Coil(shape, [0.1, 0.09], 1e-3, stack, 4e-3) for shape in ("circular", "square")
    )
    mixed = luo_wei.mutual_inductance(ring, square, 0.05, 8e4, 0.03)
    assert mixed == approx(luo_wei.mutual_inductance(square, ring, 0.05, 8e4, -0.03))
    alike = [luo_wei.mutual_inductance(coil, coil, 0.05, 8e4, 0.03) for coil in (ring, square)]
    assert alike[0] < mixed < alike[1]
    assert luo_wei.self_inductance(ring, 8e4, square, 0.05) != approx(
        luo_wei.self_inductance(ring, 8e4), rel=1e-3
    )


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: lopez_alcolea.Coil(0.1, 0.1, 30, 3e-3, 1e-3), "do not fit"),
        (lambda: alkasir.Coil(0.4, -0.2, 3, 3e-3, 3e-3), "b = -0.2"),
        (lambda: wu.CircularCoil(0.1, 2.5, 6e-3, 2e-3), "N = 2.5"),
        (lambda: luo_wei.Coil("square", [0.1], 1e-3, [luo_wei.Layer(1e-3, 100)]), "t_0"),
    ],
)
def test_impossible_arguments_are_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()
