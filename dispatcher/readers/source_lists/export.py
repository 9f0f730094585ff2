"""Sources written as the plain CSV that every reader of ours takes back unchanged."""

import csv
from collections.abc import Sequence
from dataclasses import fields
from typing import TextIO

from dispatcher.readers.tables.table import is_comment
from dispatcher.sky.source import Source
from dispatcher.text.cells import escape

COLUMNS = tuple(field.name for field in fields(Source))


def write_sources(file: TextIO, sources: Sequence[Source]) -> None:
    """The last column, of aliases, is left out if no source has any."""
    width = len(COLUMNS) - (not any(source.aliases for source in sources))
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS[:width])
    quoting = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for source in sources:
        # Only quotes tell a name such as "#1" from a comment.
        (quoting if is_comment(source.name) else writer).writerow(_cells(source)[:width])


def _cells(source: Source) -> tuple[str, ...]:
    return (
        escape(source.name),
        f"{round(source.ra_deg, 7) % 360:z.7f}",
        f"{source.dec_deg:z.7f}",
        _number(source.flux_jy),
        source.role,
        _number(source.cadence_days),
        _number(source.priority),
        "true" if source.pointing_ok else "false",
        ";".join(map(escape, source.aliases)),
    )


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.9g}"
