"""Positions that are spread over more columns than two, or packed into one."""

import re
from dataclasses import replace

from dispatcher.errors import InputError
from dispatcher.readers.source_lists.axes import FRAME_TAG, Axis, Pair
from dispatcher.readers.tables.table import Column, Table
from dispatcher.text.angles import Unit
from dispatcher.text.numbers import ascii_signs

_MINUTES, _SECONDS = "m|mm|min|minutes?|arcmin|am", "s|ss|sec|seconds?|arcsec|as"
_SIGN = "sign|sgn|hemisphere"
_SIGNS = {"": "", "+": "+", "N": "+", "+1": "+", "-": "-", "S": "-", "-1": "-", "1": "+"}
_JOINED = re.compile(r"J?(\S.*?) *[ ,;]? *([+-].*)|(\S+?)[ ,;]+(\S+)|(\S+ \S+ \S+),? (\S+ \S+ \S+)")


def halves(lon: Axis, lat: Axis) -> Pair:
    """The two halves of a column that holds whole positions."""
    matches = [_JOINED.fullmatch(" ".join(ascii_signs(c).split())) for c in lon.column.cells]
    parts = [
        [half for half in match.groups() if half] if match else [cell, cell and "?"]
        for match, cell in zip(matches, lon.column.cells, strict=True)
    ]
    lons, lats = ([pair[side] for pair in parts] for side in (0, 1))
    return (
        replace(lon, column=Column(lon.column.name, lons)),
        replace(lat, column=Column(lat.column.name, lats), unit=lat.unit and "deg"),
    )


def with_parts(axis: Axis, table: Table, used: list[Column]) -> Axis:
    """The axis with its sign, minutes and seconds joined on, if those have their own columns."""
    sign = _sign_column(axis, table) if axis.is_latitude else None
    is_whole = not any(re.search(r"[.,:]\d*[1-9]| ", cell) for cell in axis.column.cells)
    minutes = _part(axis, table, _MINUTES, after=axis.column) if is_whole else None
    seconds = minutes and _part(axis, table, _SECONDS, after=minutes)
    if not (sign or minutes):
        return axis
    parts = [column for column in (sign, axis.column, minutes, seconds) if column]
    used.extend(parts)
    name = " ".join(column.name for column in parts if column.name)
    signs = [_SIGNS[ascii_signs(cell)] for cell in sign.cells] if sign else [""] * len(table.lines)
    if minutes is None:
        cells = [s + cell.removeprefix(s) for s, cell in zip(signs, axis.column.cells, strict=True)]
        return replace(axis, column=Column(name, cells))
    fields = (axis.column.cells, minutes.cells, seconds.cells if seconds else [""] * len(signs))
    cells = [_sexagesimal(*row) for row in zip(signs, *fields, strict=True)]
    if axis.is_latitude and not sign:
        _note_unsigned_zeros(table, cells)
    unit: Unit = "dms" if axis.is_latitude or axis.unit == "deg" else "hms"
    return replace(axis, column=Column(name, cells), unit=unit)


def _part(axis: Axis, table: Table, tail: str, after: Column) -> Column | None:
    """It is named for its axis, as ``RAm`` is, or else comes next, as ``m`` or with no heading."""
    frame = f"(?:{FRAME_TAG})?"
    for column in table.columns:
        if axis.stem and re.fullmatch(
            rf"{re.escape(axis.stem)}{frame}(?:{tail}){frame}", column.key
        ):
            return column
    for column in table.columns[table.columns.index(after) + 1 :][:1]:
        is_numeric = all(re.fullmatch(r"[−-]?\d\d?([.,]\d*)?", cell) for cell in column.cells)
        if is_numeric and re.fullmatch(rf"(?:{tail})?\d?", column.key):
            return column
    return None


def _sign_column(axis: Axis, table: Table) -> Column | None:
    """``DE-``, ``sign`` and the like, or a column with no heading just before the axis."""
    before = table.columns[table.columns.index(axis.column) - 1]
    heading = rf"(?:{re.escape(axis.stem)}|dec?)(?:{FRAME_TAG})?(?:{_SIGN})?|{_SIGN}"
    for column in table.columns:
        is_named = re.fullmatch(heading, column.key) or (column is before and not column.key)
        if not is_named or column is axis.column or not any(column.cells):
            continue
        marks = set(map(ascii_signs, column.cells))
        if re.search(rf"(?:{_SIGN}|-)$", column.name.lower()):
            if not marks <= _SIGNS.keys():
                raise InputError(f"the column {column} must hold + or - on every row")
            return column
        if marks <= {"+", "-", ""}:
            return column
    return None


def _note_unsigned_zeros(table: Table, cells: list[str]) -> None:
    unsigned = [n for n, cell in zip(table.lines, cells, strict=True) if re.match("0+ ", cell)]
    if unsigned and not any(re.match("-0+ ", cell) for cell in cells):
        table.findings.note(
            f"{table.findings.at(unsigned)}: 0 degrees with no sign was taken as north; "
            "check it, as spreadsheets and integer columns lose the sign of −0"
        )


def _sexagesimal(sign: str, *fields: str) -> str:
    """A minus on the sign, or on the first field that is not zero, belongs to the whole."""
    whole, *rest = (ascii_signs(field) for field in fields)
    if not whole or not rest[0]:
        return ":".join(fields) if any(fields) else ""  # with a gap, it will not pass for an angle
    whole = re.sub(r"[.,]0*$", "", whole)
    if not whole.strip("+-0"):
        leading = next((index for index, field in enumerate(rest) if field.strip("+-0.")), 0)
        if rest[leading].startswith("-"):
            sign, rest[leading] = "-", rest[leading][1:]
    if rest[1]:
        rest[0] = re.sub(r"[.,]0*$", "", rest[0])
    return f"{sign}{whole.removeprefix(sign)} {' '.join(rest)}".strip()
