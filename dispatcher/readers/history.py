"""Scans from a file: our own scan log, or another system's export."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeVar

from dispatcher.protocol.scan import COLUMNS, HISTORY_COLUMNS, Scan
from dispatcher.readers.files import Limits
from dispatcher.readers.findings import reading
from dispatcher.readers.tables.read import read_table
from dispatcher.readers.tables.table import Column, Table, heading_key, one_of
from dispatcher.readers.tables.time_column import DATE, OTHER_TIME, TIME, read_times, time_heading
from dispatcher.settings.timing import ScanKind
from dispatcher.text.cells import unescape
from dispatcher.text.names import parse_name
from dispatcher.text.numbers import is_blank, parse_number
from dispatcher.text.plain import listed

T = TypeVar("T")

LIMITS = Limits(megabytes=400, rows=4_000_000, cells=60_000_000)

_SOURCE = ("source(name|id)?", "(target|object|src)(name)?", "name")
_START = time_heading("(?:scan)?start(?:ed)?|begin")
_END = time_heading("(?:scan)?end(?:ed)?|stop|finish(?:ed)?")
_OBSERVED = time_heading("(?:last)?(?:observed|measured|obs)")
_ANY_TIME = (_START, _OBSERVED, TIME, OTHER_TIME, DATE, _END)
_NOT_REJECTED = {"", "-", "no", "n", "false", "0", "nan", "none"}
_KINDS: dict[str, ScanKind] = {"flux": "flux", "pointing": "pointing", "diode": "diode"}
_OUTCOMES: dict[str, Literal["ok", "interrupted", "failed"]] = {
    **dict.fromkeys(("ok", "good", "done", "success", "completed", "true", "yes"), "ok"),
    **dict.fromkeys(("interrupted", "aborted"), "interrupted"),
    **dict.fromkeys(("failed", "fail", "bad", "error", "false", "no"), "failed"),
}


def read_scan_log(path: Path) -> list[Scan]:
    """The scans of a log that has our own columns, in time order."""
    headings = (_START, _END, "kind", "source", "outcome")
    return _read(path, headings, f"the columns of a scan log, {','.join(COLUMNS)}")


def read_history(path: Path) -> list[Scan]:
    """The scans of our own log, or of another system's export, in time order.

    A source and a time are enough for a row, which then counts as a good flux scan.
    """
    headings = ("|".join(_SOURCE), "|".join(_ANY_TIME))
    return _read(path, headings, "a source and a time, such as source,time_utc")


def _read(path: Path, headings: Sequence[str], wanted: str) -> list[Scan]:
    with reading(path, f"Save it as CSV under a header that names {wanted}.") as findings:
        scans = _scans(read_table(path, headings, wanted, LIMITS, findings))
    findings.log_notes(path)
    return sorted(scans, key=lambda scan: scan.start)


def _scans(table: Table) -> list[Scan]:
    starts = read_times(table, table.require(*_ANY_TIME))
    ends = read_times(table, column) if (column := table.find(_END)) else starts
    sources = table.parse(table.require(*_SOURCE), parse_name)
    kinds = _words(table, table.find("kind|scantype|scankind"), _KINDS)
    outcomes = _words(table, table.find("outcome", "status|result|ok|success"), _OUTCOMES)
    azimuths = _numbers(table, table.find("az(imuth)?deg"))
    extras = _history_columns(table)
    rows = zip(table.lines, starts, ends, kinds, sources, azimuths, outcomes, *extras, strict=True)
    scans = []
    for line, start, end, kind, source, az_deg, outcome, *extra in rows:
        if start is None or end is None or not (kind and source and outcome):
            continue  # its problem is already recorded
        if end < start:
            table.findings.problem("the scan ends before it starts", line)
        az_deg = math.nan if az_deg is None else az_deg
        scans.append(Scan(start, end, kind, source, az_deg, outcome, *extra))
    return scans


def _words(table: Table, column: Column | None, meanings: Mapping[str, T]) -> list[T | None]:
    """Each cell's meaning. Where there is no such column, every row has the first."""
    known = list(dict.fromkeys(meanings.values()))
    if column is None:
        return [known[0]] * len(table.lines)
    return table.parse(column, one_of(meanings, f"one of {listed(known)}"))


def _history_columns(table: Table) -> Iterator[Sequence[Any]]:
    """The values of each column that only the history has, in `Scan`'s order."""
    for name in HISTORY_COLUMNS[len(COLUMNS) :]:
        column = table.find(heading_key(name))
        if column is None or name.endswith(("_deg", "_s")):
            yield _numbers(table, column)
        elif name == "rejected":  # whatever else it says is the reason, and voids the row
            yield [None if c.lower() in _NOT_REJECTED else unescape(c) for c in column.cells]
        else:
            yield table.parse(column, lambda cell: parse_name(cell) if cell else None)


def _numbers(table: Table, column: Column | None) -> list[float | None]:
    if column is None:
        return [None] * len(table.lines)
    return table.parse(column, lambda c: None if is_blank(c) else parse_number(c.replace(",", ".")))
