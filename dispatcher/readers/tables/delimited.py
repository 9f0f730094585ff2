"""Text tables: where the header is, and what separates the cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dispatcher.errors import InputError
from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.aligned import header_splits, split_aligned
from dispatcher.readers.tables.assemble import Row, assemble, is_rule
from dispatcher.readers.tables.margins import is_prose, is_remark, note_skipped, title_lines
from dispatcher.readers.tables.table import Column, HeaderTest, Table, is_comment

DELIMITERS = "\t;,|"
LINES_SEARCHED, TITLES_SEARCHED = 2000, 100
LONGEST_HEADER = 20_000

Line = tuple[int, str]


class _Header(NamedTuple):
    line: int
    text: str
    delimiter: str
    commented: bool


def read_text_table(
    lines: Sequence[str], is_header: HeaderTest, limits: Limits, findings: Findings
) -> Table | None:
    """The table under the header that ``is_header`` accepts, if there is one."""
    header = _find_header(lines, is_header)
    if header is None:
        return None
    first = header.line
    filled = sum(bool(text.strip(" \t,;")) and not is_comment(text) for text in lines[first:])
    limits.check_shape(filled - 3)  # give or take a row of units and its rules
    body = list(_uncommented(lines, first, findings))
    footer = _take_footer(body, header, lines)
    if header.delimiter == " ":
        names, rows = split_aligned(header.text, body, is_header, misfits := Findings())
        if header.commented and body and not rows and not re.search(r"\d", header.text):
            return None  # it is a comment after all, such as "# Blazar coordinates"
        findings.problems += misfits.problems
    else:
        limits.check_shape(1, sum(text.count(header.delimiter) for _, text in body))
        names, rows = _split_delimited(header, body, len(lines), findings)
    table = assemble(names, rows, limits, findings)
    above = [
        Row(line, _cells(text, header.delimiter))
        for line, text in enumerate(lines[: header.line - 1], 1)
        if not (is_comment(text) or is_rule(text) or text.lower().startswith("sep="))
    ]
    titles = title_lines(above, table.first_row(), findings)
    note_skipped(titles, [line for line, _ in footer], findings)
    table.preamble, table.delimiter = list(lines[: header.line - 1]), header.delimiter
    table.comments = [text for text in lines[first:] if is_comment(text)]
    table.comments += [text for _, text in footer]
    if header.delimiter == " ":
        table.comments += [text.partition(" # ")[2] for _, text in body]
    return table


def _take_footer(body: list[Line], header: _Header, lines: Sequence[str]) -> list[Line]:
    """Remove what follows the rows: remarks, or another table under a header of its own."""
    end = len(body)
    own = _cells(header.text, header.delimiter)
    for index, (line, text) in enumerate(body[1:] if header.delimiter != " " else (), 1):
        if not lines[line - 2].strip():
            cells = _cells(text, header.delimiter)
            if cells[:1] == own[:1] and cells != own and not _is_row(text, header.delimiter):
                end = index
                break
    while end > 1:
        text = body[end - 1][1]
        if not is_remark([text] if header.delimiter == " " else _cells(text, header.delimiter)):
            break
        end -= 1
    footer, body[end:] = body[end:], []
    return footer


def _find_header(lines: Sequence[str], is_header: HeaderTest) -> _Header | None:
    """The last line that could be the header, before the first row under such a line."""
    found: list[_Header] = []
    titles = 0
    for index, line in enumerate(lines[:LINES_SEARCHED]):
        titles += bool(line.strip(" \t,;")) and not is_comment(line)
        if titles > TITLES_SEARCHED:
            break
        if len(line) > LONGEST_HEADER:
            continue
        if header := _as_header(index, line, is_header):
            found.append(header)
        elif not is_comment(line) and (over := [h for h in found if _is_row(line, h.delimiter)]):
            following = [text for text in lines[index + 1 : index + 6] if not _fits(over[-1], text)]
            if _is_still_title(following, lines[over[-1].line - 1], is_header):
                continue
            # Of several comments that name the columns, the header is as wide as the row.
            return max(reversed(over), key=lambda h: (_is_as_wide(h, line), not h.commented))
    # With no row under it, a comment is only a comment, unless the file holds nothing else.
    found = [header for header in found if not (header.commented and titles)]
    return found[-1] if found else None


def _is_still_title(following: Sequence[str], header: str, is_header: HeaderTest) -> bool:
    """A title may name the columns too, and have a date under it, just above the real header."""
    others = (line for line in following if line != header and not is_comment(line))
    return any(_as_header(0, line[:LONGEST_HEADER], is_header) for line in others)


def _as_header(index: int, line: str, is_header: HeaderTest) -> _Header | None:
    commented = is_comment(line)
    # The mark becomes spaces, which keeps aligned headings over their columns.
    text = re.sub(r"^ *[#!%/]+", lambda mark: " " * len(mark[0]), line) if commented else line
    for delimiter in DELIMITERS:
        if delimiter in text and is_header([Column(cell) for cell in _cells(text, delimiter)]):
            header = _Header(index + 1, text, delimiter, commented)
            return None if is_prose(text, delimiter) else header
    if header_splits(text, is_header) and not is_prose(text, " "):
        return _Header(index + 1, text, " ", commented)
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    reader = csv.reader([line[:LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True)
    return next(reader, [])


def _is_row(line: str, delimiter: str) -> bool:
    cells = _cells(line, delimiter)
    numeric = sum(bool(re.match(r"[\s'\"+−-]*\d", cell)) for cell in cells)
    return len(cells) > 1 and (numeric > 0 if delimiter != " " else numeric > len(cells) / 3)


def _fits(header: _Header, line: str) -> bool:
    return header.delimiter != " " and _is_row(line, header.delimiter) and _is_as_wide(header, line)


def _is_as_wide(header: _Header, line: str) -> bool:
    return len(_cells(header.text, header.delimiter)) == len(_cells(line, header.delimiter))


def _uncommented(lines: Sequence[str], first: int, findings: Findings) -> Iterator[Line]:
    comments = []
    for line, text in enumerate(lines[first:], first + 1):
        if not text.strip(" \t,;") or is_rule(text):  # a spreadsheet may save a million blanks
            continue
        if not is_comment(text):
            yield line, text
        elif re.search(r"\d", text):
            comments.append(line)
    if comments:
        findings.note(f"{findings.at(comments)}: commented out, and skipped")


def _split_delimited(
    header: _Header, body: Sequence[Line], last_line: int, findings: Findings
) -> tuple[list[str], list[Row]]:
    names = _cells(header.text, header.delimiter)
    rows = _records(body, header.delimiter, findings)
    ragged = any(len(row.cells) != len(names) for row in rows)
    if ragged and (header.delimiter == "\t" or header.commented):
        # Tabs may be doubled to line the columns up, or follow a comment mark.
        packed = [Row(line, [cell for cell in cells if cell.strip()]) for line, cells in rows]
        named = [name for name in names if name.strip()]
        if all(len(row.cells) in (0, len(named)) for row in packed):
            return named, packed
        if not all(map(str.strip, names[: len(named)])):
            line = next(row.line for row in rows if len(row.cells) != len(names))
            raise InputError(
                f"line {line} differs in length from the header; "
                "put exactly one separator between cells"
            )
    short = [row.line for row in rows if len(row.cells) < len(names)]
    if short == [last_line] and len(rows) > 1:  # only the last line, and that has no line end
        findings.problem("it has too few cells: was the file cut short?", rows.pop().line)
    return names, rows


def _records(body: Sequence[Line], delimiter: str, findings: Findings) -> list[Row]:
    taken: list[Line] = []

    def feed() -> Iterator[str]:
        for line, text in body:
            taken.append((line, text))
            yield f"{text}\n"

    rows = []
    try:
        for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True):
            if len(taken) > 1 and any(_holds_a_row(cell, delimiter) for cell in cells):
                findings.problem("a quote opens here and takes in the rows below", taken[0][0])
            elif any(map(str.strip, cells[1:])) or (cells and not is_comment(cells[0])):
                rows.append(Row(taken[0][0], cells))
            taken.clear()
    except csv.Error:
        findings.problem("a cell is far too long: is a quote left open?", taken[0][0])
    return rows


def _holds_a_row(cell: str, delimiter: str) -> bool:
    """A quoted cell may run over lines, but a stray quote must not swallow the rows below."""
    return "\n" in cell and len(re.findall(rf"[{delimiter}][ +−-]*\d", cell)) > 1
