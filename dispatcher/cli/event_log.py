"""Searching the event log, and following it as it grows."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, get_args

from dispatcher.bus.client import connection
from dispatcher.bus.link import Connected, Disconnected, Link
from dispatcher.errors import InputError
from dispatcher.protocol.event import Event, Level
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.service import BusSettings
from dispatcher.store.archive import Archive, NoHistoryError
from dispatcher.text.names import did_you_mean, name_key
from dispatcher.text.plain import quoted
from dispatcher.text.times import parse_duration, parse_time

LEVELS: tuple[Level, ...] = get_args(Level)
POLL_S = 0.5


@dataclass(frozen=True)
class Search:
    """Which events are wanted. ``level`` is the least, and ``kind`` may be a family."""

    since: float | None = None
    until: float | None = None
    level: Level = "info"
    kind: str | None = None
    source: str | None = None

    @classmethod
    def typed(cls, level: str, kind: str | None, source: str | None) -> Self:
        return cls(level=_known_level(level), kind=kind and _known_kind(kind), source=source)

    def between(self, since: str | None, until: str | None, now: float) -> Self:
        start, end = (None if text is None else _moment(text, now) for text in (since, until))
        if start is not None and end is not None and start >= end:
            raise InputError("--since must be earlier than --until")
        return replace(self, since=start, until=end)

    def matches(self, event: Event) -> bool:
        """For a live event, whose time is not in question."""
        return (
            LEVELS.index(event.level) >= LEVELS.index(self.level)
            and self.kind in (None, event.kind, event.kind.partition(".")[0])
            and (self.source is None or name_key(event.source or "") == name_key(self.source))
        )


def _known_level(text: str) -> Level:
    for level in LEVELS:
        if level == text.strip().lower():
            return level
    raise InputError(f"{quoted(text)} is not a level; they are {', '.join(LEVELS)}")


def _known_kind(text: str) -> str:
    """A misspelt kind would find nothing, and so pass for good news."""
    kinds = {name for kind in Kind for name in (kind.label, kind.label.partition(".")[0])}
    wanted = text.strip().lower().removesuffix("*").removesuffix(".")
    if wanted not in kinds:
        raise InputError(f"{quoted(text)} is not a kind of event{did_you_mean(text, kinds)}")
    return wanted


def _moment(text: str, now: float) -> float:
    """A time, or else a length of time before now."""
    try:
        return now - parse_duration(text.strip().removesuffix("ago"))
    except InputError:
        return parse_time(text)


def present(state_dir: Path) -> float:
    """The time now, or the log's own if a simulated clock has run ahead of it."""
    try:
        with Archive(state_dir) as archive:
            return max([time.time(), *(event.time for _, event in archive.events(limit=1))])
    except NoHistoryError as error:
        raise NoHistoryError(
            f"{error}; give --state-dir D, or --follow --broker HOST:PORT to listen to the bus"
        ) from None


def from_archive(
    state_dir: Path, search: Search, limit: int | None, *, follow: bool = False
) -> Iterator[Event]:
    """The latest ``limit`` events that match, oldest first; and then new ones, if following."""
    seen = None
    while True:
        # It is opened afresh each time, so that the follower outlives a restore.
        with Archive(state_dir) as archive:
            newest = max((number for number, _ in archive.events(limit=1)), default=0)
            found = archive.events(
                since=search.since,
                until=search.until,
                level=search.level,
                kind=search.kind,
                source=search.source,
                after_id=seen,
                limit=limit,
            )
        yield from (event for _, event in found)
        if not follow:
            return
        seen, limit = max([newest, *(number for number, _ in found)]), None
        time.sleep(POLL_S)


async def follow_bus(
    bus: BusSettings, search: Search, show: Callable[[Event], None], tell: Callable[[str], None]
) -> None:
    """Show matching events as they are published, and tell of any gap in the listening."""
    async with Link(bus, "events", [Event]) as link:
        await connection(link)
        tell(f"following the broker at {link.address}")
        while True:
            match await link.receive():
                case Event() as event if search.matches(event):
                    show(event)
                case Disconnected(reason):
                    tell(f"{reason}; events are missed until it is back")
                case Connected():
                    tell("the broker is back")
