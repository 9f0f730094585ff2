"""What forbids a new command."""

from dataclasses import dataclass
from typing import NamedTuple

from dispatcher.core.holds.closures import Closures, describe
from dispatcher.core.holds.stall import StallWatch
from dispatcher.core.holds.weather import WeatherWatch
from dispatcher.core.log import Log
from dispatcher.core.moment import Moment
from dispatcher.protocol.dish import Status
from dispatcher.protocol.event_kinds import FAULTS, Kind
from dispatcher.protocol.views import State


class Hold(NamedTuple):
    state: State
    reason: str


@dataclass
class Holds:
    log: Log
    closures: Closures
    weather: WeatherWatch
    stall: StallWatch
    by_hand: bool
    last_stowed: float | None

    def hear(self, status: Status, now: Moment) -> bool:
        """Take a believed status. Returns whether the weather or an operator has had the dish."""
        by_hand = status.state == "manual"
        if by_hand and not self.by_hand:
            taken = filter(None, ("An operator has taken the dish by hand", status.detail))
            self.log.note(Kind.MANUAL_BEGIN, ": ".join(taken))
        elif self.by_hand and not by_hand:
            self.log.note(Kind.MANUAL_END, "The dish has been given back")
        fault = ": ".join(filter(None, ("The controller reports a fault", status.detail)))
        self.log.alarm(Kind.CONTROLLER_FAULT, fault if status.state == "fault" else None)
        self.weather.judge(status, now)
        has_stowed = status.last_stowed != self.last_stowed
        self.by_hand, self.last_stowed = by_hand, status.last_stowed
        return bool(by_hand or has_stowed or self.weather.stop)

    def current(self, now: Moment, *, has_status: bool) -> Hold | None:
        """The gravest reason not to command the dish, if there is any."""
        log, closures = self.log, self.closures
        if log.alarms and (fault := next(filter(None, map(log.standing, FAULTS)), None)):
            return Hold("fault", fault.message)
        if not has_status:
            return Hold("starting", "Waiting for the controller's status")
        if self.by_hand:
            return Hold("manual", "An operator has the dish by hand")
        if closures.pause:
            return Hold("paused", f"Paused {describe(closures.pause)}")
        if window := closures.open_maintenance(now.utc):
            return Hold("maintenance", f"Maintenance {describe(window)}")
        stop = self.weather.stop
        return Hold("weather", self.weather.describe(stop, now)) if stop else None

    def excuse_idleness(self, now: Moment, *, has_status: bool) -> bool:
        """Whether people or the wind account for nothing being measured."""
        if self.closures.pause or self.closures.open_maintenance(now.utc):
            return True
        self.stall.stalled_s = max(self.stall.stalled_s, self.weather.overstayed_s(now))
        return has_status and (self.by_hand or self.weather.explains_stop(now))

    def resume(self, by: str, time: float) -> str:
        if not self.closures.resume(by, time):
            return "There was no pause to end"
        return "Resumed, but a weather stop still stands" if self.weather.stop else "Resumed"
