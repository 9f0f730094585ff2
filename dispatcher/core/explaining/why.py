"""Why a source or a region has not been measured, and when it will be."""

from collections.abc import Iterator

from dispatcher.core.explaining.itinerary import Itinerary
from dispatcher.core.explaining.outlook import foresee
from dispatcher.core.moment import Moment
from dispatcher.core.observing.observer import Observer
from dispatcher.core.observing.opportunity import Opportunity
from dispatcher.core.observing.targets import find_source
from dispatcher.core.observing.visit import OPPORTUNITY
from dispatcher.core.parts import Parts
from dispatcher.core.request_handler import RefusalError
from dispatcher.planning.plan import Region
from dispatcher.protocol.views import Explanation, Reply
from dispatcher.sky.mount import OBSTACLES, Mount
from dispatcher.sky.outlook import clear_of, next_chance, within_limits
from dispatcher.sky.source import Source
from dispatcher.text.iso import END_OF_TIME, clock_time, span
from dispatcher.text.names import name_key, suggestions
from dispatcher.text.plain import counted
from dispatcher.units import DAY

_Answer = tuple[str, Explanation]


def explain(parts: Parts, now: Moment, query_id: str, name: str) -> Reply:
    """Of a source, or else of a region or a requested circle."""
    observer, programme = parts.observer, parts.observer.programme
    itinerary = foresee(parts, now, observer.requests.standing)
    regions = {name_key(region.name): region for region in programme.plan.regions}
    try:
        source = find_source(programme, observer.requests.standing, name)
        summary, answer = _of_source(parts, now, itinerary, source)
    except RefusalError as error:
        if region := regions.get(name_key(name)):
            summary, answer = _of_region(parts, now, itinerary, region)
        elif circle := observer.requests.called(name):
            summary, answer = _of_circle(parts, now, itinerary, circle)
        else:
            close = error.suggestions or suggestions(name, (r.name for r in regions.values()))
            return Reply(id=query_id, accepted=False, message=str(error), suggestions=tuple(close))
    return Reply(id=query_id, accepted=True, message=summary, explanation=answer)


def _of_source(parts: Parts, now: Moment, itinerary: Itinerary, source: Source) -> _Answer:
    observer, programme, time = parts.observer, parts.observer.programme, now.utc
    scan_s, is_listed = programme.settings.timing.flux_s, source.name in programme.index
    requests = [each for each in observer.requests.standing if each.source.name == source.name]
    due = min([each.due for each in requests] + [_due(observer, source, time)] * is_listed)
    region = programme.region_name(source.name) if is_listed else None
    expected = [when for (_, name), when in itinerary.measured_at.items() if name == source.name]
    blockers, summary = _held(parts, now), None
    if (queued := _place_in_tour(observer, source, time)) is not None:
        expected.append(time + (queued + 1) * 1.5 * scan_s)
        summary = f"{source.name} is number {queued + 1} in the present tour"
    else:
        if region and source.name not in observer.disabled:
            expected += filter(None, [_expected(parts, itinerary, source, region, time)])
        blockers += _set_aside(observer, source.name, time)
        blockers += _out_of_reach(programme.mount, source, time, scan_s)
        if due > time:
            blockers.append(f"It is not due until {clock_time(due)}")
        elif not blockers and requests:
            blockers += _waits_its_turn(observer, requests[0])
        elif not blockers and region:
            blockers += _passed_over(observer, region, "Its region", time)
    return summary or _summary(source.name, blockers), Explanation(
        time=time,
        source=source.name,
        region=region,
        cadence_days=source.cadence_s(programme.settings) / DAY,
        last_measured=observer.decisions.measured_by_name.get(source.name),
        due=due,
        next_expected=min(expected, default=None),
        blockers=tuple(blockers),
        aliases=source.aliases,
    )


def _of_region(parts: Parts, now: Moment, itinerary: Itinerary, region: Region) -> _Answer:
    observer, programme, time = parts.observer, parts.observer.programme, now.utc
    members = [programme.sources[index] for index in region.members]
    enabled = [source for source in members if source.name not in observer.disabled]
    due = [_due(observer, source, time) for source in enabled or members]
    blockers = _held(parts, now)
    expected = next((slot.start for slot in itinerary.slots if slot.region == region.name), None)
    if (visit := observer.visit) and visit.region == region.name:
        blockers.append(f"It is being observed, with {counted(len(visit.tour), 'source')} to go")
        expected = time
    else:
        blockers += _passed_over(observer, region.name, "Region", time)
    up = [s for s in enabled if not any(_out_of_reach(programme.mount, s, time, 0))]
    blockers.append(
        f"Of its {counted(len(members), 'source')}, {sum(each <= time for each in due)} are due"
        f" and {len(up)} are within reach"
    )
    return _of_many(observer, region.name, members, min(due), expected, blockers, time, region.name)


def _of_circle(
    parts: Parts, now: Moment, itinerary: Itinerary, circle: list[Opportunity]
) -> _Answer:
    first, members = circle[0], [each.source for each in circle]
    times = [when for (request, _), when in itinerary.measured_at.items() if request == first.id]
    blockers = [*_held(parts, now), f"{first.by} has asked for {counted(len(members), 'source')}"]
    due, expected = min(each.due for each in circle), min(times, default=None)
    return _of_many(parts.observer, first.title, members, due, expected, blockers, now.utc)


