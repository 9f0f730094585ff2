"""The scan log: CSV, one row a scan, in time order."""

import csv
import math
from collections.abc import Mapping
from typing import Literal, NamedTuple, TextIO

from dispatcher.settings.timing import ScanKind
from dispatcher.text.cells import escape
from dispatcher.text.iso import iso

COLUMNS = ("start_utc", "end_utc", "kind", "source", "az_deg", "outcome")


class Scan(NamedTuple):
    """Time on source. A command that ended before the dish got there has none.

    A dish's own log has the first six fields. The history has the rest too, where they are known.
    """

    start: float
    end: float
    kind: ScanKind
    source: str
    az_deg: float
    outcome: Literal["ok", "interrupted", "failed"]
    rejected: str | None = None
    """Who voided the measurement, and why."""
    el_deg: float | None = None
    pointing_source: str | None = None
    pointing_offset_deg: float | None = None
    pointing_age_s: float | None = None
    """From the end of the pointing to the start of this scan."""
    ra_deg: float | None = None
    dec_deg: float | None = None
    observed_as: str | None = None
    """The name that was sent to the dish, if the source has been renamed since."""

    @property
    def is_measurement(self) -> bool:
        """Nothing else earns a source credit."""
        return self.kind == "flux" and self.outcome == "ok" and not self.rejected

    def renamed(self, new_names: Mapping[str, str]) -> "Scan":
        source, first_name = (
            new_names.get(self.source, self.source),
            self.observed_as or self.source,
        )
        pointer = self.pointing_source and new_names.get(self.pointing_source, self.pointing_source)
        observed_as = None if first_name == source else first_name
        return self._replace(source=source, pointing_source=pointer, observed_as=observed_as)


HISTORY_COLUMNS = (*COLUMNS, *Scan._fields[len(COLUMNS) :])

_DECIMALS = {"pointing_age_s": 1, "ra_deg": 6, "dec_deg": 6}


class ScanLogWriter:
    """Flushes each row, so that the log is whole whenever its writer is killed."""

    def __init__(self, file: TextIO, header: bool = True, *, history: bool = False) -> None:
        self._file = file
        self._writer = csv.writer(file, lineterminator="\n")
        self._columns = HISTORY_COLUMNS if history else COLUMNS
        if header:
            self._writer.writerow(self._columns)
            file.flush()

    def write(self, scan: Scan) -> None:
        cells = map(_cell, self._columns[2:], scan[2:])
        self._writer.writerow((iso(scan.start), iso(scan.end), *cells))
        self._file.flush()


def _cell(column: str, value: str | float | None) -> str:
    if isinstance(value, str):
        return escape(value)
    return "" if value is None or math.isnan(value) else f"{value:z.{_DECIMALS.get(column, 3)}f}"
