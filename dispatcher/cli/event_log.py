"""Searching the event log, and following it as it grows."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self, get_args

from dispatcher.bus.client import connection
from dispatcher.bus.link import Connected, Disconnected, Link
from dispatcher.console import story
from dispatcher.errors import InputError
from dispatcher.protocol.event import Event, Level
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.service import BusSettings
from dispatcher.sky.source import Source
from dispatcher.store.archive import Archive, NoHistoryError
from dispatcher.text.names import did_you_mean, name_key
from dispatcher.text.plain import quoted
from dispatcher.text.times import parse_period

LEVELS: tuple[Level, ...] = get_args(Level)
POLL_S = 0.5


@dataclass(frozen=True)
class Search:
    """Which events are wanted: those of at least a level, of any of the kinds, and about any of
    the sources. A kind may be a whole family, and no kinds or no sources means all."""

    since: float | None = None
    until: float | None = None
    level: Level = "info"
    kinds: frozenset[str] = frozenset()
    sources: frozenset[str] = frozenset()
    routine: bool = True

    @classmethod
    def typed(
        cls,
        levels: Iterable[str] = (),
        kinds: Iterable[str] = (),
        sources: Iterable[str] = (),
        *,
        routine: bool = True,
    ) -> Self:
        """Each flag may be repeated, and levels and kinds may be parted by commas."""
        return cls(
            level=min(map(_known_level, _parted(levels)), key=LEVELS.index, default="info"),
            kinds=frozenset(map(_known_kind, _parted(kinds))),
            sources=frozenset(map(name_key, sources)),
            routine=routine,
        )

    def between(self, since: str | None, until: str | None, now: float) -> Self:
        start, end = parse_period(since, until, now)
        return replace(self, since=start, until=end)

    def with_aliases(self, listed: Iterable[Source]) -> Self:
        """Events are logged under a source's listed name, by whichever name it is asked for."""
        meant = (s for s in listed if not self.sources.isdisjoint(map(name_key, s.aliases)))
        return replace(self, sources=self.sources | {name_key(source.name) for source in meant})

    def matches(self, event: Event) -> bool:
        """Everything but the time, which is not in question for a live event."""
        return self._admits(event.kind, story.shown_at(event), story.families(event)) and (
            not self.sources or name_key(event.source or "") in self.sources
        )

    def _admits(self, kind: str, level: Level, families: set[str]) -> bool:
        return (
            LEVELS.index(level) >= LEVELS.index(self.level)
            and (not self.kinds or not self.kinds.isdisjoint({kind, *families}))
            and (self.routine or kind not in story.ROUTINE)
        )

    def find(self, archive: Archive, after: int | None, limit: int | None) -> dict[int, Event]:
        """Matches by their ids, among which are the latest ``limit``."""
        ask = partial(archive.events, since=self.since, until=self.until, after_id=after)
        kinds = [
            kind.label
            for kind in Kind
            if self._admits(
                kind.label, story.ENDINGS.get(kind.label, kind.level), {story.family(kind.label)}
            )
        ]
        found = ask(kind=Kind.ALARM_CLEARED.label)  # only their data say what they are about
        for source in (self.sources or [None]) if kinds else ():
            found += ask(kind=kinds, source=source, limit=limit)
        return {number: event for number, event in found if self.matches(event)}


def _parted(texts: Iterable[str]) -> list[str]:
    return [part for text in texts for part in text.split(",") if part.strip()]


def _known_level(text: str) -> Level:
    for level in LEVELS:
        if level == text.strip().lower():
            return level
    raise InputError(f"{quoted(text)} is not a level; they are {', '.join(LEVELS)}")


def _known_kind(text: str) -> str:
    """A misspelt kind would find nothing, and so pass for good news."""
    kinds = {name for kind in Kind for name in (kind.label, story.family(kind.label))}
    wanted = text.strip().lower().removesuffix("*").removesuffix(".")
    if wanted not in kinds:
        raise InputError(f"{quoted(text)} is not a kind of event{did_you_mean(text, kinds)}")
    return wanted


def present(state_dir: Path) -> float:
    """What a span such as ``12h`` counts back from: now, or the end of a simulator's log."""
    try:
        with Archive(state_dir) as archive:
            latest = [event.time for _, event in archive.events(limit=1)]
            memory = archive.past().memory
            if latest and memory.simulated:
                return max(*latest, memory.alive_at or 0) + 1  # the last event lies before it
            return max([time.time(), *latest])
    except NoHistoryError as error:
        raise NoHistoryError(
            f"{error}; give --state-dir D, or --follow --broker HOST:PORT to listen to the bus"
        ) from None


def from_archive(
    state_dir: Path, search: Search, limit: int | None, *, follow: bool = False
) -> Iterator[Event]:
    """The latest ``limit`` events that match, oldest first; and then new ones, if following."""
    if search.sources:
        with Archive(state_dir) as archive:
            search = search.with_aliases(entry.source for entry in archive.sources())
    seen = None
    while True:
        # It is opened afresh each time, so that the follower outlives a restore.
        with Archive(state_dir) as archive:
            newest = max((number for number, _ in archive.events(limit=1)), default=0)
            found = search.find(archive, seen, limit)
        numbers = sorted(number for number in found if number <= newest)  # later ones come next
        yield from (found[number] for number in deque(numbers, limit))
        if not follow:
            return
        seen, limit = newest, None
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
