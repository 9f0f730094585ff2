"""`dispatcher doctor`: all that observing depends on, looked at without changing any of it."""

import asyncio
import ctypes
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from dispatcher.errors import DispatcherError
from dispatcher.install.fit import list_verdict, site_verdicts
from dispatcher.install.listening import Heard, bus_verdicts, listen
from dispatcher.install.verdict import Verdict
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.settings import Settings
from dispatcher.store.archive import Archive, NoHistoryError
from dispatcher.text.iso import clock_time

LEAST_FREE_MB = 500
_TIME_ERROR = 5  # what adjtimex(2) returns while nothing disciplines the clock
_SYNCHRONISE = "run chrony or systemd-timesyncd, here and on the controller's machine"


def examine(read_settings: Callable[[], Settings], config: Path | None) -> Iterator[Verdict]:
    try:
        settings = read_settings()
    except DispatcherError as error:
        cure = "correct it; `dispatcher init D` writes a file that explains every setting"
        yield Verdict("FAIL", "settings", str(error), cure)
        return
    yield Verdict("ok", "settings", str(config or "the defaults, as no --config was given"))
    yield from _secrets(settings)
    yield from site_verdicts(settings)
    synthetic = False
    try:
        catalog = load_sources(settings)
    except DispatcherError as error:
        cure = "put a good list at catalog.path; `dispatcher catalog F` shows how one is read"
        yield Verdict("FAIL", "list", str(error), cure)
    else:
        synthetic = catalog.synthetic
        yield list_verdict(catalog, settings)
    yield _state(settings.state.directory)
    heard = asyncio.run(listen(settings))
    yield _clock(settings, heard)
    yield from bus_verdicts(settings, heard, synthetic=synthetic)


def _secrets(settings: Settings) -> Iterator[Verdict]:
    bus = settings.bus
    for path in (bus.password_file, bus.key_file, settings.console.token_file):
        if path and os.access(path, os.R_OK) and path.stat().st_mode & 0o004:
            yield Verdict("warn", "secrets", f"anyone can read {path}", f"chmod o-rwx {path}")


def _state(directory: Path) -> Verdict:
    history = "no history yet"
    try:
        nearest = next(path for path in (directory, *directory.absolute().parents) if path.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
            raise PermissionError(f"this user cannot write in {nearest}")
        if stray := _owned_by_another(directory):
            cure = f"chown -R --reference={directory} {directory}"
            return Verdict("FAIL", "state", f"{stray} has another owner than its directory", cure)
        with suppress(NoHistoryError), Archive(directory) as archive:
            archive.check()
            history = "the database is sound"
    except OSError as error:
        cure = "run this with sudo, or set state.directory to a directory of your own"
        return Verdict("FAIL", "state", str(error), cure)
    except DispatcherError as error:
        cure = "stop the daemon, and upgrade it or run `dispatcher restore` with a backup"
        return Verdict("FAIL", "state", str(error), cure)
    free_mb = shutil.disk_usage(nearest).free / 1e6
    found = f"{directory}: {history}, {free_mb:,.0f} MB free"
    if free_mb < LEAST_FREE_MB:
        return Verdict("warn", "state", found, "free some space; a full disk stops observing")
    return Verdict("ok", "state", found)


def _owned_by_another(directory: Path) -> Path | None:
    """What a command run as root leaves behind, and the daemon then cannot write to."""
    if not directory.is_dir() or (owner := directory.stat().st_uid) == 0:
        return None
    written = (*directory.glob("dispatcher.sqlite*"), *directory.glob("lock"))
    return next((path for path in written if path.stat().st_uid != owner), None)


def _clock(settings: Settings, heard: Heard) -> Verdict:
    now = clock_time(time.time())
    is_real = heard.status is not None and heard.status.simulator_speed is None
    if is_real and abs(heard.skew_s) > settings.supervision.clock_tolerance_s:
        way = "ahead of" if heard.skew_s > 0 else "behind"
        found = f"the controller's clock is {abs(heard.skew_s):,.0f} s {way} this machine's"
        return Verdict("FAIL", "clock", found, _SYNCHRONISE)
    if not is_synchronised():
        return Verdict("warn", "clock", f"{now}, but no time service is keeping it", _SYNCHRONISE)
    return Verdict("ok", "clock", f"{now}, synchronised")


def is_synchronised() -> bool:
    """Whether the kernel says so. A request of all zeros only reads."""
    adjtimex = getattr(ctypes.CDLL(None), "adjtimex", None)
    return adjtimex is not None and 0 <= adjtimex(ctypes.create_string_buffer(512)) < _TIME_ERROR
