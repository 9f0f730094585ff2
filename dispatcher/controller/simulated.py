"""A dish that slews at its own rates, keeps to its own limits, and stows in wind."""

import math
import random
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from dispatcher.controller.bridge import Bridge, Ending, Hindrance, Refusal, Sight
from dispatcher.controller.scan_log import scan_of
from dispatcher.controller.telescope import unsafe
from dispatcher.controller.wind import Wind
from dispatcher.protocol.dish import Command, OnSource, Result
from dispatcher.protocol.scan import Scan
from dispatcher.readers.wind import WindReading
from dispatcher.settings import Settings
from dispatcher.settings.dish import DishModel, Scatter
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import OBSTACLES, Approach, Mount
from dispatcher.sky.slew import Drives

_MOST_STATUSES_PER_S = 20
_TRACKS_ON_S = 30.0  # after a scan, in case the next is on the same source
_BUS_LATENCY_S = 0.1  # in real seconds


class _Move(NamedTuple):
    start: float
    origin: Position
    end: float
    goal: Position

    def position(self, time: float, drives: Drives) -> Position:
        """The axes start together, and each runs at its own rate until it is there."""
        if time >= self.end:
            return self.goal
        (az_deg, el_deg), goal = self.origin, self.goal
        turn_deg, tilt_deg = goal.az_deg - az_deg, goal.el_deg - el_deg
        az_rate = drives.az_up_rate_deg_s if turn_deg >= 0 else drives.az_down_rate_deg_s
        longest_s = max(abs(turn_deg) / az_rate, abs(tilt_deg) / drives.el_rate_deg_s)
        run_s = longest_s * (time - self.start) / (self.end - self.start)
        return Position(
            az_deg + math.copysign(min(abs(turn_deg), run_s * az_rate), turn_deg),
            el_deg + math.copysign(min(abs(tilt_deg), run_s * drives.el_rate_deg_s), tilt_deg),
        )


class _Job(NamedTuple):
    """What will come of a command if nothing intervenes. With no ending, it hangs."""

    command: Command
    on_source: OnSource | None = None
    ending: Ending | None = None


