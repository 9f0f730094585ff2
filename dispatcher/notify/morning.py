"""The summary that goes out each morning."""

import logging
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from dispatcher.daemon.background import in_thread
from dispatcher.errors import DispatcherError
from dispatcher.notify.notification import Notification
from dispatcher.settings import Settings
from dispatcher.units import DAY, HOUR

_log = logging.getLogger(__name__)


class Morning:
    """Comes when the local clock passes a time of day: once a date, whatever that clock does."""

    def __init__(self, at: time | None) -> None:
        self._at = at
        self._last_utc: float | None = None
        self._last_date: date | None = None

    def has_come(self, utc: float, zone: str) -> bool:
        last_utc, self._last_utc = self._last_utc, utc
        if self._at is None or last_utc is None:
            return False
        today = datetime.fromtimestamp(utc, ZoneInfo(zone)).date()
        due = datetime.combine(today, self._at, ZoneInfo(zone)).timestamp()
        if today == self._last_date or not max(last_utc, utc - HOUR) < due <= utc:
            return False
        self._last_date = today
        return True


async def summary_message(settings: Settings, now: float) -> Notification:
    """Or else why there is none: no fault in making a summary may silence the alarms."""
    try:
        return Notification(
            "summary", "The last 24 hours", await in_thread(lambda: _text(settings, now))
        )
    except Exception as error:
        _log.warning("No summary: %s", error, exc_info=not isinstance(error, DispatcherError))
        return Notification("summary", "No summary", f"The summary could not be made: {error}")


def _text(settings: Settings, now: float) -> str:
    # These take seconds to import, and most of this process's memory.
    from dispatcher.report.inputs import from_state
    from dispatcher.report.summary import summarise
    from dispatcher.report.summary_text import as_text

    return as_text(summarise(from_state(settings, now - DAY, now)))
