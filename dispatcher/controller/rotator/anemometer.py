"""The wind, from a line that another program publishes or writes, and the stow that it brings."""

import asyncio
import json
import logging
import os
from collections.abc import Callable
from pathlib import Path

from dispatcher.bus.link import Disconnected, Dropped, Link, Raw
from dispatcher.errors import InputError
from dispatcher.protocol.dish import Weather
from dispatcher.settings import Settings
from dispatcher.text.iso import iso
from dispatcher.text.plain import quoted
from dispatcher.text.times import parse_time

_log = logging.getLogger(__name__)

_FILE_PERIOD_S = 0.5
_TAIL_BYTES = 4096


class Anemometer:
    """The latest reading, and whether the dish must be stowed. The rule is the simulated dish's."""

    def __init__(self, settings: Settings, now: float) -> None:
        self.weather: Weather | None = None
        self._limits, self._started_at = settings.weather, now
        self._clock_tolerance_s = settings.supervision.clock_tolerance_s
        self._onsets: dict[str, float] = {}
        self._is_failing = False

    def take(self, text: bytes, time: float, now: float) -> None:
        """Take a reading, which is of ``time`` unless it says otherwise."""
        try:
            weather = _parsed(text.decode("utf-8-sig").strip(), time)
        except (ValueError, TypeError, RecursionError, InputError):
            self.complain(f"{quoted(text.decode(errors='replace'))} is not a wind reading")
            return
        if weather.time > now + self._clock_tolerance_s:
            self.complain(f"a wind reading is dated {weather.time - now:.0f} s ahead")
            return
        self.weather, self._is_failing = weather, False
        self.reason_to_stow(now)  # a gust counts, however soon the next reading follows

    def complain(self, problem: str) -> None:
        """Log the first of a run of bad readings. The last good one stands until it is stale."""
        if not self._is_failing:
            _log.warning("%s", problem)
        self._is_failing = True

    def reason_to_stow(self, now: float) -> str | None:
        """Each cause has a hold of its own, so that an early gust cannot shorten a gale's."""
        limits = self._limits
        if not limits.station:
            return None
        last = self.weather or Weather(time=self._started_at, wind_mps=0)
        causes = {
            "the wind was too strong": last.wind_mps > limits.stow_wind_mps,
            "a gust was too strong": (last.gust_mps or 0) > limits.stow_gust_mps,
            "the wind readings stopped": abs(now - last.time) > limits.stale_s,
        }
        is_calm = last.wind_mps < limits.calm_wind_mps and not any(causes.values())
        self._onsets = {c: min(t, now) for c, t in self._onsets.items()}  # the clock may step back
        for cause, applies in causes.items():
            if applies:
                self._onsets.setdefault(cause, now)
            elif is_calm and now - self._onsets.get(cause, now) >= limits.stow_hold_s:
                self._onsets.pop(cause, None)
        return next(iter(self._onsets), None)


async def follow_wind(
    anemometer: Anemometer, settings: Settings, clock: Callable[[], float]
) -> None:
    """Feed an anemometer from the topic or the file in the settings, until cancelled."""
    if topic := settings.rotator.wind_topic:
        async with Link(settings.bus, "wind", [], raw=[topic]) as link:
            while True:
                match await link.receive():
                    case Raw(payload=payload):
                        anemometer.take(payload, clock(), clock())
                    case Dropped(detail=problem) | Disconnected(reason=problem):
                        anemometer.complain(f"no wind from {topic}: {problem}")
    while path := settings.rotator.wind_file:
        try:
            line, written_at = await asyncio.to_thread(_last_line, path)
            if line:  # a file is empty for a moment as it is rewritten
                anemometer.take(line, written_at, clock())
        except OSError as error:
            anemometer.complain(f"no wind from {path}: {error.strerror}")
        await asyncio.sleep(_FILE_PERIOD_S)


def _last_line(path: Path) -> tuple[bytes, float]:
    """With the time at which the file was last written."""
    with os.fdopen(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
        status = os.fstat(file.fileno())
        file.seek(max(0, status.st_size - _TAIL_BYTES))
        return file.read(_TAIL_BYTES).strip().rpartition(b"\n")[2], status.st_mtime


def _parsed(text: str, time: float) -> Weather:
    """``[TIME,]MEAN[,GUST]``, or the protocol's ``weather`` object, whose time may be left out."""
    if text.startswith("{"):
        fields = {"time": iso(time)} | json.loads(text)
        return Weather.model_validate_json(json.dumps(fields), strict=True)
    cells = [cell.strip() for cell in text.removesuffix(",").split(",")]
    if ":" in cells[0]:
        time = parse_time(cells.pop(0))
    speeds = zip(("wind_mps", "gust_mps")[: len(cells)], map(float, cells), strict=True)
    return Weather(time=time, **dict(speeds))
