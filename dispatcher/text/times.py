"""Times and durations as people type them. Nothing here reads the clock."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo

from dispatcher.errors import InputError
from dispatcher.text.iso import END_OF_TIME
from dispatcher.text.numbers import ascii_signs, parse_number
from dispatcher.text.plain import quoted
from dispatcher.units import DAY, HOUR, MINUTE

DateOrder = Literal["day first", "month first"]

NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})(?!\d)")
SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), MINUTE),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("w", "wk", "week", "weeks"), 7 * DAY),
}

_UNIX_EPOCH_IN = {"MJD": 40587.0, "JD": 2440587.5}
# Only abbreviations with one meaning: CST, IST and BST each have several.
_ZONE_HOURS = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6}
_ZONE_HOURS |= {"EST": -5, "EDT": -4, "HST": -10, "CET": 1, "CEST": 2, "JST": 9}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_OFFSET = r"([+-])(\d\d?)(?::?([0-5]\d))?"
_ISO = re.compile(
    r"\d{4}-?\d\d-?\d\d"
    r"(?:[T ](?!24)\d\d(?::?\d\d(?::?\d\d(?:[.,]\d+)?)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?)?"
)
_CLOCK = re.compile(
    r"(?:(?<=\d)[T_]|\bat |\b)(?P<h>\d\d?)"
    r"(?::(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m\b))"
    r" ?(?:(?P<half>[ap])\.?m\b\.?)?"
    rf" ?\(?(?P<zone>(?!{_MONTH})[a-z][a-z_/]*(?:{_OFFSET})?|{_OFFSET})?\)?",
    re.IGNORECASE,
)
_TERM = re.compile(r"(\d[\d.,]*|\.\d+) ?([a-z]+)(?:,| and)? ?")
_NOT_A_TIME = "is not a date and time; write it as 2027-03-01T06:00Z"


def parse_time(text: str) -> float:
    """Unix seconds for a written time. One with no zone is UTC."""
    try:
        return instant(text)
    except ValueError as error:
        raise InputError(f"{quoted(text)} {error}") from None


def parse_duration(text: str) -> float:
    """Seconds for a written length of time, such as ``90m``, ``1h30m`` or ``3 days``."""
    plain = " ".join(ascii_signs(text).lower().split())
    try:
        seconds = sum(parse_number(n) * SECONDS_IN[unit] for n, unit in _TERM.findall(plain))
    except (KeyError, ValueError):
        seconds = 0.0
    if _TERM.sub("", plain) or not 0 < seconds < END_OF_TIME:
        raise InputError(f"{quoted(text)} is not a length of time; write it as 90m, 2h or 3 days")
    return seconds


def parse_since(text: str, now: float) -> float:
    """Unix seconds for a written time, or for a length of time before ``now``, such as ``12h``."""
    plain = text.strip().lower()
    if plain == "now":
        return now
    with suppress(InputError):
        return max(0.0, now - parse_duration(plain.removeprefix("-").removesuffix("ago")))
    try:
        return instant(text)
    except ValueError as error:
        raise InputError(f"{quoted(text)} {error}, or give a length of time such as 12h") from None


def parse_period(
    since: str | None, until: str | None, now: float
) -> tuple[float | None, float | None]:
    """The instants for ``--since`` and ``--until``, either of which may be left out."""
    start, end = (None if text is None else parse_since(text, now) for text in (since, until))
    if start is not None and end is not None and start >= end:
        raise InputError("--since must be earlier than --until")
    return start, end


def instant(text: str, zone: tzinfo = UTC, order: DateOrder | None = None) -> float:
    """Unix seconds for a time, in ``zone`` unless it states its own.

    Raises `ValueError`, with words that follow the text in a sentence.
    """
    text = " ".join(ascii_signs(text).split())
    if _ISO.fullmatch(text) and (len(text) == 8 or not text.isdecimal()):
        try:
            moment = datetime.fromisoformat(text)
        except ValueError as error:
            raise ValueError(f"is not a time: {error}") from None
        seconds = moment.timestamp() if moment.tzinfo else _in_zone(moment, zone)
    elif julian := re.fullmatch(r"(M?JD) ?(\d+(?:[.,]\d*)?)", text.upper()):
        seconds = (float(julian[2].replace(",", ".")) - _UNIX_EPOCH_IN[julian[1]]) * DAY
    elif unix := re.fullmatch(r"@?(\d{9,10}(?:[.,]\d+)?)|(\d{13})", text):
        seconds = float(unix[1].replace(",", ".")) if unix[1] else int(unix[2]) / 1000
    else:
        seconds = _written_out(text, zone, order)
    if not 0 <= seconds < END_OF_TIME:
        raise ValueError("is not between the years 1970 and 2200")
    return seconds


def zone_named(name: str) -> tzinfo | None:
    """The zone for ``PST``, ``-08:00``, ``UTC-8`` or ``America/Los_Angeles``."""
    if name.upper() in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[name.upper()]))
    if offset := re.fullmatch(rf"(?:UTC?|GMT)?{_OFFSET}", name.upper()):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-ahead if offset[1] == "-" else ahead) if int(offset[2]) <= 14 else None
    try:
        return ZoneInfo(name) if "/" in name else None
    except (KeyError, ValueError, OSError):
        return None


def _written_out(text: str, zone: tzinfo, order: DateOrder | None) -> float:
    clock = _CLOCK.search(text)
    if clock is None:
        text, in_utc = re.subn(r"(?i) ?(UTC?|GMT|Z)$", "", text)
        return _in_zone(_midnight(text, order), UTC if in_utc else zone)
    day = _midnight(f"{text[: clock.start()]} {text[clock.end() :]}".strip(" ,"), order)
    own_zone = zone_named(clock["zone"]) if clock["zone"] else zone
    if own_zone is None:
        raise ValueError(
            f"has the unknown or ambiguous time zone {clock['zone']}; give an offset such as -08:00"
        )
    return _in_zone(day + _since_midnight(clock), own_zone)


def _since_midnight(clock: re.Match[str]) -> timedelta:
    hour = int(clock["h"])
    if clock["half"]:
        if hour > 12:
            raise ValueError(_NOT_A_TIME)
        hour = hour % 12 + (12 if clock["half"] in "pP" else 0)
    seconds = float((clock["s"] or "0").replace(",", "."))
    elapsed = timedelta(hours=hour, minutes=int(clock["m"] or 0), seconds=seconds)
    if elapsed > timedelta(days=1):
        raise ValueError(_NOT_A_TIME)
    return elapsed


def _midnight(text: str, order: DateOrder | None) -> datetime:
    numeric = NUMERIC_DATE.fullmatch(text)
    year, month, day = _numeric_date(numeric, order) if numeric else _named_date(text)
    if not 1969 <= year <= 2200:
        raise ValueError("is not between the years 1970 and 2200")
    try:
        return datetime.combine(date(year, month, day), datetime.min.time())
    except ValueError as error:
        raise ValueError(f"is not a time: {error}") from None


def _numeric_date(match: re.Match[str], order: DateOrder | None) -> tuple[int, int, int]:
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4:
        return first, second, third
    order = order or evident_order(match)
    if order is None and (first != second or len(match[4]) != 4):
        raise ValueError("could be read with the day or the month first; write it as 2027-03-01")
    year = third + (2000 if third < 70 else 1900) if len(match[4]) == 2 else third
    return (year, first, second) if order == "month first" else (year, second, first)


def evident_order(match: re.Match[str]) -> DateOrder | None:
    """The order that a `NUMERIC_DATE` shows by itself, if it does."""
    if len(match[1]) == 4:
        return None
    if int(match[3]) > 12:
        return "month first"
    # With a short year, 27/03/01 may as well start with the year. Dots are a day-first custom.
    day_first = match[2] == "." or (int(match[1]) > 12 and len(match[4]) == 4)
    return "day first" if day_first else None


def _named_date(text: str) -> tuple[int, int, int]:
    from dateutil import parser

    numbers = re.findall(r"\d+", text)
    has_year = any(len(number) == 4 for number in numbers)
    is_excel_style = re.fullmatch(rf"(?i)\d\d?-{_MONTH}-\d\d", text)
    if not re.search(_MONTH, text.lower()) or len(numbers) != 2 or not (has_year or is_excel_style):
        raise ValueError(_NOT_A_TIME)
    # What the text leaves out is filled from the default, so the year 1 gives that away.
    try:
        moment = parser.parse(text, default=datetime.min, ignoretz=True)  # noqa: DTZ901
    except (ValueError, OverflowError):
        raise ValueError(_NOT_A_TIME) from None
    if moment.day not in map(int, numbers) or moment.hour or moment.minute:
        raise ValueError(_NOT_A_TIME)
    return moment.year, moment.month, moment.day


def _in_zone(moment: datetime, zone: tzinfo) -> float:
    seconds = moment.replace(tzinfo=zone).timestamp()
    if isinstance(zone, ZoneInfo) and seconds != moment.replace(tzinfo=zone, fold=1).timestamp():
        raise ValueError(f"falls in a change of the clocks in {zone}; give its offset from UTC")
    return seconds
