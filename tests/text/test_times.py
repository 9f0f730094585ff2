from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.errors import InputError
from dispatcher.text.iso import iso
from dispatcher.text.times import parse_duration, parse_period, parse_since, parse_time


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-14T18:00:00Z",
        " 2027-03-14 18:00 ",
        "2027-03-14t18:00z",
        "20270314T180000Z",
        "2027/3/14 18:00:00,0 UTC",
        "2027-03-14T10:00−08:00",
        "2027-03-14 10:00 UTC-8",
        "2027-03-14 10am PST",
        "2027-03-14 11:00 America/Los_Angeles",
        "2027-03-15 03:00 +0900",
        "14 March 2027 18:00",
        "March 14th, 2027 at 6:00 PM",
        "14-Mar-27 18:00",
        "Sun Mar 14 18:00:00 GMT 2027",
        "3/14/2027 6:00 pm",
        "14/03/2027 18:00",
        "14.03.2027 18:00",
        "MJD 61478.75",
        "JD 2461479.25",
        "1805047200",
        "1805047200000",
    ],
)
def test_spellings_of_one_instant(text):
    assert iso(parse_time(text)) == "2027-03-14T18:00:00.000Z"


@pytest.mark.parametrize(
    "text",
    ["2027-03-02", "2027-03-02 UTC", "2 Mar 2027", "2027-03-01 24:00", "2027-03-02 12:00 am"],
)
def test_midnight(text):
    assert iso(parse_time(text)) == "2027-03-02T00:00:00.000Z"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/02/2027", "day or the month first"),
        ("27/03/01", "day or the month first"),
        ("2027-02-30", "is not a time"),
        ("2027-03-01 06:00 CST", "ambiguous time zone"),
        ("2027-11-07 01:30 America/Los_Angeles", "change of the clocks"),
        ("2027-03-01 06.30", "not a date and time"),
        ("2027-03-01 25:00", "is not a time"),
        ("March 2027", "not a date and time"),
        ("06:00", "not a date and time"),
        ("61478.75", "not a date and time"),
        ("0001-01-01T00:00+05:00", "1970 and 2200"),
        ("", "not a date and time"),
    ],
)
def test_a_doubtful_time_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_time(text)


@given(st.integers(0, 4_000_000_000))
def test_any_instant_reads_back(seconds):
    moment = datetime.fromtimestamp(seconds, UTC)
    forms = ("%Y-%m-%d %H:%M:%S", "%d %b %Y %I:%M:%S %p", "%d.%m.%Y %H:%M:%S", "%c")
    assert (
        {parse_time(f"{moment:{form}}") for form in forms}
        == {parse_time(iso(seconds))}
        == {seconds}
    )


@pytest.mark.parametrize(
    "text", ["90m", "90 min", "1.5h", "1,5 Hours", "1h30m", "1 h, 30 min", "5400s"]
)
def test_durations(text):
    assert parse_duration(text) == 5400


@pytest.mark.parametrize(
    "text", ["", "90", "-1h", "0s", "2 months", "1h30", "1e9d", "nan h", "1,500s"]
)
def test_a_doubtful_duration_is_refused(text):
    with pytest.raises(InputError, match="length of time"):
        parse_duration(text)


@pytest.mark.parametrize(
    ("text", "before_s"),
    [("12h", 43200), ("3 Days Ago", 259200), ("-90m", 5400), ("now", 0), ("2027-02-28", 86400)],
)
def test_since_is_a_time_or_a_length_of_time_before_now(text, before_s):
    assert parse_since(text, 1803859200.0) == 1803859200.0 - before_s


def test_a_period_may_be_open_but_not_backwards():
    assert parse_period(None, "1m", 100.0) == (None, 40.0)
    with pytest.raises(InputError, match="earlier than --until"):
        parse_period("1m", "2m", 1000.0)
    with pytest.raises(InputError, match=r"2027-03-01T06:00Z, or .* such as 12h"):
        parse_period("12", None, 1000.0)
