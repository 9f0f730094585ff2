"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from dispatcher.errors import InputError
from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.assemble import Row, assemble
from dispatcher.readers.tables.margins import is_remark, note_skipped, title_lines
from dispatcher.readers.tables.table import Column, HeaderTest, Table, choose_table, is_comment

ROWS_SEARCHED = 200
LAST_ROW = 1_048_576


def read_workbook(
    data: bytes, is_header: HeaderTest, limits: Limits, findings: Findings, sheet: str | None = None
) -> Table | None:
    """The table on the named sheet, or else on the first that has the wanted header."""
    import openpyxl

    findings.counted_in = "row"
    try:
        _check(data, limits)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = sorted(book.worksheets, key=lambda page: page.sheet_state != "visible")
            fit = [page for page in pages if _find_header(_rows(page), is_header)]
            if not fit:
                return None
            page = fit[choose_table([page.title for page in fit], sheet, findings)]
            return _read_sheet(page, is_header, limits, findings)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        raise InputError(f"it cannot be read as an Excel workbook ({error})") from None


def _check(data: bytes, limits: Limits) -> None:
    """Counting tags takes a moment, where parsing too long a sheet would take a minute."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            xml = archive.read(member).replace(b"\0", b"")  # it may be UTF-16
            if b"<!ENTITY" in xml:
                raise InputError("it defines XML entities, which a workbook has no need of")
            values = xml.count(b"</v>") + xml.count(b"</is>")
            limits.check_shape(min(xml.count(b"</row>"), values) - ROWS_SEARCHED)


def _read_sheet(page: Any, is_header: HeaderTest, limits: Limits, findings: Findings) -> Table:
    rows = _rows(page)
    *above, header = _find_header(rows, is_header)
    width = len(header.cells)
    # No separator can slip here: a cell past the last heading is a remark, and a gap is a blank.
    body = [
        Row(line, [*cells, *[""] * width][:width])
        for line, cells in rows
        if any(cells[1:]) or (any(cells) and not is_comment(cells[0]))
    ]
    footer = []
    while len(body) > 1 and is_remark(body[-1].cells):
        footer.append(body.pop())
    table = assemble(header.cells, body, limits, findings)
    titles = [row for row in above if not is_comment("".join(row.cells))]
    skipped = title_lines(titles, table.first_row(), findings)
    note_skipped(skipped, [row.line for row in footer], findings)
    table.comments = [" ".join(row.cells) for row in footer]
    table.preamble = ["\t".join(row.cells) for row in above]
    return table


def _find_header(rows: Iterable[Row], is_header: HeaderTest) -> list[Row]:
    """The rows down to the header, or none."""
    seen = []
    for row in islice(rows, ROWS_SEARCHED):
        seen.append(row)
        if is_header([Column(cell) for cell in row.cells]):
            return seen
    return []


def _rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs state them wrongly, which would hide rows
    for line, values in enumerate(islice(page.iter_rows(values_only=True), LAST_ROW), 1):
        yield Row(line, [_text(value) for value in values])


def _text(value: object) -> str:
    """A cell as it was typed. Excel turns ``13:31:08`` and ``30:30:33`` into times and dates."""
    if value is None:
        return ""
    if isinstance(value, datetime) and value.year <= 1900:
        value = value - value.replace(1899, 12, 31, 0, 0, 0, 0)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value < timedelta() else ""
        return f"{sign}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime | time):
        return value.isoformat()
    return re.sub(r"\.0$", "", repr(value)) if isinstance(value, float) else str(value)
