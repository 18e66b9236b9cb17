"""A result behaves as a frozen dataclass does."""

from dataclasses import FrozenInstanceError, dataclass, field, replace

import pytest

from edatoolbox._results.frozen import frozen


def made_by(decorator):
    @decorator
    class Reading:
        name: str
        values: tuple = ()
        hidden: int = field(default=0, repr=False)
        ignored: int = field(default=0, compare=False)

    return Reading(name="L", values=(1.0, 2.0))


def test_it_compares_hashes_and_prints_as_a_dataclass_does():
    ours, theirs = made_by(frozen), made_by(dataclass(frozen=True, kw_only=True))
    assert (repr(ours), hash(ours)) == (repr(theirs), hash(theirs))
    assert ours == replace(ours, ignored=1)
    assert ours != replace(ours, hidden=1)
    assert ours != theirs
    with pytest.raises(FrozenInstanceError):
        ours.name = "M"
