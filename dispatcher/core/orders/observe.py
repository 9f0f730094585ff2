"""Accepting a request: only if it can be met, and with a true account of when it will be."""

import math
from dataclasses import replace

from dispatcher.core.explaining.itinerary import Itinerary
from dispatcher.core.explaining.outlook import after_pending, as_it_stands, foresee
from dispatcher.core.moment import Moment
from dispatcher.core.observing.agenda import Step
from dispatcher.core.observing.chances import pass_s
from dispatcher.core.observing.opportunity import Opportunity
from dispatcher.core.observing.targets import draft
from dispatcher.core.observing.timetable import Timetable
from dispatcher.core.observing.visit import OPPORTUNITY
from dispatcher.core.parts import Parts
from dispatcher.core.programme import Programme
from dispatcher.core.request_handler import MOST_STANDING, RefusalError
from dispatcher.protocol.operator import Observe, Request
from dispatcher.text.iso import clock_time, span
from dispatcher.text.names import name_key
from dispatcher.text.plain import counted, listed
from dispatcher.units import HOUR, MINUTE

_NEAR_S = 30 * MINUTE  # windows this close may leave no time to go from one to the other


def observe(parts: Parts, request: Request, order: Observe, now: Moment) -> str:
    observer, requests, closures = parts.observer, parts.observer.requests, parts.holds.closures
    timetable = observer.timetable(closures.closed(now.utc))
    if not set(later := closures.closed(max(order.start or 0, now.utc))) <= set(timetable.closed):
        timetable = Timetable(observer.programme, later)  # its window is weeks away
    clocks = now.utc, parts.contact.dish_time(now)
    new, left_out = draft(timetable, requests.standing, observer.disabled, request, order, clocks)
    replaced = requests.replaced_by(new[0])
    new = [_revised(each, replaced) for each in new]
    kept = [each for each in requests.standing if each not in replaced]
    if len(kept) + len(new) > MOST_STANDING:
        raise RefusalError(f"No more than {MOST_STANDING} sources can be requested at a time")
    aborting = order.now or _pointing_is_in_the_way(parts, now, kept, new)
    _check_time(parts, now, kept, new, aborting=aborting)

    requests.standing = kept + new
    for each in new:
        observer.backoffs.forgive(each.source.name, parts.log)
    is_aborted = aborting and _make_way(parts, request, now)
    clauses = [
        f"{_subject(new, observer.programme)} will be observed {_when(parts, now, new)}",
        "the present scan is aborted" * is_aborted,
        f"the request lapses at {clock_time(new[0].expires)}",
        f"left out: {listed(left_out, 3)}" * bool(left_out),
        f"it replaces {named(replaced)}" * bool(replaced),
    ]
    return "; ".join(filter(None, clauses))


def named(requests: list[Opportunity]) -> str:
    return listed(list(dict.fromkeys(map(str, requests))), 3)


def lost(requests: list[Opportunity], before: Itinerary, after: Itinerary) -> list[Opportunity]:
    """Those that one itinerary would meet, and the other would not."""
    return [each for each in requests if _times(before, [each]) and not _times(after, [each])]


def _revised(new: Opportunity, replaced: list[Opportunity]) -> Opportunity:
    """A source that stays in a revised circle keeps the rhythm of its repeats."""
    for old in replaced:
        is_series = old.radius_deg and old.measurements and old.cadence_s == new.cadence_s
        if is_series and old.source == new.source and not new.is_punctual and old.due < new.expires:
            return replace(new, due=old.due, measurements=old.measurements)
    return new


def _pointing_is_in_the_way(
    parts: Parts, now: Moment, kept: list[Opportunity], new: list[Opportunity]
) -> bool:
    """Whether a window would be late for a region's pointing, which it would then make useless."""
    pending = parts.commander.pending
    if pending is None or pending.command.kind != "pointing" or pending.region == OPPORTUNITY:
        return False
    first = min(_times(foresee(parts, now, kept + new), new), default=math.inf)
    return new[0].awaits_window and first > new[0].due + MINUTE


