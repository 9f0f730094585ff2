"""Checks that send commands. Even a bridge that obeyed them all would point only at open sky."""

import math
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress

from dispatcher.controller.check.probe import Probe, Untestable, Violation, new_id, require
from dispatcher.controller.telescope import in_words
from dispatcher.protocol.dish import Abort, Ack, Cause, Command, Result, Status
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Place, Position
from dispatcher.sky.geometry import separation_deg
from dispatcher.sky.mount import Approach, Mount
from dispatcher.units import HOUR

_GRID = [Place(float(ra), float(dec)) for ra in range(0, 360, 15) for dec in range(-80, 90, 10)]
_PATIENCE_S = 600.0
_TOLERANCE_DEG = 1.0
_LONG_SLEW_DEG = 90.0
_BRAKING_S, _BRAKING_DEG = 15.0, 20.0
_AT_REST_DEG_S = 0.03  # above the rate at which the sky turns


class MovingChecks:
    def __init__(self, probe: Probe, settings: Settings) -> None:
        self._probe, self._settings, self._mount = probe, settings, Mount(settings)
        self._tolerance_deg = max(_TOLERANCE_DEG, settings.rotator.tolerance_deg)
        self._sent: set[str] = set()

    def rules(self) -> dict[str, Callable[[], Awaitable[None]]]:
        return {
            "a late command is refused": self._late,
            "a command for another boot is refused": self._other_boot,
            "a command that was aborted beforehand is refused": self._aborted_first,
            "a command above the elevation limit is refused": self._unsafe,
            "a scan is acknowledged, made and reported, once": self._scan,
            "a second command is refused, and an abort ends the first": self._busy_then_abort,
            "an abort stops the dish in mid-slew": self._stops,
        }

    @asynccontextmanager
    async def leaving_the_dish_idle(self) -> AsyncIterator[None]:
        """Whatever becomes of a check, Ctrl-C included, none of its commands is left running."""
        try:
            yield
        finally:
            for command_id in self._sent:
                self._probe.send(Abort(id=command_id))
        if self._sent:
            self._sent.clear()
            with suppress(Violation):
                await self._probe.expect(Status, lambda status: not status.command, "idle status")

    async def _late(self) -> None:
        await self._is_refused(self._command(start_by=self._probe.status.time - 1), "late")

    async def _other_boot(self) -> None:
        await self._is_refused(self._command(boot_id=new_id()), "restarted")

    async def _aborted_first(self) -> None:
        command = self._command()
        self._probe.send(Abort(id=command.id))
        await self._probe.result(command.id)
        await self._is_refused(command, "aborted")

    async def _unsafe(self) -> None:
        """Too high, because that harms nothing, where too low or too near the Sun might."""
        mount, command = self._mount, self._command()
        times = self._probe.status.time, command.start_by

        def lowest_deg(place: Place) -> float:
            return min(mount.position(place, time, 0).el_deg for time in times)

        place = max((p for p in _GRID if not mount.covering_body(p, times[0])), key=lowest_deg)
        if lowest_deg(place) <= mount.limits.el_max_deg:
            raise Untestable("nothing clear of the Sun and Moon is above the limit")
        wrap_az_deg = mount.position(place, times[0], command.wrap_az_deg).az_deg
        changes = {**place._asdict(), "wrap_az_deg": wrap_az_deg}
        await self._is_refused(command.model_copy(update=changes), "unsafe")

    async def _scan(self) -> None:
        probe, command = self._probe, self._command()
        self._send(command, command)
        wait_s = (command.start_by + command.duration_s - probe.status.time) / probe.speed
        result = await probe.result(command.id, wait_s)
        require(result.outcome == "ok", f"it was {result.outcome}: {result.detail!r}")
        acks = probe.answers.count(Ack(id=command.id))
        require(acks == 2, "it and its repeat were not acknowledged once each")
        self._require_true_to(command, result)
        await probe.expect(Status, lambda status: result in status.results, "status that lists it")
        self._send(command)
        require(await probe.result(command.id) == result, "a repeat had a different result")
        require(not (await probe.next_status()).command, "a repeat was run again")

    def _require_true_to(self, command: Command, result: Result) -> None:
        assert result.on_source is not None
        start, az_deg = result.on_source.time, result.on_source.az_deg
        wanted_deg = self._mount.position(command, start, command.wrap_az_deg).az_deg
        require(start <= command.start_by, "it started after its deadline")
        require(
            abs(az_deg - wanted_deg) <= _TOLERANCE_DEG,
            f"on_source gives azimuth {az_deg:.1f}°, where the source was at {wanted_deg:.1f}°",
        )
        scanning = [
            status
            for status in self._probe.statuses
            if status.command and status.command.on_source == result.on_source
        ]
        require(scanning, "no status showed the command on source")
        for status in scanning[1:] or scanning:  # the first may carry a reading from the slew
            self._require_on_source(command, status, start)
        scan_s, flux_s = result.end - start, self._settings.timing.flux_s
        require(scan_s >= flux_s / 4, f"the scan took {scan_s:.1f} s, against {flux_s:g} s")

    def _require_on_source(self, command: Command, status: Status, start: float) -> None:
        """A position that is read only once, at the scan's start, is good enough."""
        here = _position(status)
        places = [
            self._mount.position(command, t, command.wrap_az_deg) for t in (status.time, start)
        ]
        require(
            min(separation_deg(*here, *place) for place in places) <= self._tolerance_deg
            and abs(here.az_deg - places[0].az_deg) < 180,
            f"it scanned at {in_words(here)}, where the source was at {in_words(places[0])}",
        )

    async def _busy_then_abort(self) -> None:
        first, second = self._command(), self._command()
        self._send(first, second)
        self._probe.send(Abort(id=first.id))
        await self._probe.refusal(second.id, "busy")
        result = await self._probe.result(first.id)
        ending = result.outcome, result.cause
        require(ending == ("interrupted", "aborted"), f"the first ended as {ending}")

    async def _stops(self) -> None:
        probe, command = self._probe, self._command(least_slew_deg=_LONG_SLEW_DEG)
        origin = _position(probe.status)

        def is_under_way(status: Status) -> bool:
            return math.dist(origin, _position(status)) > _TOLERANCE_DEG

        self._send(command)
        await probe.expect(Status, is_under_way, "sign of movement", _PATIENCE_S / 10)
        probe.send(Abort(id=command.id))
        await probe.result(command.id)
        aborted = await probe.next_status()
        at_rest = await self._rest_after(aborted)
        goal = self._mount.position(command, at_rest.time, command.wrap_az_deg)
        was_deg, is_deg = (math.dist(goal, _position(status)) for status in (aborted, at_rest))
        require(was_deg < _BRAKING_DEG or is_deg > was_deg / 4, "it went on to the source")

    async def _rest_after(self, aborted: Status) -> Status:
        """The first status that shows the dish at rest."""
        before = aborted
        while True:
            status = await self._probe.next_status()
            if (span_s := status.time - before.time) < 2:
                continue
            if math.dist(_position(before), _position(status)) <= _AT_REST_DEG_S * span_s:
                return status
            moving_s = before.time - aborted.time
            require(moving_s < _BRAKING_S, f"it was still moving {moving_s:.0f} s after the abort")
            before = status

    async def _is_refused(self, command: Command, cause: Cause) -> None:
        self._send(command)
        await self._probe.refusal(command.id, cause)

    def _send(self, *commands: Command) -> None:
        for command in commands:
            self._sent.add(command.id)
            self._probe.send(command)

    def _command(self, least_slew_deg: float = 0.0, **changes: object) -> Command:
        """A scan of the nearest patch of sky that stays lawful a while, with changes.

        It is at least ``least_slew_deg`` away, or else as far as can be.
        """
        status, speed = self._probe.status, self._probe.speed
        require(status.state == "idle", f"the dish is {status.state}, not idle")
        origin = _position(status)
        # A fast simulator needs longer, for messages to arrive in time.
        duration_s = max(self._settings.timing.flux_s, min(speed, HOUR))
        patience_s = max(_PATIENCE_S, min(10 * speed, 2 * HOUR))
        options = []
        for place in _GRID:
            found = self._mount.approach(
                place, origin, status.time, duration_s + patience_s, guard_slew=True
            )
            if isinstance(found, Approach):
                short_deg = max(0, least_slew_deg - math.dist(origin, found.position))
                options.append((short_deg, found, place))
        require(options, "the settings leave no part of the sky to scan")
        _, approach, place = min(options)
        command = Command(
            id=new_id(),
            boot_id=status.boot_id,
            kind="flux",
            source="protocol-check",
            ra_deg=place.ra_deg,
            dec_deg=place.dec_deg,
            wrap_az_deg=approach.position.az_deg,
            start_by=approach.start + patience_s,
            duration_s=duration_s,
        )
        return command.model_copy(update=changes)


def _position(status: Status) -> Position:
    return Position(status.az_deg, status.el_deg)
