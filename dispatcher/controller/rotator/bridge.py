"""What a rotator lacks to be a controller: tracking, scans, limits and parking."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass

from dispatcher.controller.bridge import Bridge, Ending, Hindrance, Refusal, Sight
from dispatcher.controller.rotator.anemometer import Anemometer
from dispatcher.controller.rotator.drive import Drive
from dispatcher.controller.rotator.receiver import Receiver
from dispatcher.controller.scan_log import scan_of
from dispatcher.controller.telescope import Telescope, in_words
from dispatcher.errors import DispatcherError
from dispatcher.protocol.dish import Command, OnSource, Result
from dispatcher.protocol.scan import Scan
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import Approach
from dispatcher.text.plain import printable

_log = logging.getLogger(__name__)

_RECEIVER_START_S = 10.0  # it may take this long, and twice the scan's time


@dataclass
class _Job:
    command: Command
    approach: Approach
    near_since: float | None = None
    on_source: OnSource | None = None


class RotatorBridge(Bridge):
    """Each `look` takes the scan or the parking one step on, from the drive's last reading."""

    status_period_s = 1.0

    def __init__(
        self,
        settings: Settings,
        drive: Drive,
        anemometer: Anemometer,
        receiver: Receiver,
        on_scan: Callable[[Scan], object] | None = None,
    ) -> None:
        super().__init__()
        self._settings, self._has_station = settings.rotator, settings.weather.station
        self._telescope = Telescope(settings)
        self._drive, self._anemometer, self._receiver = drive, anemometer, receiver
        self._on_scan = on_scan
        self._job: _Job | None = None
        self._idle_since = drive.reading.time
        self._way_to_stow: list[Position] = []
        self._stow_reason: str | None = None

    def start(self, command: Command, now: float) -> Refusal | None:
        if self._has_station and self._anemometer.weather is None:
            return Refusal("stowed", "there has been no wind reading yet")
        approach = self._telescope.approach(command, self._drive.reading.position, now)
        if isinstance(approach, Refusal):
            return approach
        self._job, self._way_to_stow = _Job(command, approach), []
        return None

    def stop(self, now: float) -> None:
        self._job, self._idle_since = None, now
        self._receiver.stop(now)
        if not self._way_to_stow:
            self._drive.goal = None

    def look(self, now: float) -> Sight:
        hindrance, detail = self._hindrance(now)
        job, ending = self._job, None
        is_receiver_free = self._receiver.is_free(now)
        if hindrance or job is None:
            self._park_if_due(now)
        elif job.on_source:
            ending = self._scan(job.command, job.on_source.time, now)
        else:
            ending = self._slew(job, now, is_receiver_free)
        if ending:
            self.stop(now)
        position, weather = self._drive.reading.position, self._anemometer.weather
        on_source = job.on_source if job else None
        return Sight(*position, weather, hindrance, on_source, ending, detail)

    def shut_down(self) -> None:
        self._receiver.close()

    def _hindrance(self, now: float) -> tuple[Hindrance | None, str]:
        reason = self._anemometer.reason_to_stow(now)
        if reason != self._stow_reason:
            _log.warning("%s", f"stowing: {reason}" if reason else "the stow is over")
            self._stow_reason = reason
        if self._drive.fault:
            return "fault", self._drive.fault
        return ("stowed", reason) if reason else (None, "")

    def _slew(self, job: _Job, now: float, is_receiver_free: bool) -> Ending | None:
        command, telescope = job.command, self._telescope
        if obstacle := telescope.obstacle(command, now, command.duration_s):
            # A rotator that is quicker than its settings waits for the source to come in reach.
            self._drive.goal, job.near_since = job.approach.position, None
            is_lost = now > job.approach.start
            return Ending(now, "interrupted", "unsafe", obstacle) if is_lost else None
        self._drive.goal = source = telescope.position(command, now)
        if not self._is_on(command):
            job.near_since = None
            return None
        read_at = self._drive.reading.time
        job.near_since = job.near_since or read_at
        has_settled = read_at - job.near_since >= self._settings.settle_s
        if has_settled and is_receiver_free and now <= command.start_by:
            job.on_source = OnSource(time=now, az_deg=source.az_deg)
            try:
                self._receiver.start(command, now)
            except DispatcherError as error:
                return Ending(now, "failed", None, str(error))
        return None

    def _scan(self, command: Command, start: float, now: float) -> Ending | None:
        """It lasts until its time is up and the receiver has finished."""
        if status := self._receiver.exit_status():
            how = f"exited with status {status}" if status > 0 else f"died of signal {-status}"
            return Ending(now, "failed", None, f"the receiver {how}")
        if not self._is_on(command):
            where = in_words(self._drive.reading.position)
            return Ending(now, "interrupted", "fault", f"the rotator lost the source at {where}")
        if status == 0 and self._drive.reading.time >= start + command.duration_s:
            return Ending(now)
        if now > start + 2 * command.duration_s + _RECEIVER_START_S:
            return Ending(now, "failed", None, f"the scan had not ended after {now - start:.0f} s")
        if obstacle := self._telescope.obstacle(command, now):
            return Ending(now, "interrupted", "unsafe", obstacle)
        self._drive.goal = self._telescope.position(command, now)
        return None

    def _is_on(self, command: Command) -> bool:
        return self._drive.is_at(self._telescope.position(command, self._drive.reading.time))

    def _park_if_due(self, now: float) -> None:
        """An idle rotator waits for a way that is clear of the Sun. In wind, any way will do."""
        idle_s, stow = self._settings.park_idle_s, self._telescope.stow
        is_idle = idle_s is not None and not self._job and now - self._idle_since >= idle_s
        if self._drive.fault or self._has_reached(stow):
            self._way_to_stow = []
        elif not self._way_to_stow and (self._stow_reason or is_idle):
            self._way_to_stow = self._clear_way(stow, now) or ([stow] if self._stow_reason else [])
        if len(self._way_to_stow) > 1 and self._has_reached(self._way_to_stow[0]):
            del self._way_to_stow[0]
        self._drive.goal = next(iter(self._way_to_stow), None)

    def _has_reached(self, goal: Position) -> bool:
        """On both axes: at the zenith, every azimuth points the same way."""
        return math.dist(self._drive.reading.position, goal) <= self._settings.tolerance_deg

    def _clear_way(self, goal: Position, now: float) -> list[Position]:
        """Straight there, or else one axis at a time."""
        here, is_safe = self._drive.reading.position, self._telescope.slew_is_safe
        if is_safe(here, goal, now):
            return [goal]
        for corner in (Position(here.az_deg, goal.el_deg), Position(goal.az_deg, here.el_deg)):
            if is_safe(here, corner, now) and is_safe(corner, goal, now):
                return [corner, goal]
        return []

    def _finished(self, command: Command, result: Result) -> None:
        how = f"{result.outcome}: {result.detail}" if result.detail else result.outcome
        _log.info("%s scan of %s: %s", command.kind, printable(command.source), how)
        if self._on_scan and (scan := scan_of(command, result)):
            try:
                self._on_scan(scan)
            except OSError as error:
                _log.error("the scan log cannot be written: %s", error.strerror)
