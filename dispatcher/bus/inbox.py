"""A bounded queue in which no topic can crowd out the others."""

import asyncio
from collections import defaultdict, deque
from dataclasses import dataclass, field
from itertools import count
from typing import Generic, TypeVar

T = TypeVar("T")

LANE_BYTES = 4 << 20
_LEAST_BYTES = 4096  # so a lane holds at most 1024 items, however small
_BACKLOG = 32
_TURN = 4


@dataclass
class _Lane(Generic[T]):
    entries: deque[tuple[int, int, T]] = field(default_factory=deque)
    size: int = 0
    has_overflowed: bool = False

    def pop(self) -> T:
        _, size, item = self.entries.popleft()
        self.size -= size
        return item

    def rank(self) -> tuple[bool, int]:
        return len(self.entries) > _BACKLOG, self.entries[0][0]


class Inbox(Generic[T]):
    """Items leave in the order they came, except that a lane with a backlog waits for the rest."""

    def __init__(self) -> None:
        self._lanes: defaultdict[str, _Lane[T]] = defaultdict(_Lane)
        self._arrivals = count()
        self._departures = count(1)
        self._filled = asyncio.Event()

    def put(self, name: str, item: T, size: int = 0) -> bool:
        """Add to a lane, shedding its oldest if it is full. True when an overflow begins."""
        lane, size = self._lanes[name], max(size, _LEAST_BYTES)
        lane.entries.append((next(self._arrivals), size, item))
        lane.size += size
        self._filled.set()
        had_overflowed = lane.has_overflowed
        while lane.size > LANE_BYTES:
            lane.pop()
            lane.has_overflowed = True
        return lane.has_overflowed and not had_overflowed

    async def get(self) -> T:
        """The next item. Nothing is lost if this is cancelled."""
        if next(self._departures) % _TURN == 0:
            await asyncio.sleep(0)  # a reader with a backlog must not hog the event loop
        while not self._lanes:
            self._filled.clear()
            await self._filled.wait()
        name = min(self._lanes, key=lambda name: self._lanes[name].rank())
        item = self._lanes[name].pop()
        if not self._lanes[name].entries:
            del self._lanes[name]
        return item
