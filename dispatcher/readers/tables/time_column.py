"""A column of times. Its heading may state the zone, and its dates share one order."""

import re
from datetime import UTC, tzinfo

from dispatcher.errors import InputError
from dispatcher.readers.tables.table import Column, Table
from dispatcher.text.times import NUMERIC_DATE, DateOrder, evident_order, instant, zone_named

# Patterns for column keys, which may end in a zone or a format: "Time (PST)", "Date (MM/DD/YYYY)".
_TAIL = (
    r"(?:utc?\d*|gmt\d*|z|local|lst|iso\d*|unix|epoch|s|m?jd|[a-z]{1,2}[sde]t"
    r"|(?:america|us|europe|asia|australia|pacific|africa)[a-z]+|[ymdhs]{4,16})*"
)
TIME = rf"(?:local|utc?|unix|obs)?(?:time|timestamp|datetime|dateandtime|dateobs){_TAIL}"
DATE = rf"(?:local|utc?|obs)?(?:date|day){_TAIL}"
OTHER_TIME = r"utc?|m?jd|epoch|unix|valid|when|ts"


def time_heading(stem: str) -> str:
    """The pattern for a time that is named for an event, such as ``start``."""
    return rf"(?:utc?|m?jd)?(?:{stem})(?:time|date|at|on)?{_TAIL}"


def read_times(table: Table, column: Column) -> list[float | None]:
    """Unix seconds for each row. A date in a column of its own is joined to a time of day."""
    if _is_time_of_day(column) and (dates := table.find(DATE)) and dates is not column:
        cells = [
            f"{day.removesuffix('T00:00:00')} {clock}" if day and clock else ""
            for day, clock in zip(dates.cells, column.cells, strict=True)
        ]
        column = Column(f"{dates.name} {column.name}", cells, f"{dates.unit} {column.unit}")
    heading = f"{column.name} {column.unit}"
    julian = re.search(r"(?<![A-Z])M?JD(?![A-Z])", heading.upper())
    prefix = julian[0] if julian else ""
    order = _stated_order(heading) or _evident_order(column)
    if zones := table.find("timezone|tz|zone|utcoffset"):
        cells = [f"{cell} {zone}" for cell, zone in zip(column.cells, zones.cells, strict=True)]
        column = Column(column.name, cells)
    zone = _zone(table, column, heading) if not julian else UTC
    return table.parse(column, lambda cell: instant(prefix + cell, zone, order))


def _is_time_of_day(column: Column) -> bool:
    return any(re.match(r"\d\d?:\d\d", cell) for cell in column.cells[:10])


def _zone(table: Table, column: Column, heading: str) -> tzinfo:
    words = re.findall(r"[A-Z]\w+/[\w/]+|[A-Za-z]+(?:[+-]\d[\d:]*)?|[+-]\d[\d:]*", heading)
    if zone := next(filter(None, map(zone_named, words)), None):
        return zone
    declared = re.search(r"(?i)time ?zone\W+?([\w/:+-]+)", "\n".join(table.preamble))
    if declared and (zone := zone_named(declared[1])):
        return zone
    stated = re.compile(r"(?i)(?:\d ?(?!am|pm)[a-z_/]+|:\d\d(?:\.\d+)? ?[+-][\d:]+|^[\d.]{9,})$")
    if not all(stated.search(cell) for cell in column.cells if cell):
        if declared or re.search(r"(?i)local|(?<![a-z])[a-z]{1,2}[sd]t(?![a-z])(?<!last)", heading):
            raise InputError(
                f"the times under {column} are in an unknown zone; state it in the heading, "
                "as in 'time (UTC-8)' or 'time (America/Los_Angeles)'"
            )
        table.findings.note(f"the times under {column} state no zone, and were taken as UTC")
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
