"""Operators' orders: each is checked, carried out, recorded and answered."""

from dataclasses import replace
from typing import assert_never

from dispatcher.core import opportunity
from dispatcher.core.effects import Answered
from dispatcher.core.memory import REPLIES_KEPT
from dispatcher.core.orders import Opportunity, describe
from dispatcher.core.state import State
from dispatcher.protocol import operator
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Request
from dispatcher.protocol.views import Reply, Window
from dispatcher.sky.geometry import separation_deg
from dispatcher.sky.outlook import next_chance
from dispatcher.sky.source import Source
from dispatcher.text.iso import END_OF_TIME, clock_time, span
from dispatcher.text.names import name_key, suggestions
from dispatcher.units import DAY, MINUTE

_SAME_PLACE_DEG = 0.02
_MOST_STANDING = 200  # maintenance windows, and targets of opportunity


class RefusalError(Exception):
    def __init__(self, message: str, suggestions: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.suggestions = suggestions

    def reply(self, to: str) -> Reply:
        return Reply(id=to, accepted=False, message=str(self), suggestions=self.suggestions)


def find_source(state: State, name: str) -> Source:
    """A listed source or a target of opportunity, by a typed name."""
    wished = [wish.source for wish in state.memory.orders.opportunities]
    source = state.programme.find(name) or next(
        (source for source in wished if name_key(source.name) == name_key(name)), None
    )
    if source is None:
        close = suggestions(name, [*state.programme.index, *(source.name for source in wished)])
        raise RefusalError(f"No source is named {name}", tuple(close))
    return source


def serve(state: State, request: Request) -> bool:
    """Carry out a request, unless it is a repeat. Returns whether it was carried out."""
    if request.id in state.replies:
        state.effects.messages.append(state.replies[request.id])
        return False
    try:
        reply = Reply(id=request.id, accepted=True, message=_carry_out(state, request))
    except RefusalError as refusal:
        reply = refusal.reply(request.id)
    answer(state, request, reply)
    state.stir()
    return reply.accepted


def answer(state: State, request: Request, reply: Reply) -> None:
    state.replies[request.id] = reply
    if len(state.replies) > REPLIES_KEPT:
        del state.replies[next(iter(state.replies))]
    state.effects.requests.append(Answered(state.now.utc, request, reply))
    state.effects.messages.append(reply)
    typed = getattr(request.order, "source", None)
    listed = state.programme.find(typed) if typed else None
    state.log.note(
        Kind.REQUEST_ACCEPTED if reply.accepted else Kind.REQUEST_REFUSED,
        f"{request.by} ({request.order.action}): {reply.message}",
        listed.name if listed else typed,
        by=request.by,
        request=request.id,
        action=request.order.action,
    )


def _carry_out(state: State, request: Request) -> str:
    match order := request.order:
        case operator.Pause():
            return _pause(state, request, order)
        case operator.Resume():
            return _resume(state, request)
        case operator.Maintenance():
            return _maintain(state, request, order)
        case operator.Cancel():
            return _cancel(state, order)
        case operator.Disable():
            name = find_source(state, order.source).name
            state.memory.orders.disabled[name] = ": ".join(filter(None, (request.by, order.reason)))
            return f"{name} is disabled" + (f": {order.reason}" if order.reason else "")
        case operator.Enable():
            name = find_source(state, order.source).name
            state.memory.orders.disabled.pop(name, None)
            state.memory.setbacks.forgive(name, state.log)
            return f"{name} is enabled"
        case operator.Observe():
            return _observe(state, request, order)
        case operator.Reload():
            raise RefusalError("There are no files to reload here")
        case _:
            assert_never(order)


def _pause(state: State, request: Request, order: operator.Pause) -> str:
    time, orders = state.now.utc, state.memory.orders
    if order.until is not None and order.for_days is not None:
        raise RefusalError("Give the pause an end or a length, not both")
    end = min(time + order.for_days * DAY, END_OF_TIME) if order.for_days else order.until
    if end is not None and end <= time:
        raise RefusalError(f"That end is past: it is now {clock_time(time)}")
    window = Window(id=request.id, by=request.by, reason=order.reason, start=time, end=end)
    if orders.pause is None:
        state.log.note(Kind.PAUSE_BEGIN, f"Paused {describe(window)}")
    orders.pause = window
    scan = "is aborted" if order.now else "will finish first"
    return f"Paused {describe(window)}" + (
        f"; the present scan {scan}" if state.memory.flight else ""
    )


def _resume(state: State, request: Request) -> str:
    orders = state.memory.orders
    if not orders.pause and not orders.open_maintenance(state.now.utc):
        return "There was no pause to end"
    if orders.pause:
        orders.pause = None
        state.log.note(Kind.PAUSE_END, f"Resumed by {request.by}")
    while window := orders.open_maintenance(state.now.utc):
        orders.maintenance.remove(window)
    return "Resumed, but a weather stop still stands" if state.memory.weather_stop else "Resumed"


def _maintain(state: State, request: Request, order: operator.Maintenance) -> str:
    windows = state.memory.orders.maintenance
    if order.end <= order.start:
        raise RefusalError("A maintenance window must end after it starts")
    if order.end <= state.now.utc:
        raise RefusalError(f"That window is past: it is now {clock_time(state.now.utc)}")
    if len(windows) >= _MOST_STANDING:
        raise RefusalError(f"There are {_MOST_STANDING} maintenance windows already")
    windows.append(
        Window(id=request.id, by=request.by, reason=order.reason, start=order.start, end=order.end)
    )
    windows.sort(key=lambda window: window.start)
    return f"Maintenance {request.id}: {clock_time(order.start)} to {clock_time(order.end)}"


def _cancel(state: State, order: operator.Cancel) -> str:
    orders = state.memory.orders
    for window in orders.maintenance:
        if window.id == order.what:
            orders.maintenance.remove(window)
            return f"The maintenance from {clock_time(window.start)} is cancelled"
    for wish in orders.opportunities:
        if order.what == wish.id or name_key(order.what) == name_key(wish.source.name):
            orders.opportunities.remove(wish)
            if visit := state.memory.visit:
                visit.tour[:] = [source for source in visit.tour if source != wish.source]
            return f"The request for {wish.source.name} is cancelled"
    raise RefusalError(f"No maintenance window or target of opportunity is called {order.what}")


def _observe(state: State, request: Request, order: operator.Observe) -> str:
    time, orders, mount = state.now.utc, state.memory.orders, state.programme.mount
    source, expires = _target(state, order), time + order.expires_days * DAY
    name, timing = source.name, state.settings.timing
    if name in orders.disabled:
        raise RefusalError(f"{name} was disabled by {orders.disabled[name]}; enable it first")
    chance = next_chance(mount, source, time, timing.diode_s + timing.flux_s)
    if chance is None:
        raise RefusalError(f"{name} never comes within the mount's limits")
    if chance + timing.pointing_s > expires:
        body = mount.covering_body(source, time)
        why = f"too near the {body.title()}" if body else "out of reach"
        raise RefusalError(f"{name} is {why} until {clock_time(chance)}, too late for this request")
    if not any(
        next_chance(mount, candidate, time, timing.pointing_s)
        for candidate in opportunity.pointing_sources(state.programme, source)
    ):
        raise RefusalError(f"There is no fit pointing source within reach of {name}")
    others = [wish for wish in orders.opportunities if wish.source.name != name]
    if len(others) >= _MOST_STANDING:
        raise RefusalError(f"There are {_MOST_STANDING} targets of opportunity already")
    cadence_s = order.cadence_days and order.cadence_days * DAY
    wish = Opportunity(request.id, request.by, source, time, expires, cadence_s)
    orders.opportunities[:] = [*others, wish]
    state.memory.setbacks.forgive(name, state.log)
    when = "next" if chance < time + MINUTE else f"from about {clock_time(chance)}"
    again = f", and then every {span(cadence_s)}" if cadence_s else ""
    return f"{name} will be observed {when}{again}; the request lapses at {clock_time(expires)}"


def _target(state: State, order: operator.Observe) -> Source:
    if order.ra_deg is None and order.dec_deg is None:
        source = find_source(state, order.source)
    elif order.ra_deg is None or order.dec_deg is None:
        raise RefusalError("A new position needs both a right ascension and a declination")
    else:
        given = Source(order.source, order.ra_deg, order.dec_deg)
        source = state.programme.find(order.source) or given
        apart_deg = separation_deg(source.ra_deg, source.dec_deg, given.ra_deg, given.dec_deg)
        if apart_deg > _SAME_PLACE_DEG:
            raise RefusalError(f"{source.name} is listed {apart_deg:.2f}° away; use another name")
    return source if source.flux_jy is not None else replace(source, flux_jy=order.flux_jy)
