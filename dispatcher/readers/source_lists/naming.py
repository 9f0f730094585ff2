"""A table's source names. The history is kept by name, so each must be one source's alone."""

import re
from collections.abc import Sequence

from dispatcher.readers.tables.table import Column, Table
from dispatcher.settings.source_list import CatalogSettings
from dispatcher.text.names import parse_name, spelling_key

_PLAINLY_NAMES = ("name", "(source|src|object|obj|target)name", "source|object|target|mainid")
_PERHAPS_NAMES = (".*names?|designation|identifier", "(source|src|obj(ect)?|target)?id|src|sources")


def read_names(
    table: Table,
    positions: Sequence[tuple[float, float] | None],
    options: CatalogSettings,
    used: list[Column],
) -> list[str | None]:
    """``None`` for a row with a problem. The column that was read is added to ``used``."""
    column = table.named(options.name_column) if options.name_column else _choose(table, used)
    if column is None:
        table.findings.note("no column holds names, so each source is named for its position")
        return [position and f"J{designation(*position, fields=3)}" for position in positions]
    used.append(column)
    if column.key != "name":
        table.findings.note(f"names are from {column}")
    return table.parse(column, parse_name)


def designation(ra_deg: float, dec_deg: float, fields: int) -> str:
    """A position as a name: ``1331+3030`` with two fields, truncated as the IAU asks."""

    def digits(value: float) -> str:
        seconds = int(value * 3600 + 1e-6)
        return f"{seconds // 3600:02}{seconds // 60 % 60:02}{seconds % 60:02}"[: 2 * fields]

    return f"{digits(ra_deg / 15)}{'-' if dec_deg < 0 else '+'}{digits(abs(dec_deg))}"


def _choose(table: Table, used: list[Column]) -> Column | None:
    free = [column for column in table.columns if column not in used]
    marked = (c for c in free if c.ucd.lower() in ("meta.id;meta.main", "id_main"))
    if column := next(marked, None) or table.find(*_PLAINLY_NAMES):
        return column
    likely = [c for c in free if c.ucd == "meta.id"]
    likely += [c for pattern in _PERHAPS_NAMES for c in free if re.fullmatch(pattern, c.key)]
    # A catalogue often heads its names with its own acronym, and puts them first.
    wordy = [c for c in free[:3] if all(re.search(r"[^\W\deE]|\d[+-]\d", cell) for cell in c.cells)]
    wordy = [c for c in wordy if c is table.columns[0] or len(table.lines) > 1]
    return next(filter(_tells_rows_apart, likely + wordy), likely[0] if likely else None)


def _tells_rows_apart(column: Column) -> bool:
    return all(column.cells) and len(set(map(spelling_key, column.cells))) == len(column.cells)
