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


@pytest.mark.parametrize(
    "spellings",
    [
        ["Mrk 421", "Mkn 421", "MRK0421", "Markarian 421", "Mk 421", "mrk-421", "Mrk_421"],
        ["3C 147", "3C147.0", "3CR 147"],
        ["NGC 315", "NGC0315"],
        ["4C +55.16", "4C55.16"],
        ["PKS B1322-110", "PKS 1322-110"],
        ["BL Lac", "BL Lacertae", "V* BL Lac"],
        ["Vir A", "NAME Virgo A"],
        ["LS I +61 303", "LSI+61_303"],
    ],
)
def test_the_usual_ways_to_write_a_designation_are_one_name(spellings):
    assert len(set(map(name_key, spellings))) == 1


def test_different_designations_stay_apart():
    names = ["3C 6", "3C 6.1", "3C 60", "4C +05.16", "4C -05.16", "B2 0200+30", "0200+30", "M 6"]
    assert len(set(map(name_key, names))) == len(names)


LISTED = ["3C274", "3C286", "MRK1218", "TXS0846+051", "PKS1510-089", "J1104+3812", "OJ287"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("3V 286", "3C286"), ("J1104", "J1104+3812"), ("1510-08", "PKS1510-089")],
)
def test_a_slip_in_the_letters_or_a_name_cut_short_is_a_near_miss(typed, meant):
    assert suggestions(typed, LISTED) == [meant]


@pytest.mark.parametrize(
    "typed",
    ["3C 273", "3C 268", "3C 28", "Mrk 421", "NGC 1218", "TXS 0506+056", "PKS 1510+089", "Vega"],
)
def test_another_objects_number_is_never_a_near_miss(typed):
    assert suggestions(typed, LISTED) == []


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


def test_the_same_number_in_another_catalogue_is_no_near_miss():
    listed = ["RBS421", "UGC315", "MRK501", "PKS0506+056"]
    assert suggestions("Mrk 421", listed) == suggestions("NGC 315", listed) == []
    assert suggestions("Mkr 501", listed) == ["MRK501"]
    assert suggestions("TXS 0506+056", listed) == ["PKS0506+056"]
