"""A table from records, for the formats that name each value rather than each column."""

from collections.abc import Iterable, Mapping

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings
from dispatcher.readers.tables.table import Column, Table

Record = tuple[int, Mapping[str, str]]
"""A line number, and the values that start there."""


def tabulate(records: Iterable[Record], limits: Limits, findings: Findings) -> Table:
    """Each record holds at least ``name``, ``ra`` and ``dec``."""
    kept = []
    names = dict.fromkeys(("name", "ra", "dec"), "")
    for record in records:
        kept.append(record)
        names.update(record[1])
        limits.check_shape(len(kept), len(names))
    columns = [Column(name, [values.get(name, "") for _, values in kept]) for name in names]
    return Table(columns, [line for line, _ in kept], findings)
