"""Simulated runs for the results page. Each is kept, so that only missing ones are made again."""

import hashlib
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from benchmarks import figures
from dispatcher.protocol.scan import Scan
from dispatcher.readers.history import read_scan_log
from dispatcher.readers.settings_file import load_settings
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.settings import Settings
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR

MARCH = "2027-03-01T00:00Z"


@dataclass(frozen=True)
class Run:
    directory: Path
    catalog: Path
    days: float
    start: str = MARCH
    regions: str = "compact"
    policy: str = "lookahead"
    planning: str = ""
    """Lines of a settings file, which the plan depends on."""
    observing: str = ""
    """Lines that it does not depend on."""
    flags: tuple[str | Path, ...] = ()

    @property
    def settings(self) -> Settings:
        return load_settings(self._folder / "settings.toml", {"catalog.path": self.catalog})

    @property
    def sources(self) -> tuple[Source, ...]:
        return load_sources(self.settings).sources

    def cadence(self) -> figures.Cadence:
        start = parse_time(self.start)
        end = start + self.days * DAY
        return figures.cadence(_scans(self), self.sources, self.settings, start, end)

    def pointings(self) -> figures.Pointings:
        return figures.pointings(_scans(self), self.sources, self.settings)

    def first_pass_hours(self) -> dict[str, float]:
        start = parse_time(self.start)
        end = start + self.cadence().first_pass * HOUR + 1
        scans = [scan for scan in _scans(self) if scan.end <= end]
        return figures.hours(scans, self.sources, self.settings, start)

    def log(self) -> Path:
        """The scan log of `dispatcher simulate`, which is run unless it has been before."""
        log, config = self._folder / "scans.csv", self._folder / "settings.toml"
        if not log.exists():
            draft = log.with_suffix(".draft")
            flags = ["--config", config, "--catalog", self.catalog, "--start", self.start]
            flags += ["--days", self.days, "--state-dir", self._folder.parent, *self.flags]
            command = ["dispatcher", "simulate", *map(str, flags), "--log"]
            print(*command, log, file=sys.stderr)
            subprocess.run(
                [sys.executable, "-m", *command, draft], check=True, stdout=subprocess.DEVNULL
            )
            draft.replace(log)
        return log

    @property
    def _folder(self) -> Path:
        """Runs that can share a plan are in one state directory, with a folder each."""
        plan = f"{self.catalog.stem}_{self.regions}_{_digest(self.planning)}"
        run = f"{self.policy}_{self.start[:10]}_{self.days:g}_{_digest(self.observing, self.flags)}"
        folder = self.directory / plan / run
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "settings.toml").write_text(
            f'schedule.policy = "{self.policy}"\nschedule.regions = "{self.regions}"\n'
            f"{self.planning}\n{self.observing}\n"
        )
        return folder


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:6]


@cache
def _scans(run: Run) -> list[Scan]:
    return read_scan_log(run.log())
