"""Copies of the database, out and back in."""

import os
import tempfile
from contextlib import closing
from itertools import count
from pathlib import Path

from dispatcher.core.effects import Effects
from dispatcher.core.log import event
from dispatcher.core.request_handler import describe
from dispatcher.errors import DispatcherError, InputError
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.views import Window
from dispatcher.store.archive import MEMORY, Archive, NoHistoryError
from dispatcher.store.lock import locked
from dispatcher.store.schema import FILE_NAME, open_to_write
from dispatcher.store.writer import Writer
from dispatcher.text.iso import clock_time
from dispatcher.text.plain import printable


def back_up(directory: Path, destination: Path) -> None:
    """Write a checked, consistent copy. It appears whole or not at all."""
    if destination.exists():
        raise InputError(f"{destination} exists already; name a new file")
    if not destination.parent.is_dir():
        raise InputError(f"there is no directory {destination.parent}")
    with tempfile.TemporaryDirectory(dir=destination.parent) as scratch:
        _checked_copy(directory, Path(scratch)).rename(destination)


def restore(backup: Path, directory: Path, by: str, time: float) -> list[str]:
    """Put a backup in place, paused, and keep the database that was there. Returns an account.

    The pause is there because the orders given since the backup are lost with that database, and
    one of them may be all that keeps the dish still while someone works on it.
    """
    if not backup.is_file():
        raise InputError(f"there is no file {backup}")
    with locked(directory), tempfile.TemporaryDirectory(dir=directory) as scratch:
        copy = _checked_copy(backup, Path(scratch))
        lost = _lost_orders(copy, directory)
        _pause(copy, by, f"restored from {printable(backup.name)}", lost, time)
        names = (directory / f"replaced-{number}.sqlite" for number in count(1))
        aside = next(path for path in names if not any(directory.glob(f"{path.name}*")))
        for suffix in ("", "-wal", "-shm"):
            if (old := directory / f"{FILE_NAME}{suffix}").exists():
                old.rename(f"{aside}{suffix}")
        copy.rename(directory / FILE_NAME)
    kept = f"; the database that it replaces is now {aside}" if aside.exists() else ""
    paused = "The dispatcher will start paused. Give any lost orders again, and then `resume`"
    return [f"Restored {backup}{kept}", *lost, paused]


def _lost_orders(copy: Path, directory: Path) -> list[str]:
    with Archive(copy) as archive:
        kept = {order.request.id for order in archive.orders()}
    try:
        with Archive(directory) as archive:
            orders = archive.orders()
    except DispatcherError as error:
        why = "there was no database" if isinstance(error, NoHistoryError) else "it is unreadable"
        return [f"Any orders given since the backup are lost, and cannot be listed: {why}"]
    return [
        f"Lost order of {clock_time(time)}: {describe(request, reply.message)}"
        for time, request, reply in orders
        if reply.accepted and request.id not in kept
    ] or ["No order was given since the backup"]


def _pause(path: Path, by: str, reason: str, lost: list[str], time: float) -> None:
    with closing(open_to_write(path)) as database:
        writer = Writer(database, path)
        memory = writer.past().memory
        if earlier := memory.orders.pause:
            reason += f", in which it was paused by {earlier.by}: {earlier.reason:.200}"
        memory.orders.pause = Window(id="restore", by=by, reason=reason, start=time, end=None)
        memory.calibration.pointing = None  # the dish may have pointed elsewhere since
        events = [event(Kind.STORE_RESTORED, time, line) for line in lost]
        events.append(event(Kind.PAUSE_BEGIN, time, f"Paused by {by} until resumed: {reason}"))
        writer.record(Effects(events=events), MEMORY.dump_json(memory), None)


def _checked_copy(location: Path, scratch: Path) -> Path:
    path = scratch / FILE_NAME
    with Archive(location) as original:
        original.check()
        original.copy_to(path)
    with path.open("rb") as file:
        os.fsync(file.fileno())
    return path
