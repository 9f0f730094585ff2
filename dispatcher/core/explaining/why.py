"""Why a source has not been measured, and when it will be."""

from collections.abc import Iterator

from dispatcher.core.moment import Moment
from dispatcher.core.observing.observer import Observer
from dispatcher.core.parts import Parts
from dispatcher.core.request_handler import RefusalError
from dispatcher.policy.interface import Decision
from dispatcher.protocol.views import Explanation, Reply
from dispatcher.sky.mount import OBSTACLES, Mount
from dispatcher.sky.outlook import clear_of, next_chance, within_limits
from dispatcher.sky.source import Source
from dispatcher.text.iso import END_OF_TIME, clock_time
from dispatcher.units import DAY


def explain(parts: Parts, now: Moment, query_id: str, name: str) -> Reply:
    observer, programme, time = parts.observer, parts.observer.programme, now.utc
    try:
        source = observer.requests.find_source(programme, name)
    except RefusalError as error:
        return Reply(id=query_id, accepted=False, message=str(error), suggestions=error.suggestions)
    cadence_s, scan_s = source.cadence_s(programme.settings), programme.settings.timing.flux_s
    last = observer.decisions.measured_by_name.get(source.name)
    due = min(last + cadence_s, END_OF_TIME) if last else observer.decisions.began_at or time
    requested = [r.due for r in observer.requests.standing if r.source.name == source.name]
    due = min([due, *requested]) if source.name in programme.index else requested[0]
    region = programme.region_name(source.name) if source.name in programme.index else None
    hold = parts.holds.current(now, has_status=parts.contact.fresh)
    blockers = [hold.reason] if hold else []

    expected: float | None = None
    if (queued := _place_in_tour(observer, source, time)) is not None:
        expected = time + (queued + 1) * 1.5 * scan_s
        summary = f"{source.name} is number {queued + 1} in the present tour"
    else:
        if (region or requested) and source.name not in observer.disabled:
            expected = _expected(parts, source, None if requested else region, due, time)
        blockers += _set_aside(observer, source.name, time)
        blockers += _out_of_reach(programme.mount, source, time, scan_s)
        if due > time:
            blockers.append(f"It is not due until {clock_time(due)}")
        elif not blockers and region and not requested and observer.decisions.latest:
            blockers += _passed_over(observer.decisions.latest, region)
        summary = f"{source.name}: {blockers[0] if blockers else 'nothing blocks it'}"
    explanation = Explanation(
        time=time,
        source=source.name,
        region=region,
        cadence_days=cadence_s / DAY,
        last_measured=last,
        due=due,
        next_expected=expected,
        blockers=tuple(blockers),
    )
    return Reply(id=query_id, accepted=True, message=summary, explanation=explanation)


def _place_in_tour(observer: Observer, source: Source, time: float) -> int | None:
    names = [other.name for other in observer.visit.tour] if observer.visit else []
    usable = source.name in names and observer.available(source.name, "flux", time)
    return names.index(source.name) if usable else None


def _expected(
    parts: Parts, source: Source, region: str | None, due: float, time: float
) -> float | None:
    """Its region's next foreseen visit, or else its first chance once it is due."""
    observer, closures = parts.observer, parts.holds.closures
    mount, settings = observer.programme.mount, observer.programme.settings
    backoff = observer.backoffs.held.get(source.name)
    free = max(time, backoff.until) if backoff else time
    worthwhile = max(free, due - source.cadence_s(settings) / 2)
    # Other regions than its own point on a calibrator.
    decision = None if source.is_calibrator else observer.decisions.latest
    for slot in decision.upcoming[bool(decision.visit) :] if decision else ():
        barred = closures.open_maintenance(slot.start) or mount.covering_body(source, slot.start)
        if slot.region == region and slot.start >= worthwhile and not barred:
            return slot.start
    start = min(max(free, due), END_OF_TIME - 400 * DAY)
    while chance := next_chance(mount, source, start, settings.timing.flux_s):
        window = closures.open_maintenance(chance)
        if window is None or window.end is None:
            break
        start = window.end
    return chance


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


def _passed_over(decision: Decision, region: str) -> Iterator[str]:
    if veto := decision.vetoes.get(region):
        yield f"Its region {region} was ruled out at the last decision: {veto}"
    elif decision.visit and decision.visit.region == region:
        yield f"It was left out of the last tour of its region {region}"
    elif decision.visit:
        totals = {score.region: score.total_s for score in decision.scores}
        margin_s = totals.get(region, 0) - totals.get(decision.visit.region, 0)
        margin = f", by {margin_s:.0f} s" if region in totals and margin_s > 0 else ""
        yield f"Its region {region} was outscored by {decision.visit.region}{margin}"
