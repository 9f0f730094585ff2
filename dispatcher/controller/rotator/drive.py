"""Keeps the rotator going where it is wanted, and notices when it does not."""

import logging
import math
from collections.abc import Callable
from typing import NamedTuple

from dispatcher.controller.rotator.rotctld import RotatorError, Rotctld, Travel
from dispatcher.controller.telescope import in_words
from dispatcher.errors import DispatcherError, InputError
from dispatcher.settings import Settings
from dispatcher.settings.observing import MountLimits
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import separation_deg

_log = logging.getLogger(__name__)

_PROGRESS_DEG = 0.1  # more than a source drifts towards a stalled rotator
_NEW_GOAL_DEG = 1.0
_LEAST_REST_S, _MOST_REST_S = 30.0, 3600.0


class Reading(NamedTuple):
    time: float
    position: Position


class Drive:
    """The bridge sets `goal` and reads `reading` and `fault`. Only `step` talks to rotctld."""

    def __init__(self, settings: Settings, rotctld: Rotctld, clock: Callable[[], float]) -> None:
        self.goal: Position | None = None
        """With none, the rotator is stopped."""
        self.fault: str | None = None
        self.reading: Reading
        self._settings, self._limits = settings.rotator, settings.mount
        self._rotctld, self._clock = rotctld, clock
        self._sent: Position | None = None
        self._is_in_touch = False
        self._nearest_deg, self._progress_at = math.inf, 0.0
        self._stall, self._rest_s, self._retry_at = "", _LEAST_REST_S, -math.inf

    async def connect(self) -> None:
        """Stop whatever an earlier connection left going, and check what is at the other end."""
        travel = await self._rotctld.travel()
        await self._rotctld.stop()
        self._sent = None
        _require_within(self._limits, travel)
        await self._read()
        self._is_in_touch = True

    async def step(self) -> None:
        """Read the position, and pass on the goal. Any trouble becomes the `fault`."""
        try:
            await (self._read() if self._is_in_touch else self.connect())
            self._watch_progress()
            is_resting = 0 < self._retry_at - self.reading.time <= _MOST_REST_S
            self._set_fault(self._stall if is_resting else None)
            await self._send(None if self.fault else self.goal)
        except DispatcherError as error:
            self._is_in_touch = False
            self._set_fault(str(error))

    async def close(self) -> None:
        """Stop the rotator, which would otherwise go on to its last goal."""
        try:
            await self._rotctld.stop()
        except RotatorError as error:
            raise DispatcherError(f"the rotator may still be moving: {error}") from None
        finally:
            self._rotctld.hang_up()

    def is_at(self, goal: Position | None) -> bool:
        """Whether the last reading is within the tolerance of a position, and on its wrap."""
        here = self.reading.position
        return (
            goal is not None
            and abs(here.az_deg - goal.az_deg) < 90
            and separation_deg(*here, *goal) <= self._settings.tolerance_deg
        )

    async def _read(self) -> None:
        position = await self._rotctld.position()
        self.reading = Reading(self._clock(), position)

    async def _send(self, goal: Position | None) -> None:
        """A goal that has barely moved is not sent again, to spare the motors."""
        moved_deg = math.dist(goal, self._sent) if goal and self._sent else math.inf
        if goal and moved_deg > self._settings.tolerance_deg / 4:
            await self._rotctld.go_to(goal)
            if moved_deg > _NEW_GOAL_DEG + self._settings.tolerance_deg:
                self._nearest_deg = math.inf
            self._sent = goal
        elif goal is None and self._sent:
            await self._rotctld.stop()
            self._sent = None

    def _watch_progress(self) -> None:
        if self._sent is None:
            return
        now, position = self.reading
        away_deg = math.dist(position, self._sent)
        if self.is_at(self.goal):
            self._nearest_deg, self._rest_s = math.inf, _LEAST_REST_S
        elif away_deg < self._nearest_deg - _PROGRESS_DEG or now < self._progress_at:
            self._nearest_deg, self._progress_at = away_deg, now
        elif now - self._progress_at >= self._settings.stall_s:
            self._stall = (
                f"the rotator stalled at {in_words(position)}, {away_deg:.1f}° from its goal"
            )
            self._retry_at = now + self._rest_s
            self._rest_s = min(2 * self._rest_s, _MOST_REST_S)

    def _set_fault(self, fault: str | None) -> None:
        if fault and fault != self.fault:
            _log.error("%s", fault)
        elif self.fault and not fault:
            _log.info("the rotator is ready again")
        self.fault = fault


def _require_within(limits: MountLimits, travel: Travel) -> None:
    azimuths, elevations = travel[:2], travel[2:]
    ranges = dict.fromkeys(("az_min_deg", "az_max_deg"), azimuths) | dict.fromkeys(
        ("el_min_deg", "south_el_min_deg", "el_max_deg", "stow_el_deg"), elevations
    )
    beyond = [
        f"mount.{key} = {getattr(limits, key):g}"
        for key, (least, most) in ranges.items()
        if not least <= getattr(limits, key) <= most
    ]
    if beyond:
        raise InputError(
            f"the rotator goes from {travel.az_min_deg:g}° to {travel.az_max_deg:g}° in azimuth "
            f"and from {travel.el_min_deg:g}° to {travel.el_max_deg:g}° in elevation, "
            f"so it cannot reach {', '.join(beyond)}"
        )
