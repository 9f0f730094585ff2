"""Each kind of order, taken to the part that it concerns."""

from typing import assert_never

from dispatcher.core.explaining.outlook import foresee
from dispatcher.core.holds.closures import describe
from dispatcher.core.moment import Moment
from dispatcher.core.observing.targets import find_source
from dispatcher.core.orders.observe import lost, named, observe
from dispatcher.core.parts import Parts
from dispatcher.core.request_handler import RefusalError
from dispatcher.protocol import operator
from dispatcher.protocol.operator import Request


def carry_out(parts: Parts, now: Moment, request: Request) -> str:
    """Returns the reply's sentence, or raises `RefusalError`."""
    match order := request.order:
        case operator.Pause():
            return _pause(parts, request, order, now)
        case operator.Resume():
            return _resume(parts, request.by, now)
        case operator.Maintenance():
            return _plan_maintenance(parts, request, order, now)
        case operator.Cancel():
            return parts.holds.closures.cancel(order.what) or _cancel(parts, order.what)
        case operator.Disable() | operator.Enable():
            return _switch(parts, order, request.by)
        case operator.Observe():
            return observe(parts, request, order, now)
        case operator.Acknowledge():
            kinds = ", ".join(parts.log.acknowledge(order.kind, request.by))
            return f"Acknowledged: {kinds}" if kinds else "No such alarm stands"
        case operator.Reload() | operator.Reject():
            raise RefusalError("That needs files, and there are none here")
        case _:
            assert_never(order)


def _pause(parts: Parts, request: Request, order: operator.Pause, now: Moment) -> str:
    closures, earlier = parts.holds.closures, parts.holds.closures.pause
    start = max(now.utc, parts.contact.dish_time(now))  # a slow clock would cut it short
    reply = closures.begin_pause(request, order, start)
    parts.commander.abort(f"{request.by} paused", even_if_begun=order.now)
    if pending := parts.commander.pending:
        reply += f"; the present scan {'is aborted' if pending.abort_for else 'will finish first'}"
    return f"{reply}; this replaces the pause {describe(earlier)}" if earlier else reply


def _resume(parts: Parts, by: str, now: Moment) -> str:
    reply, hold = parts.holds.resume(by, now.utc), parts.holds.current(now, has_status=True)
    is_held = hold and hold.state in ("fault", "manual")
    return f"{reply}, but the dish is not free: {hold.reason}" if hold and is_held else reply


def _plan_maintenance(
    parts: Parts, request: Request, order: operator.Maintenance, now: Moment
) -> str:
    standing = parts.observer.requests.standing
    before = foresee(parts, now, standing)
    reply = parts.holds.closures.plan(request, order, now.utc)
    barred = lost(standing, before, foresee(parts, now, standing))
    return f"{reply}; it leaves no time for {named(barred)}" if barred else reply


def _cancel(parts: Parts, what: str) -> str:
    cancelled = parts.observer.requests.cancel(what)
    first, requests = cancelled[0], len({each.id for each in cancelled})
    if any(each.id == first.id for each in parts.observer.requests.standing):
        return f"{first.source.name} is taken out of {named(cancelled)}"
    if requests > 1:
        return f"{requests} requests are cancelled: {named(cancelled)}"
    return f"The request for {first.title} is cancelled"


def _switch(parts: Parts, order: operator.Disable | operator.Enable, by: str) -> str:
    observer, standing = parts.observer, parts.observer.requests.standing
    name = find_source(observer.programme, standing, order.source).name
    if isinstance(order, operator.Enable):
        observer.backoffs.forgive(name, parts.log)
        return f"{name} is enabled" + ("" if observer.disabled.pop(name, None) else " already")
    observer.disabled[name] = ": ".join(filter(None, (by, order.reason)))
    reply = f"{name} is disabled" + (f": {order.reason}" if order.reason else "")
    waiting = [each for each in standing if each.source.name == name]
    return f"{reply}; that holds up {named(waiting)}" if waiting else reply
