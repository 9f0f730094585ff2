"""Recorded wind, for the simulated dish."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from dispatcher.errors import InputError
from dispatcher.readers.files import Limits
from dispatcher.readers.findings import Findings, reading
from dispatcher.readers.tables.read import read_table
from dispatcher.readers.tables.table import Column, Table, heading_key
from dispatcher.readers.tables.time_column import DATE, OTHER_TIME, TIME, read_times
from dispatcher.readers.weather_services import explain_export
from dispatcher.settings.source_list import WindFileSettings
from dispatcher.text.iso import clock_time, span
from dispatcher.text.numbers import is_blank, parse_number, split_unit
from dispatcher.text.plain import counted, listed
from dispatcher.units import DAY, HOUR

LIMITS = Limits(megabytes=100, rows=2_000_000, cells=10_000_000)
# Above any wind yet measured, so this is a logger's code for no reading, or the wrong unit.
IMPOSSIBLE_MPS = 120.0
# A hole is ten of the file's usual steps, within these bounds.
SHORTEST_HOLE_S, LONGEST_STEP_S = 6 * HOUR, 3 * DAY

_MPS_IN = {
    **dict.fromkeys(("mps", "ms", "ms1", "msec"), 1.0),
    **dict.fromkeys(("kmh", "kph", "kmph", "kmhr", "kmh1"), 1 / 3.6),
    **dict.fromkeys(("knots", "knot", "kts", "kt", "kn", "sknt"), 1852 / 3600),
    "mph": 0.44704,
}
# A heading is a few of these words and a unit. One word of the second kind makes it the gusts'.
_SPEED_WORDS = "wind|speed|spd|sped|wspd|wsp|ws|velocity|mean|avg|average|sustained|hourly|at"
_GUST_WORDS = "gusts?|wgust|gst|high|hi|maximum|max|peak"
_WORDS = rf"(?:{_SPEED_WORDS}|{_GUST_WORDS}|\d++(?:min|m)?){{,7}}?"
_SPEED = rf"(?=.*(?:wind|sp|ws|gu?st|sknt)){_WORDS}(?:in)?(?P<unit>{'|'.join(_MPS_IN)})?"
_WIND = rf"(?!.*(?:{_GUST_WORDS})){_SPEED}"
_GUST = rf"(?=.*(?:{_GUST_WORDS})){_SPEED}"
_TIMES = (TIME, OTHER_TIME, DATE)
_NO_READING = ("M", "MM", "*")
_OWN_HEADINGS = {"time_utc", "wind_mps", "gust_mps"}
_ZONE_OPTION = "--wind-zone (zone under [wind_file])"


class WindReading(NamedTuple):
    """It holds until the next. A ``wind_mps`` of ``None`` is a sensor outage."""

    time: float
    wind_mps: float | None
    gust_mps: float | None = None


def read_wind(
    path: Path, options: WindFileSettings | None = None, run: tuple[float, float] | None = None
) -> list[WindReading]:
    """The file's readings, in time order.

    What was chosen or assumed is logged as a warning, and so is any part of ``run`` (a start and
    an end) that the readings do not cover.
    """
    options = options or WindFileSettings()
    wanted = "a time and a wind speed, such as time_utc,wind_mps"
    with reading(path, f"Save it as CSV under a header that names {wanted}.") as findings:
        speed = heading_key(options.speed_column) if options.speed_column else _WIND
        table = read_table(path, ("|".join(_TIMES), speed), wanted, LIMITS, findings)
        if not table.lines and not findings.problems:
            raise InputError("it has no readings")
        readings = _readings(table, options)
    findings.log_notes(path)
    if run:
        warn_of_gaps(path, readings, *run)
    return readings


def _readings(table: Table, options: WindFileSettings) -> list[WindReading]:
    clock = table.require(*_TIMES)
    repeats_are_usual = explain_export(table, clock)
    wind = _column(table, options.speed_column, _WIND)
    gust = _column(table, options.gust_column, _GUST)
    winds, gusts = (_speeds_mps(table, column, options) for column in (wind, gust))
    used = [column for column in (wind, gust) if column]
    times = read_times(table, clock, used, zone=options.zone, zone_option=_ZONE_OPTION)
    _note_columns(table, used, wind, gust)
    if outages := winds.count(None):
        table.findings.note(
            f"{counted(outages, 'row')} with no wind speed: each is a sensor outage"
        )
    by_time: dict[float, tuple[int, WindReading]] = {}
    repeats = []
    for line, time, wind_mps, gust_mps in zip(table.lines, times, winds, gusts, strict=True):
        if time is not None:
            new = WindReading(time, wind_mps, gust_mps)
            first_line, first = by_time.setdefault(time, (line, new))
            if first != new and repeats_are_usual:
                stronger = _higher(first.wind_mps, wind_mps), _higher(first.gust_mps, gust_mps)
                by_time[time] = first_line, WindReading(time, *stronger)
                repeats.append(line)
            elif first != new:
                earlier = table.findings.at([first_line])
                table.findings.problem(f"{earlier} has another reading for the same time", line)
    if repeats:
        table.findings.note(
            f"{table.findings.at(repeats)}: a time repeats; the higher speeds were kept"
        )
    return [by_time[time][1] for time in sorted(by_time)]


def _higher(*speeds: float | None) -> float | None:
    return max((speed for speed in speeds if speed is not None), default=None)


def _column(table: Table, named: str | None, pattern: str) -> Column | None:
    """Of several, the first that says gust, or is at the standard height of 10 m."""
    if named:
        return None if named == "none" else table.named(named)
    return table.find(rf"(?=.*(?:gust|\D10m(?!in))){pattern}", pattern)


def _speeds_mps(
    table: Table, column: Column | None, options: WindFileSettings
) -> list[float | None]:
    if column is None:
        return [None] * len(table.lines)
    named = re.search(rf"(?:{'|'.join(_MPS_IN)})$", column.key)
    stated = named[0] if named else heading_key(column.unit)
    unit = stated or heading_key(options.unit or "")
    if not unit and any(c[-1:].isdigit() for c in column.cells):
        table.findings.problem(
            f"the column {column} states no unit; add m/s, km/h, mph or knots to its heading, "
            "or give --wind-unit (unit under [wind_file])"
        )
        return [None] * len(table.lines)
    if options.unit and _MPS_IN.get(unit) != _MPS_IN[heading_key(options.unit)]:
        table.findings.note(f"{column} states its own unit, so it was not read in {options.unit}")
    decimal_mark = table.decimal_mark(column)

    def speed_mps(cell: str) -> float | None:
        if is_blank(cell) or cell in _NO_READING:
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


def _note_columns(
    table: Table, used: list[Column], wind: Column | None, gust: Column | None
) -> None:
    if not _OWN_HEADINGS.issuperset(column.name for column in used):
        times = listed([column for column in used if column not in (wind, gust)])
        gusts = f"gusts from {gust}" if gust else "there are no gusts"
        table.findings.note(f"times are from {times}, wind from {wind}, and {gusts}")
    unused = [column for column in table.columns if column not in used and any(column.cells)]
    speeds = [c for c in unused if re.search(r"(?i)gust|speed|mph|km/h|m/s|knot", c.name + c.unit)]
    if speeds:
        table.findings.note(
            f"speeds that were not used: {listed(speeds)}; speed_column and gust_column under "
            "[wind_file] choose"
        )
    if others := [column for column in unused if column not in speeds]:
        table.findings.note(f"columns not used: {listed(others)}")


def warn_of_gaps(path: Path, readings: Sequence[WindReading], start: float, end: float) -> None:
    """Log a warning for each way in which a file's readings fall short of a run."""
    findings, times = Findings(), [reading.time for reading in readings]
    if start < times[0]:
        first = clock_time(times[0])
        findings.note(f"it does not cover the whole run: it is calm until its first row, {first}")
    if end > times[-1]:
        last = clock_time(times[-1])
        findings.note(f"it does not cover the whole run: its last row holds from {last}")
    usual_s = median_low([b - a for a, b in pairwise(times)] or [0.0])
    longest_s = min(max(10 * usual_s, SHORTEST_HOLE_S), LONGEST_STEP_S)
    holes = [
        f"from {clock_time(a)} to {clock_time(b)} ({span(b - a)})"
        for a, b in pairwise(times)
        if b - a > longest_s and a + longest_s < end and b > start
    ]
    if holes:
        findings.note(
            f"the run meets {counted(len(holes), 'hole')} in the readings, through which the last "
            f"reading is held: {listed(holes, 3)}"
        )
    findings.log_notes(path)
