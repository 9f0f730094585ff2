"""What the console has heard from the dispatcher, and whether that is still fresh."""

import secrets
import time
from collections import deque
from collections.abc import Callable

from dispatcher.bus.link import Connected, Delivery, Disconnected
from dispatcher.protocol.event import Event
from dispatcher.protocol.views import Snapshot
from dispatcher.text.iso import iso
from dispatcher.units import HOUR, MINUTE

PAST_S = 8 * HOUR
EVENTS_KEPT = 2000

_NO_DAEMON = "The dispatcher is silent."


class RecentEvents:
    """The latest events, once each, whether they came from the bus, the database or both.

    Either can miss some: the bus while the broker is down, the database while the disk is full.
    """

    def __init__(self) -> None:
        self._run = secrets.token_hex(4)
        self._count = 0
        self._events: dict[tuple[str, str, str], Event] = {}

    @property
    def cursor(self) -> str:
        return f"{self._run}.{self._count}"

    def add(self, event: Event) -> None:
        key = (iso(event.time), event.kind, event.message)
        if key in self._events:
            return
        self._events[key] = event
        self._count += 1
        if len(self._events) > EVENTS_KEPT:
            del self._events[next(iter(self._events))]

    def after(self, cursor: str) -> tuple[list[Event], bool]:
        """The events added since a cursor, and whether its holder must start afresh with them."""
        run, _, seen = cursor.partition(".")
        events = list(self._events.values())
        if run == self._run and seen.isdecimal() and len(seen) < 20:
            unseen = self._count - int(seen)
            if 0 <= unseen <= len(events):
                return events[len(events) - unseen :], False
        return events, True


class Feed:
    """Bounded, and shared by all browsers: the bus has one listener however many look."""

    stale_after_s = 3.0  # three snapshots missed

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.snapshot: Snapshot | None = None
        self.events = RecentEvents()
        self.wind: deque[tuple[float, float]] = deque(maxlen=int(PAST_S / MINUTE) + 1)
        self.silence = _NO_DAEMON
        """Why there is no live snapshot, whenever there is none."""
        self._clock = clock
        self._heard_at: float | None = None

    @property
    def age_s(self) -> float | None:
        """Real seconds since the last snapshot, whatever the dispatcher's own clock is doing."""
        return None if self._heard_at is None else self._clock() - self._heard_at

    @property
    def live(self) -> Snapshot | None:
        """The last snapshot, unless it is stale."""
        age_s = self.age_s
        return self.snapshot if age_s is not None and age_s <= self.stale_after_s else None

    def hear(self, message: Delivery) -> None:
        if isinstance(message, Connected):
            self.silence = _NO_DAEMON
        elif isinstance(message, Disconnected):
            self.silence = f"The console is off the bus: {message.reason}."
        elif isinstance(message, Event):
            self.events.add(message)
        elif isinstance(message, Snapshot):
            self.snapshot, self._heard_at = message, self._clock()
            if message.weather:
                self._note_wind(message.weather.time, message.weather.wind_mps)

    def _note_wind(self, read_at: float, wind_mps: float) -> None:
        """Keep the strongest reading of each minute."""
        minute = read_at // MINUTE * MINUTE
        while self.wind and self.wind[-1][0] > minute:  # the clock has been set back
            self.wind.pop()
        if self.wind and self.wind[-1][0] == minute:
            wind_mps = max(wind_mps, self.wind.pop()[1])
        self.wind.append((minute, wind_mps))
