"""From an `Observe` to the sources that it means, and whether the sky allows them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dispatcher.core.observing.chances import pass_s
from dispatcher.core.observing.opportunity import Opportunity
from dispatcher.core.observing.timetable import Timetable
from dispatcher.core.programme import Programme
from dispatcher.core.request_handler import MOST_STANDING, RefusalError
from dispatcher.protocol.operator import Observe, Request
from dispatcher.sky.source import Source
from dispatcher.text.iso import clock_time, span
from dispatcher.text.names import name_key, suggestions
from dispatcher.text.plain import counted, listed
from dispatcher.units import DAY

_FARTHEST_AHEAD_S = 366 * DAY
_LONGEST_S = 3660 * DAY


class Draft(NamedTuple):
    members: list[Opportunity]
    left_out: list[str]
    """The other sources of a circle, each with its reason."""


def draft(
    timetable: Timetable,
    standing: Sequence[Opportunity],
    disabled: Mapping[str, str],
    request: Request,
    order: Observe,
    clocks: tuple[float, float],
) -> Draft:
    """Raises `RefusalError` if none of the sources can be measured in time.

    ``clocks`` are ours and the controller's. If either is wrong, the request loses no time by it.
    """
    due, expires = _span(order, min(clocks), max(clocks))
    sources = _targets(timetable.programme, standing, order)
    if len(sources) > MOST_STANDING:
        raise RefusalError(f"That circle holds {len(sources)} sources; the most is {MOST_STANDING}")
    if order.most_s and (cost_s := pass_s(timetable.programme, len(sources))) > order.most_s:
        raise RefusalError(
            f"{counted(len(sources), 'source')} would take {span(cost_s)} of the dish's time,"
            f" and only {span(order.most_s)} is allowed"
        )
    common = Opportunity(
        request.id,
        request.by,
        sources[0],
        due,
        expires,
        cadence_s=order.cadence_days and order.cadence_days * DAY,
        label=order.source,
        start=order.start,
        urgent=order.now,
        radius_deg=order.radius_deg,
    )
    members, left_out = [], []
    for each in (replace(common, source=source) for source in sources):
        if by := disabled.get(each.source.name):
            left_out.append(f"{each.source.name} was disabled by {by}; enable it first")
        elif isinstance(why := timetable.chance(each, due), str):
            left_out.append(f"{each.source.name} {why}")
        else:
            members.append(each)
    if not members:
        raise RefusalError(f"That cannot be met: {listed(left_out, 3)}")
    return Draft([replace(each, size=len(members)) for each in members], left_out)


def find_source(programme: Programme, standing: Sequence[Opportunity], name: str) -> Source:
    """A listed or a requested source, by any name that it goes by."""
    requested = {known: each.source for each in standing for known in _names(each)}
    by_key = {name_key(known): source for known, source in requested.items()}
    if source := programme.find(name) or by_key.get(name_key(name)):
        return source
    aliases = (alias for source in programme.sources for alias in source.aliases)
    close = suggestions(name, [*aliases, *programme.index, *requested])
    raise RefusalError(f"No source is named {name}", tuple(close))


def _targets(programme: Programme, standing: Sequence[Opportunity], order: Observe) -> list[Source]:
    """The one source that is asked for, or those of a circle from its centre outwards."""
    if order.ra_deg is None and order.dec_deg is None:
        centre = source = find_source(programme, standing, order.source)
    elif order.ra_deg is None or order.dec_deg is None:
        raise RefusalError("A new position needs both a right ascension and a declination")
    else:
        centre = Source(order.source, order.ra_deg, order.dec_deg)
        source = programme.find(order.source) or programme.at(centre) or centre
        apart_deg = source.separation_deg(centre)
        if apart_deg > max(programme.settings.calibration.beam_radius_deg, order.radius_deg or 0):
            raise RefusalError(f"{source.name} is listed {apart_deg:.2f}° away; use another name")
    if order.radius_deg and (inside := programme.neighbours(centre, order.radius_deg)):
        return inside
    return [source if source.flux_jy is not None else replace(source, flux_jy=order.flux_jy)]


def _span(order: Observe, time: float, latest: float) -> tuple[float, float]:
    due = max(time, order.start or time)
    expires = max(due, latest) + order.expires_days * DAY if order.until is None else order.until
    if expires <= (order.start or 0):
        raise RefusalError("A window must end after it starts")
    if expires <= time:
        raise RefusalError(f"That end is past: it is now {clock_time(time)}")
    if due > time + _FARTHEST_AHEAD_S or expires > max(due, latest) + _LONGEST_S:
        raise RefusalError("A request must start within a year, and last for at most ten")
    return due, expires


def _names(request: Opportunity) -> tuple[str, str]:
    return request.source.name, request.source.name if request.radius_deg else request.label
