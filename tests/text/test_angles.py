import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.errors import InputError
from dispatcher.text.angles import parse_dec_deg, parse_ra_deg

RA_FORMS = [
    "{0:02}:{1:02}:{2:02}.{3:03}",
    "{0}:{1}:{2}.{3:03}",
    "{0:02} {1:02} {2:02},{3:03}",
    "{0:2}  {1:2}  {2:2}.{3:03}",
    "{0:02}h{1:02}m{2:02}.{3:03}s",
    "{0}H {1}M {2}.{3:03}S",
    "{0:02}ʰ{1:02}ᵐ{2:02}ˢ.{3:03}",
    "{0}h{1}m{2}.{3:03}",
]
DEC_FORMS = [
    "{sign}{0:02}:{1:02}:{2:02}.{3:03}",
    "{sign} {0} {1} {2},{3:03}",
    "{sign}{0:02}d{1:02}m{2:02}.{3:03}s",
    "{sign}{0}° {1}' {2}.{3:03}\"",
    "{sign}{0}º{1}’{2}.{3:03}''",
    "{typeset}{0:02}°{1:02}′{2:02}″.{3:03}",
    "{sign}{0:02}.{1:02}.{2:02}.{3:03}",
    "{0}:{1}:{2}.{3:03} {side}",
    "{side}{0}°{1}′{2}.{3:03}″",
    "'{sign}{0:02}:{1:02}:{2:02}.{3:03}",
]


def fields(milliseconds):
    seconds, fraction = divmod(milliseconds, 1000)
    return seconds // 3600, seconds // 60 % 60, seconds % 60, fraction


@given(st.integers(0, 24 * 3_600_000 - 1))
def test_any_right_ascension_reads_back_in_every_spelling(milliseconds):
    degrees = milliseconds / 240_000
    spellings = [form.format(*fields(milliseconds)) for form in RA_FORMS]
    spellings += [f"{degrees:.9f}d", f"{degrees / 15:.10f} h", f"{math.radians(degrees):.12f}rad"]
    for text in spellings:
        assert parse_ra_deg(text) == pytest.approx(degrees, abs=1e-8), text


@given(st.integers(0, 90 * 3_600_000) | st.integers(0, 3_600_000), st.booleans())
def test_any_declination_reads_back_in_every_spelling(milliarcseconds, south):
    degrees = milliarcseconds / 3_600_000 * (-1 if south else 1)
    signs = {"sign": "+-"[south], "typeset": "+−"[south], "side": "NS"[south]}
    spellings = [form.format(*fields(milliarcseconds), **signs) for form in DEC_FORMS]
    spellings += [f"{degrees:.9f}", f"{degrees:+.9f}°".replace(".", ","), f"{degrees:.10e}"]
    for text in spellings:
        assert parse_dec_deg(text) == pytest.approx(degrees, abs=1e-8), text


@pytest.mark.parametrize(
    ("text", "degrees"),
    [("12:30", 187.5), ("12 30.5", 187.625), ("187d30m", 187.5), ("24:00:00", 0), ("187.5", 187.5)],
)
def test_shorter_spellings(text, degrees):
    assert parse_ra_deg(text) == pytest.approx(degrees)


@pytest.mark.parametrize(
    "text",
    ["12.5", "25:00:00", "-1:00:00", "12:60:00", "12:30:61", "12.5:30", "361", "nan", "1e999"],
)
def test_a_doubtful_right_ascension_is_refused(text):
    with pytest.raises(InputError, match="right ascension"):
        parse_ra_deg(text)


@pytest.mark.parametrize(
    "text", ["91", "90:00:01", "10 -30 00", "2h", "-30S", "30 30 33 s", "1:2:3:4", "", "1_0"]
)
def test_a_doubtful_declination_is_refused(text):
    with pytest.raises(InputError, match="declination"):
        parse_dec_deg(text)
