"""The database's format, and opening one without ever harming it."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dispatcher.errors import DispatcherError

FILE_NAME = "dispatcher.sqlite"
APPLICATION_ID = 0x4F56524F  # "OVRO"

MIGRATIONS = (
    # Each entry leads from the format of its index to the next. Never edit one: add another.
    # Times are Unix seconds.
    """
    CREATE TABLE scans (
        command TEXT UNIQUE,  -- NULL where the scan was imported
        start REAL NOT NULL,
        end REAL NOT NULL,
        kind TEXT NOT NULL,
        source TEXT NOT NULL,
        az_deg REAL,
        outcome TEXT NOT NULL
    );
    CREATE INDEX scans_by_start ON scans (start);
    CREATE TABLE measured (source TEXT PRIMARY KEY, time REAL NOT NULL) WITHOUT ROWID;
    CREATE TABLE memory (id INTEGER PRIMARY KEY CHECK (id = 1), json TEXT NOT NULL);
    CREATE TABLE sources (
        name TEXT NOT NULL,
        ra_deg REAL NOT NULL,
        dec_deg REAL NOT NULL,
        flux_jy REAL,
        role TEXT NOT NULL,
        cadence_days REAL,
        priority REAL NOT NULL,
        pointing_ok INTEGER NOT NULL,
        region TEXT,
        cadence_s REAL NOT NULL
    );
    CREATE TABLE requests (time REAL NOT NULL, request TEXT NOT NULL, reply TEXT NOT NULL);
    CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        time REAL NOT NULL,
        level TEXT NOT NULL,
        kind TEXT NOT NULL,
        source TEXT,
        message TEXT NOT NULL,
        data TEXT NOT NULL
    );
    CREATE INDEX events_by_time ON events (time);
    CREATE INDEX events_by_kind ON events (kind);
    """,
    """
    ALTER TABLE scans ADD COLUMN rejected TEXT;
    ALTER TABLE scans ADD COLUMN el_deg REAL;
    ALTER TABLE scans ADD COLUMN pointing_source TEXT;
    ALTER TABLE scans ADD COLUMN pointing_offset_deg REAL;
    ALTER TABLE scans ADD COLUMN pointing_age_s REAL;
    ALTER TABLE scans ADD COLUMN ra_deg REAL;
    ALTER TABLE scans ADD COLUMN dec_deg REAL;
    ALTER TABLE scans ADD COLUMN observed_as TEXT;
    CREATE INDEX scans_by_source ON scans (source, start);
    ALTER TABLE sources ADD COLUMN aliases TEXT;  -- a JSON list
    ALTER TABLE measured ADD COLUMN ra_deg REAL;
    ALTER TABLE measured ADD COLUMN dec_deg REAL;
    UPDATE measured SET ra_deg = sources.ra_deg, dec_deg = sources.dec_deg
        FROM sources WHERE name = source;
    """,
)
FORMAT = len(MIGRATIONS)

_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class StoreError(DispatcherError):
    """The database cannot be read or written just now."""


class UnusableError(DispatcherError):
    """The database is damaged, foreign or too new. Trying again will not help."""


def damaged(path: Path, how: object) -> UnusableError:
    return UnusableError(
        f"{path} is damaged ({how}). It has been left as it is;"
        " `dispatcher restore` puts a backup in its place"
    )


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into ones that name the file."""
    try:
        yield
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE:
            raise damaged(path, error) from error
        raise StoreError(f"{path}: {error}") from error


def open_to_read(path: Path) -> sqlite3.Connection:
    """A connection that cannot write, to a database whose format this release knows."""
    # With no writer there is no log file, and SQLite would fail for want of leave to make one.
    at_rest = not Path(f"{path}-wal").exists() and not os.access(path.parent, os.W_OK)
    uri = f"{path.absolute().as_uri()}?mode=ro&immutable={int(at_rest)}"
    with explained(path):
        database = sqlite3.connect(uri, uri=True, check_same_thread=False)
        try:
            format_of(database, path)
        except BaseException:
            database.close()
            raise
    return database


def open_to_write(path: Path) -> sqlite3.Connection:
    """Create the database, or bring it up to the present format."""
    with explained(path):
        database = sqlite3.connect(path, timeout=1.0)
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")  # an intent must outlast a power cut
        database.execute("PRAGMA journal_size_limit = 16777216")
        for version in range(format_of(database, path), FORMAT):
            database.executescript(
                f"BEGIN; {MIGRATIONS[version]} PRAGMA user_version = {version + 1};"
                f" PRAGMA application_id = {APPLICATION_ID}; COMMIT;"
            )
    return database


def format_of(database: sqlite3.Connection, path: Path) -> int:
    """The format version; 0 for an empty database."""
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    is_ours = database.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
    if database.execute("SELECT 1 FROM sqlite_master").fetchone() and not is_ours:
        raise UnusableError(f"{path} is not a dispatcher's database")
    if version > FORMAT:
        raise UnusableError(
            f"{path} has schema version {version}, which is newer than this release's ({FORMAT});"
            " upgrade ovro-dispatcher"
        )
    return version


def check_pages(database: sqlite3.Connection, path: Path) -> None:
    """Read every page, and raise if any is damaged, or if a table or a column is missing."""
    with explained(path), closing(sqlite3.connect(":memory:")) as model:
        (verdict,) = database.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise damaged(path, " ".join(verdict.split()))
        model.executescript("".join(MIGRATIONS[: format_of(database, path)]))
        if missing := columns_of(model) - columns_of(database):
            raise damaged(path, f"it has no {min(missing)}")


def columns_of(database: sqlite3.Connection) -> set[str]:
    """Each as ``table.column``."""
    rows = database.execute(
        "SELECT tables.name, columns.name FROM sqlite_master AS tables,"
        " pragma_table_info(tables.name) AS columns"
    )
    return {f"{table}.{column}" for table, column in rows}
