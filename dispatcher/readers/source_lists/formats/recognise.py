"""Which format a file is in."""

import re
from functools import partial
from pathlib import Path

from dispatcher.errors import InputError
from dispatcher.readers.files import ZIP_MAGIC, Limits, decode, read_bytes
from dispatcher.readers.findings import Findings
from dispatcher.readers.source_lists.axes import has_positions
from dispatcher.readers.source_lists.formats import (
    ascii_tables,
    fits,
    gbt,
    headless,
    katpoint,
    latex,
    sched,
    vla,
    vlbi,
    votable,
)
from dispatcher.readers.source_lists.formats.cds_services import describe_columns, skip_unplaced
from dispatcher.readers.tables.delimited import read_text_table
from dispatcher.readers.tables.read import no_header, split_lines
from dispatcher.readers.tables.table import HeaderTest, Table
from dispatcher.readers.tables.workbook import read_workbook
from dispatcher.settings.source_list import CatalogSettings

LIMITS = Limits(megabytes=100, rows=200_000, cells=10_000_000)
START_CHARACTERS = 200_000

WAY_OUT = (
    "Save it as CSV under a header such as name,ra_deg,dec_deg, or give "
    "--ra-column and --dec-column (ra_column and dec_column under [catalog])."
)


def read_source_table(path: Path, options: CatalogSettings, findings: Findings) -> Table:
    """The file's table of sources, whose columns are sure to include positions."""
    is_header = partial(has_positions, options=options)
    data = read_bytes(path, LIMITS)
    if data.startswith(ZIP_MAGIC):
        table = read_workbook(data, is_header, LIMITS, findings, options.table)
    elif data.startswith(fits.MAGIC):
        table = fits.read(data, is_header, LIMITS, findings, options.table)
    else:
        text = decode(data, findings, options.encoding or votable.declared_encoding(data))
        if votable.is_votable(text[:START_CHARACTERS]):
            table = votable.read(text, is_header, LIMITS, findings, options.table)
        else:
            table = _from_text(path, text, is_header, findings, options.table)
    if table is None or not is_header(table.columns):
        shown = [",".join(column.name for column in table.columns)] if table else findings.text
        raise InputError(f"{no_header('the position columns', shown)}. {WAY_OUT}")
    LIMITS.check_shape(len(table.lines))
    return table


def _from_text(
    path: Path, text: str, is_header: HeaderTest, findings: Findings, wanted: str | None
) -> Table | None:
    start, lines = text[:START_CHARACTERS], split_lines(text, LIMITS, findings)
    if not start.strip():
        raise InputError("it is empty")
    if re.match(r"\s*(<[!?a-zA-Z]|\{\s*\"|\[\s*\{)", start):
        raise InputError("it is a web page, XML or JSON; save the table as CSV or a VOTable")
    if dialect := ascii_tables.dialect_of(start):
        return ascii_tables.read(lines, dialect, LIMITS, findings)
    if latex.recognises(start):
        return latex.read(lines, is_header, LIMITS, findings, wanted)
    for catalogue in (vla, vlbi, sched, gbt, katpoint):
        if catalogue.recognises(start):
            table: Table = catalogue.read(lines, LIMITS, findings)
            return table
    if found := read_text_table(lines, is_header, LIMITS, findings):
        describe_columns(found)
        skip_unplaced(found)
        return found
    return ascii_tables.read_with_readme(path, lines, LIMITS, findings) or headless.read(
        lines, LIMITS, findings
    )
