"""The real daemon over mosquitto: how soon it starts and answers, and how much memory it takes.

The dish is simulated in this process, and keeps the time. So a reply's latency runs from the dish
having a result to its having the next command: both trips through the broker, and the daemon's
write to disk, are included.
"""

import asyncio
import os
import re
import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dispatcher.controller.bridge import Report
from dispatcher.controller.serving import serve
from dispatcher.controller.simulated import SimulatedDish
from dispatcher.controller.simulator import fast_clock
from dispatcher.protocol.dish import Abort, Command, Result
from dispatcher.readers.settings_file import load_settings
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Ephemeris
from dispatcher.store.schema import FILE_NAME
from dispatcher.store.writer import writing
from dispatcher.text.times import parse_time
from dispatcher.units import DAY
from tests.support.mosquitto import Mosquitto
from tests.support.processes import Process

START = parse_time("2027-03-01T00:00Z")
SPEED = 1000.0
REPLIES = 500
SCANS, EVENTS = 2_500_000, 300_000
TIMEOUT_S = 600


class Run(NamedTuple):
    start_s: float
    """From launching the daemon to its first command."""
    replies_s: list[float]
    peak_mb: float


class TimingDish(SimulatedDish):
    def __init__(self) -> None:
        super().__init__(Settings(), START, speed=SPEED)
        self.first_command_at: float | None = None
        self.replies_s: list[float] = []
        self._result_at: float | None = None

    def poll(self, now: float) -> list[Report]:
        reports = super().poll(now)
        if any(isinstance(report, Result) for report in reports):
            self._result_at = time.perf_counter()
        return reports

    def receive(self, message: Command | Abort, now: float) -> list[Report]:
        if isinstance(message, Command):
            heard_at = time.perf_counter()
            self.first_command_at = self.first_command_at or heard_at
            if self._result_at is not None:
                self.replies_s.append(heard_at - self._result_at)
            self._result_at = None
        return super().receive(message, now)


def measure(catalog: Path) -> list[tuple[str, float, str]]:
    """Rows of what was measured, its value and its unit."""
    Ephemeris(Settings().site).prepare(START, START + 10 * DAY)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        first = asyncio.run(_run(scratch, catalog, "lookahead", replies=0))
        runs = {}
        for policy in ("lookahead", "south-first"):
            _forget_history(scratch / "state")
            runs[policy] = asyncio.run(_run(scratch, catalog, policy, REPLIES))
        syncs_s = _syncs_s(scratch / "probe")
        _forget_history(scratch / "state")
        _invent_ten_years(scratch / "state", catalog)
        aged = asyncio.run(_run(scratch, catalog, "lookahead", replies=0))
    return [
        ("first start, to the first command", first.start_s, "s"),
        ("later start, to the first command", runs["lookahead"].start_s, "s"),
        ("start with ten years of history", aged.start_s, "s"),
        *(
            (
                f"result to next command, {policy}, p{rank}",
                _percentile_ms(run.replies_s, rank),
                "ms",
            )
            for policy, run in runs.items()
            for rank in (50, 99)
        ),
        *(
            (f"this disk's fsync, p{rank}", _percentile_ms(syncs_s, rank), "ms")
            for rank in (50, 99)
        ),
        ("daemon's peak memory, first start", first.peak_mb, "MB"),
        ("daemon's peak memory, later start", max(run.peak_mb for run in runs.values()), "MB"),
    ]


async def _run(scratch: Path, catalog: Path, policy: str, replies: int) -> Run:
    """Each run begins with whatever plan and compiled code the last one left."""
    state, config = scratch / "state", scratch / "settings.toml"
    config.write_text(f'[schedule]\npolicy = "{policy}"\n')
    flags = "--config", config, "--catalog", catalog, "--state-dir", state, "--simulated-time"
    env, dish = {"NUMBA_CACHE_DIR": str(scratch / "numba")}, TimingDish()
    with Mosquitto(scratch) as broker:
        launched_at = time.perf_counter()
        with Process(scratch / "log", "run", "--broker", broker.address, *flags, env=env) as daemon:
            serving = asyncio.create_task(serve(dish, broker.bus, fast_clock(START, SPEED)))
            try:
                while dish.first_command_at is None or len(dish.replies_s) < replies:
                    if not daemon.is_running or time.perf_counter() - launched_at > TIMEOUT_S:
                        raise RuntimeError(f"the daemon is not observing:\n{daemon.output[-2000:]}")
                    await asyncio.sleep(0.25)
                return Run(dish.first_command_at - launched_at, dish.replies_s, _peak_mb(daemon))
            finally:
                serving.cancel()
                await asyncio.wait([serving])


def _forget_history(state: Path) -> None:
    for path in state.glob(f"{FILE_NAME}*"):
        path.unlink()


def _invent_ten_years(state: Path, catalog: Path) -> None:
    """Scans that go round the list, and as many events as are retained, until three days ago."""
    sources = load_sources(load_settings(None, {"catalog.path": catalog})).sources
    with writing(state):
        pass  # which makes the tables
    last = START - 3 * DAY
    scans = (
        (f"old-{number}", last - 125.0 * number, sources[number % len(sources)].name)
        for number in reversed(range(SCANS))
    )
    events = ((last - 110.0 * number,) for number in reversed(range(EVENTS)))
    with closing(sqlite3.connect(state / FILE_NAME)) as database, database:
        database.executemany(
            "INSERT INTO scans (command, start, end, kind, source, az_deg, outcome)"
            " VALUES (?1, ?2 - 65, ?2, 'flux', ?3, 180, 'ok')",
            scans,
        )
        database.execute(
            "INSERT INTO measured (source, time) SELECT source, max(end) FROM scans GROUP BY source"
        )
        database.executemany(
            "INSERT INTO events VALUES (NULL, ?, 'info', 'scan.done', NULL, 'Scan done', '{}')",
            events,
        )


def _syncs_s(path: Path) -> list[float]:
    """No reply can be quicker than this, since a command is on disk before it is sent."""
    times_s = []
    with path.open("wb", buffering=0) as file:
        for _ in range(REPLIES):
            began = time.perf_counter()
            file.write(bytes(16384))
            os.fsync(file.fileno())
            times_s.append(time.perf_counter() - began)
    return times_s


def _percentile_ms(times_s: list[float], rank: int) -> float:
    return float(np.percentile(times_s, rank)) * 1000


def _peak_mb(process: Process) -> float:
    (peak_kib,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(peak_kib) * 1024 / 1e6


if __name__ == "__main__":
    for what, value, unit in measure(Path(sys.argv[1])):
        print(f"{what:<48}{value:8.1f} {unit}")
