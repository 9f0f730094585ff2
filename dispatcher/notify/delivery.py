"""Getting messages out. Each destination has its own queue, so one that is down delays no other."""

import asyncio
import logging
import re
from collections import deque
from collections.abc import Set

import aiohttp
import apprise
from apprise import NotifyFormat, NotifyType

from dispatcher.daemon.background import in_thread
from dispatcher.notify.notification import Notification, Occasion

_log = logging.getLogger(__name__)

FIRST_RETRY_S, _LONGEST_RETRY_S = 2.0, 60.0
_MOST_WAITING = 20
_TIMEOUT_S = 30.0
_PERISHABLE = ("reminder", "news", "summary")
_TYPES: dict[Occasion, NotifyType] = {
    "stop": NotifyType.FAILURE,
    "reminder": NotifyType.FAILURE,
    "resume": NotifyType.SUCCESS,
    "news": NotifyType.INFO,
    "summary": NotifyType.INFO,
    "test": NotifyType.INFO,
}


class Destination:
    """``name`` says which it is without giving its URL away."""

    def __init__(self, service: apprise.Apprise, name: str, roles: Set[str]) -> None:
        self.name, self.roles = name, roles
        self._is_down = False
        self._service = service
        self._is_escalated = False
        self._waiting: deque[Notification] = deque(maxlen=_MOST_WAITING)
        self._has_news = asyncio.Event()

    @property
    def is_stuck(self) -> bool:
        """Whether it is down, with word of a stop still to be delivered."""
        return self._is_down and any(m.occasion in ("stop", "reminder") for m in self._waiting)

    def offer(self, message: Notification) -> None:
        """Queue a message, if it is one for this destination. This never waits."""
        if not self._wants(message.occasion):
            return
        if self._is_down and message.occasion != "news":
            # These are no use late, and one that is refused must not hold up an alarm.
            for stale in [m for m in self._waiting if m.occasion in _PERISHABLE]:
                self._waiting.remove(stale)
        if message.occasion != "news" or len(self._waiting) < _MOST_WAITING // 2:
            self._waiting.append(message)
        self._has_news.set()

    async def run(self) -> None:
        """Deliver in order, and keep trying, until cancelled."""
        retry_s = FIRST_RETRY_S
        while True:
            while not self._waiting:
                self._has_news.clear()
                await self._has_news.wait()
            message = self._waiting[0]
            if problem := await self.send(message):
                if not self._is_down:
                    _log.warning("%s failed, and will be tried again: %s", self.name, problem)
                self._is_down = True
                await asyncio.sleep(retry_s)
                retry_s = min(2 * retry_s, _LONGEST_RETRY_S)
            else:
                _log.info("Sent to %s: %s", self.name, message.title)
                self._is_down, retry_s = False, FIRST_RETRY_S
                if self._waiting and self._waiting[0] is message:
                    self._waiting.popleft()

    async def send(self, message: Notification) -> str | None:
        """Try once. Returns what went wrong, if anything did."""
        result = await in_thread(
            lambda: self._service.notify(
                message.body,
                message.title,
                _TYPES[message.occasion],
                body_format=NotifyFormat.TEXT,  # so that no name or reason is taken for markup
                timeout=_TIMEOUT_S,
            )
        )
        if result:
            return None
        # Apprise's own words may quote the URL, so only the kind of failure is passed on.
        words = " ".join(entry.message for entry in result.logs())
        if status := re.search(r"error=(\d{3})\b", words):
            return f"it answered with HTTP status {status[1]}"
        return "it cannot be reached" if "connection" in words.lower() else "it did not accept it"

    def _wants(self, occasion: Occasion) -> bool:
        if occasion in ("summary", "news"):
            return occasion in self.roles
        if "alarms" in self.roles or "escalation" not in self.roles:
            return "alarms" in self.roles
        # An escalation hears of a stop at its first reminder, and of all that follows.
        is_wanted = self._is_escalated or occasion == "reminder"
        self._is_escalated = is_wanted and occasion != "resume"
        return is_wanted


class Heartbeat:
    """An outside service that raises its own alarm when the pings stop."""

    def __init__(self, url: str, name: str) -> None:
        self.name = name
        self._url = url

    async def ping(self) -> str | None:
        """Returns what went wrong, if anything did."""
        patience = aiohttp.ClientTimeout(_TIMEOUT_S)
        try:
            async with (
                aiohttp.ClientSession(timeout=patience, trust_env=True) as session,
                session.get(self._url) as answer,
            ):
                return None if answer.ok else f"it answered with HTTP status {answer.status}"
        except (aiohttp.ClientError, OSError, ValueError):
            return "it cannot be reached"
