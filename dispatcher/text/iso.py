"""Instants are Unix seconds inside the program, and ISO 8601 in UTC outside it."""

from datetime import UTC, datetime, timedelta

from dispatcher.units import DAY, HOUR, MINUTE

END_OF_TIME = datetime(2200, 1, 1, tzinfo=UTC).timestamp()
"""No time that is read or sent is later than this."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def iso(time: float) -> str:
    """The form that logs and messages use: ``2027-03-01T00:03:10.412Z``."""
    moment = _EPOCH + timedelta(milliseconds=round(time * 1000))
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def clock_time(time: float) -> str:
    """The form that sentences use: ``2027-03-01 00:03:10 UTC``."""
    return f"{iso(time)[:19].replace('T', ' ')} UTC"


def span(seconds: float) -> str:
    """A length of time in the unit that suits it: ``45 s``, ``12 min``, ``3.5 h``, ``4.2 d``."""
    if abs(seconds) < 2 * MINUTE:
        return f"{seconds:.0f} s"
    if abs(seconds) < 2 * HOUR:
        return f"{seconds / MINUTE:.0f} min"
    if abs(seconds) < 4 * DAY:
        return f"{seconds / HOUR:.1f} h"
    return f"{seconds / DAY:.1f} d"
