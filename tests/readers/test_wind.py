from datetime import date, time

import openpyxl
import pytest

from dispatcher.errors import InputError
from dispatcher.readers.wind import WindReading, read_wind
from dispatcher.settings.source_list import WindFileSettings

NOON = 1805025600.0  # 2027-03-14 12:00 UTC


def read(tmp_path, text, run=None, **options):
    (tmp_path / "wind").write_text(text)
    return read_wind(tmp_path / "wind", WindFileSettings(**options), run)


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
        "time_utc,wind_mps\n46460.5,10",
        "date;time_utc;wind_mps\n46460;0,5;10",
        "9,MADE-UP,CA,-8.0,37,-118,1\nDate (MM/DD/YYYY),Time (HH:MM),a,b,c,d,Wspd (m/s)\n"
        "03/14/2027,04:00,1,2,3,4,10",
        "latitude,utc_offset_seconds,timezone\n37,19800,Asia/Kolkata\n\n"
        "time,wind_speed_100m (km/h),wind_speed_10m (km/h)\n2027-03-14T17:30,50,36\n\n"
        "time,sunrise\n2027-03-14,2027-03-14T06:00\n",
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
        ("time_utc,wind_mps\n61478.5,1", "could be an MJD"),
        ("Date (MM/DD/YYYY),Time (HH:MM),Wspd (m/s)\n03/14/2027,04:00,1", "--wind-zone"),
        ("station,valid,sknt\nA,2027-03-14,1\nB,2027-03-15,1", "several places"),
        ("time_utc,wind_mps\n" + "soon,1\n" * 9, "layout was not understood.*line 2"),
        ("time_utc,wind_mps\n", "no readings"),
        ("name,ra,dec\nA,1,2", "no header names a time and a wind speed"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "gusts", ["High Wind Speed - mph", "Hi Speed (mph)", "wind_max_mph", "Peak gust, mph"]
)
def test_gusts_go_by_many_names(tmp_path, caplog, gusts):
    (reading,) = read(tmp_path, f"time_utc;Avg Wind Speed - mph;{gusts};Temp\n2027-03-14;10;100;5")
    assert reading[1:] == pytest.approx((4.4704, 44.704))
    assert f"gusts from '{gusts}'" in caplog.text
    assert "columns not used: 'Temp'" in caplog.text


def test_a_speed_that_is_passed_over_is_named_and_can_be_chosen(tmp_path, caplog):
    text = "time_utc,wind_mps,Böe (m/s)\n2027-03-14,1,20"
    assert read(tmp_path, text)[0].gust_mps is None
    assert "speeds that were not used: 'Böe (m/s)'" in caplog.text
    assert read(tmp_path, text, gust_column="böe (m/s)")[0].gust_mps == 20


def test_the_iowa_mesonets_reports(tmp_path):
    text = (
        "#DEBUG: Format Typ -> comma\nstation,valid,sknt,gust,peak_wind_gust\n"
        "X,2027-03-14 12:00,M,M,M\nX,2027-03-14 13:00,3.6,36,99\nX,2027-03-14 13:00,7.2,M,M"
    )
    outage, repeated = read(tmp_path, text)
    assert outage == WindReading(NOON, None, None)
    assert repeated[1:] == pytest.approx((3.704, 18.52))


def test_noaas_local_data_needs_its_zone_and_unit(tmp_path):
    text = (
        "STATION,DATE,REPORT_TYPE,DailyPeakWindSpeed,HourlyWindGustSpeed,HourlyWindSpeed\n"
        "X,2027-03-14T04:00:00,FM-15,,100s,10\nX,2027-03-14T23:59:00,SOD  ,40,,"
    )
    with pytest.raises(InputError, match=r"(?s)HourlyWindSpeed.*--wind-unit.*DATE.*--wind-zone"):
        read(tmp_path, text)
    (reading,) = read(tmp_path, text, zone="UTC-8", unit="mph")
    assert reading == pytest.approx((NOON, 4.4704, 44.704), abs=1e-6)


def test_a_file_that_states_its_zone_and_unit_is_believed(tmp_path, caplog):
    text = "time_utc,wind_mps\n2027-03-14 12:00,10"
    assert read(tmp_path, text, zone="PST", unit="mph") == [WindReading(NOON, 10)]
    assert "PST was not used" in caplog.text
    assert "not read in mph" in caplog.text


@pytest.mark.parametrize(
    ("hours", "warning"),
    [((0, 2), ""), ((3, 30), "to 2027-03-16 12:00:00 UTC (46.0 h)"), ((-1, 1), "does not cover")],
)
def test_a_run_is_told_of_what_the_readings_do_not_cover(tmp_path, caplog, hours, warning):
    times = ["14T12:00", "14T13:00", "14T14:00", "16T12:00"]
    text = "time_utc,wind_mps\n" + "".join(f"2027-03-{time},3\n" for time in times)
    read(tmp_path, text, run=tuple(NOON + 3600 * hour for hour in hours))
    assert warning in caplog.text
    assert bool(caplog.text) == bool(warning)
