"""A controller's own scan log, which is continued from one run to the next."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dispatcher.errors import InputError
from dispatcher.protocol.dish import Command, Result
from dispatcher.protocol.scan import COLUMNS, Scan, ScanLogWriter
from dispatcher.readers.history import read_scan_log


def scan_of(command: Command, result: Result) -> Scan | None:
    """A command's row in the log. One that ended before the dish was on source has none."""
    if result.on_source is None or result.outcome == "refused":
        return None
    start, az_deg = result.on_source.time, result.on_source.az_deg
    return Scan(start, result.end, command.kind, command.source, az_deg, result.outcome)


@contextmanager
def continued_log(path: Path) -> Iterator[tuple[ScanLogWriter, Scan | None]]:
    """A writer that adds to a scan log, and the last scan that is in it already."""
    with path.open("a", encoding="utf-8", newline="") as file:
        has_rows = path.is_file() and path.stat().st_size > 0
        try:
            if path.is_file():
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another controller is writing {path}") from None
        last = _last_scan(path) if has_rows else None
        yield ScanLogWriter(file, header=not has_rows), last


def _last_scan(path: Path) -> Scan | None:
    content = path.read_bytes()
    if content.splitlines()[0] != ",".join(COLUMNS).encode():
        raise InputError(f"{path} is not a scan log, so nothing will be added to it")
    if not content.endswith(b"\n"):
        raise InputError(f"the last line of {path} is cut short; mend or remove that line")
    scans = read_scan_log(path)
    return scans[-1] if scans else None
