"""The scan log: CSV, one row a scan, in time order."""

import csv
import math
from pathlib import Path
from typing import Any, TextIO

from dispatcher.core.scan import Scan
from dispatcher.text.cells import escape, unescape
from dispatcher.text.iso import iso
from dispatcher.text.times import parse_time

COLUMNS = ("start_utc", "end_utc", "kind", "source", "az_deg", "outcome")


class ScanLogWriter:
    """Flushes each row, so that the log is whole whenever its writer is killed."""

    def __init__(self, file: TextIO, header: bool = True) -> None:
        self._file = file
        self._writer = csv.writer(file, lineterminator="\n")
        if header:
            self._writer.writerow(COLUMNS)
            file.flush()

    def write(self, scan: Scan) -> None:
        azimuth = "" if math.isnan(scan.az_deg) else f"{scan.az_deg:z.3f}"
        self._writer.writerow(
            (iso(scan.start), iso(scan.end), scan.kind, escape(scan.source), azimuth, scan.outcome)
        )
        self._file.flush()


def read_scan_log(path: Path) -> list[Scan]:
    """The scans of a log in our own format."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows: list[Any] = list(csv.DictReader(file))
    return [
        Scan(
            parse_time(row["start_utc"]),
            parse_time(row["end_utc"]),
            row["kind"],
            unescape(row["source"]),
            float(row["az_deg"] or "nan"),
            row["outcome"],
        )
        for row in rows
    ]


def read_history(path: Path) -> list[Scan]:
    """The scans of our own log, or of another system's export."""
    return read_scan_log(path)
