import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.export.names import plain_names
from dispatcher.sky.source import Source


@pytest.mark.parametrize("name", ["3C286", "Mrk 421", "J0006-0623", "4C +21.35", "S5_0716+714"])
def test_an_ordinary_name_is_kept(name):
    assert plain_names([Source(name, 10, 20)]) == {name: name}


@pytest.mark.parametrize(
    "name",
    [
        *(f"A{mark}stow" for mark in "\n\r\t;\"'`$#\\,|&(){}<>*/=:%!\u2028\uff1b"),
        *("A\n", "-rf", "A --park", "=1+1", "..", "A  B", " A", "\u0410lpha"),
    ],
)
def test_any_other_is_replaced_by_the_position(name):
    assert plain_names([Source(name, 22.5, -0.5)]) == {name: "J013000-003000"}


@given(
    st.lists(
        st.text(min_size=1, max_size=6) | st.sampled_from(["A B", "AB", "J013000-003000"]),
        unique=True,
    )
)
def test_names_stay_safe_and_distinct(names):
    plain = plain_names(Source(name, 22.5, -0.5) for name in names).values()
    assert len({name.replace(" ", "") for name in plain}) == len(names)
    assert all(re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9+._ -]*", name) for name in plain)
