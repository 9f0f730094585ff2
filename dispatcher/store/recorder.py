"""Record first, send afterwards: nothing is commanded that could not be written down."""

import math
from contextlib import suppress

from dispatcher.core.dispatcher import Dispatcher
from dispatcher.core.effects import Effects
from dispatcher.core.moment import Moment
from dispatcher.core.notices import Condition, Rejected, Verdict
from dispatcher.core.programme import Programme
from dispatcher.core.request_handler import RefusalError
from dispatcher.errors import DispatcherError
from dispatcher.protocol.dish import Abort, Command
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Reject, Request
from dispatcher.protocol.views import Reply
from dispatcher.store.archive import MEMORY
from dispatcher.store.schema import StoreError
from dispatcher.store.writer import Writer
from dispatcher.units import DAY, HOUR

_RETRY_S = 5.0
_BACKLOG = 10_000  # events and requests; no scans pile up, as none are commanded


class Recorder:
    """Stands between a core and its driver. What cannot be written now is kept until it can."""

    def __init__(self, core: Dispatcher, writer: Writer) -> None:
        self._core = core
        self._writer = writer
        self._backlog = Effects()
        self._saved_memory = b""
        self._saved_programme: Programme | None = None
        self._retry_at = self._prune_at = -math.inf

    def act(self, now: Moment) -> Effects:
        """The core's `act`, with only those messages that may be sent."""
        effects = self._core.act(now)
        self._keep(effects)
        if now.steady < self._retry_at or not self._save(now):
            effects.messages = [*filter(None, map(_unrecorded, effects.messages))]
        if effects.rejections:
            for request, order in effects.rejections.values():
                self._core.hear(self._reject(request, order, now), now)
            answers = self.act(now)
            effects.events += answers.events
            effects.messages += answers.messages
            effects.search = answers.search or effects.search
            effects.retiming = answers.retiming or effects.retiming
        return effects

    def flush(self, now: Moment) -> None:
        """A last try, before stopping."""
        self._save(now)

    def _reject(self, request: Request, order: Reject, now: Moment) -> Rejected | Verdict:
        """Only the database knows the measurements, so it carries this order out."""
        name = order.source and self._core.observer.listed_name(order.source)
        try:
            if now.steady < self._retry_at:
                raise StoreError("the history is not up to date")
            return self._writer.reject(request, order, name, now.utc)
        except RefusalError as refusal:
            return Verdict(request, False, str(refusal), refusal.suggestions)
        except DispatcherError as error:
            return Verdict(request, False, f"Nothing can be rejected just now: {error}")

    def _keep(self, effects: Effects) -> None:
        backlog = self._backlog
        for new_names in effects.renames:
            backlog.rename(new_names)
        backlog.scans |= effects.scans
        backlog.requests += effects.requests[: _BACKLOG - len(backlog.requests)]
        backlog.events += effects.events[: _BACKLOG - len(backlog.events)]

    def _save(self, now: Moment) -> bool:
        core, backlog = self._core, self._backlog
        memory_json = MEMORY.dump_json(core.parts.memory())
        programme = None if core.programme is self._saved_programme else core.programme
        has_rows = backlog.scans or backlog.requests or backlog.events
        try:
            if has_rows or programme or memory_json != self._saved_memory:
                self._writer.record(backlog, memory_json, programme)
        except DispatcherError as error:
            self._retry_at = now.steady + _RETRY_S + now.slack_s
            problem = f"Nothing is commanded, because nothing can be recorded: {error}"
            self._core.hear(Condition(Kind.STORE_FAILED, problem), now)
            return False
        self._backlog = Effects()
        self._saved_memory, self._saved_programme = memory_json, core.programme
        self._core.hear(Condition(Kind.STORE_FAILED, None), now)
        if core.contact.fresh and now.steady >= self._prune_at:  # the date is vouched for
            self._prune_at = now.steady + HOUR
            with suppress(DispatcherError):  # the next write will report it
                kept_days = core.programme.settings.state.event_retention_days
                self._writer.prune(now.utc - kept_days * DAY)
        return True


def _unrecorded(message: Command | Abort | Reply) -> Abort | Reply | None:
    """What may still be said: an abort only stops the dish, and a reply can own up."""
    if isinstance(message, Reply) and message.accepted:
        warning = "; but it cannot be recorded yet, so a restart would lose it"
        return message.model_copy(update={"message": message.message + warning})
    return None if isinstance(message, Command) else message
