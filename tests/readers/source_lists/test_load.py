import io
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dispatcher.errors import InputError
from dispatcher.readers.source_lists.export import write_sources
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.settings import Settings
from dispatcher.sky.source import Source
from tests.support.lists import notes, read, refusal

HEADER = "name,ra_deg,dec_deg"
any_file = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def observed(tmp_path, text, **options):
    (tmp_path / "list").write_text(text)
    catalog = {"path": tmp_path / "list", **options}
    return load_sources(Settings.model_validate({"catalog": catalog})).sources


def test_every_field(tmp_path):
    text = (
        "Name,RA_deg,Dec_deg,Flux_Jy,Role,Cadence (hours),Priority,Pointing OK\n"
        "A,1,2,0.5,Flux Calibrator,12,2.5,NO\n"
        "B,3,4,n/a,,,,\n"
    )
    assert read(tmp_path, text).sources == (
        Source("A", 1, 2, 0.5, "calibrator", 0.5, 2.5, pointing_ok=False),
        Source("B", 3, 4),
    )


def test_all_problems_are_reported_at_once_with_their_lines(tmp_path):
    text = (
        "name,ra,dec,flux_jy,role,cadence_days,priority,pointing_ok\n"
        "A,25:00:00,10,1,,,,\n"
        "\n"
        "B,1:00:00,91,1,,,,\n"
        "C,1:00:00,10,-3,,,,\n"
        ",1:00:00,10,1,guest,0,-1,maybe\n"
    )
    assert refusal(tmp_path, text).splitlines() == [
        " has 8 problems:",
        "  line 2: ra '25:00:00' is not between 0 and 24 h",
        "  line 4: dec '91' is not between −90° and +90°",
        "  line 5: flux_jy '-3' is negative; leave an unknown flux empty",
        "  line 6: role 'guest' must be target or calibrator",
        "  line 6: cadence_days '0' must be above zero, and at most a million",
        "  line 6: priority '-1' must be above zero, and at most a million",
        "  line 6: pointing_ok 'maybe' must be true or false",
        "  line 6: name is empty",
    ]


def test_a_name_at_two_positions_is_refused_naming_both_lines(tmp_path):
    message = refusal(tmp_path, f"{HEADER}\n3C 48,1,2\nB,3,4\n3c48,1,2.01\n")
    assert "line 4: '3c48' is also on line 2, at a different position" in message


def test_a_repeat_is_merged_only_if_it_is_identical(tmp_path):
    catalog = read(tmp_path, f"{HEADER},flux_jy\nA,1,2,3\nA,1.0,2,3\n")
    assert len(catalog.sources) == 1
    assert "merged: A (lines 2 and 3)" in notes(catalog)
    assert "other values" in refusal(tmp_path, f"{HEADER},flux_jy\nA,1,2,3\nA,1,2,4\n")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("flux_mjy", "450"),
        ("FLUX (MJY)", "450"),
        ("FluxMJy", "450"),
        ("Flux (m Jy)", "450"),
        ("S15 [mJy/beam]", "450"),
        ("flux", "450 mJy"),
        ("S_15GHz_Jy", "0.45"),
        ("flux_jy", '"0,45"'),
    ],
)
def test_a_flux_is_read_in_its_stated_unit(tmp_path, heading, cell):
    assert read(tmp_path, f"{HEADER},{heading}\nA,1,2,{cell}\n").sources[0].flux_jy == 0.45


def test_a_flux_of_unknown_unit_is_left_until_one_is_given(tmp_path):
    text = f"{HEADER},flux\nA,1,2,450\n"
    catalog = read(tmp_path, text)
    assert catalog.sources[0].flux_jy is None
    assert "--flux-unit" in notes(catalog)
    assert "warning: the list has no fluxes" in notes(catalog)
    assert read(tmp_path, text, flux_unit="mJy").sources[0].flux_jy == 0.45
    assert "states no unit" in refusal(tmp_path, text, flux_column="flux")


def test_of_several_fluxes_the_nearest_to_15_ghz_is_used(tmp_path):
    text = f"{HEADER},e_S15GHz_jy,S1400MHz_jy,S8.4GHz_jy,S90GHz_jy\nA,1,2,9,8,7,6\n"
    assert read(tmp_path, text).sources[0].flux_jy == 7
    assert read(tmp_path, text, flux_column="S90GHz_jy").sources[0].flux_jy == 6
    assert read(tmp_path, text, flux_column="none").sources[0].flux_jy is None


