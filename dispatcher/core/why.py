"""Why a source has not been measured, and when it will be."""

from collections.abc import Iterator

from dispatcher.core.desk import RefusalError, find_source
from dispatcher.core.holds import hold
from dispatcher.core.state import State
from dispatcher.protocol.views import Explanation, Reply
from dispatcher.sky.mount import OBSTACLES
from dispatcher.sky.outlook import clear_of, next_chance, within_limits
from dispatcher.sky.source import Source
from dispatcher.text.iso import END_OF_TIME, clock_time
from dispatcher.units import DAY


def explain(state: State, query_id: str, name: str) -> Reply:
    try:
        source = find_source(state, name)
    except RefusalError as refusal:
        return refusal.reply(query_id)
    programme, time = state.programme, state.now.utc
    cadence_s = source.cadence_s(state.settings)
    last = state.measured_by_name.get(source.name)
    due = min(last + cadence_s, END_OF_TIME) if last else state.memory.began_at or time
    wishes = [w.due for w in state.memory.orders.opportunities if w.source.name == source.name]
    due = min([due, *wishes]) if source.name in programme.index else wishes[0]
    region = programme.region_name(source.name) if source.name in programme.index else None

    if (queued := _place_in_tour(state, source)) is not None:
        expected: float | None = time + (queued + 1) * 1.5 * state.settings.timing.flux_s
        blockers = [*_held(state)]
        summary = f"{source.name} is number {queued + 1} in the present tour"
    else:
        expected = _expected(state, source, None if wishes else region, due)
        blockers = [*_held(state), *_set_aside(state, source), *_out_of_reach(state, source)]
        if due > time:
            blockers.append(f"It is not due until {clock_time(due)}")
        elif not blockers and region and not wishes:
            blockers += _passed_over(state, region)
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


def _place_in_tour(state: State, source: Source) -> int | None:
    names = [other.name for other in state.memory.visit.tour] if state.memory.visit else []
    usable = source.name in names and state.available(source.name, "flux")
    return names.index(source.name) if usable else None


def _expected(state: State, source: Source, region: str | None, due: float) -> float | None:
    """Its region's next foreseen visit, or else its first chance once it is due."""
    orders, mount, time = state.memory.orders, state.programme.mount, state.now.utc
    wished = any(wish.source.name == source.name for wish in orders.opportunities)
    if source.name in orders.disabled or not (region or wished):
        return None
    backoff = state.memory.setbacks.held.get(source.name)
    free = max(time, backoff.until) if backoff else time
    worthwhile = max(free, due - source.cadence_s(state.settings) / 2)
    decision = None if source.is_calibrator else state.decision  # other regions point on those
    for slot in decision.upcoming[bool(decision.visit) :] if decision else ():
        barred = orders.open_maintenance(slot.start) or mount.covering_body(source, slot.start)
        if slot.region == region and slot.start >= worthwhile and not barred:
            return slot.start
    start = min(max(free, due), END_OF_TIME - 400 * DAY)
    while chance := next_chance(mount, source, start, state.settings.timing.flux_s):
        window = orders.open_maintenance(chance)
        if window is None or window.end is None:
            break
        start = window.end
    return chance


def _held(state: State) -> Iterator[str]:
    if held := hold(state):
        yield held.reason


def _set_aside(state: State, source: Source) -> Iterator[str]:
    memory, programme, name = state.memory, state.programme, source.name
    if name in memory.orders.disabled:
        yield f"It was disabled by {memory.orders.disabled[name]}"
    if reason := programme.plan.unplanned.get(programme.index.get(name, -1)):
        yield f"It is in no region: {reason}"
    for kind, book in (("flux", memory.setbacks.held), ("pointing", memory.setbacks.unfit)):
        if (backoff := book.get(name)) and backoff.until > state.now.utc:
            failures = f"{backoff.failures} failed {kind} scan(s)" if backoff.failures else "a skip"
            yield f"After {failures}, it is set aside until {clock_time(backoff.until)}"


def _out_of_reach(state: State, source: Source) -> Iterator[str]:
    mount, time, scan_s = state.programme.mount, state.now.utc, state.settings.timing.flux_s
    if body := mount.covering_body(source, time):
        yield f"It is {OBSTACLES[body]} until {clock_time(clear_of(mount, body, source, time))}"
    if limit := mount.limit(source, time, scan_s):
        back = within_limits(mount, source, time, scan_s)
        yield f"It is {OBSTACLES[limit]} {f'until {clock_time(back)}' if back else 'at all times'}"


def _passed_over(state: State, region: str) -> Iterator[str]:
    decision = state.decision
    if decision is None:
        return
    if veto := decision.vetoes.get(region):
        yield f"Its region {region} was ruled out at the last decision: {veto}"
    elif decision.visit and decision.visit.region == region:
        yield f"It was left out of the last tour of its region {region}"
    elif decision.visit:
        totals = {score.region: score.total_s for score in decision.scores}
        margin_s = totals.get(region, 0) - totals.get(decision.visit.region, 0)
        margin = f", by {margin_s:.0f} s" if region in totals and margin_s > 0 else ""
        yield f"Its region {region} was outscored by {decision.visit.region}{margin}"
