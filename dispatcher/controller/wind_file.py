"""Recorded wind, for the simulated dish."""

import csv
from pathlib import Path
from typing import NamedTuple

from dispatcher.text.times import parse_time


class WindReading(NamedTuple):
    """It holds until the next. A ``wind_mps`` of ``None`` is a sensor outage."""

    time: float
    wind_mps: float | None
    gust_mps: float | None = None


def read_wind(path: Path) -> list[WindReading]:
    """The file's readings, in time order."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        readings = [
            WindReading(
                parse_time(row["time_utc"]),
                float(row["wind_mps"]) if row["wind_mps"] else None,
                float(row["gust_mps"]) if row.get("gust_mps") else None,
            )
            for row in csv.DictReader(file)
        ]
    return sorted(readings, key=lambda reading: reading.time)
