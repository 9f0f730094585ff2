import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.text.cells import escape, unescape
from dispatcher.text.names import name_key, suggestions
from dispatcher.text.numbers import parse_number
from dispatcher.text.plain import listed, printable


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "-inf"])
def test_a_formula_is_disarmed(text):
    assert escape(text) == f"'{text}"


@pytest.mark.parametrize("text", ["-0.5", "+12", "-1e-3", "J0001-1551", "'quoted'", ""])
def test_numbers_and_ordinary_text_are_left_alone(text):
    assert escape(text) == text


@given(st.text("'=-+1a "))
def test_the_escape_can_always_be_undone(text):
    assert unescape(escape(text)) == text


def test_a_name_matches_whatever_its_case_spacing_and_dash():
    assert name_key(" pks\u00a01510−089") == name_key("PKS1510-089") != name_key("PKS1510+089")


def test_suggestions_put_the_likeliest_first():
    names = ["3C286", "3C48", "BLLACERTAE", "CRJ0001-0746"]
    assert suggestions("3c 268", names)[0] == "3C286"
    assert suggestions("bl lac", names) == ["BLLACERTAE"]
    assert suggestions("Andromeda", names) == []


def test_control_characters_are_spelled_out():
    assert printable("é°\n\x1b[2J\u202e") == "é°\\n\\x1b[2J\\u202e"


def test_lists_are_cut_short():
    assert [listed("abc"[:n], at_most=2) for n in range(4)] == [
        "",
        "a",
        "a and b",
        "a, b and 1 more",
    ]


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\u00a0234,5", "1.2345e3"]
)
def test_spellings_of_one_number(text):
    assert parse_number(text) == 1234.5


@pytest.mark.parametrize("text", ["1,234", "1_0", "inf", "1e999", "1.2.3", "<3", ""])
def test_a_doubtful_number_is_refused(text):
    with pytest.raises(ValueError, match="number"):
        parse_number(text)
