"""A table's rows as sources."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from dispatcher.readers.source_lists.aliases import read_aliases
from dispatcher.readers.source_lists.fluxes import read_fluxes_jy
from dispatcher.readers.source_lists.naming import read_names
from dispatcher.readers.source_lists.positions import read_positions
from dispatcher.readers.tables.table import Column, Table, heading_key, one_of
from dispatcher.settings.source_list import CatalogSettings
from dispatcher.sky.source import Role, Source
from dispatcher.text.names import did_you_mean
from dispatcher.text.numbers import is_blank, parse_number, split_unit
from dispatcher.text.plain import listed
from dispatcher.text.times import SECONDS_IN
from dispatcher.units import DAY

Reader = Callable[[str], object]

_ROLES: dict[str, Role] = {
    **dict.fromkeys(("target", "science"), "target"),
    **dict.fromkeys(("calibrator", "cal", "fluxcal", "fluxcalibrator"), "calibrator"),
}
_TRUTHS = {
    **dict.fromkeys(("true", "yes", "t", "y", "1"), True),
    **dict.fromkeys(("false", "no", "f", "n", "0"), False),
}
_OPTIONAL_HEADINGS = ("role", "cadence_days", "priority", "pointing_ok")


def read_rows(table: Table, options: CatalogSettings) -> list[tuple[int, Source]]:
    """Each source with its line. What is wrong with a row goes to the table's findings."""
    used: list[Column] = []
    positions = read_positions(table, options, used)
    fields: dict[str, list[Any]] = {"flux_jy": read_fluxes_jy(table, options, used)}
    for field, column, read in _optional_columns(table):
        used.append(column)
        fields[field] = table.parse(column, _unless_blank(read))
    names = read_names(table, positions, options, used)
    fields["aliases"] = read_aliases(table, used)
    _note_unused(table, used)
    sources = []
    for line, name, position, *values in zip(
        table.lines, names, positions, *fields.values(), strict=True
    ):
        if name and position:
            given = {f: value for f, value in zip(fields, values, strict=True) if value is not None}
            sources.append((line, Source(name, *position, **given)))
    return sources


def _cadence_days(table: Table, column: Column) -> Reader:
    stated = column.key.removeprefix("cadence").removeprefix("in") or column.unit
    positive = _positive(table, column)

    def days(cell: str) -> float:
        number, own_unit = split_unit(cell)
        value = positive(number)
        if (unit := heading_key(own_unit or stated)) not in SECONDS_IN:
            raise ValueError("has no unit of time; head the column cadence_days")
        return value * (SECONDS_IN[unit] / DAY)

    return days


def _positive(table: Table, column: Column) -> Callable[[str], float]:
    decimal_mark = table.decimal_mark(column)

    def positive(cell: str) -> float:
        if not 1e-6 <= (value := parse_number(cell, decimal_mark)) <= 1e6:
            raise ValueError("must be above zero, and at most a million")
        return value

    return positive


def _optional_columns(table: Table) -> Iterator[tuple[str, Column, Reader]]:
    """Each of the table's columns that sets a field of `Source`, and how to read its cells."""
    if column := table.find("role"):
        yield "role", column, one_of(_ROLES, "target or calibrator")
    if column := table.find(f"cadence(?:in)?(?:{'|'.join(SECONDS_IN)})?"):
        yield "cadence_days", column, _cadence_days(table, column)
    if column := table.find("priority"):
        yield "priority", column, _positive(table, column)
    if column := table.find("pointingok"):
        yield "pointing_ok", column, one_of(_TRUTHS, "true or false")


def _unless_blank(read: Reader) -> Reader:
    """These columns repeat a few values, so each is worked out once."""
    return cache(lambda cell: None if is_blank(cell) else read(cell))


def _note_unused(table: Table, used: list[Column]) -> None:
    unused = [column for column in table.columns if column not in used and any(column.cells)]
    missing = [name for name in _OPTIONAL_HEADINGS if not table.find(heading_key(name))]
    if unused:
        table.findings.note(f"columns not used: {listed(unused)}")
    for column in unused[:50]:
        if len(column.key) > 3 and (hint := did_you_mean(column.name, missing)):
            table.findings.note(f"{column} is not a heading that is read{hint}")
