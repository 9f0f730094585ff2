"""One notice, taken to the running dispatcher."""

from dispatcher.alerts.notice import Notice
from dispatcher.alerts.rules import event_id, judge
from dispatcher.bus.client import ask
from dispatcher.errors import DispatcherError
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import AskStatus, Observe, Query, Request
from dispatcher.protocol.order_parsing import envelope, patience_s
from dispatcher.protocol.views import Reply, Snapshot
from dispatcher.settings import Settings
from dispatcher.text.iso import span


class NotReadyError(DispatcherError):
    """The dispatcher is there, but cannot judge a request yet."""


async def follow_up(notice: Notice, settings: Settings, by: str) -> str:
    """Give whatever orders the notice calls for, and say what came of it.

    Raises a `DispatcherError` if the dispatcher has not dealt with it. It is safe to try again.
    """
    before = await _snapshot(settings)
    orders, reason = judge(notice, settings.alerts, before)
    if not orders:
        return f"{notice.label} changes nothing: {reason}"
    requests = [Request(id=key, by=by, order=order) for key, order in orders.items()]
    reply, *_ = [await _ask(settings, request) for request in requests]
    after = await _snapshot(settings)
    event = event_id(notice)
    was, now = ({v.id for v in s.opportunities if v.id.startswith(event)} for s in (before, after))
    if not isinstance(order := requests[0].order, Observe):
        return f"{notice.label} {'is cancelled' if was - now else 'changes nothing'}: {reason}"
    if reply.id in now:
        return reply.message
    # A repeat is given the first answer again, which may have been to a retraction's Cancel.
    if reply.accepted or reply.message.endswith(f"is called {notice.label}"):
        return f"{notice.label} changes nothing: it is a repeat, or has been retracted"
    spare = span(order.most_s or 0)
    return f"{notice.label} was refused: {reply.message} (the daily cap leaves {spare} for a pass)"


async def _snapshot(settings: Settings) -> Snapshot:
    snapshot = (await _ask(settings, envelope(AskStatus()))).snapshot
    if snapshot is None or snapshot.state == "starting":
        raise NotReadyError("the dispatcher is still starting")
    if any(alarm.kind == Kind.CLOCK_SKEW.label for alarm in snapshot.alarms):
        raise NotReadyError("the dispatcher's clock is in doubt, so no notice's age can be told")
    return snapshot


async def _ask(settings: Settings, message: Request | Query) -> Reply:
    return await ask(settings.bus, message, patience_s(message))
