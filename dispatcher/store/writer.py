"""Writing to the database. Each write is one transaction: all of it is kept, or none."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from dispatcher.core.effects import Effects
from dispatcher.core.memory import Past
from dispatcher.core.notices import Rejected
from dispatcher.core.programme import Programme
from dispatcher.protocol.operator import Reject, Request
from dispatcher.protocol.scan import Scan
from dispatcher.store import rejecting
from dispatcher.store.archive import SOURCE_COLUMNS, Archive, NoHistoryError
from dispatcher.store.lock import locked
from dispatcher.store.schema import FILE_NAME, explained, open_to_write

_PRUNED_AT_ONCE = 200  # events; more than any hour adds, and too few to delay a command
_SAME_START_S = 1.0

_LISTED = (*SOURCE_COLUMNS, "region", "cadence_s")
_ADD_SOURCE = f"INSERT INTO sources ({', '.join(_LISTED)}) VALUES (:{', :'.join(_LISTED)})"
_ADD_SCAN = (
    f"REPLACE INTO scans (command, {', '.join(Scan._fields)}) VALUES (?{', ?' * len(Scan._fields)})"
)
_KEEP_LATER = (
    "ON CONFLICT DO UPDATE SET time = excluded.time, ra_deg = excluded.ra_deg,"
    " dec_deg = excluded.dec_deg WHERE excluded.time > time"
)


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
            for new_names in effects.renames:
                self._rename(new_names)
            for command, scan in effects.scans.items():
                self._add(command, scan, is_latest=True)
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
                self._add(None, scan, is_latest=False)
        return new

    def reject(self, request: Request, order: Reject, name: str | None, time: float) -> Rejected:
        """Mark the measurements that an order means. Raises `RefusalError` if there are none."""
        mark = ": ".join(filter(None, (request.by, order.reason)))
        with self._transaction() as database:
            scans = rejecting.mark(database, order, name, mark, time)
            sources = dict.fromkeys(scan.source for scan in scans)
            measured_at = {each: rejecting.recount(database, each) for each in sources}
        return Rejected(request, scans, measured_at)

    def _add(self, command: str | None, scan: Scan, *, is_latest: bool) -> None:
        self.database.execute(_ADD_SCAN, (command, *scan))
        if scan.is_measurement:
            self.database.execute(
                f"INSERT INTO measured VALUES (?, ?, ?, ?) {_KEEP_LATER} OR ?",
                (scan.source, scan.end, scan.ra_deg, scan.dec_deg, is_latest),
            )

    def _rename(self, new_names: dict[str, str]) -> None:
        """All at once, since two sources may have exchanged their names."""
        run = self.database.execute
        self.database.create_function("new_name", 1, new_names.get)
        old, values = "IN (SELECT value FROM json_each(?))", (json.dumps(list(new_names)),)
        run(
            "UPDATE scans SET source = new_name(source),"
            " observed_as = nullif(coalesce(observed_as, source), new_name(source))"
            f" WHERE source {old}",
            values,
        )
        for table, column in (("scans", "pointing_source"), ("events", "source")):
            run(f"UPDATE {table} SET {column} = new_name({column}) WHERE {column} {old}", values)
        moved = run(
            f"SELECT new_name(source), time, ra_deg, dec_deg FROM measured WHERE source {old}",
            values,
        ).fetchall()
        run(f"DELETE FROM measured WHERE source {old}", values)
        self.database.executemany(f"INSERT INTO measured VALUES (?, ?, ?, ?) {_KEEP_LATER}", moved)

    def _list(self, programme: Programme) -> None:
        self.database.execute("DELETE FROM sources")
        self.database.executemany(
            _ADD_SOURCE,
            (
                {name: getattr(source, name) for name in SOURCE_COLUMNS}
                | {
                    "aliases": json.dumps(source.aliases),
                    "region": programme.region_name(source.name),
                    "cadence_s": float(cadence_s),
                }
                for source, cadence_s in zip(programme.sources, programme.cadence_s, strict=True)
            ),
        )

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with explained(self.path), self.database:
            yield self.database


@contextmanager
def writing(directory: Path) -> Iterator[Writer]:
    """Take a state directory, creating it if need be. A damaged database is refused."""
    path = directory / FILE_NAME
    with locked(directory):
        # As a reader, because merely opening it to write would fold the log into the file.
        with suppress(NoHistoryError), Archive(directory) as archive:
            archive.check()
        with closing(open_to_write(path)) as database:
            yield Writer(database, path)