def _of_many(
    observer: Observer,
    name: str,
    members: list[Source],
    due: float,
    expected: float | None,
    blockers: list[str],
    time: float,
    region: str | None = None,
) -> _Answer:
    """The cadence is the shortest among them, and the last measurement the latest."""
    measured = (observer.decisions.measured_by_name.get(source.name) for source in members)
    return _summary(name, blockers), Explanation(
        time=time,
        source=name,
        region=region,
        cadence_days=min(source.cadence_s(observer.programme.settings) for source in members) / DAY,
        last_measured=max(filter(None, measured), default=None),
        due=due,
        next_expected=expected,
        blockers=tuple(blockers),
        members=tuple(source.name for source in members),
    )


def _summary(name: str, blockers: list[str]) -> str:
    return f"{name}: {blockers[0] if blockers else 'nothing blocks it'}"


def _held(parts: Parts, now: Moment) -> list[str]:
    hold = parts.holds.current(now, has_status=parts.contact.fresh)
    return [hold.reason] if hold else []


def _due(observer: Observer, source: Source, time: float) -> float:
    if last := observer.decisions.measured_by_name.get(source.name):
        return min(last + source.cadence_s(observer.programme.settings), END_OF_TIME)
    return observer.decisions.began_at or time


def _place_in_tour(observer: Observer, source: Source, time: float) -> int | None:
    visit = observer.visit
    names = [other.name for other in visit.tour] if visit and visit.region != OPPORTUNITY else []
    usable = source.name in names and observer.available(source.name, "flux", time)
    return names.index(source.name) if usable else None


def _expected(
    parts: Parts, itinerary: Itinerary, source: Source, region: str, time: float
) -> float | None:
    """Its region's next foreseen visit, or else its first chance once it is due."""
    observer, closures = parts.observer, parts.holds.closures
    mount, settings = observer.programme.mount, observer.programme.settings
    backoff, due = observer.backoffs.held.get(source.name), _due(observer, source, time)
    free = max(time, backoff.until) if backoff else time
    worthwhile = max(free, due - source.cadence_s(settings) / 2)
    visits = [slot.start for slot in itinerary.slots if slot.region == region]
    is_in_hand = bool(observer.visit and observer.visit.region == region)
    # Other regions than its own point on a calibrator.
    for start in () if source.is_calibrator else visits[is_in_hand:]:
        if start >= worthwhile and not mount.covering_body(source, start):
            return start
    start = min(max(free, due), END_OF_TIME - 400 * DAY)
    while chance := next_chance(mount, source, start, settings.timing.flux_s):
        window = closures.open_maintenance(chance)
        if window is None or window.end is None:
            break
        start = window.end
    return chance


def _waits_its_turn(observer: Observer, request: Opportunity) -> Iterator[str]:
    if (visit := observer.visit) and visit.region != OPPORTUNITY:
        yield f"{request.by} has asked for it, and the dish is in region {visit.region}"


def _set_aside(observer: Observer, name: str, time: float) -> Iterator[str]:
    programme, backoffs = observer.programme, observer.backoffs
    if name in observer.disabled:
        yield f"It was disabled by {observer.disabled[name]}"
    if reason := programme.plan.unplanned.get(programme.index.get(name, -1)):
        yield f"It is in no region: {reason}"
    for kind, book in (("flux", backoffs.held), ("pointing", backoffs.unfit)):
        if (backoff := book.get(name)) and backoff.until > time:
            failures = f"{backoff.failures} failed {kind} scan(s)" if backoff.failures else "a skip"
            yield f"After {failures}, it is set aside until {clock_time(backoff.until)}"


def _out_of_reach(mount: Mount, source: Source, time: float, scan_s: float) -> Iterator[str]:
    if body := mount.covering_body(source, time):
        yield f"It is {OBSTACLES[body]} until {clock_time(clear_of(mount, body, source, time))}"
    if limit := mount.limit(source, time, scan_s):
        back = within_limits(mount, source, time, scan_s)
        yield f"It is {OBSTACLES[limit]} {f'until {clock_time(back)}' if back else 'at all times'}"


def _passed_over(observer: Observer, region: str, subject: str, time: float) -> Iterator[str]:
    decision, programme = observer.decisions.latest, observer.programme
    if decision and (veto := decision.vetoes.get(region)):
        yield f"{subject} {region} was ruled out at the last decision: {veto}"
    elif decision and decision.visit and decision.visit.region == region:
        yield f"{subject} {region} was the last to be chosen, and some sources were left for later"
    elif decision and decision.visit:
        yield f"{subject} {region} was outscored by {decision.visit.region}"
        members = (s for s in programme.sources if programme.region_name(s.name) == region)
        waits_s = [time - due for s in members if (due := _due(observer, s, time)) <= time]
        standing = "none of its sources is due yet"
        if waits_s:
            verb = "has been due for" if len(waits_s) == 1 else "have been due for up to"
            standing = f"{len(waits_s)} of its sources {verb} {span(max(waits_s))}"
        reasons = (score.reason for score in decision.scores if score.region == region)
        yield f"{region}: {next(filter(None, reasons), standing)}"
