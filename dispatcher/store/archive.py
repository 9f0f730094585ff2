"""Reading the database, which is safe while the daemon writes to it."""

import json
import math
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple, Self, get_args

from pydantic import TypeAdapter, ValidationError

from dispatcher.core.effects import Answered
from dispatcher.core.memory import Memory, Past
from dispatcher.core.request_handler import REPLIES_KEPT
from dispatcher.protocol.event import Event, Level
from dispatcher.protocol.operator import Request
from dispatcher.protocol.scan import Scan
from dispatcher.protocol.views import Reply
from dispatcher.sky.source import Source
from dispatcher.store.schema import (
    FILE_NAME,
    StoreError,
    check_pages,
    columns_of,
    damaged,
    explained,
    format_of,
    open_to_read,
)
from dispatcher.text.names import name_key

MEMORY = TypeAdapter(Memory)
SOURCE_COLUMNS = tuple(field.name for field in fields(Source))
_ALIASES = TypeAdapter(tuple[str, ...])
_LEVELS = get_args(Level)
_IS_KIND = "kind IN (SELECT value FROM json_each(?))"  # which can use the index
_IS_KIND_OR_FAMILY = (
    "EXISTS (SELECT 1 FROM json_each(?) WHERE instr(kind || '.', value || '.') = 1)"
)


class NoHistoryError(StoreError):
    """No dispatcher has run in this state directory yet."""


class Listed(NamedTuple):
    """A source of the list that the daemon last loaded."""

    source: Source
    region: str | None
    cadence_s: float
    measured_at: float | None


class Archive:
    """A read-only view of a state directory's database or of a backup, in any known format."""

    def __init__(self, location: Path) -> None:
        self.path = location if location.is_file() else location / FILE_NAME
        missing = NoHistoryError(f"there is no history in {location}")
        if not self.path.exists():
            raise missing
        self._database = open_to_read(self.path)
        self._database.create_function("name_key", 1, name_key, deterministic=True)
        if not format_of(self._database, self.path):
            self.close()
            raise missing

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def check(self) -> None:
        """Read every page, and raise if any is damaged. This takes seconds on a long history."""
        check_pages(self._database, self.path)
        self.past()

    def copy_to(self, path: Path) -> None:
        """Write a consistent copy, as one file, however busy the daemon is."""
        with explained(path):
            self._database.execute("VACUUM INTO ?", (str(path),))

    def past(self) -> Past:
        """What a core needs to carry on."""
        with self._parsing():
            memory = self._database.execute("SELECT json FROM memory").fetchone()
            latest = self._select(
                "requests", ["reply"], f"ORDER BY rowid DESC LIMIT {REPLIES_KEPT}"
            )
            replies = [Reply.model_validate_json(reply) for (reply,) in latest]
            measured = list(self._select("measured", ["source", "time", "ra_deg", "dec_deg"]))
            return Past(
                MEMORY.validate_json(memory[0]) if memory else Memory(),
                {name: time for name, time, _, _ in measured},
                {reply.id: reply for reply in reversed(replies)},
                {name: (ra, dec) for name, _, ra, dec in measured if ra is not None},
                tuple(entry.source for entry in self.sources()),
            )

    def scans(self, since: float | None = None, until: float | None = None) -> Iterator[Scan]:
        """The scans that started in a span, in time order."""
        span = -math.inf if since is None else since, math.inf if until is None else until
        with explained(self.path):
            where = "WHERE start >= ? AND start < ? ORDER BY start"
            yield from map(scan_of, self._select("scans", Scan._fields, where, span))

    def orders(self) -> list[Answered]:
        """Every order that was ever given, with its reply, oldest first."""
        with self._parsing():
            rows = self._select("requests", ["time", "request", "reply"], "ORDER BY rowid")
            return [
                Answered(time, Request.model_validate_json(asked), Reply.model_validate_json(reply))
                for time, asked, reply in rows
            ]

    def events(
        self,
        *,
        since: float | None = None,
        until: float | None = None,
        level: Level | None = None,
        kind: str | Sequence[str] | None = None,
        source: str | None = None,
        after_id: int | None = None,
        limit: int | None = None,
    ) -> list[tuple[int, Event]]:
        """Events with their ids, oldest first; with a limit, the latest ones.

        ``level`` is the least wanted, and ``kind`` is one or several names, each whole or only the
        part before its dot.
        """
        kinds = [kind] if isinstance(kind, str) else list(kind or ())
        are_whole = all("." in name for name in kinds)
        conditions = {
            "time >= ?": since,
            "time < ?": until,
            "instr(?, level)": level and " ".join(_LEVELS[_LEVELS.index(level) :]),
            _IS_KIND if are_whole else _IS_KIND_OR_FAMILY: json.dumps(kinds) if kinds else None,
            "source IS NOT NULL AND name_key(source) = ?": source and name_key(source),
            "id > ?": after_id,
        }
        given = {test: value for test, value in conditions.items() if value is not None}
        with explained(self.path):
            rows = self._database.execute(
                "SELECT id, time, level, kind, source, message, data FROM events"
                f" WHERE {' AND '.join(given) or 1} ORDER BY id DESC LIMIT ?",
                (*given.values(), -1 if limit is None else limit),
            ).fetchall()
        return [(row[0], _event(*row[1:])) for row in reversed(rows)]

    def sources(self) -> list[Listed]:
        with self._parsing():
            measured_at = dict(self._database.execute("SELECT source, time FROM measured"))
            columns = ["region", "cadence_s", *SOURCE_COLUMNS]
            rows = self._select("sources", columns, "ORDER BY rowid")
            return [
                Listed(_source(row), region, cadence_s, measured_at.get(row[0]))
                for region, cadence_s, *row in rows
            ]

    def _select(
        self, table: str, columns: Iterable[str], clauses: str = "", values: Sequence[object] = ()
    ) -> sqlite3.Cursor:
        """A column that an older format lacks reads as NULL."""
        present = columns_of(self._database)
        names = ", ".join(name if f"{table}.{name}" in present else "NULL" for name in columns)
        return self._database.execute(f"SELECT {names} FROM {table} {clauses}", values)

    @contextmanager
    def _parsing(self) -> Iterator[None]:
        try:
            with explained(self.path):
                yield
        except ValidationError as error:
            raise damaged(self.path, error.errors()[0]["msg"]) from error


def scan_of(row: Sequence[Any]) -> Scan:
    """SQLite keeps NaN, which is an unknown azimuth, as NULL."""
    scan = Scan(*row)
    return scan._replace(az_deg=math.nan) if row[4] is None else scan


def _event(time: float, level: Level, kind: str, source: str | None, text: str, data: str) -> Event:
    return Event(
        time=time, level=level, kind=kind, source=source, message=text, data=json.loads(data)
    )


def _source(row: Sequence[Any]) -> Source:
    stored = dict(zip(SOURCE_COLUMNS, row, strict=True))
    stored["pointing_ok"] = bool(stored["pointing_ok"])
    stored["aliases"] = _ALIASES.validate_json(stored["aliases"] or "[]")
    return Source(**stored)
