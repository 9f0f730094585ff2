"""Simulated runs for the results page. Each is kept, so that only missing ones are made again."""

import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from benchmarks import figures
from dispatcher.planning.cache import cached_plan
from dispatcher.protocol.scan import Scan
from dispatcher.readers.history import read_scan_log
from dispatcher.readers.settings_file import load_settings
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.settings import Settings
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY

MARCH = "2027-03-01T00:00Z"


@dataclass(frozen=True)
class Run:
    directory: Path
    catalog: Path
    days: float
    start: str = MARCH
    policy: str = "lookahead"
    regions: str = "fitted"
    profile: str = "ovro40m"
    avoids: bool = True
    wind: Path | None = None
    diameter_deg: float = 25.0
    radius_deg: float = 20.0
    cadence_days: float = 3.0

    @property
    def settings(self) -> Settings:
        return load_settings(self._config(), {"catalog.path": self.catalog})

    @property
    def sources(self) -> tuple[Source, ...]:
        return load_sources(self.settings).sources

    @property
    def region_count(self) -> int:
        """Not counting the calibrators."""
        plan = cached_plan(self.sources, self.settings, self._plans)
        return sum(not plan.sources[region.members[0]].is_calibrator for region in plan.regions)

    def cadence(self) -> figures.Cadence:
        start = parse_time(self.start)
        end = start + self.days * DAY
        return figures.cadence(_scans(self), self.sources, self.settings, start, end)

    def pointings(self) -> figures.Pointings:
        return figures.pointings(_scans(self), self.sources, self.settings)

    def first_pass_hours(self) -> dict[str, float]:
        start = parse_time(self.start)
        end = start + self.cadence().first_pass * 3600 + 1
        scans = [scan for scan in _scans(self) if scan.end <= end]
        return figures.hours(scans, self.sources, self.settings, start)

    def log(self) -> Path:
        """The scan log of `dispatcher simulate`, which is run unless it has been before."""
        weather = "wind" if self.wind else "clear" if self.avoids else "bare"
        log = self._plans / f"{self.policy}_{weather}_{self.start[:13]}_{self.days:g}.csv"
        if not log.exists():
            print(f"Simulating {log}", file=sys.stderr)
            draft = log.with_suffix(".draft")
            flags = ["--config", self._config(), "--catalog", self.catalog, "--log", draft]
            flags += ["--start", self.start, "--days", self.days, "--state-dir", self._plans]
            flags += ["--wind", self.wind] if self.wind else []
            command = [sys.executable, "-m", "dispatcher", "simulate", *map(str, flags)]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            draft.replace(log)
        return log

    @property
    def _plans(self) -> Path:
        limits = f"{self.diameter_deg:g}_{self.radius_deg:g}_{self.cadence_days:g}"
        directory = self.directory / f"{self.catalog.stem}_{self.profile}_{self.regions}_{limits}"
        directory.mkdir(parents=True, exist_ok=True)
        return directory

    def _config(self) -> Path:
        config = self._plans / f"{self.policy}_{'avoiding' if self.avoids else 'bare'}.toml"
        if not config.exists():
            config.write_text(
                f'timing.profile = "{self.profile}"\n'
                f'schedule.policy = "{self.policy}"\n'
                f'schedule.regions = "{self.regions}"\n'
                f"schedule.cadence_days = {self.cadence_days}\n"
                f"calibration.pointing_diameter_deg = {self.diameter_deg}\n"
                f"calibration.pointing_radius_deg = {self.radius_deg}\n"
                + ("" if self.avoids else "avoidance = { sun_deg = 0, moon_deg = 0 }\n")
            )
        return config


@cache
def _scans(run: Run) -> list[Scan]:
    return read_scan_log(run.log())
