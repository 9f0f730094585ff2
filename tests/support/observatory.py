"""A broker, a dish and the real daemon on loopback, and what must hold when they have finished."""

import asyncio
import csv
import re
import socket
import threading
import uuid
from collections import deque
from contextlib import ExitStack, suppress
from pathlib import Path

from dispatcher.controller.scan_log import continued_log
from dispatcher.controller.serving import serve
from dispatcher.controller.simulated import SimulatedDish
from dispatcher.controller.simulator import fast_clock
from dispatcher.controller.wind import Wind
from dispatcher.protocol.scan import COLUMNS
from dispatcher.readers.history import read_scan_log
from dispatcher.readers.settings_file import load_settings
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.readers.source_lists.synthetic import write_synthetic
from dispatcher.readers.wind import WindReading
from dispatcher.settings import Settings
from dispatcher.store.archive import Archive
from dispatcher.text.iso import iso
from dispatcher.text.times import parse_time
from tests.support.audit import Auditor
from tests.support.mosquitto import Mosquitto
from tests.support.processes import Process, patient_clients, wait_for
from tests.support.real_data import DATA, referee
from tests.support.records import run

START = parse_time("2027-03-01T00:00Z")
SPEED = 2000
REAL_LIST = DATA / "ovro_2023.csv"
QUICK = '[schedule]\nregions = "healpix"\npolicy = "south-first"\n'


class Supervisor:
    """Stands where systemd would, and keeps the notifications."""

    def __init__(self):
        name = f"dispatcher-test-{uuid.uuid4().hex}"
        self.env = {"NOTIFY_SOCKET": f"@{name}"}
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.bind(f"\0{name}")
        self._lines = deque()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def news(self):
        """The lines that have come since the last call."""
        return [self._lines.popleft() for _ in range(len(self._lines))]

    def close(self):
        self._socket.shutdown(socket.SHUT_RD)
        self._reader.join()
        self._socket.close()

    def _read(self):
        """The kernel queues only ten datagrams, so they cannot wait for the test to ask."""
        while datagram := self._socket.recv(4096):
            self._lines.extend(datagram.decode().splitlines())


class TamedDish(SimulatedDish):
    """The simulated dish, served from a thread of the test so that faults can be injected."""

    def __init__(self, bus, on_scan):
        super().__init__(Settings(), START, speed=SPEED, on_scan=on_scan)
        self.heard, self.said = [], []
        self.clock = fast_clock(START, SPEED)
        self._loop = asyncio.new_event_loop()
        self._task = self._loop.create_task(serve(self, bus, self.clock))
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def receive(self, message, now):
        self.heard.append(message)
        return self._say(super().receive(message, now))

    def poll(self, now):
        return self._say(super().poll(now))

    def blow(self, now, rows):
        """From now, have this wind: rows of seconds, a mean speed, and perhaps a gust."""
        readings = [WindReading(now + at, *speeds) for at, *speeds in rows]
        self._wind = Wind(readings, Settings().weather)

    def do(self, action, *arguments):
        """Call one of the dish's methods in its own thread, with the time."""
        self._loop.call_soon_threadsafe(lambda: action(self.clock(), *arguments))

    def terminate(self):
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._task.cancel)
            self._thread.join()
        return 0

    def _say(self, reports):
        self.said += reports
        return reports

    def _serve(self):
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(asyncio.wait([self._task]))
        with suppress(asyncio.CancelledError):
            self._task.result()


