from datetime import date, time

import openpyxl
import pytest

from dispatcher.errors import InputError
from dispatcher.readers.wind import WindReading, read_wind

NOON = 1805025600.0  # 2027-03-14 12:00 UTC


def read(tmp_path, text):
    (tmp_path / "wind").write_text(text)
    return read_wind(tmp_path / "wind")


def test_readings_come_in_order_with_outages_and_gusts(tmp_path):
    text = "time_utc,wind_mps,gust_mps\n2027-03-14T13:00Z,,\n" + "2027-03-14T12:00Z,3,4.5\n" * 2
    assert read(tmp_path, text) == [WindReading(NOON, 3, 4.5), WindReading(NOON + 3600, None, None)]


@pytest.mark.parametrize(
    "text",
    [
        "Time (UTC),Wind speed (m/s)\n2027-03-14 12:00,10",
        "Bishop airport\n\nTimestamp;Wind [km/h]\n14.03.2027 13:00 CET;36,0",
        "time (PDT)\twind_knots\n3/14/2027 5:00 AM\t19.4384",
        "Time (America/Los_Angeles),Wind dir,Wind Speed MPH\n2027-03-14 05:00,270,22.3694",
        "Date (DD/MM/YYYY),Time (UTC-8),Wspd (m/s)\n14/03/2027,04:00,10",
        "# time zone: -08:00\ntime,wind\n,m/s\n2027-03-14 04:00,10",
        "time,zone,wind\n2027-03-14 04:00,PST,36 km/h",
        "mjd wind_mps\n61478.5 10",
        "time_utc wind_mps\n2027-03-14 12:00:00 10",
    ],
)
def test_spellings_of_one_reading(tmp_path, caplog, text):
    (reading,) = read(tmp_path, text)
    assert (reading.time, reading.wind_mps) == (NOON, pytest.approx(10, abs=1e-3))
    assert "taken as UTC" not in caplog.text


def test_a_workbook_with_dates_and_times_apart(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time UTC", "Wind (m/s)"])
    book.active.append([date(2027, 3, 14), time(12), 10])
    book.save(tmp_path / "wind.xlsx")
    assert read_wind(tmp_path / "wind.xlsx") == [WindReading(NOON, 10)]


def test_one_telling_date_settles_the_order_of_the_rest(tmp_path, caplog):
    first, last = read(tmp_path, "time,wind_mps\n03/04/2027 12:00,1\n03/14/2027 12:00,2\n")
    assert (last.time, last.time - first.time) == (NOON, 10 * 86400)
    assert "taken as UTC" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time_utc,wind\n2027-03-14,10", "'wind' states no unit"),
        ("local time,wind_mps\n2027-03-14 12:00,10", "unknown zone"),
        ("time (CST),wind_mps\n2027-03-14 12:00,10", "unknown zone"),
        ("time_utc,wind_mps\n03/04/2027,10", "line 2: .* day or the month"),
        ("time_utc,wind_mps\n13/04/2027,1\n04/14/2027,1", "some the month"),
        ("time_utc,wind_mps\n2027-03-14,-9999\n2027-03-15,999.9", "2 problems"),
        ("time_utc,wind_mps\n2027-03-14,1\n2027-03-14,2", "line 3: line 2 has another"),
        ("time_utc,wind_mps\n", "no readings"),
        ("name,ra,dec\nA,1,2", "no header names a time and a wind speed"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
