"""Checks that send no command, and so cannot move the dish."""

import time
from collections.abc import Awaitable, Callable
from itertools import pairwise

from dispatcher.controller.check.probe import Probe, Untestable, Violation, new_id, require
from dispatcher.errors import DispatcherError
from dispatcher.protocol.dish import Abort, Status
from dispatcher.settings import Settings

_LISTEN_S = 1.5  # long enough to hear a running dispatcher's snapshot


class PassiveChecks:
    def __init__(self, probe: Probe, settings: Settings) -> None:
        self._probe, self._settings = probe, settings
        self._clock_error_s = 0.0

    def rules(self) -> dict[str, Callable[[], Awaitable[None]]]:
        return {
            "the controller's clock agrees with this one": self._clock,
            "the wind reading is fresh": self._weather,
            "the azimuth is within the mount's range": self._position,
            "an abort of an unknown id is recorded as a refusal": self._unknown_abort,
        }

    async def periodic(self) -> None:
        probe, until = self._probe, time.monotonic() + _LISTEN_S
        try:
            while len(probe.statuses) < 2 or time.monotonic() < until:
                await probe.next_status()
        except Violation:
            self._require_nothing_dropped()  # the likelier cause, and the more useful to know
            raise
        self._clock_error_s = probe.status.time - time.time()
        if probe.status.command:
            raise DispatcherError("the controller has a command in hand; check it when it is idle")

    async def well_formed(self) -> None:
        self._require_nothing_dropped()
        for before, after in pairwise(self._probe.statuses):
            require(after.boot_id == before.boot_id, "boot_id changed: are there two controllers?")
            require(after.sequence > before.sequence, "sequence did not rise")
            require(after.time >= before.time, "time went backwards")

    def _require_nothing_dropped(self) -> None:
        for dropped in self._probe.dropped:
            raise Violation(f"{dropped.topic}: {dropped.reason}: {dropped.detail}")

    async def _clock(self) -> None:
        if self._probe.status.simulator_speed is None:
            error_s, supervision = self._clock_error_s, self._settings.supervision
            require(abs(error_s) <= supervision.clock_tolerance_s, f"it is {error_s:+.1f} s out")

    async def _weather(self) -> None:
        status = self._probe.status
        if not self._settings.weather.station:
            raise Untestable("the site has no weather station")
        if status.weather is None:
            raise Violation("there is none, so the dispatcher would never observe")
        age_s = status.time - status.weather.time
        require(abs(age_s) <= self._settings.weather.stale_s, f"it is {age_s:.0f} s old")

    async def _position(self) -> None:
        az_deg, mount = self._probe.status.az_deg, self._settings.mount
        require(mount.az_min_deg <= az_deg <= mount.az_max_deg, f"it is {az_deg:.1f}°")

    async def _unknown_abort(self) -> None:
        probe, abort = self._probe, Abort(id=new_id())
        probe.send(abort)
        result = await probe.refusal(abort.id, "aborted")
        await probe.expect(Status, lambda status: result in status.results, "status that lists it")
        probe.send(abort)
        require(await probe.result(abort.id) == result, "a repeat had a different result")