class Observatory(ExitStack):
    """Everything that it starts is stopped when it is closed."""

    def __init__(self, directory: Path, catalog=None, settings=QUICK):
        super().__init__()
        self.directory, self.catalog = directory, catalog or directory / "sky.csv"
        self.state, self.dish_log = directory / "state", directory / "dish.csv"
        self.config, self.wind = directory / "settings.toml", directory / "wind.csv"
        self.config.write_text(settings)
        self.set_wind((0, 0))
        if not catalog:
            write_synthetic(self.catalog, seed=1, count=250)
        self.broker = self.enter_context(Mosquitto(directory))
        self.enter_context(patient_clients())
        self.supervisor = Supervisor()
        self.callback(self.supervisor.close)
        self.daemon = self.dish = None
        self._journal, self._read_to = directory / "daemon.log", 0

    def configure(self, tables):
        self.config.write_text(self.config.read_text() + tables)

    def set_wind(self, *rows):
        """For `start_simulator`: rows of seconds from the start, and a speed."""
        lines = [f"{iso(START + at)},{wind_mps}\n" for at, wind_mps in rows]
        self.wind.write_text("time_utc,wind_mps\n" + "".join(lines))

    def run(self, output, *flags, state=None, broker=None, env=None):
        """Start a `dispatcher run`, without taking it for the daemon."""
        files = "--config", self.config, "--catalog", self.catalog
        places = "--state-dir", state or self.state, "--broker", broker or self.broker.address
        process = Process(self.directory / output, "run", *files, *places, *flags, env=env)
        return self.enter_context(process)

    def start_daemon(self, flags=("--simulated-time",), broker=None):
        self.supervisor.news()
        self.daemon = self.run(self._journal.name, *flags, broker=broker, env=self.supervisor.env)

    def await_ready(self):
        """In a fresh checkout, this takes as long as compiling and planning do."""
        self.wait_for(lambda: "READY=1" in self.supervisor.news(), "READY=1", timeout_s=600)

    def start_simulator(self, speed=SPEED):
        """The dish as `dispatcher sim-controller`."""
        flags = "--broker", self.broker.address, "--start", iso(START), "--speed", speed
        files = "--wind", self.wind, "--log", self.dish_log
        output = self.directory / "simulator.log"
        self.dish = self.enter_context(Process(output, "sim-controller", *flags, *files))

    def start_tamed_dish(self):
        writer, _ = self.enter_context(continued_log(self.dish_log))
        self.dish = TamedDish(self.broker.bus, writer.write)
        self.callback(self.dish.terminate)

    def open(self):
        """Bring everything up, and see observing begin."""
        self.start_daemon()
        self.await_ready()
        self.start_tamed_dish()
        self.observes()

    @property
    def journal(self):
        return self._journal.read_text(errors="replace")

    def scans(self):
        """The dish's own log."""
        lines = self.dish_log.read_text().count("\n") if self.dish_log.exists() else 0
        return read_scan_log(self.dish_log) if lines > 1 else []

    def wait_for(self, condition, what, **options):
        def checked():
            assert self.daemon.is_running, f"the daemon has exited:\n{self.journal[-3000:]}"
            return condition()

        return wait_for(checked, lambda: f"{what}:\n{self.journal[-3000:]}", **options)

    def logs(self, *patterns):
        """Wait for these to appear in the daemon's log in order, after those already awaited."""
        for pattern in patterns:
            search = re.compile(pattern).search
            found = self.wait_for(lambda: search(self.journal, self._read_to), pattern)  # noqa: B023
            self._read_to = found.end()

    def observes(self):
        """Wait for two more measurements: one alone may have been commanded already."""
        self._read_to = len(self.journal)
        self.logs(*["scan.done +Flux scan"] * 2)

    def finish(self):
        """Stop the dish and then the daemon, and check their records."""
        assert self.dish.terminate() == 0
        with Archive(self.state) as archive, suppress(AssertionError):  # what follows says more
            count = len(self.scans())
            wait_for(lambda: len(list(archive.scans())) >= count, "the last result")
        assert self.daemon.terminate() == 0
        assert "Traceback" not in self.journal, self.journal
        history = run("history", "--state-dir", self.state)
        recorded = [row[: len(COLUMNS)] for row in csv.reader(history.splitlines())]
        assert recorded == list(csv.reader(self.dish_log.read_text().splitlines()))
        auditor = Auditor(load_sources(load_settings(None, {"catalog.path": self.catalog})).sources)
        for scan in self.scans():
            auditor.scan(scan)
        if DATA.is_dir():
            verdict = referee(self.dish_log, self.catalog, iso(START), "--wind", self.wind)
            assert not verdict["violations"], verdict["first_violations"]
