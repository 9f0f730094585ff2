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
