"""The parts of the core: made from what was stored, and stored again."""

import copy
from typing import NamedTuple, Self

from dispatcher.core.commanding.commander import Commander
from dispatcher.core.commanding.contact import Contact
from dispatcher.core.commanding.timings import Timings
from dispatcher.core.commanding.wraps import Wraps
from dispatcher.core.holds.closures import Closures
from dispatcher.core.holds.holds import Holds
from dispatcher.core.holds.stall import StallWatch
from dispatcher.core.holds.weather import WeatherWatch
from dispatcher.core.log import Log
from dispatcher.core.memory import Memory, Orders, Past
from dispatcher.core.moment import Moment
from dispatcher.core.observing.decisions import Decisions
from dispatcher.core.observing.observer import Observer
from dispatcher.core.observing.requests import Requests
from dispatcher.core.observing.rest import Rest
from dispatcher.core.programme import Programme
from dispatcher.units import MINUTE

_ROUNDING_S = 5 * MINUTE


class Parts(NamedTuple):
    """Each owns its state, and knows none of the others. All write to the one log."""

    log: Log
    contact: Contact
    commander: Commander
    holds: Holds
    observer: Observer

    @classmethod
    def restored(cls, programme: Programme, past: Past, instance: str, now: Moment) -> Self:
        memory, orders, settings = past.memory, past.memory.orders, programme.settings
        log = Log(memory.alarms, now.utc)
        zone = settings.site.time_zone
        closures = Closures(log, zone, orders.pause, orders.maintenance, orders.in_maintenance)
        timings = Timings(log, programme.configured.timing, memory.timings)
        wraps, stall = Wraps(log, memory.wraps_obeyed), StallWatch(log, memory.stalled_s, now)
        weather = WeatherWatch(log, settings.weather, memory.weather_stop)
        return cls(
            log,
            Contact(log, settings.supervision, now, memory.boot_id, memory.simulated),
            Commander(log, programme, instance, memory.flight, memory.written_off, timings, wraps),
            Holds(log, closures, weather, stall, memory.by_hand, memory.last_stowed),
            Observer(
                log,
                programme,
                Decisions(log, programme, past.measured_at, past.measured_where, memory.began_at),
                Requests(log, orders.opportunities),
                memory.calibration,
                memory.setbacks,
                orders.disabled,
                memory.visit,
                Rest(log),
            ),
        )

    def memory(self) -> Memory:
        closures, observer = self.holds.closures, self.observer
        return Memory(
            began_at=observer.decisions.began_at,
            simulated=self.contact.simulated,
            boot_id=self.contact.boot_id,
            last_stowed=self.holds.last_stowed,
            flight=self.commander.pending,
            written_off=self.commander.written_off,
            visit=observer.visit,
            calibration=observer.calibration,
            weather_stop=self.holds.weather.stop,
            by_hand=self.holds.by_hand,
            orders=Orders(
                closures.pause,
                closures.maintenance,
                closures.in_maintenance,
                observer.disabled,
                observer.requests.standing,
            ),
            setbacks=observer.backoffs,
            alarms=self.log.alarms,
            timings=self.commander.timings.samples,
            wraps_obeyed=self.commander.wraps.obeyed,
            stalled_s=self.holds.stall.stalled_s // _ROUNDING_S * _ROUNDING_S,
            alive_at=self.log.time // _ROUNDING_S * _ROUNDING_S,
        )

    def past(self) -> Past:
        """A copy, from which another core can carry on."""
        measured_at, listed = (
            self.observer.decisions.measured_by_name,
            self.observer.programme.sources,
        )
        return Past(copy.deepcopy(self.memory()), dict(measured_at), listed=listed)

    def copy(self) -> Self:
        """One that another thread may read while this one moves on."""
        decisions = self.observer.decisions
        unchanging = self.observer.programme, decisions.latest, decisions.advice
        return copy.deepcopy(self, {id(shared): shared for shared in unchanging})