class SimulatedDish(Bridge):
    """It works out each command's course beforehand, so its times do not depend on polling.

    With a ``model``, scans take the dish's own time, and ``seed`` decides the scatter. Without
    one, each takes exactly the time that its command allows. Like a control system that knows
    only about scans, it leaves keeping a slew clear of the Sun to the dispatcher.

    Faults can be injected with `restart`, `take_by_hand`, `give_back` and these attributes:

    - `slew_factor` stretches each slew, unforeseen by the dish's own check of the deadline;
    - `refuses` picks commands to refuse as unsafe;
    - `fails` picks commands whose scan runs its course and fails;
    - `hangs` picks commands that are acknowledged, and then neither start nor time out.
    """

    def __init__(
        self,
        settings: Settings,
        start: float,
        *,
        model: DishModel | None = None,
        seed: int = 0,
        wind: Iterable[WindReading] = (),
        on_scan: Callable[[Scan], object] | None = None,
        speed: float = 1.0,
        boot_id: str | None = None,
    ) -> None:
        super().__init__(boot_id)
        self.simulator_speed = speed
        self.status_period_s = max(self.status_period_s, speed / _MOST_STATUSES_PER_S)
        self.slew_factor = 1.0
        self.refuses: Callable[[Command], bool] = lambda _: False
        self.fails: Callable[[Command], bool] = lambda _: False
        self.hangs: Callable[[Command], bool] = lambda _: False
        truth = model.applied_to(settings) if model else settings
        self._mount = Mount(truth)
        self._timing = truth.timing if model else None
        self._scatter = model.scatter if model else Scatter()
        self._chance = random.Random(seed)
        self._takes_wrap = truth.mount.wrap == "commanded"
        self._has_station = settings.weather.station
        self._wind = Wind(wind, settings.weather)
        self._on_scan = on_scan
        self._tracks_on_s = max(_TRACKS_ON_S, _BUS_LATENCY_S * speed)
        self._job: _Job | None = None
        self._tracked: tuple[Command, float] | None = None
        self._is_stowed = self._is_manual = False
        self._rest(self._mount.stow)
        self._observe(start)

    def start(self, command: Command, now: float) -> Refusal | None:
        if self.refuses(command):
            return Refusal("unsafe", "a simulated refusal")
        origin = self._position(now)
        approach = self._mount.approach(
            command,
            origin,
            now,
            command.duration_s,
            wrap_az_deg=command.wrap_az_deg if self._takes_wrap else None,
            tracking=self._is_tracking(command, now),
        )
        if isinstance(approach, str):
            return unsafe(approach)
        if approach.start > command.start_by:
            return Refusal("late")
        self._tracked = None
        if self.hangs(command):
            self._rest(origin)
            self._job = _Job(command)
        else:
            arrival = approach.start + (approach.start - now) * (self.slew_factor - 1)
            if approach.start > now:
                arrival += self._chance.uniform(0, self._scatter.slew_s)
            self._move = _Move(now, origin, arrival, approach.position)
            self._job = self._predict(command, approach, arrival)
        return None

    def stop(self, now: float) -> None:
        if not (self._is_stowed or self._is_manual):
            self._rest(self._position(now))
        self._job = None

    def look(self, now: float) -> Sight:
        position, job = self._position(now), self._job
        on_source = job.on_source if job and job.on_source and job.on_source.time <= now else None
        ending = job.ending if job and job.ending and job.ending.time <= now else None
        if ending:
            self._job = None
            self._rest(position)
        if self._wind.is_stowed(now) != self._is_stowed:
            self._is_stowed = not self._is_stowed
            position = position if self._is_stowed else self._mount.stow
            self._drive(position, self._mount.stow, now)
        weather = self._wind.weather(now) if self._has_station else None
        return Sight(*position, weather, self._hindrance(), on_source, ending)

    def restart(self, now: float, boot_id: str | None = None) -> None:
        """Forget every command, and whatever was still to be sent. The dish stays where it is."""
        self.close(now)
        self._tracked = None
        self._boot(boot_id)

    def take_by_hand(self, now: float, position: Position) -> None:
        """An operator takes the dish, and drives it to a position unless it is stowed."""
        self._catch_up(now)
        self._is_manual = True
        if not self._is_stowed:
            self._drive(self._position(now), Position(*position), now)
        self._observe(now)

    def give_back(self, now: float) -> None:
        """The operator lets go, wherever the dish has got to."""
        self._catch_up(now)
        if self._is_manual and not self._is_stowed:
            self._rest(self._position(now))
        self._is_manual = False
        self._observe(now)

    def left_at(self, position: Position, since: float) -> None:
        """Begin where an earlier run left the dish, unless it has stowed since."""
        if not self._wind.stowed_between(since, self._seen_at):
            self._rest(position)

    def _deadline(self) -> float:
        return math.inf if self._job and not self._job.ending else super()._deadline()

    def _next_event(self, after: float) -> float:
        instant = self._wind.next_change(after)
        if self._job and self._job.ending:
            for time in (self._move.end, self._job.ending.time, self._deadline()):
                if after < time < instant:
                    instant = time
        return instant

    def _finished(self, command: Command, result: Result) -> None:
        if (scan := scan_of(command, result)) is None:
            return
        if not self._hindrance():
            self._tracked = command, result.end + self._tracks_on_s
        if self._on_scan:
            self._on_scan(scan)

    def _predict(self, command: Command, approach: Approach, arrival: float) -> _Job:
        """The scan takes as long as it really does, unless a limit or the Sun ends it first."""
        scan_s = self._scan_s(command)
        ending = Ending(arrival + scan_s)
        if self.fails(command) or self._chance.random() < self._scatter.failures(command.kind):
            ending = Ending(ending.time, "failed", None, "a simulated failure")
        if arrival != approach.start or scan_s > command.duration_s:
            origin = approach.position
            stay = partial(
                self._mount.approach,
                command,
                origin,
                arrival,
                wrap_az_deg=origin.az_deg,
                tracking=True,
            )
            found = stay(scan_s)
            if isinstance(found, str):
                ending = Ending(
                    arrival, "interrupted", "unsafe", f"the source is now {OBSTACLES[found]}"
                )
                found = stay(command.duration_s, patience_s=max(0, scan_s - command.duration_s))
                if isinstance(found, str):
                    return _Job(command, None, ending)
                ending = ending._replace(time=found.latest_start + command.duration_s)
            approach = found
        return _Job(command, OnSource(time=arrival, az_deg=approach.position.az_deg), ending)

    def _scan_s(self, command: Command) -> float:
        if self._timing is None:
            return command.duration_s
        extra_s = self._chance.uniform(0, self._scatter.scan_s(command.kind))
        return self._timing.scan_s(command.kind) + extra_s

    def _is_tracking(self, command: Command, now: float) -> bool:
        if self._tracked is None:
            return False
        last, until = self._tracked
        is_same = last.ra_deg == command.ra_deg and last.dec_deg == command.dec_deg
        return is_same and last.source == command.source and now <= until

    def _hindrance(self) -> Hindrance | None:
        return "stowed" if self._is_stowed else "manual" if self._is_manual else None

    def _position(self, now: float) -> Position:
        job = self._job
        if job and job.on_source and now > job.on_source.time:
            return self._mount.position(job.command, now, job.on_source.az_deg)
        return self._move.position(now, self._mount.drives)

    def _drive(self, origin: Position, goal: Position, now: float) -> None:
        self._tracked = None
        self._move = _Move(now, origin, now + self._mount.slew_s(origin, goal), goal)

    def _rest(self, position: Position) -> None:
        self._move = _Move(-math.inf, position, -math.inf, position)
