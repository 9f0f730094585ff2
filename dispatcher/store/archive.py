"""Reading the database, which is safe while the daemon writes to it."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Self, get_args

from pydantic import TypeAdapter, ValidationError

from dispatcher.core.memory import Memory, Past
from dispatcher.core.request_handler import REPLIES_KEPT
from dispatcher.protocol.event import Event, Level
from dispatcher.protocol.scan import Scan
from dispatcher.protocol.views import Reply
from dispatcher.sky.source import Source
from dispatcher.store import schema
from dispatcher.store.schema import StoreError, damaged, explained
from dispatcher.text.names import name_key

MEMORY = TypeAdapter(Memory)
_LEVELS = get_args(Level)


class NoHistoryError(StoreError):
    """No dispatcher has run in this state directory yet."""


class Listed(NamedTuple):
    """A source of the list that the daemon last loaded."""

    source: Source
    region: str | None
    cadence_s: float
    measured_at: float | None


class Archive:
    """A read-only view of a state directory's database, or of a backup."""

    def __init__(self, location: Path) -> None:
        self.path = location if location.is_file() else location / schema.FILE_NAME
        missing = NoHistoryError(f"there is no history in {location}")
        if not self.path.exists():
            raise missing
        self._database = schema.open_to_read(self.path)
        self._database.create_function("name_key", 1, name_key, deterministic=True)
        if not schema.format_of(self._database, self.path):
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
        with explained(self.path):
            (verdict,) = self._database.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise damaged(self.path, " ".join(verdict.split()))
        self.past()

    def copy_to(self, path: Path) -> None:
        """Write a consistent copy, as one file, however busy the daemon is."""
        with explained(path):
            self._database.execute("VACUUM INTO ?", (str(path),))

    def past(self) -> Past:
        """What a core needs to carry on."""
        try:
            with explained(self.path):
                query = self._database.execute
                memory = query("SELECT json FROM memory").fetchone()
                rows = query(
                    "SELECT reply FROM requests ORDER BY rowid DESC LIMIT ?", (REPLIES_KEPT,)
                )
                replies = [Reply.model_validate_json(reply) for (reply,) in rows]
                return Past(
                    MEMORY.validate_json(memory[0]) if memory else Memory(),
                    dict(query("SELECT source, time FROM measured")),
                    {reply.id: reply for reply in reversed(replies)},
                )
        except ValidationError as error:
            raise damaged(self.path, error.errors()[0]["msg"]) from error

    def scans(self, since: float | None = None, until: float | None = None) -> Iterator[Scan]:
        """The scans that started in a span, in time order."""
        with explained(self.path):
            for start, end, kind, name, az_deg, outcome in self._database.execute(
                "SELECT start, end, kind, source, az_deg, outcome FROM scans"
                " WHERE start >= ? AND start < ? ORDER BY start",
                (-math.inf if since is None else since, math.inf if until is None else until),
            ):
                yield Scan(start, end, kind, name, math.nan if az_deg is None else az_deg, outcome)

    def events(
        self,
        *,
        since: float | None = None,
        until: float | None = None,
        level: Level | None = None,
        kind: str | None = None,
        source: str | None = None,
        after_id: int | None = None,
        limit: int | None = None,
    ) -> list[tuple[int, Event]]:
        """Events with their ids, oldest first; with a limit, the latest ones.

        ``level`` is the least wanted, and ``kind`` is a whole name or the part before its dot.
        """
        conditions = {
            "time >= ?": since,
            "time < ?": until,
            "instr(?, level)": level and " ".join(_LEVELS[_LEVELS.index(level) :]),
            "kind = ?" if "." in (kind or "") else "instr(kind, ? || '.') = 1": kind,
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
        with explained(self.path):
            rows = self._database.execute(
                "SELECT name, ra_deg, dec_deg, flux_jy, role, cadence_days, priority, pointing_ok,"
                " region, cadence_s, time FROM sources LEFT JOIN measured ON source = name"
                " ORDER BY sources.rowid"
            ).fetchall()
        return [Listed(_source(*row[:8]), *row[8:]) for row in rows]


def _event(time: float, level: Level, kind: str, source: str | None, text: str, data: str) -> Event:
    return Event(
        time=time, level=level, kind=kind, source=source, message=text, data=json.loads(data)
    )


def _source(*fields: Any) -> Source:
    source = Source(*fields)
    return replace(source, pointing_ok=bool(source.pointing_ok))
