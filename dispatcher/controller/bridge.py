"""The protocol's rules for a controller, so that a site writes only its dish's own actions."""

import math
import uuid
from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

from dispatcher.controller.past_results import PastResults
from dispatcher.protocol.dish import (
    Abort,
    Ack,
    Cause,
    Command,
    DishState,
    InHand,
    OnSource,
    Outcome,
    Result,
    Status,
    Weather,
)

Hindrance = Literal["stowed", "manual", "fault"]
Report = Ack | Result | Status

_ROUNDING_S = 1.0  # a control system may give its times in whole seconds

_DETAILS: dict[Cause, str] = {
    "late": "the dish could not be on source in time",
    "busy": "another command is in hand",
    "stowed": "the dish is stowed",
    "manual": "an operator has the dish",
    "fault": "the dish has a fault",
    "restarted": "the controller has restarted",
    "aborted": "the dispatcher aborted it",
}


class Refusal(NamedTuple):
    """Why the dish will not move for a command."""

    cause: Cause
    detail: str = ""


class Ending(NamedTuple):
    """How a command ended. The fields mean what they do in a `Result`."""

    time: float
    outcome: Outcome = "ok"
    cause: Cause | None = None
    detail: str = ""


class Sight(NamedTuple):
    """The dish as it is now.

    `on_source` and `ending` are about the last command started; an earlier command's are ignored.
    `detail` gives the operator the reason for a `hindrance`.
    """

    az_deg: float
    el_deg: float
    weather: Weather | None = None
    hindrance: Hindrance | None = None
    on_source: OnSource | None = None
    ending: Ending | None = None
    detail: str = ""


