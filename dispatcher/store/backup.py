"""Copies of the database, out and back in."""

import os
import tempfile
from itertools import count
from pathlib import Path

from dispatcher.errors import InputError
from dispatcher.store.archive import Archive
from dispatcher.store.lock import locked
from dispatcher.store.schema import FILE_NAME


def back_up(directory: Path, destination: Path) -> None:
    """Write a checked, consistent copy. It appears whole or not at all."""
    if destination.exists():
        raise InputError(f"{destination} exists already; name a new file")
    if not destination.parent.is_dir():
        raise InputError(f"there is no directory {destination.parent}")
    with tempfile.TemporaryDirectory(dir=destination.parent) as scratch:
        _checked_copy(directory, Path(scratch)).rename(destination)


def restore(backup: Path, directory: Path) -> Path | None:
    """Put a backup in place. Any database that was there is kept; its new path is returned."""
    if not backup.is_file():
        raise InputError(f"there is no file {backup}")
    with locked(directory), tempfile.TemporaryDirectory(dir=directory) as scratch:
        copy = _checked_copy(backup, Path(scratch))
        names = (directory / f"replaced-{number}.sqlite" for number in count(1))
        aside = next(path for path in names if not any(directory.glob(f"{path.name}*")))
        for suffix in ("", "-wal", "-shm"):
            if (old := directory / f"{FILE_NAME}{suffix}").exists():
                old.rename(f"{aside}{suffix}")
        copy.rename(directory / FILE_NAME)
    return aside if aside.exists() else None


def _checked_copy(location: Path, scratch: Path) -> Path:
    path = scratch / FILE_NAME
    with Archive(location) as original:
        original.check()
        original.copy_to(path)
    with path.open("rb") as file:
        os.fsync(file.fileno())
    return path