def test_a_number_that_may_be_thousands_is_not_guessed_at(tmp_path):
    assert "thousands" in refusal(tmp_path, f'{HEADER},flux_mjy\nA,1.5,2.5,"1,234"\n')
    assert "thousands" in refusal(tmp_path, "name;ra_deg;dec;flux_mjy\nA;1,5;2,5;1.234\n")
    assert read(tmp_path, "name;ra_deg;dec;flux_jy\nA;1,5;2,5;1,234\n").sources[0].flux_jy == 1.234


def test_a_cadence_needs_a_unit_and_a_misspelt_heading_is_noticed(tmp_path):
    assert "cadence_days" in refusal(tmp_path, f"{HEADER},cadence\nA,1,2,3\n")
    assert read(tmp_path, f"{HEADER},cadence\nA,1,2,36 h\n").sources[0].cadence_days == 1.5
    assert "did you mean priority?" in notes(read(tmp_path, f"{HEADER},priorty\nA,1,2,3\n"))


def test_names_come_from_a_column_that_tells_the_rows_apart(tmp_path):
    text = "gamma_name,radio_name,ra_deg,dec_deg\nG1,R1,1,2\nG1,R2,3,4\n"
    assert [s.name for s in read(tmp_path, text).sources] == ["R1", "R2"]
    assert "also on line 2" in refusal(tmp_path, text, name_column="gamma_name")
    assert read(tmp_path, "ra_deg,dec_deg\n187.5,-0.5\n").sources[0].name == "J123000-003000"


def test_a_name_cannot_steer_a_terminal(tmp_path):
    message = refusal(tmp_path, f"{HEADER}\n\x1b[2JA,1,2\n")
    assert "\x1b" not in message
    assert "line 2" in message


def test_near_duplicates_and_unobservable_sources_are_noted_and_kept(tmp_path):
    text = f"{HEADER}\nEast,0.002,10\nSouth,5,-60\nWest,359.998,10\nApart,0.03,10\nPole,5,85\n"
    catalog = read(tmp_path, text)
    assert len(catalog.sources) == 5
    assert [note.rpartition(": ")[2] for note in catalog.notes[:2]] == ["East / West", "South"]


def test_standard_calibrators_join_a_list_that_marks_none_without_doubling(tmp_path):
    text = f"{HEADER}\nJ1331+3030,202.785,30.5092\nB,1,2\n"
    assert [s.role for s in read(tmp_path, text).sources] == ["target", "target"]
    assert "uses the list's J1331+3030" in notes(read(tmp_path, text))
    calibrators = [s.name for s in observed(tmp_path, text) if s.is_calibrator]
    assert calibrators == ["J1331+3030", "3C48", "3C147", "3C161", "3C295", "DR21", "NGC7027"]
    assert len(observed(tmp_path, text, standard_calibrators=[])) == 2
    assert len(observed(tmp_path, f"{HEADER},role\nA,1,2,calibrator\n")) == 1


def test_a_standard_calibrator_in_the_wrong_place_stops_observing(tmp_path):
    with pytest.raises(InputError, match=r"3C 286 0\.56° from the standard"):
        observed(tmp_path, f"{HEADER}\n3C 286,202.2069,30.7663\n")


def test_no_list_at_all(tmp_path):
    with pytest.raises(InputError, match="--catalog"):
        load_sources(Settings())
    with pytest.raises(InputError, match="absent: No such file"):
        load_sources(Settings.model_validate({"catalog": {"path": tmp_path / "absent"}}))


names = st.text("=+-@'\"#!%/,;| aZ1é", min_size=1, max_size=8).filter(lambda n: n == n.strip())
amounts = st.integers(1, 99_999).map(lambda n: n / 1000)
sources = st.builds(
    Source,
    names,
    st.integers(0, 3_599_999).map(lambda n: n / 10_000),
    st.integers(-900_000, 900_000).map(lambda n: n / 10_000),
    st.none() | amounts,
    st.sampled_from(["target", "calibrator"]),
    st.none() | amounts,
    amounts,
    st.booleans(),
)


@any_file
@given(sources)
def test_what_is_printed_reads_back_unchanged(tmp_path, source):
    written = (source, replace(source, name="second"))
    file = io.StringIO()
    write_sources(file, written)
    assert read(tmp_path, file.getvalue()).sources == written


@any_file
@given(
    st.sampled_from([f"{HEADER}\n", "name ra dec\n", "HEAD=\n", "source=A ra=", "A, radec, 1", ""]),
    st.text("A1.,;:-+\"' \t\n#=/|", max_size=40).map(str.encode) | st.binary(max_size=40),
)
def test_any_content_is_read_or_refused_in_words(tmp_path, start, rest):
    try:
        assert read(tmp_path, start.encode() + rest).sources
    except InputError as error:
        assert str(error).startswith(str(tmp_path))  # noqa: PT017
