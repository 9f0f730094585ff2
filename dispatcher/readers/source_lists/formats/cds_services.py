"""What the text exports of VizieR and SIMBAD have that other tables do not."""

import re

from dispatcher.readers.tables.table import Table

_COLUMN = re.compile(r"#Column\s+(\S+)\s+(?:\(\S+\)\s+)?(.*?)(?:\[ucd=(.*)\])?\s*$")


def describe_columns(table: Table) -> None:
    """Give each column its description and UCD, where VizieR's comments have them."""
    described = {m[1]: m for line in table.preamble if (m := _COLUMN.match(line[:1000]))}
    for column in table.columns:
        if match := described.get(column.name):
            column.description, column.ucd = match[2], match[3] or ""
    # They describe one column each, and say nothing of the rest.
    table.preamble = [line for line in table.preamble if not line.startswith("#Column")]


def skip_unplaced(table: Table) -> None:
    """SIMBAD lists an object even if it has no position for it."""
    column = next((c for c in table.columns if c.key.startswith("coord1")), None)
    if column and "No Coord." in column.cells:
        is_placed = [cell != "No Coord." for cell in column.cells]
        lines = [line for line, placed in zip(table.lines, is_placed, strict=True) if not placed]
        table.findings.note(f"{table.findings.at(lines)}: SIMBAD has no position; skipped")
        table.keep_rows(is_placed)
