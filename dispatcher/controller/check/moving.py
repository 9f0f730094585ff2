"""Checks that send commands. Even a bridge that obeyed them all would point only at open sky."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress

from dispatcher.controller.check.probe import Probe, Untestable, Violation, new_id, require
from dispatcher.protocol.dish import Abort, Ack, Cause, Command, Result, Status
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Place, Position
from dispatcher.sky.mount import Approach, Mount
from dispatcher.units import HOUR

_GRID = [Place(float(ra), float(dec)) for ra in range(0, 360, 15) for dec in range(-80, 90, 10)]
_PATIENCE_S = 600.0
_AZ_TOLERANCE_DEG = 1.0


class MovingChecks:
    def __init__(self, probe: Probe, settings: Settings) -> None:
        self._probe, self._settings, self._mount = probe, settings, Mount(settings)
        self._sent: set[str] = set()

    def rules(self) -> dict[str, Callable[[], Awaitable[None]]]:
        return {
            "a late command is refused": self._late,
            "a command for another boot is refused": self._other_boot,
            "a command that was aborted beforehand is refused": self._aborted_first,
            "a command above the elevation limit is refused": self._unsafe,
            "a scan is acknowledged, made and reported, once": self._scan,
            "a second command is refused, and an abort ends the first": self._busy_then_abort,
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
            abs(az_deg - wanted_deg) <= _AZ_TOLERANCE_DEG,
            f"on_source gives azimuth {az_deg:.1f}°, where the source was at {wanted_deg:.1f}°",
        )
        shown = [status.command.on_source for status in self._probe.statuses if status.command]
        require(result.on_source in shown, "no status showed the command on source")

    async def _busy_then_abort(self) -> None:
        first, second = self._command(), self._command()
        self._send(first, second)
        self._probe.send(Abort(id=first.id))
        await self._probe.refusal(second.id, "busy")
        result = await self._probe.result(first.id)
        ending = result.outcome, result.cause
        require(ending == ("interrupted", "aborted"), f"the first ended as {ending}")

    async def _is_refused(self, command: Command, cause: Cause) -> None:
        self._send(command)
        await self._probe.refusal(command.id, cause)

    def _send(self, *commands: Command) -> None:
        for command in commands:
            self._sent.add(command.id)
            self._probe.send(command)

    def _command(self, **changes: object) -> Command:
        """A lawful scan of the nearest patch of sky that stays lawful a while, with changes."""
        status, speed = self._probe.status, self._probe.speed
        require(status.state == "idle", f"the dish is {status.state}, not idle")
        origin = Position(status.az_deg, status.el_deg)
        # A fast simulator needs longer, for messages to arrive in time.
        duration_s = max(self._settings.timing.flux_s, min(speed, HOUR))
        patience_s = max(_PATIENCE_S, min(10 * speed, 2 * HOUR))
        options = []
        for place in _GRID:
            found = self._mount.approach(place, origin, status.time, duration_s + patience_s)
            if isinstance(found, Approach):
                options.append((found, place))
        require(options, "the settings leave no part of the sky to scan")
        approach, place = min(options)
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
