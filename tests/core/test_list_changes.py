from dataclasses import replace

import pytest

from dispatcher.core.list_changes import compare
from dispatcher.sky.source import Source

A, B, CAL = Source("A", 10, -7), Source("B", 20, 30), Source("Cal", 40, 50, 2, "calibrator")
BEAM_DEG = 0.02


def named(source, name, **more):
    return replace(source, name=name, **more)


@pytest.mark.parametrize(
    ("new", "account"),
    [
        ([B, A], "no source has changed"),
        ([A, CAL], "added Cal; dropped B"),
        ([named(A, "Z", dec_deg=-7.01), B], "renamed A to Z; edited Z"),
        ([named(A, "Z", dec_deg=-7.1), B], "added Z; dropped A"),
        ([named(A, "a", dec_deg=-8), B], "renamed A to a; moved a by 1°"),
        ([named(A, "Z", dec_deg=-8, aliases=("A",)), B], "renamed A to Z; moved Z by 1°"),
        ([named(A, "B"), named(B, "A")], "renamed A to B and B to A"),
        ([named(A, "Z"), named(CAL, "A"), B], "added A; renamed A to Z"),
        ([named(B, "B", aliases=("A",))], "renamed A to B; edited B"),
        ([named(A, "A", cadence_days=1), B, named(B, "twin")], "added twin; edited A"),
    ],
)
def test_a_source_is_known_by_its_position_and_then_by_its_names(new, account):
    assert str(compare([A, B], new, BEAM_DEG)) == account


def test_what_looks_like_a_slip_is_warned_of():
    changes = compare([A, B, CAL], [replace(A, dec_deg=7)], BEAM_DEG)
    moved, calibrator, many = (warning for warning, _ in changes.warnings())
    assert "A has moved by 14°, and its declination has changed sign" in moved
    assert "calibrator Cal is dropped" in calibrator
    assert "2 of the 3 sources" in many
    assert not list(compare([A, B], [named(A, "Z")], BEAM_DEG).warnings())


def test_a_history_with_no_place_in_the_last_list_finds_its_source_too():
    unlisted = {"flare": (20.0, 30.0), "old name": None, "other": (200.0, 0.0), "gone": None}
    new = [named(A, "A", aliases=("OldName", "other")), B]
    assert compare([A], new, BEAM_DEG, unlisted).renamed == {"flare": "B", "old name": "A"}
