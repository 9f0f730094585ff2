"""Positions that are spread over more columns than two, or packed into one."""

import re
from dataclasses import replace

from dispatcher.catalog.angles import Unit
from dispatcher.catalog.axes import FRAME_TAG, Axis, Pair
from dispatcher.text.numbers import ascii_signs
from dispatcher.text.tables.table import Column, Table

_PART_TAILS = ("m|mm|min|minutes?|arcmin|am", "s|ss|sec|seconds?|arcsec|as", "|sign|sgn")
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
    """The axis with its minutes, seconds and sign joined on, if those have their own columns."""
    if not axis.stem:
        return axis
    tail = rf"{re.escape(axis.stem)}(?:{FRAME_TAG})?(?:{{}})(?:{FRAME_TAG})?"
    minutes, seconds, sign = (
        next(
            (c for c in table.columns if c not in used and re.fullmatch(tail.format(t), c.key)),
            None,
        )
        for t in _PART_TAILS
    )
    if minutes is None or any(re.search(r"[.,:]\d*[1-9]| ", cell) for cell in axis.column.cells):
        return axis
    used.extend(filter(None, (minutes, seconds, sign)))
    nothing = [""] * len(table.lines)
    parts = [
        column.cells if column else nothing for column in (sign, axis.column, minutes, seconds)
    ]
    cells = [_sexagesimal(*row) for row in zip(*parts, strict=True)]
    unsigned = [n for n, cell in zip(table.lines, cells, strict=True) if re.match("0+ ", cell)]
    if axis.is_latitude and unsigned and not sign and not any(re.match("-0+ ", c) for c in cells):
        table.findings.note(
            f"{table.findings.at(unsigned)}: 0 degrees with no sign was taken as north; "
            "check it, as spreadsheets and integer columns lose the sign of −0"
        )
    unit: Unit = "dms" if axis.is_latitude or axis.unit == "deg" else "hms"
    name = " ".join(column.name for column in (sign, axis.column, minutes, seconds) if column)
    return replace(axis, column=Column(name, cells), unit=unit)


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
    sign = {"N": "+", "S": "-", "1": "+", "+1": "+", "-1": "-"}.get(sign, ascii_signs(sign))
    return f"{sign}{whole.removeprefix(sign)} {' '.join(rest)}".strip()
