"""A column of times. Its heading may state the zone, and its dates share one order."""

import re
from dataclasses import replace
from datetime import UTC, tzinfo

from dispatcher.errors import InputError
from dispatcher.readers.tables.table import Column, Table
from dispatcher.text.iso import iso
from dispatcher.text.plain import quoted
from dispatcher.text.times import NUMERIC_DATE, DateOrder, evident_order, instant, zone_named
from dispatcher.units import DAY

# Patterns for column keys, which may end in a zone or a format: "Time (PST)", "Date (MM/DD/YYYY)".
_TAIL = (
    r"(?:utc?\d*|gmt\d*|z|local|lst|iso\d*|unix|epoch|s|m?jd|[a-z]{1,2}[sde]t"
    r"|(?:america|us|europe|asia|australia|pacific|africa)[a-z]+|[ymdhs]{4,16})*"
)
TIME = rf"(?:local|utc?|unix|obs)?(?:time|timestamp|datetime|dateandtime|dateobs){_TAIL}"
DATE = rf"(?:local|utc?|obs)?(?:date|day){_TAIL}"
OTHER_TIME = r"utc?|m?jd|epoch|unix|valid(?:utc)?|when|ts"

_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d*)?")
_UNIX_EPOCH_SERIAL = 25569
_LAST_SERIAL = 51544  # it is in 2041, and as an MJD it is the start of 2000


def time_heading(stem: str) -> str:
    """The pattern for a time that is named for an event, such as ``start``."""
    return rf"(?:utc?|m?jd)?(?:{stem})(?:time|date|at|on)?{_TAIL}"


def read_times(
    table: Table,
    column: Column,
    used: list[Column] | None = None,
    zone: str | None = None,
    zone_option: str = "",
) -> list[float | None]:
    """Unix seconds for each row. A date in a column of its own is joined to a time of day.

    The columns that were read are added to ``used``. ``zone`` is for times that state none, and
    ``zone_option`` is how the user gives it.
    """
    used = [] if used is None else used
    used.append(column)
    is_julian = re.search(r"(?<![A-Z])M?JD(?![A-Z])", f"{column.name} {column.unit}".upper())
    prefix = is_julian[0] if is_julian else ""
    dates = table.find(DATE)
    if dates and dates is not column and _is_time_of_day(column):
        used.insert(-1, dates)
        cells = [
            f"{day.removesuffix('T00:00:00')} {_clock(clock)}" if day and clock else ""
            for day, clock in zip(_without_serials(table, dates).cells, column.cells, strict=True)
        ]
        column = Column(f"{dates.name} {column.name}", cells, f"{dates.unit} {column.unit}")
    elif not prefix:
        column = _without_serials(table, column)
    heading = f"{column.name} {column.unit}"
    order = _stated_order(heading) or _evident_order(column)
    if zones := table.find("timezone|tz|zone|utcoffset"):
        used.append(zones)
        cells = [f"{cell} {zone}" for cell, zone in zip(column.cells, zones.cells, strict=True)]
        column = Column(column.name, cells)
    in_zone = UTC if prefix else _zone(table, column, heading, zone, zone_option)
    return table.parse(column, lambda cell: instant(prefix + cell, in_zone, order))


def _is_time_of_day(column: Column) -> bool:
    return any(re.match(r"\d\d?:\d\d|0[.,]\d+$", cell) for cell in column.cells[:10])


def _clock(cell: str) -> str:
    """A spreadsheet keeps a time of day as a fraction of the day."""
    if not re.fullmatch(r"0(?:[.,]\d*)?", cell):
        return cell
    minutes, seconds = divmod(round(float(cell.replace(",", ".")) * DAY), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _without_serials(table: Table, column: Column) -> Column:
    """The column with a spreadsheet's counts of days, such as ``46460.5``, written as dates."""
    if not any(map(_SERIAL.fullmatch, column.cells)):
        return column
    cells = list(column.cells)
    for row, cell in enumerate(cells):
        if _SERIAL.fullmatch(cell):
            if (days := float(cell.replace(",", "."))) >= _LAST_SERIAL:
                raise InputError(
                    f"{quoted(cell)} under {column} could be an MJD or a spreadsheet's date; "
                    "add MJD to the heading, or write it as 2027-03-01T06:00Z"
                )
            cells[row] = iso(round((days - _UNIX_EPOCH_SERIAL) * DAY))[:19]
    table.findings.note(
        f"the numbers under {column} were taken as a spreadsheet's dates, so that "
        f"{column.cells[0]} is {cells[0]}"
    )
    return replace(column, cells=cells)


def _zone(table: Table, column: Column, heading: str, given: str | None, option: str) -> tzinfo:
    words = re.findall(r"[A-Z]\w+/[\w/]+|[A-Za-z]+(?:[+-]\d[\d:]*)?|[+-]\d[\d:]*", heading)
    declared = re.search(r"(?i)time ?zone\W+?([\w/:+-]+)", "\n".join(table.preamble))
    names = [*words, declared[1]] if declared else words
    if stated := next((name for name in names if zone_named(name)), None):
        if given and zone_named(given) != zone_named(stated):
            table.findings.note(f"the file states its zone, {stated}, so {given} was not used")
        given = stated
    if zone := given and zone_named(given):
        return zone
    in_cell = re.compile(r"(?i)(?:\d ?(?!am|pm)[a-z_/]+|:\d\d(?:\.\d+)? ?[+-][\d:]+|^[\d.]{9,})$")
    if not all(in_cell.search(cell) for cell in column.cells if cell):
        way_out = "state it in the heading, as in 'time (UTC-8)' or 'time (America/Los_Angeles)'"
        way_out += f", or give {option}" if option else ""
        if declared or re.search(r"(?i)local|(?<![a-z])[a-z]{1,2}[sd]t(?![a-z])(?<!last)", heading):
            raise InputError(f"the times under {column} are in an unknown zone; {way_out}")
        table.findings.note(
            f"the times under {column} state no zone, and were taken as UTC; if not, {way_out}"
        )
    return UTC


def _stated_order(heading: str) -> DateOrder | None:
    if re.search(r"(?i)mm?\Wdd?\Wyy", heading):
        return "month first"
    return "day first" if re.search(r"(?i)dd?\Wmm?\Wyy", heading) else None


def _evident_order(column: Column) -> DateOrder | None:
    dates = (NUMERIC_DATE.match(cell) for cell in column.cells if not cell[:4].isdecimal())
    orders = {evident_order(match) for match in dates if match} - {None}
    if len(orders) > 1:
        raise InputError(
            f"some dates under {column} have the day first and some the month; "
            "write them all as 2027-03-01"
        )
    return orders.pop() if orders else None
