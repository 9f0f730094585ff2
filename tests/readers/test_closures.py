import pytest

from dispatcher.errors import InputError
from dispatcher.readers.closures import read_closures

MIDNIGHT = 1803859200.0  # 2027-03-01


def hours(tmp_path, text):
    (tmp_path / "closed").write_text(text)
    spans = read_closures(tmp_path / "closed")
    return [tuple((time - MIDNIGHT) / 3600 for time in span) for span in spans]


def test_spans_come_in_order_and_overlaps_are_joined(tmp_path):
    rows = [f"2027-03-01T{a:02}:00Z,2027-03-01T{b:02}:00Z" for a, b in [(9, 10), (1, 5), (2, 3)]]
    assert hours(tmp_path, "\n".join(["start_utc,end_utc", *rows])) == [(1, 5), (9, 10)]
    assert hours(tmp_path, "start_utc,end_utc\n") == []


@pytest.mark.parametrize(
    "text",
    [
        "Why;From (PST);Until (PST)\npaint;01.03.2027 00:00;01.03.2027 02:00\n",
        "start_utc,end_utc\n2027-03-01 08:00,2027-03-01 10:00\n",
    ],
)
def test_spellings_of_one_span(tmp_path, text):
    assert hours(tmp_path, text) == [(8, 10)]


def test_every_bad_row_is_named(tmp_path):
    with pytest.raises(InputError, match=r"(?s)line 2: it must end after.*line 3: end_utc is em"):
        hours(tmp_path, "start_utc,end_utc\n2027-03-02,2027-03-01\n2027-03-02,\n")
