import math

import pytest

from dispatcher.errors import InputError
from dispatcher.protocol.scan import Scan, ScanLogWriter
from dispatcher.readers.history import read_history, read_scan_log

MIDNIGHT = 1803859200.0  # 2027-03-01
SCANS = [
    Scan(MIDNIGHT + 0.25, MIDNIGHT + 510, "pointing", "3C48", 271.302, "ok"),
    Scan(MIDNIGHT + 600, MIDNIGHT + 610, "flux", "=A1, B", -12.5, "interrupted"),
]


def history(tmp_path, text):
    (tmp_path / "old").write_text(text)
    return read_history(tmp_path / "old")


def test_each_row_is_on_disk_at_once_and_reads_back(tmp_path):
    path = tmp_path / "log"
    with path.open("w") as file:
        writer = ScanLogWriter(file)
        assert read_scan_log(path) == []
        for scan in SCANS:
            writer.write(scan)
        assert path.read_text().splitlines() == [
            "start_utc,end_utc,kind,source,az_deg,outcome",
            "2027-03-01T00:00:00.250Z,2027-03-01T00:08:30.000Z,pointing,3C48,271.302,ok",
            '2027-03-01T00:10:00.000Z,2027-03-01T00:10:10.000Z,flux,"\'=A1, B",-12.500,interrupted',
        ]
    assert read_scan_log(path) == read_history(path) == SCANS


@pytest.mark.parametrize(
    "text",
    [
        "source,time_utc\nBL Lac,2027-03-01T00:00Z",
        "Name;Last observed (PST)\nBL Lac;28.02.2027 16:00",
        "Object     MJD\nBL Lac     61465.0",
        "date_utc,target,status\n1 Mar 2027,BL Lac,Done",
    ],
)
def test_a_source_and_a_time_make_a_good_flux_scan(tmp_path, text):
    (scan,) = history(tmp_path, text)
    assert scan._replace(az_deg=0) == Scan(MIDNIGHT, MIDNIGHT, "flux", "BL Lac", 0, "ok")
    assert math.isnan(scan.az_deg)
    with (tmp_path / "log").open("w") as file:
        ScanLogWriter(file, header=False).write(scan)
    assert (tmp_path / "log").read_text().endswith("Z,flux,BL Lac,,ok\n")
    with pytest.raises(InputError, match="columns of a scan log"):
        read_scan_log(tmp_path / "old")


def test_every_bad_row_is_named(tmp_path):
    text = (
        "source,start_utc,end_utc,outcome\n"
        "A,2027-03-02,2027-03-01,ok\n"
        "B,yesterday,2027-03-01,ok\n"
        "C,2027-03-01,2027-03-01,\n"
    )
    with pytest.raises(InputError, match=r"(?s)2: the scan ends before.*3: start_utc.*4: outcome"):
        history(tmp_path, text)


def test_the_historys_own_columns_read_back_and_a_rejected_row_earns_no_credit(tmp_path):
    good = Scan(
        MIDNIGHT, MIDNIGHT + 65, "flux", "A", 1.5, "ok", None, 45.5, "=P", 2.25, 30.5, 1, -2
    )
    voided = good._replace(start=MIDNIGHT + 1, rejected="-ann: rain, heavy", observed_as="B")
    with (tmp_path / "log").open("w") as file:
        writer = ScanLogWriter(file, history=True)
        writer.write(good)
        writer.write(voided)
    assert read_scan_log(tmp_path / "log") == read_history(tmp_path / "log") == [good, voided]
    scans = history(tmp_path, "source,time_utc,rejected\nA,2027-03-01,no\nB,2027-03-02,yes")
    assert [scan.is_measurement for scan in scans] == [True, False]
