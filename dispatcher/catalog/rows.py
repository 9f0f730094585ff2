"""A table's rows as sources."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from dispatcher.catalog.fluxes import read_fluxes_jy
from dispatcher.catalog.naming import read_names
from dispatcher.catalog.positions import read_positions
from dispatcher.catalog.source import Role, Source
from dispatcher.settings.source_list import CatalogSettings
from dispatcher.text.iso import DAY
from dispatcher.text.names import did_you_mean
from dispatcher.text.numbers import is_blank, parse_number, split_unit
from dispatcher.text.plain import listed
from dispatcher.text.tables.table import Column, Table, heading_key
from dispatcher.text.times import SECONDS_IN

T = TypeVar("T")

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
    for field, (column, read) in _optional_columns(table).items():
        if column:
            used.append(column)
            fields[field] = table.parse(column, _unless_blank(read))
    names = read_names(table, positions, options, used)
    _note_unused(table, used)
    sources = []
    for line, name, position, *values in zip(
        table.lines, names, positions, *fields.values(), strict=True
    ):
        if name and position:
            given = {f: value for f, value in zip(fields, values, strict=True) if value is not None}
            sources.append((line, Source(name, *position, **given)))
    return sources


def _optional_columns(table: Table) -> dict[str, tuple[Column | None, Callable[[str], object]]]:
    cadence = table.find(f"cadence(?:in)?(?:{'|'.join(SECONDS_IN)})?")
    named_unit = cadence.key.removeprefix("cadence").removeprefix("in") if cadence else ""

    def positive(cell: str) -> float:
        if not 1e-6 <= (value := parse_number(cell, table.decimal_mark)) <= 1e6:
            raise ValueError("must be above zero, and at most a million")
        return value

    def days(cell: str) -> float:
        number, unit = split_unit(cell)
        value = positive(number)
        unit = heading_key(unit or named_unit or (cadence.unit if cadence else ""))
        if unit not in SECONDS_IN:
            raise ValueError("has no unit of time; head the column cadence_days")
        return value * (SECONDS_IN[unit] / DAY)

    return {
        "role": (table.find("role"), _one_of(_ROLES, "target or calibrator")),
        "cadence_days": (cadence, days),
        "priority": (table.find("priority"), positive),
        "pointing_ok": (table.find("pointingok"), _one_of(_TRUTHS, "true or false")),
    }


def _one_of(meanings: Mapping[str, T], wanted: str) -> Callable[[str], T]:
    def meaning(cell: str) -> T:
        word = cell if cell in meanings else "".join(cell.lower().replace("_", " ").split())
        if word not in meanings:
            raise ValueError(f"must be {wanted}")
        return meanings[word]

    return meaning


def _unless_blank(read: Callable[[str], T]) -> Callable[[str], T | None]:
    return lambda cell: None if is_blank(cell) else read(cell)


def _note_unused(table: Table, used: list[Column]) -> None:
    unused = [column for column in table.columns if column not in used and any(column.cells)]
    missing = [name for name in _OPTIONAL_HEADINGS if not table.find(heading_key(name))]
    if unused:
        table.findings.note(f"columns not used: {listed(unused)}")
    for column in unused[:50]:
        if len(column.key) > 3 and (hint := did_you_mean(column.name, missing)):
            table.findings.note(f"{column} is not a heading that is read{hint}")
