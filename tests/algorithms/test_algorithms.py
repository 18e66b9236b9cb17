"""The searches, on made-up inductances that need no solver."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from algorithms.search import Start
from algorithms.size_for_inductance import find_size
from algorithms.size_guesses import at_target, coarse_to_fine, start_between
from algorithms.turns_for_inductance import find_turns
from algorithms.turns_for_output import Output, Trial, find_secondary_turns


def ring(size):
    return size * math.log(8 * size / 0.004)


def filling(turns):
    """Rises as the square of the turns, then levels off as a winding fills."""
    return turns**2 / (1 + (turns / 60) ** 2)


@given(answer=st.floats(0.02, 5), guess=st.floats(0.3, 3))
def test_size_search_meets_its_tolerance_in_few_steps(answer, guess):
    found = find_size(
        ring, ring(answer), tolerance=1e-3, bounds=(0.01, 10), start=Start(guess * answer)
    )
    assert found.met
    assert ring(found.value) == pytest.approx(ring(answer), rel=1e-3)
    assert len(found.steps) <= 6


@pytest.mark.parametrize("stepping", ["bracketed", "paper"])
@pytest.mark.parametrize(("target", "end"), [(1e6, 10), (1e-6, 0.01)])
def test_size_search_ends_at_the_bound_that_binds(stepping, target, end):
    found = find_size(
        ring, target, tolerance=1e-3, bounds=(0.01, 10), start=Start(1), stepping=stepping
    )
    assert (found.met, found.value) == (False, end)


@pytest.mark.parametrize("stepping", ["bracketed", "paper"])
def test_size_search_ends_when_the_target_lies_in_a_jump(stepping):
    found = find_size(
        lambda size: size + (size > 1),
        1.5,
        tolerance=1e-3,
        bounds=(0.1, 5),
        start=Start(2),
        digits=5,
        stepping=stepping,
    )
    assert not found.met


@given(target=st.floats(1, 3000), guess=st.floats(0.5, 2))
def test_turn_search_agrees_with_trying_every_count(target, guess):
    nearest = min(range(1, 151), key=lambda turns: abs(filling(turns) - target))
    start = Start(guess * nearest, 2)
    found = find_turns(filling, target, most=150, start=start)
    assert (
        found.value
        == nearest
        == find_turns(filling, target, most=150, start=start, stepping="paper").value
    )
    assert {max(nearest - 1, 1), nearest + 1} <= set(found.steps)
    assert len(found.steps) <= 10


@pytest.mark.parametrize(("target", "nearest"), [(1e5, 150), (0.1, 1)])
def test_turn_search_reports_a_target_past_either_end(target, nearest):
    found = find_turns(filling, target, most=150, start=Start(20))
    assert (found.met, found.value) == (False, nearest)


def trial(turns):
    """Its power peaks at about 25 turns, so that a minimum can bind from either side."""
    return Trial(0.05 + 0.1j * turns**1.7, 0.3j * turns / (1 + turns / 140), 10.0)


@given(
    voltage=st.sampled_from([0, 5, 40, 90, 400]),
    current=st.sampled_from([0, 0.5, 3, 8, 40]),
    power=st.sampled_from([0, 100, 165, 170, 500]),
    guess=st.integers(1, 60),
)
def test_output_search_agrees_with_trying_every_count(voltage, current, power, guess):
    minimums = Output(voltage, current, power or (0 if voltage or current else 50))
    margins = {n: min(trial(n).output.margins(minimums).values()) for n in range(1, 61)}
    meeting = [turns for turns, margin in margins.items() if margin >= 1]
    expected = (True, meeting[0]) if meeting else (False, max(margins, key=margins.get))
    for stepping in ("bracketed", "paper"):
        found = find_secondary_turns(
            trial, minimums, most=60, start=Start(guess, 1), stepping=stepping
        )
        assert (found.met, found.value) == expected


def size_for(turns):
    """Of a ring with the inductance 1, to full precision."""
    return find_size(
        lambda size: turns**2 * ring(size), 1.0, tolerance=1e-11, bounds=(1e-3, 9), start=Start(0.1)
    ).value


def test_five_sizes_give_those_for_the_other_turns():
    turns = coarse_to_fine(range(2, 12))
    assert turns[:3] == [2, 11, 5] and sorted(turns) == list(range(2, 12))
    known = {own: Start(size_for(own), 1.2) for own in turns[:5]}
    for own in turns[5:]:
        start = start_between(known, own)
        assert (start.value, start.exponent) == pytest.approx((size_for(own), 1.2), rel=1e-3)


def test_no_size_is_guessed_from_two_or_beyond_what_is_known():
    known = {turns: Start(1 / turns) for turns in (4, 6, 9)}
    assert start_between(known, 5).value == pytest.approx(0.2)
    assert start_between(known, 10) is None
    assert start_between({4: known[4], 9: known[9]}, 5) is None


def test_a_size_is_moved_onto_its_target_along_its_power():
    assert at_target(Start(2.0, 2.0), inductance=4.0, target=9.0) == Start(3.0, 2.0)
