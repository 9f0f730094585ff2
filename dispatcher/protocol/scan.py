"""The scan log: CSV, one row a scan, in time order."""

import csv
import math
from typing import Literal, NamedTuple, TextIO

from dispatcher.settings.timing import ScanKind
from dispatcher.text.cells import escape
from dispatcher.text.iso import iso

COLUMNS = ("start_utc", "end_utc", "kind", "source", "az_deg", "outcome")


class Scan(NamedTuple):
    """Time on source. A command that ended before the dish got there has none."""

    start: float
    end: float
    kind: ScanKind
    source: str
    az_deg: float
    outcome: Literal["ok", "interrupted", "failed"]

    @property
    def is_measurement(self) -> bool:
        """Nothing else earns a source credit."""
        return self.kind == "flux" and self.outcome == "ok"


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
