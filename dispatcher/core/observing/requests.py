"""Targets of opportunity, from their request to their last measurement."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from dispatcher.core.log import Log
from dispatcher.core.observing.opportunity import pointing_sources
from dispatcher.core.programme import Programme
from dispatcher.core.request_handler import MOST_STANDING, RefusalError
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Observe, Request
from dispatcher.protocol.scan import Scan
from dispatcher.sky.geometry import separation_deg
from dispatcher.sky.outlook import next_chance
from dispatcher.sky.source import Source
from dispatcher.text.iso import clock_time, span
from dispatcher.text.names import name_key, suggestions
from dispatcher.units import DAY, MINUTE

_SAME_PLACE_DEG = 0.02


@dataclass
class Opportunity:
    id: str
    by: str
    source: Source
    due: float
    expires: float
    cadence_s: float | None = None
    measurements: int = 0


@dataclass
class Requests:
    log: Log
    standing: list[Opportunity]

    def find_source(self, programme: Programme, name: str) -> Source:
        """A listed source or a target of opportunity, by a typed name."""
        targets = [each.source for each in self.standing]
        source = programme.find(name) or next(
            (target for target in targets if name_key(target.name) == name_key(name)), None
        )
        if source is None:
            close = suggestions(name, [*programme.index, *(target.name for target in targets)])
            raise RefusalError(f"No source is named {name}", tuple(close))
        return source

    def target(self, programme: Programme, order: Observe) -> Source:
        if order.ra_deg is None and order.dec_deg is None:
            source = self.find_source(programme, order.source)
        elif order.ra_deg is None or order.dec_deg is None:
            raise RefusalError("A new position needs both a right ascension and a declination")
        else:
            given = Source(order.source, order.ra_deg, order.dec_deg)
            source = programme.find(order.source) or given
            apart_deg = separation_deg(source.ra_deg, source.dec_deg, given.ra_deg, given.dec_deg)
            if apart_deg > _SAME_PLACE_DEG:
                listed = f"{source.name} is listed {apart_deg:.2f}° away"
                raise RefusalError(f"{listed}; use another name")
        return source if source.flux_jy is not None else replace(source, flux_jy=order.flux_jy)

    def add(
        self, programme: Programme, request: Request, order: Observe, source: Source, time: float
    ) -> str:
        name, expires = source.name, time + order.expires_days * DAY
        chance = _first_chance(programme, source, time, expires)
        others = [each for each in self.standing if each.source.name != name]
        if len(others) >= MOST_STANDING:
            raise RefusalError(f"There are {MOST_STANDING} targets of opportunity already")
        cadence_s = order.cadence_days and order.cadence_days * DAY
        new = Opportunity(request.id, request.by, source, time, expires, cadence_s)
        self.standing = [*others, new]
        when = "next" if chance < time + MINUTE else f"from about {clock_time(chance)}"
        when += f", and then every {span(cadence_s)}" if cadence_s else ""
        return f"{name} will be observed {when}; the request lapses at {clock_time(expires)}"

    def cancel(self, what: str) -> Source:
        for each in self.standing:
            if what == each.id or name_key(what) == name_key(each.source.name):
                self.standing.remove(each)
                return each.source
        raise RefusalError(f"No maintenance window or target of opportunity is called {what}")

    def review(self, time: float) -> None:
        for lapsed in [each for each in self.standing if each.expires <= time]:
            self._close(lapsed)

    def credit(self, scan: Scan) -> None:
        """Count a measurement towards a request, whichever visit made it."""
        for met in [each for each in self.standing if each.source.name == scan.source]:
            met.measurements += 1
            met.due = scan.start + (met.cadence_s or 0)
            if met.cadence_s is None or max(met.due, scan.end) >= met.expires:
                self._close(met)

    def follow(self, current: Callable[[Source], Source | None]) -> None:
        """Take each source's name and position from a new list, if it is there."""
        for each in self.standing:
            if source := current(each.source):
                flux_jy = each.source.flux_jy if source.flux_jy is None else source.flux_jy
                each.source = replace(source, flux_jy=flux_jy)

    def _close(self, request: Opportunity) -> None:
        self.standing.remove(request)
        name, count, by = request.source.name, request.measurements, request.by
        if count:
            times = "once" if count == 1 else f"{count} times"
            self.log.note(Kind.OPPORTUNITY_DONE, f"{name} was measured {times} for {by}", name)
        else:
            self.log.note(Kind.OPPORTUNITY_EXPIRED, f"{by}'s request for {name} lapsed unmet", name)


def _first_chance(programme: Programme, source: Source, time: float, expires: float) -> float:
    """When the sky first allows a request. It is refused if that is too late."""
    name, mount, timing = source.name, programme.mount, programme.settings.timing
    chance = next_chance(mount, source, time, timing.diode_s + timing.flux_s)
    if chance is None:
        raise RefusalError(f"{name} never comes within the mount's limits")
    if chance + timing.pointing_s > expires:
        body = mount.covering_body(source, time)
        why = f"too near the {body.title()}" if body else "out of reach"
        raise RefusalError(f"{name} is {why} until {clock_time(chance)}, too late for this request")
    candidates = pointing_sources(programme, source)
    if not any(next_chance(mount, each, time, timing.pointing_s) for each in candidates):
        raise RefusalError(f"There is no fit pointing source within reach of {name}")
    return chance
