"""A table from a file that is either a workbook or text."""

import re
from collections.abc import Sequence
from pathlib import Path

from dispatcher.errors import InputError
from dispatcher.readers.files import ZIP_MAGIC, Limits, decode, read_bytes
from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.delimited import read_text_table
from dispatcher.readers.tables.table import Column, Table, is_comment
from dispatcher.readers.tables.workbook import read_workbook
from dispatcher.text.plain import quoted


def read_table(
    path: Path, headings: Sequence[str], wanted: str, limits: Limits, findings: Findings
) -> Table:
    """The table under a header with all these patterns of keys, which ``wanted`` puts in words."""

    def is_header(columns: Sequence[Column]) -> bool:
        return all(any(re.fullmatch(p, column.key) for column in columns) for p in headings)

    data = read_bytes(path, limits, has_row_lines=True)
    if data.startswith(ZIP_MAGIC):
        table, lines = read_workbook(data, is_header, limits, findings), []
    else:
        lines = split_lines(decode(data, findings), limits, findings)
        table = read_text_table(lines, is_header, limits, findings)
        if not any(map(str.strip, lines)):
            raise InputError("it is empty")
    if table is None:
        raise no_header(wanted, lines)
    return table


def split_lines(text: str, limits: Limits, findings: Findings) -> list[str]:
    """The lines of a text, unless there are far too many for its rows to be within the limit."""
    # Some formats take several lines for a row, and any may have comments and blank lines.
    limits.check_shape(text.count("\n") // 10)
    findings.text = text.replace("\u00a0", " ").split("\n")
    return findings.text


def no_header(wanted: str, lines: Sequence[str]) -> InputError:
    first = next((line for line in lines if line.strip() and not is_comment(line)), None)
    found = f" (the file starts with {quoted(first)})" if first else ""
    return InputError(f"no header names {wanted}{found}")
