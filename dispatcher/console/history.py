"""The part of the page that comes from the state directory: sources' ages, and the last hours."""

import asyncio
import json
import math
import time
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path

from dispatcher.console.feed import EVENTS_KEPT, PAST_S, Feed
from dispatcher.errors import DispatcherError
from dispatcher.protocol.event import Event
from dispatcher.protocol.scan import Scan
from dispatcher.report.activity import read_stops, visits
from dispatcher.store.archive import Archive, Listed
from dispatcher.units import HOUR

REREAD_AFTER_S = 1.5


class History:
    """One reading serves every browser, and none is made while nobody looks."""

    def __init__(self, state_dir: Path, feed: Feed) -> None:
        self._state_dir = state_dir
        self._feed = feed
        self._turn = asyncio.Lock()
        self._read_at = -math.inf
        self._last_event_id: int | None = None
        self._json = ""

    async def as_json(self) -> str:
        async with self._turn:
            if time.monotonic() - self._read_at > REREAD_AFTER_S:
                await self._refresh()
                self._read_at = time.monotonic()
            return self._json

    async def _refresh(self) -> None:
        snapshot = self._feed.snapshot
        now = snapshot.time if snapshot else time.time()
        try:
            past, events = await asyncio.to_thread(self._read, now - PAST_S)
        except (DispatcherError, OSError) as error:
            past = {"sources": [], "visits": [], "stops": [], "problem": f"No history: {error}"}
            events = []
        for number, event in events:
            self._feed.events.add(event)
            self._last_event_id = number
        self._json = json.dumps(past | {"wind": list(self._feed.wind)}, separators=(",", ":"))

    def _read(self, since: float) -> tuple[dict[str, object], list[tuple[int, Event]]]:
        with Archive(self._state_dir) as archive:
            listed = archive.sources()
            runs = visits(archive.scans(since=since - 2 * HOUR))  # one may be under way
            stops = read_stops(archive, since)
            events = archive.events(after_id=self._last_event_id, limit=EVENTS_KEPT)
        regions = {entry.source.name: entry.region for entry in listed}
        past: dict[str, object] = {
            "sources": [_source(entry) for entry in listed],
            "visits": [visit for run in runs for visit in _visits(run, regions)],
            "stops": [stop._asdict() for stop in stops],
            "problem": None,
        }
        return past, events


def _source(entry: Listed) -> dict[str, object]:
    return {
        "name": entry.source.name,
        "aliases": entry.source.aliases,
        "ra_deg": round(entry.source.ra_deg, 2),
        "dec_deg": round(entry.source.dec_deg, 2),
        "cadence_s": entry.cadence_s,
        "measured_at": None if entry.measured_at is None else round(entry.measured_at),
    }


def _visits(run: list[Scan], regions: Mapping[str, str | None]) -> Iterator[dict[str, object]]:
    """A pointing begins a visit. On a dish that makes none, a change of region does."""

    def region(scan: Scan) -> str:
        return regions.get(scan.source) or scan.source

    is_pointed = run[0].kind == "pointing"  # perhaps on a source of the next region along
    for part in [run] if is_pointed else [list(scans) for _, scans in groupby(run, region)]:
        yield {"region": region(part[-1]), "start": part[0].start, "end": part[-1].end}
