"""Rows of cells under a header made into a table, and everything that is not a row set aside."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.table import Column, Table, heading_key
from dispatcher.text.plain import counted

_UNIT = re.compile(
    r"deg(rees?)?|h(ours?|rs?)?|rad|h+m+s+|d+m+s+|m?jy|m(ps|s1?)|mph|km?p?h|knots?|kts?|utc"
    r"|[bj]\d{4}0?"
)
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060"))


class Row(NamedTuple):
    line: int
    cells: Sequence[str]


def is_rule(line: str) -> bool:
    """Whether a line only rules off the header or the rows."""
    return not line.strip("-=+|:_` \t,;") and bool(re.search("--|==|__|```", line))


def is_units(cells: Iterable[str]) -> bool:
    """Whether cells give their columns' units, as the row under a header may."""
    cells = list(cells)
    has_values = any(re.match(r"[+−-]?\d[\d.,: -]*$|\d{4}-\d", cell.strip()) for cell in cells)
    return not has_values and any(_UNIT.fullmatch(heading_key(cell)) for cell in cells)


def tidy(cell: str) -> str:
    """A cell without padding, invisible characters, or a spreadsheet's guard for text."""
    if not cell.isascii():
        cell = re.sub("[\u00a0\u2007\u2009\u202f\u3000]", " ", cell.translate(_INVISIBLE))
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and re.fullmatch('="[^"]*"', cell) else cell


def assemble(
    header: Sequence[str], rows: Iterable[Row], limits: Limits, findings: Findings
) -> Table:
    """A row that is wider than the header is a problem; a narrower one is filled out."""
    names = [tidy(name) for name in header]
    width = len(names)
    named_width = max(index + 1 for index, name in enumerate(names) if name)
    units: Sequence[str] = [""] * width
    kept: list[Sequence[str]] = []
    lines: list[int] = []
    short: list[int] = []
    for line, raw in rows:
        joined = "".join(raw)
        cells = list(map(str.strip if joined.isascii() and "=" not in joined else tidy, raw))
        if (joined := "".join(cells)) in ("", "-") or cells == names or is_rule(joined):
            continue
        if any(cells[width:]):
            findings.problem(
                f"it has {counted(len(cells), 'cell')} where the header has {width}; "
                "a cell that holds the separator, or a decimal comma, needs quotes",
                line,
            )
            continue
        missing = width - len(cells)
        cells = cells[:width] + [""] * missing
        if not kept and not any(units) and is_units(cells):
            units = [cell.strip("[]()\"'") for cell in cells]
            continue
        if width - missing < named_width:
            short.append(line)
        kept.append(cells)
        lines.append(line)
        limits.check_shape(len(kept), width)
    if short:
        findings.note(f"{findings.at(short)}: fewer cells than headings, so the last are empty")
    by_column = zip(*kept, strict=True) if kept else [()] * width
    columns = [Column(*column) for column in zip(names, by_column, units, strict=True)]
    return Table(columns, lines, findings)
