"""The standing requests, from the order that makes one to its last measurement."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from dispatcher.core.log import Log
from dispatcher.core.observing.opportunity import Opportunity
from dispatcher.core.request_handler import RefusalError
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.sky.source import Source
from dispatcher.text.iso import clock_time
from dispatcher.text.names import name_key
from dispatcher.text.plain import counted, listed


@dataclass
class Requests:
    log: Log
    standing: list[Opportunity]

    def called(self, what: str) -> list[Opportunity]:
        """By a request's id or label, or else by the name of one of its sources."""
        key = name_key(what)
        whole = [each for each in self.standing if what == each.id or key == name_key(each.title)]
        return whole or [
            each for each in self.standing if key in map(name_key, (each.label, each.source.name))
        ]

    def replaced_by(self, new: Opportunity) -> list[Opportunity]:
        """Those of its name, unless a window sets them apart and they mean the same place."""

        def is_replaced(old: Opportunity) -> bool:
            if name_key(old.title) == name_key(new.title):
                if old.start is None or new.start is None:
                    return old.start == new.start or has_moved(old)
                return (old.start < new.expires and new.start < old.expires) or has_moved(old)
            return name_key(old.label) == name_key(new.label)

        def has_moved(old: Opportunity) -> bool:
            return old.source.name == new.source.name and old.source.separation_deg(new.source) > 0

        return list(filter(is_replaced, self.standing))

    def cancel(self, what: str) -> list[Opportunity]:
        if not (meant := self.called(what)):
            raise RefusalError(f"No maintenance window or target of opportunity is called {what}")
        self.standing = [each for each in self.standing if each not in meant]
        for each in self.standing:
            each.size -= sum(other.id == each.id for other in meant)
        return meant

    def review(self, time: float, scanning: Source | None, state: Callable[[], str]) -> None:
        """End what has lapsed, but for a request whose scan has yet to be heard of."""
        awaited = {each.id for each in self.standing if each.source == scanning}
        lapsed = [each for each in self.standing if each.expires <= time and each.id not in awaited]
        if lapsed:
            self._close(lapsed, state())

    def credit(self, scan: Scan) -> None:
        """Count a measurement towards the requests for its source, whichever visit made it."""
        ended = []
        for each in self.standing:
            is_inside = (each.start or 0) <= scan.start and scan.end <= each.expires
            if each.source.name == scan.source and is_inside:
                each.measurements += 1
                each.due = scan.start + (each.cadence_s or 0)
                if each.cadence_s is None or max(each.due, scan.end) >= each.expires:
                    ended.append(each)
        if ended:
            self._close(ended, "")

    def follow(self, current: Callable[[Source], Source | None]) -> None:
        """Take each source's name and position from a new list, if it is there."""
        for each in self.standing:
            if source := current(each.source):
                flux_jy = each.source.flux_jy if source.flux_jy is None else source.flux_jy
                each.source = replace(source, flux_jy=flux_jy)

    def _close(self, ended: list[Opportunity], state: str) -> None:
        """A circle's end is logged once, with its last source."""
        self.standing = [each for each in self.standing if each not in ended]
        still_open = {each.id for each in self.standing}
        for last in {each.id: each for each in ended if each.id not in still_open}.values():
            unmet = [e.source.name for e in ended if e.id == last.id and not e.measurements]
            kind = Kind.OPPORTUNITY_EXPIRED if unmet else Kind.OPPORTUNITY_DONE
            message = f"{_missed(last, unmet)}. {state}" if unmet else _met(last)
            self.log.note(kind, message, last.title, request=last.id, by=last.by)


def _met(request: Opportunity) -> str:
    times = "once" if request.measurements == 1 else f"{request.measurements} times"
    what = f"{request.title} ({counted(request.size, 'source')})" if request.radius_deg else None
    return f"{what or request.title} was measured {times} for {request.by}"


def _missed(request: Opportunity, unmet: list[str]) -> str:
    message = f"{request.by}'s request for {request.title} lapsed unmet"
    if request.start is not None:
        window = f"{clock_time(request.start)} to {clock_time(request.expires)}"
        message = f"{request.by}'s request for {request.title} missed its window, {window}"
    if request.radius_deg:
        message += f", for {len(unmet)} of {counted(request.size, 'source')}: {listed(unmet)}"
    return message
