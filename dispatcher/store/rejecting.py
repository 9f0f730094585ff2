"""Finding the measurements that a `Reject` means, and marking them."""

import sqlite3

from dispatcher.core.request_handler import RefusalError
from dispatcher.protocol.operator import Reject
from dispatcher.protocol.scan import Scan
from dispatcher.store.archive import scan_of
from dispatcher.text.iso import clock_time
from dispatcher.text.names import name_key, suggestions
from dispatcher.units import DAY, MINUTE

_NEAR_S = 5 * MINUTE
_GOOD_FLUX = "kind = 'flux' AND outcome = 'ok'"


def mark(
    database: sqlite3.Connection, order: Reject, name: str | None, text: str, time: float
) -> tuple[Scan, ...]:
    """Returns the measurements that were not rejected before. Raises if there are none."""
    source = name and _stored_name(database, name)
    if order.start is None and order.until is None:
        found = _one(database, source, order.at)
    else:
        found = _span(database, source, order, time)
    fresh = {row: scan for row, scan in found.items() if not scan.rejected}
    if not fresh:
        first, *others = found.values()
        which = f"The measurement of {first.source} at {clock_time(first.start)} was"
        which = f"All {len(found)} measurements were" if others else which
        raise RefusalError(f"{which} rejected already, by {first.rejected}")
    database.executemany(
        "UPDATE scans SET rejected = ? WHERE rowid = ?", ((text, row) for row in fresh)
    )
    return tuple(fresh.values())


def recount(database: sqlite3.Connection, source: str) -> float | None:
    """Make a source's last measurement the last that still stands, and return its time."""
    database.execute("DELETE FROM measured WHERE source = ?", (source,))
    standing = _find(
        database, "source = ? AND rejected IS NULL ORDER BY start DESC LIMIT 1", source
    )
    for scan in standing.values():
        row = source, scan.end, scan.ra_deg, scan.dec_deg
        database.execute("INSERT INTO measured VALUES (?, ?, ?, ?)", row)
        return scan.end
    return None


def _one(database: sqlite3.Connection, source: str | None, at: float | None) -> dict[int, Scan]:
    if source is None:
        raise RefusalError("Name a source, or give a span of time")
    if at is None:
        return _find(database, "source = ? ORDER BY start DESC LIMIT 1", source)
    found = _find(database, "source = ? ORDER BY max(start - ?, ? - end) LIMIT 1", source, at, at)
    (nearest,) = found.values()
    if not nearest.start - _NEAR_S <= at <= nearest.end + _NEAR_S:
        raise RefusalError(
            f"{source} was not measured at {clock_time(at)};"
            f" its nearest measurement began at {clock_time(nearest.start)}"
        )
    return found


def _span(
    database: sqlite3.Connection, source: str | None, order: Reject, time: float
) -> dict[int, Scan]:
    """Those that overlap it at all."""
    start, until = order.start, time if order.until is None else order.until
    if order.at is not None:
        raise RefusalError("Give a time or a span, not both")
    if start is None:
        raise RefusalError("A span needs its start")
    if until <= start:
        raise RefusalError("A span must end after it starts")
    overlaps = "start BETWEEN ? AND ? AND end >= ? AND source = coalesce(?, source) ORDER BY start"
    if found := _find(database, overlaps, start - DAY, until, start, source):
        return found
    nothing = f"{source} was not" if source else "Nothing was"
    raise RefusalError(f"{nothing} measured from {clock_time(start)} to {clock_time(until)}")


def _stored_name(database: sqlite3.Connection, name: str) -> str:
    """The history may know a name that the list does not: a request's, or a former one."""
    if _find(database, "source = ? LIMIT 1", name):
        return name
    measured = {name_key(each): each for (each,) in database.execute("SELECT source FROM measured")}
    if name_key(name) in measured:
        return str(measured[name_key(name)])
    for scan in _find(database, "observed_as = ? ORDER BY rowid DESC LIMIT 1", name).values():
        return scan.source
    close = tuple(suggestions(name, measured.values()))
    raise RefusalError(f"The history has no measurement of {name}", close)


def _find(database: sqlite3.Connection, clauses: str, *values: object) -> dict[int, Scan]:
    rows = database.execute(
        f"SELECT rowid, {', '.join(Scan._fields)} FROM scans WHERE {_GOOD_FLUX} AND {clauses}",
        values,
    )
    return {row[0]: scan_of(row[1:]) for row in rows}
