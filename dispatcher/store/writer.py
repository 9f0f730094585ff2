"""Writing to the database. Each write is one transaction: all of it is kept, or none."""

import json
import math
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple
from pathlib import Path

from dispatcher.core.effects import Effects
from dispatcher.core.memory import Past
from dispatcher.core.programme import Programme
from dispatcher.protocol.scan import Scan
from dispatcher.store.archive import Archive
from dispatcher.store.lock import locked
from dispatcher.store.schema import FILE_NAME, explained, open_to_write

_PRUNED_AT_ONCE = 200  # events; more than any hour adds, and too few to delay a command
_SAME_START_S = 1.0


class Writer:
    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self.database, self.path = database, path

    def past(self) -> Past:
        with Archive(self.path) as archive:
            return archive.past()

    def record(self, effects: Effects, memory_json: bytes, programme: Programme | None) -> None:
        """Write one or more steps of the core, with its source list if that is new."""
        with self._transaction() as database:
            database.execute("REPLACE INTO memory VALUES (1, ?)", (memory_json.decode(),))
            for command, scan in effects.scans.items():
                database.execute(
                    "REPLACE INTO scans VALUES (?, ?, ?, ?, ?, ?, ?)", (command, *scan[:6])
                )
                if scan.is_measurement:
                    database.execute("REPLACE INTO measured VALUES (?, ?)", (scan.source, scan.end))
            database.executemany(
                "INSERT INTO requests VALUES (?, ?, ?)",
                (
                    (time, request.model_dump_json(), reply.model_dump_json(exclude_defaults=True))
                    for time, request, reply in effects.requests
                ),
            )
            database.executemany(
                "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                (
                    (e.time, e.level, e.kind, e.source, e.message, json.dumps(e.data))
                    for e in effects.events
                ),
            )
            if programme:
                self._list(programme)

    def prune(self, before: float) -> None:
        """Delete some of the events older than a time. Scans and requests are kept for ever."""
        with self._transaction() as database:
            database.execute(
                "DELETE FROM events WHERE id IN (SELECT id FROM events WHERE time < ? LIMIT ?)",
                (before, _PRUNED_AT_ONCE),
            )

    def import_scans(self, scans: Iterable[Scan]) -> int:
        """Add another system's scans, but for those already known. Returns how many were new."""
        new = 0
        with self._transaction() as database:
            for scan in scans:
                around = scan.start - _SAME_START_S, scan.start + _SAME_START_S
                if database.execute(
                    "SELECT 1 FROM scans WHERE start BETWEEN ? AND ? AND source = ? AND kind = ?",
                    (*around, scan.source, scan.kind),
                ).fetchone():
                    continue
                new += 1
                az_deg = None if math.isnan(scan.az_deg) else scan.az_deg
                database.execute(
                    "INSERT INTO scans VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                    (scan.start, scan.end, scan.kind, scan.source, az_deg, scan.outcome),
                )
                if scan.is_measurement:
                    database.execute(
                        "INSERT INTO measured VALUES (?, ?)"
                        " ON CONFLICT DO UPDATE SET time = max(time, excluded.time)",
                        (scan.source, scan.end),
                    )
        return new

    def _list(self, programme: Programme) -> None:
        self.database.execute("DELETE FROM sources")
        self.database.executemany(
            "INSERT INTO sources VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                (*astuple(source)[:8], programme.region_name(source.name), float(cadence_s))
                for source, cadence_s in zip(programme.sources, programme.cadence_s, strict=True)
            ),
        )

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with explained(self.path), self.database:
            yield self.database


@contextmanager
def writing(directory: Path) -> Iterator[Writer]:
    """Take a state directory, creating it if need be."""
    path = directory / FILE_NAME
    with locked(directory), closing(open_to_write(path)) as database:
        yield Writer(database, path)
