"""One writer to a state directory."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dispatcher.errors import AlreadyRunningError


@contextmanager
def locked(directory: Path) -> Iterator[None]:
    """The kernel drops the lock with the process, so it is never stale."""
    directory.mkdir(parents=True, exist_ok=True)
    lock = os.open(directory / "lock", os.O_RDWR | os.O_CREAT, 0o644)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            holder = os.read(lock, 32).decode(errors="replace").strip() or "unknown"
            raise AlreadyRunningError(
                f"another dispatcher (process {holder}) is using {directory}; standing down"
            ) from None
        with suppress(OSError):  # the number is only a courtesy, and the disk may be full
            os.write(lock, f"{os.getpid():<10}\n".encode())
        yield
    finally:
        os.close(lock)