def _check_time(
    parts: Parts, now: Moment, kept: list[Opportunity], new: list[Opportunity], *, aborting: bool
) -> None:
    """Refuse what the dish cannot reach in time, or a window that would cost another.

    No other request can do that, since windows go first.
    """
    after = foresee(parts, now, kept + new, aborting=aborting)
    if not _times(after, new):
        why = "its slew and pointing take longer"
        if rivals := [each for each in kept if each.awaits_window and _overlap(each, new[0])]:
            why = f"it is kept for {named(rivals)}"
        elif not aborting and _times(foresee(parts, now, kept + new, aborting=True), new):
            why += "; with --now it could, by aborting the present scan"
        raise RefusalError(f"The dish cannot measure {new[0].title} in time: {why}")
    windows = [each for each in kept if each.awaits_window and new[0].awaits_window]
    if missed := lost(windows, foresee(parts, now, kept), after):
        raise RefusalError(f"That would make the dish miss {named(missed)}")


def _make_way(parts: Parts, request: Request, now: Moment) -> bool:
    """Abort the present scan, unless that would do nothing for the request."""
    pending, check = parts.commander.pending, as_it_stands(parts, now)
    if pending is None or parts.holds.current(now, has_status=parts.contact.fresh):
        return False
    carrying_on = Step(None, after_pending(check, pending))
    scan, _, purpose = parts.observer.agenda(check).keep_time(check, carrying_on)
    if purpose is None or purpose.request.id != request.id:
        return False
    if scan and (scan.kind, scan.source.name) == (pending.command.kind, pending.source.name):
        return False
    parts.commander.abort(f"{request.by} needs the dish for {purpose.request.title}")
    return True


def _subject(new: list[Opportunity], programme: Programme) -> str:
    label, names = new[0].label, [each.source.name for each in new]
    if not new[0].radius_deg:
        return (
            names[0] if name_key(label) == name_key(names[0]) else f"{label} is {names[0]}, which"
        )
    if names[0] in programme.index:
        return f"{label} holds {counted(len(names), 'listed source')} ({listed(names)}), which"
    return f"{label} holds no listed source, so its centre"


def _when(parts: Parts, now: Moment, new: list[Opportunity]) -> str:
    first, names = new[0], {each.source.name for each in new}
    itinerary = foresee(parts, now, parts.observer.requests.standing)
    time = min(_times(itinerary, new), default=first.expires)
    at_once = (slot for slot in itinerary.slots if slot.start <= itinerary.begins)
    is_next = time <= itinerary.begins or any(names & set(slot.sources) for slot in at_once)
    earlier = [slot.region for slot in itinerary.slots if slot.end <= time]
    when, visit = f"from about {clock_time(time)}", parts.observer.visit
    if hold := parts.holds.current(now, has_status=parts.contact.fresh):
        is_timed = first.awaits_window or time > now.utc + HOUR
        when = f"{when}, if the dish is free" if is_timed else "only once the dish is free"
        when += f" ({hold.reason})"
    elif not first.awaits_window:
        if is_next:
            when = f"next, at about {clock_time(time)}"
        elif visit and earlier == [visit.region] != [OPPORTUNITY]:
            when += f", after region {visit.region}"
    if first.cadence_s:
        when += f", and then every {span(first.cadence_s)}"
        if first.cadence_s < 3 * pass_s(parts.observer.programme, len(new)):
            when += ", which keeps the dish from other regions"
    return when


def _times(itinerary: Itinerary, requests: list[Opportunity]) -> list[float]:
    found = (itinerary.measured_at.get((each.id, each.source.name)) for each in requests)
    return list(filter(None, found))


def _overlap(one: Opportunity, other: Opportunity) -> bool:
    return one.due < other.expires + _NEAR_S and other.due < one.expires + _NEAR_S
