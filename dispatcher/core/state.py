"""What the parts of the core share."""

import copy
import math
from collections import Counter

import numpy as np

from dispatcher.core.contact import Contact
from dispatcher.core.effects import Effects
from dispatcher.core.log import Log
from dispatcher.core.memory import Past
from dispatcher.core.moment import Moment
from dispatcher.core.programme import Programme
from dispatcher.core.setbacks import Backoff
from dispatcher.core.visit import title
from dispatcher.core.weather import WeatherWatch
from dispatcher.policy.interface import Advice, Decision, Situation
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import Floats


class State:
    def __init__(self, programme: Programme, past: Past, now: Moment) -> None:
        self.memory = past.memory
        self.measured_by_name = past.measured_at
        self.replies = past.replies
        self.now = now
        self.log = Log(self.memory.alarms)
        self.log.time = now.utc
        self.effects = Effects()
        self.contact = Contact(now)
        self.weather = WeatherWatch()
        self.counters: Counter[str] = Counter()
        self.decision: Decision | None = None
        self.decided_at = now.utc
        self.idle: str | None = None
        """Why nothing is being observed, when nothing forbids it."""
        self.rest_until = -math.inf
        """While idle, when to look for work again."""
        self.adopt(programme)

    def adopt(self, programme: Programme) -> None:
        self.programme = programme
        self.settings = programme.settings
        self.advice: Advice | None = None
        """From the last decision's search, once that has ended."""
        self.measured_at: Floats = np.array(
            [self.measured_by_name.get(source.name, -math.inf) for source in programme.sources]
        )
        self.stir()

    def copy(self) -> "State":
        """One that another thread may read or change while this one moves on."""
        past = Past(copy.deepcopy(self.memory), dict(self.measured_by_name))
        other = State(self.programme, past, self.now)
        other.contact, other.weather = copy.copy(self.contact), copy.copy(self.weather)
        other.decision, other.decided_at = self.decision, self.decided_at
        return other

    def stir(self) -> None:
        """Something has changed that may give an idle dish work."""
        self.rest_until = -math.inf

    def credit(self, name: str, time: float) -> None:
        self.measured_by_name[name] = time
        if name in self.programme.index:
            self.measured_at[self.programme.index[name]] = time

    def available(self, name: str, kind: ScanKind) -> bool:
        """Whether a source is neither disabled nor being backed off from."""
        memory = self.memory
        allowed = memory.setbacks.allows(name, kind, self.now.utc)
        return allowed and name not in memory.orders.disabled

    def close_visit(self, why: str | None = None) -> None:
        visit, self.memory.visit = self.memory.visit, None
        if visit:
            left = len(visit.tour) + len(visit.skipped)
            message = f"{title(visit.region)}: {visit.measured} measured"
            message += f", {left} left for later" if left else ""
            message += f" ({why})" if why else ""
            self.log.note(
                Kind.REGION_DONE, message, region=visit.region, measured=visit.measured, left=left
            )

    def situation(self, position: Position, advice: Advice | None) -> Situation:
        memory, time = self.memory, self.now.utc
        np.minimum(self.measured_at, time, out=self.measured_at)  # the clock may have gone back
        memory.began_at = time if memory.began_at is None else min(memory.began_at, time)
        memory.setbacks.prune(time)
        disabled = dict.fromkeys(memory.orders.disabled, Backoff(math.inf))
        diode_at = memory.calibration.diode_at
        return Situation(
            time=time,
            position=position,
            began_at=memory.began_at,
            measured_at=self.measured_at.copy(),
            held_until=self._until(memory.setbacks.held | disabled),
            unfit_until=self._until(memory.setbacks.unfit),
            diode_at=-math.inf if diode_at is None else diode_at,
            advice=advice,
        )

    def _until(self, backoffs: dict[str, Backoff]) -> Floats:
        until = np.full(len(self.measured_at), -math.inf)
        for name, backoff in backoffs.items():
            if name in self.programme.index:
                until[self.programme.index[name]] = backoff.until
        return until
