"""Writing events, and keeping count of the alarms that stand."""

from collections import Counter

from dispatcher.protocol.event import Event
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.views import Alarm
from dispatcher.text.iso import span


def event(
    kind: Kind, time: float, message: str, source: str | None = None, **data: object
) -> Event:
    return Event(
        time=time, level=kind.level, kind=kind.label, message=message, source=source, data=data
    )


class Log:
    """Gathers one step's events. ``alarms`` is part of the memory, and so outlives a restart."""

    def __init__(self, alarms: list[Alarm], time: float) -> None:
        self.alarms, self.time = alarms, time
        self.counters: Counter[str] = Counter()
        self._events: list[Event] = []

    def note(self, kind: Kind, message: str, source: str | None = None, **data: object) -> None:
        self._events.append(event(kind, self.time, message, source, **data))

    def standing(self, kind: Kind, source: str | None = None) -> Alarm | None:
        return next((a for a in self.alarms if a.kind == kind.label and a.source == source), None)

    def alarm(
        self, kind: Kind, problem: str | None, source: str | None = None, **data: object
    ) -> None:
        """Say whether a condition holds now. Only its beginning and its end are logged."""
        alarm = self.standing(kind, source)
        if problem and not alarm:
            alarm = Alarm(kind=kind.label, since=self.time, message=problem, source=source)
            self.alarms.append(alarm)
            self.note(kind, problem, source, **data)
        elif alarm and not problem:
            self.alarms.remove(alarm)
            message = f"{kind.label} is over, after {span(max(self.time - alarm.since, 0))}"
            self.note(Kind.ALARM_CLEARED, message, source, alarm=kind.label)

    def restate(self, kind: Kind, problem: str | None) -> None:
        """Like `alarm`, for a condition whose cause can change while it stands."""
        alarm = self.standing(kind)
        if alarm and problem and problem != alarm.message:
            self.alarms[self.alarms.index(alarm)] = alarm.model_copy(update={"message": problem})
            self.note(kind, problem, restated=True)
        self.alarm(kind, problem)

    def acknowledge(self, label: str | None, by: str) -> list[str]:
        """Returns the kinds of the alarms that this is about."""
        meant = [index for index, alarm in enumerate(self.alarms) if label in (None, alarm.kind)]
        for index in meant:
            self.alarms[index] = self.alarms[index].model_copy(update={"acknowledged_by": by})
        return sorted({self.alarms[index].kind for index in meant})

    def take(self) -> list[Event]:
        events, self._events = self._events, []
        return events
