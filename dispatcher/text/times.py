"""Times and durations as people type them."""

from datetime import UTC, datetime

from dispatcher.errors import InputError


def parse_time(text: str) -> float:
    """Unix seconds for a written time. One with no zone is UTC."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text!r} is not a time; write it as 2027-03-01T06:00Z") from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def parse_duration(text: str) -> float:
    """Seconds for a written length of time, such as ``90m``, ``2h`` or ``3 days``."""
    number = text.strip().rstrip("abcdefghijklmnopqrstuvwxyz ")
    try:
        unit = text.strip().removeprefix(number).strip()[:1]
        return float(number) * {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 604800}[unit]
    except (KeyError, ValueError):
        raise InputError(f"{text!r} is not a length of time; write 90m, 2h or 3 days") from None
