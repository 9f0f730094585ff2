"""What the exports of weather services leave to their manuals: zones, units and codes."""

import re
from contextlib import suppress
from itertools import pairwise

from dispatcher.errors import InputError
from dispatcher.readers.tables.table import Column, Table, heading_key
from dispatcher.text.plain import listed, quoted


def explain_export(table: Table, clock: Column) -> bool:
    """Write into the table what its publisher means. ``clock`` is its column of times.

    Returns whether it holds a station's reports, of which two may share a time.
    """
    _check_one_place(table)
    keys = {column.key for column in table.columns}
    if {"datemmddyyyy", "timehhmm", "wspdms"} <= keys:
        _tmy3(table, clock)
    elif "hourlywindspeed" in keys:
        _local_climatological_data(table, clock)
        return True
    elif keys & {"station", "sknt"} and clock.key.startswith("valid"):
        _iowa_mesonet(table)
        return True
    else:
        _open_meteo(table, clock)
    return False


def _check_one_place(table: Table) -> None:
    column = table.find("station|locationid")
    if column and len(places := sorted(set(column.cells) - {""})) > 1:
        shown = listed([quoted(place) for place in places])
        raise InputError(f"it mixes the readings of several places, {shown}; keep one")


def _tmy3(table: Table, clock: Column) -> None:
    """The first line is the station's number, name, state, hours from UTC and position."""
    table.findings.note("read as a TMY3 file, whose months are each from a different year")
    clock.unit = "local"
    for cells in _preamble(table):
        with suppress(ValueError):
            *_, hours, _latitude, _longitude, _height = cells
            clock.unit = _offset(float(hours.replace(",", ".")) * 3600)
    speeds = table.require("wspdms")
    speeds.cells = ["" if cell.startswith("-9900") else cell for cell in speeds.cells]


def _local_climatological_data(table: Table, clock: Column) -> None:
    """NOAA's times are local standard time. Its speeds are in mph or m/s, by the version."""
    clock.unit = clock.unit or "local"
    if kinds := next((column for column in table.columns if column.key == "reporttype"), None):
        is_hourly = [cell not in ("SOD", "SOM") for cell in kinds.cells]
        if not all(is_hourly):
            table.findings.note("the daily and monthly summaries were skipped")
            table.keep_rows(is_hourly)
    for column in table.columns:
        if column.key.startswith("hourlywind"):  # an s marks a value as suspect
            column.cells = [re.sub(r"(?<=\d)s$", "", cell) for cell in column.cells]


def _iowa_mesonet(table: Table) -> None:
    for column in table.columns:
        if unit := {"sped": "mph", "gust": "knots", "peakwindgust": "knots"}.get(column.key):
            column.unit = column.unit or unit


def _open_meteo(table: Table, clock: Column) -> None:
    """Above the table stands a smaller one, of the place and its offset from UTC."""
    for names, values in pairwise(_preamble(table)):
        with suppress(KeyError, ValueError):
            stated = dict(zip(map(heading_key, names), values, strict=True))
            clock.unit = _offset(float(stated["utcoffsetseconds"]))


def _preamble(table: Table) -> list[list[str]]:
    """The cells of each line above the header, less those that a spreadsheet pads it with."""
    rows = (line.replace('"', "").split(table.delimiter or "\t") for line in table.preamble)
    return [filled for cells in rows if (filled := [c.strip() for c in cells if c.strip()])]


def _offset(seconds: float) -> str:
    if not abs(seconds) <= 14 * 3600:
        raise ValueError("no zone is so far from UTC")
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"UTC{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"
