"""Recorded wind, for the simulated dish."""

import re
from pathlib import Path
from typing import NamedTuple

from dispatcher.errors import InputError
from dispatcher.readers.files import Limits
from dispatcher.readers.findings import reading
from dispatcher.readers.tables.read import read_table
from dispatcher.readers.tables.table import Table, heading_key
from dispatcher.readers.tables.time_column import DATE, OTHER_TIME, TIME, read_times
from dispatcher.text.numbers import is_blank, parse_number, split_unit

LIMITS = Limits(megabytes=100, rows=2_000_000, cells=10_000_000)
# Above any wind yet measured, so this is a logger's code for no reading, or the wrong unit.
IMPOSSIBLE_MPS = 120.0

_MPS_IN = {
    **dict.fromkeys(("mps", "ms", "ms1", "msec"), 1.0),
    **dict.fromkeys(("kmh", "kph", "kmph", "kmhr", "kmh1"), 1 / 3.6),
    **dict.fromkeys(("knots", "knot", "kts", "kt", "kn"), 1852 / 3600),
    "mph": 0.44704,
}
_UNIT = rf"(?:in)?(?P<unit>{'|'.join(_MPS_IN)})?"
_MEAN = r"(?:mean|avg|average|sustained)?"
_WIND = rf"{_MEAN}(?:wind{_MEAN}(?:speed|spd)?|speed|wspd|ws){_MEAN}(?:\d+m)?{_UNIT}"
_GUST = rf"(?:max|peak)?(?:wind)?(?:gusts?|gst)(?:speed)?(?:\d+m)?{_UNIT}"
_TIMES = (TIME, OTHER_TIME, DATE)


class WindReading(NamedTuple):
    """It holds until the next. A ``wind_mps`` of ``None`` is a sensor outage."""

    time: float
    wind_mps: float | None
    gust_mps: float | None = None


def read_wind(path: Path) -> list[WindReading]:
    """The file's readings, in time order. Whatever had to be assumed is logged as a warning."""
    with reading(path) as findings:
        wanted = "a time and a wind speed, such as time_utc,wind_mps"
        table = read_table(path, ("|".join(_TIMES), _WIND), wanted, LIMITS, findings)
        if not table.lines and not findings.problems:
            raise InputError("it has no readings")
        readings = _readings(table)
    findings.log_notes(path)
    return readings


def _readings(table: Table) -> list[WindReading]:
    times = read_times(table, table.require(*_TIMES))
    winds, gusts = _speeds_mps(table, _WIND), _speeds_mps(table, _GUST)
    by_time: dict[float, tuple[int, WindReading]] = {}
    for line, time, wind_mps, gust_mps in zip(table.lines, times, winds, gusts, strict=True):
        if time is not None:
            new = WindReading(time, wind_mps, gust_mps)
            first_line, first = by_time.setdefault(time, (line, new))
            if first != new:
                earlier = table.findings.at([first_line])
                table.findings.problem(f"{earlier} has another reading for the same time", line)
    return [by_time[time][1] for time in sorted(by_time)]


def _speeds_mps(table: Table, pattern: str) -> list[float | None]:
    column = table.find(pattern)
    if column is None:
        return [None] * len(table.lines)
    named = re.fullmatch(pattern, column.key)
    unit = (named and named["unit"]) or heading_key(column.unit)
    if unit not in _MPS_IN and not any(split_unit(cell)[1] for cell in column.cells):
        raise InputError(
            f"the column {column} states no unit; add one to its heading: m/s, km/h, mph or knots"
        )
    decimal_mark = table.decimal_mark(column)

    def speed_mps(cell: str) -> float | None:
        if is_blank(cell):
            return None
        if cell.lower() == "calm":
            return 0.0
        number, own_unit = split_unit(cell)
        value = parse_number(number, decimal_mark)
        if (mps_in_unit := _MPS_IN.get(heading_key(own_unit) if own_unit else unit)) is None:
            raise ValueError("is not in m/s, km/h, mph or knots")
        if not 0 <= value * mps_in_unit < IMPOSSIBLE_MPS:
            raise ValueError("is not a possible speed; leave a missing reading empty")
        return value * mps_in_unit

    return table.parse(column, speed_mps)
