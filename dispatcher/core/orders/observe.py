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
from dispatcher.core.request_handler import MOST_STANDING, RefusalError
from dispatcher.protocol.operator import Observe, Request
from dispatcher.text.iso import clock_time, span
from dispatcher.text.names import name_key
from dispatcher.text.plain import counted, listed
from dispatcher.units import MINUTE

_NEAR_S = 30 * MINUTE  # windows this close may leave no time to go from one to the other


def observe(parts: Parts, request: Request, order: Observe, now: Moment) -> str:
    observer, requests, closures = parts.observer, parts.observer.requests, parts.holds.closures
    timetable = observer.timetable(closures.closed(now.utc))
    if not set(later := closures.closed(max(order.start or 0, now.utc))) <= set(timetable.closed):
        timetable = Timetable(observer.programme, later)
    new, left_out = draft(timetable, requests.standing, observer.disabled, request, order, now.utc)
    replaced = requests.replaced_by(new[0])
    new = [_revised(each, replaced) for each in new]
    kept = [each for each in requests.standing if each not in replaced]
    if len(kept) + len(new) > MOST_STANDING:
        raise RefusalError(
            f"There are {len(kept)} targets of opportunity already, and {MOST_STANDING} is the most"
        )
    if order.most_s and (cost_s := pass_s(observer.programme, len(new))) > order.most_s:
        raise RefusalError(
            f"{counted(len(new), 'source')} would take {span(cost_s)} of the dish's time,"
            f" and only {span(order.most_s)} is allowed"
        )
    before, after = foresee(parts, now, kept), foresee(parts, now, kept + new)
    if aborting := order.now or _pointing_is_in_the_way(parts, new, after):
        after = foresee(parts, now, kept + new, aborting=True)
    if not _times(after, new):
        rivals = [each for each in kept if each.awaits_window and _overlap(each, new[0])]
        why = f"it is kept for {named(rivals)}" if rivals else "its slew and pointing take longer"
        hint = "; --now would abort the present scan" * bool(
            parts.commander.pending and not aborting and not rivals
        )
        raise RefusalError(f"The dish cannot measure {new[0].title} in time: {why}{hint}")
    if windows := [each for each in lost(kept, before, after) if each.awaits_window]:
        raise RefusalError(f"That would make the dish miss the window of {named(windows)}")

    requests.standing = kept + new
    for each in new:
        observer.backoffs.forgive(each.source.name, parts.log)
    is_aborted = aborting and _make_way(parts, request, now)
    clauses = [
        _promise(parts, now, new, foresee(parts, now, requests.standing)),
        "the present scan is aborted" * is_aborted,
        f"the request lapses at {clock_time(new[0].expires)}",
        f"left out: {listed(left_out, 3)}" * bool(left_out),
        f"it replaces {named(replaced)}" * bool(replaced),
    ]
    return "; ".join(filter(None, clauses))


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


def _pointing_is_in_the_way(parts: Parts, new: list[Opportunity], itinerary: Itinerary) -> bool:
    """Whether a window would be late for a region's pointing, which it would then make useless."""
    pending, opens = parts.commander.pending, new[0].due
    is_late = (
        new[0].awaits_window and min(_times(itinerary, new), default=math.inf) > opens + MINUTE
    )
    return bool(
        is_late and pending and pending.command.kind == "pointing" and pending.region != OPPORTUNITY
    )


def _make_way(parts: Parts, request: Request, now: Moment) -> bool:
    """Abort the present scan, unless that would do nothing for the request."""
    pending, check = parts.commander.pending, as_it_stands(parts, now)
    if pending is None or parts.holds.current(now, has_status=parts.contact.fresh):
        return False
    scan, _, purpose = parts.observer.agenda(check).keep_time(
        check, Step(None, after_pending(check, pending))
    )
    if purpose is None or purpose.request.id != request.id:
        return False
    if scan and (scan.kind, scan.source.name) == (pending.command.kind, pending.source.name):
        return False
    parts.commander.abort(f"{request.by} needs the dish for {purpose.request.title}")
    return True


def _promise(parts: Parts, now: Moment, new: list[Opportunity], itinerary: Itinerary) -> str:
    first, names = new[0], [each.source.name for each in new]
    subject = first.source.name
    if first.radius_deg and first.source.name in parts.observer.programme.index:
        subject = (
            f"{first.label} holds {counted(len(names), 'listed source')} ({listed(names)}), which"
        )
    elif first.radius_deg:
        subject = f"{first.label} holds no listed source, so its centre"
    elif name_key(first.label) != name_key(subject):
        subject = f"{first.label} is {subject}, which"
    time = min(_times(itinerary, new), default=first.expires)
    earlier = [slot for slot in itinerary.slots if slot.end <= time]
    opening = (set(slot.sources) for slot in itinerary.slots if slot.start <= itinerary.begins)
    is_next = time <= itinerary.begins or any(sources & set(names) for sources in opening)
    when, visit = f"from about {clock_time(time)}", parts.observer.visit
    if hold := parts.holds.current(now, has_status=parts.contact.fresh):
        is_timed = first.awaits_window or time > now.utc + 2 * _NEAR_S
        when = f"{when}, if the dish is free" if is_timed else "only once the dish is free"
        when += f" ({hold.reason})"
    elif is_next and not first.awaits_window:
        when = f"next, at about {clock_time(time)}"
    elif (
        visit
        and visit.region != OPPORTUNITY
        and [slot.region for slot in earlier] == [visit.region]
    ):
        when += f", after region {visit.region}" * (not first.awaits_window)
    when += f", and then every {span(first.cadence_s)}" if first.cadence_s else ""
    return f"{subject} will be observed {when}"


def _times(itinerary: Itinerary, requests: list[Opportunity]) -> list[float]:
    found = (itinerary.measured_at.get((each.id, each.source.name)) for each in requests)
    return list(filter(None, found))


def _overlap(one: Opportunity, other: Opportunity) -> bool:
    return one.due < other.expires + _NEAR_S and other.due < one.expires + _NEAR_S


def named(requests: list[Opportunity]) -> str:
    return listed(list(dict.fromkeys(map(str, requests))), 3)