class Bridge(ABC):
    """Ids, repeats, deadlines, refusals and status. A site supplies `start`, `stop` and `look`.

    There is no I/O and no clock here: `dispatcher.controller.serving.serve` adds both. The site's
    three methods must return promptly, and report the dish's troubles rather than raise them.
    """

    status_period_s = 4.0
    simulator_speed: float | None = None

    def __init__(self, boot_id: str | None = None) -> None:
        self._seen_at = math.inf
        self._boot(boot_id)

    @abstractmethod
    def start(self, command: Command, now: float) -> Refusal | None:
        """Set off for the source, to scan on arrival; or refuse, and leave the dish alone."""

    @abstractmethod
    def stop(self, now: float) -> None:
        """Give up the slew or the scan. This must not get in the way of a stow or an operator."""

    @abstractmethod
    def look(self, now: float) -> Sight:
        """Read the dish's state."""

    def shut_down(self) -> None:  # noqa: B027
        """Called last of all, once. It may wait, such as for a thread to send its final stop."""

    def receive(self, message: Command | Abort, now: float) -> list[Report]:
        """Act on a message, and return what to publish, in order."""
        self._catch_up(now)
        if result := self._past.find(message.id):
            self._unsent.append(result)
        elif self._command is None or self._command.id != message.id:
            self._consider(message, now)
        elif isinstance(message, Abort):
            self._interrupt("aborted", now)
        else:
            self._unsent.append(Ack(id=message.id))
        return self._reports(now)

    def poll(self, now: float) -> list[Report]:
        """Look at the dish, and return what to publish, in order."""
        self._catch_up(now)
        return self._reports(now)

    def status(self, now: float) -> Status:
        """A status, due or not. Any result that it reveals is still sent by the next `poll`."""
        self._catch_up(now)
        return self._status(now)

    def close(self, now: float) -> list[Report]:
        """Interrupt the command in hand, since nobody will be left to see it through."""
        try:
            self._catch_up(now)
        finally:  # a `look` that raises must not leave the dish moving
            if self._command:
                self._interrupt("restarted", now)
        return self._reports(now)

    def next_change(self, now: float) -> float:
        """When `poll` will next have more than a periodic status, as far as can be foreseen."""
        if self._unsent or self._has_changed:
            return now
        return max(now, self._next_event(min(self._seen_at, now)))

    @property
    def next_status(self) -> float:
        """When a periodic status falls due."""
        return self._reported_at + self.status_period_s

    @property
    def last_stop(self) -> float:
        """When the dish was last told to stop."""
        return self._stopped_at

    def _boot(self, boot_id: str | None) -> None:
        self.boot_id = boot_id or uuid.uuid4().hex
        self._past = PastResults()
        self._command: Command | None = None
        self._on_source: OnSource | None = None
        self._sight = self._sight_before_command = Sight(0.0, 0.0)
        self._commanded_at = self._stopped_at = -math.inf
        self._last_stowed: float | None = None
        self._unsent: list[Report] = []
        self._has_changed = True
        self._sequence = 0
        self._reported_at = -math.inf

    def _deadline(self) -> float:
        """When the command in hand will be given up for not being on source."""
        return self._command.start_by if self._command and not self._on_source else math.inf

    def _next_event(self, after: float) -> float:
        """The first later instant that must be looked at. Only a simulator can know."""
        return math.inf

    def _catch_up(self, now: float) -> None:
        while (instant := self._next_event(self._seen_at)) < now:
            self._observe(instant)
        self._observe(now)

    def _observe(self, now: float) -> None:
        before, sight = self._sight, self.look(now)
        self._sight, self._seen_at = sight, now
        if "stowed" in (before.hindrance, sight.hindrance):
            self._last_stowed = now
        if _conditions(before) != _conditions(sight):
            self._has_changed = True
        if self._command:
            self._commanded_at = min(self._commanded_at, now)  # the clock may have stepped
            self._follow(self._without_leftovers(sight), now)

    def _without_leftovers(self, sight: Sight) -> Sight:
        """A site that reads its dish from a thread still shows the last scan just after `start`."""
        old, since = self._sight_before_command, self._commanded_at
        if arrival := sight.on_source:
            if arrival == old.on_source or arrival.time < since - _ROUNDING_S:
                return sight._replace(on_source=None, ending=None)
            if arrival.time < since:
                sight = sight._replace(on_source=arrival.model_copy(update={"time": since}))
        if sight.ending and (sight.ending == old.ending or sight.ending.time < since):
            return sight._replace(ending=None)
        return sight

    def _follow(self, sight: Sight, now: float) -> None:
        deadline = self._deadline()
        if sight.on_source and not self._on_source:
            if sight.on_source.time > deadline:
                self._interrupt("late", now)
                return
            self._on_source, self._has_changed = sight.on_source, True
        if sight.ending:
            self._finish(sight.ending)
        elif sight.hindrance:
            self._interrupt(sight.hindrance, now, sight.detail)
        elif now >= deadline and not self._on_source:
            self._interrupt("late", now)

    def _consider(self, message: Command | Abort, now: float) -> None:
        if isinstance(message, Abort):
            self._record(message.id, Ending(now, "refused", "aborted"), None)
        elif refusal := self._refusal(message, now) or self.start(message, now):
            self._record(message.id, Ending(now, "refused", *refusal), None)
        else:
            self._command, self._has_changed = message, True
            self._commanded_at, self._sight_before_command = now, self._sight
            self._unsent.append(Ack(id=message.id))
            self._observe(now)

    def _refusal(self, command: Command, now: float) -> Refusal | None:
        if command.boot_id != self.boot_id:
            return Refusal("restarted")
        if now > command.start_by:
            return Refusal("late")
        if self._sight.hindrance:
            return Refusal(self._sight.hindrance, self._sight.detail)
        return Refusal("busy") if self._command else None

    def _interrupt(self, cause: Cause, now: float, detail: str = "") -> None:
        self.stop(now)
        self._stopped_at = now
        self._finish(Ending(now, "interrupted", cause, detail))

    def _finish(self, ending: Ending) -> None:
        command, on_source = self._command, self._on_source
        assert command is not None
        if ending.outcome == "ok" and on_source is None:
            ending = Ending(ending.time, "failed", "fault", "the dish never reported its arrival")
        self._command = self._on_source = None
        self._finished(command, self._record(command.id, ending, on_source))

    def _finished(self, command: Command, result: Result) -> None:  # noqa: B027
        """Told of each command that was started, once it has ended."""

    def _record(self, command_id: str, ending: Ending, on_source: OnSource | None) -> Result:
        time, outcome, cause, detail = ending
        result = Result(
            id=command_id,
            outcome=outcome,
            end=max(time, on_source.time) if on_source else time,  # the clock may have stepped
            on_source=on_source,
            cause=cause,
            detail=detail[:1000] or (_DETAILS.get(cause, "") if cause else ""),
        )
        self._past.add(result)
        self._unsent.append(result)
        self._has_changed = True
        return result

    def _reports(self, now: float) -> list[Report]:
        reports, self._unsent = self._unsent, []
        if self._has_changed or not self._reported_at <= now < self.next_status:
            reports.append(self._status(now))
            self._has_changed, self._reported_at = False, now
        return reports

    def _status(self, now: float) -> Status:
        self._sequence += 1
        return Status(
            time=now,
            boot_id=self.boot_id,
            sequence=self._sequence,
            state=self._state(),
            detail=self._sight.detail[:1000] if self._sight.hindrance else "",
            az_deg=self._sight.az_deg,
            el_deg=self._sight.el_deg,
            weather=self._sight.weather,
            last_stowed=self._last_stowed,
            command=self._command and InHand(id=self._command.id, on_source=self._on_source),
            results=self._past.recent,
            simulator_speed=self.simulator_speed,
        )

    def _state(self) -> DishState:
        if self._command:
            return "scanning" if self._on_source else "slewing"
        return self._sight.hindrance or "idle"


def _conditions(sight: Sight) -> object:
    """What calls for a status as soon as it changes."""
    return sight.hindrance, sight.weather and (sight.weather.wind_mps, sight.weather.gust_mps)
