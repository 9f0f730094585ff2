"""The whole story of the core, in three verbs: `hear`, `act` and `snapshot`."""

from collections.abc import Iterable
from typing import assert_never

from dispatcher.core.effects import Effects
from dispatcher.core.explaining.snapshot import snapshot
from dispatcher.core.memory import Past
from dispatcher.core.moment import Moment
from dispatcher.core.notices import Advised, Condition, Garbled, Notice, Remark, Replanned, Verdict
from dispatcher.core.parts import Parts
from dispatcher.core.programme import Programme
from dispatcher.core.request_handler import RefusalError, RequestHandler
from dispatcher.core.scans import Finished
from dispatcher.protocol import operator
from dispatcher.protocol.dish import Ack, Result, Status
from dispatcher.protocol.views import Snapshot

Input = Status | Ack | Result | operator.Request | Notice


class Dispatcher:
    """Reads no clock and touches no file or socket, so real and virtual time drive it alike.

    ``instance`` begins each command id, and must differ from that of every earlier run.
    """

    def __init__(
        self,
        programme: Programme,
        past: Past,
        instance: str,
        now: Moment,
        opening: Iterable[Remark] = (),
    ) -> None:
        self.now = now
        self.parts = Parts.restored(programme, past, instance, now)
        self.log, self.contact, self.commander, self.holds, self.observer = self.parts
        self.requests = RequestHandler(self.log, past.replies, self.observer.listed_name)
        self._effects = Effects()
        self._stopping = False
        for remark in opening:
            self.hear(remark, now)
        self._adopt(programme)

    def hear(self, news: Input, now: Moment) -> None:
        """Take in one message or notice. What follows from it comes out of the next `act`."""
        self._set_time(now)
        match news:
            case Status():
                self._hear_status(news)
            case Ack():
                self.commander.acknowledged(news)
            case Result():
                self._finish(self.commander.match(news, now))
            case operator.Request():
                self.requests.serve(news, self._carry_out, self._effects)
                self.observer.wake()
            case Verdict(request, accepted, message):
                self.requests.answer(request, accepted, message, self._effects)
            case Advised():
                self.observer.decisions.advised(news)
            case Replanned(programme):
                self._adopt(programme)
            case Condition(kind, problem):
                self.log.restate(kind, problem)
            case Remark(kind, message):
                self.log.note(kind, message)
            case Garbled(reason):
                self.contact.dropped(reason, now)
            case _:
                assert_never(news)

    def act(self, now: Moment) -> Effects:
        """Do what is due. Call this after hearing anything, and every few seconds besides."""
        self._set_time(now)
        self.contact.review(now)
        self.holds.closures.review(now.utc)
        self.observer.requests.review(now.utc)
        if not self._stopping:
            self._dispatch()
        effects, self._effects = self._effects, Effects()
        effects.events, effects.search = self.log.take(), self.observer.decisions.take_search()
        return effects

    def stop(self) -> None:
        """Command nothing more. A scan that is under way is left to finish."""
        self._stopping = True

    def snapshot(self, uptime_s: float) -> Snapshot:
        return snapshot(self.parts, self.now, uptime_s)

    def _hear_status(self, status: Status) -> None:
        now, calibration = self.now, self.observer.calibration
        if (heard := self.contact.hear(status, now)) is None:
            return
        calibration.set_back(heard.clock_fell_back_s)
        for finished in self.commander.follow(status, now):
            self._finish(finished)
        calibration.forget_after(status.time + self.contact.tolerance_s(now))
        dish_was_taken = self.holds.hear(status, now)
        if dish_was_taken or heard.is_new_boot:
            calibration.pointing = None

    def _finish(self, finished: Finished | None) -> None:
        """A result, once matched to its command, is recorded, logged and credited."""
        if finished:
            if scan := finished.scan:
                self._effects.scans[finished.command.id] = scan
            finished.report(self.log)
            self.observer.credit(finished, self.now)

    def _dispatch(self) -> None:
        now, status = self.now, self.contact.status
        hold = self.holds.current(now, has_status=self.contact.fresh)
        if self.contact.in_touch and (message := self.commander.chase(now, may_repeat=not hold)):
            self._effects.messages.append(message)
        if hold:
            self.observer.held(hold.state, is_commanded=self.commander.pending is not None)
        elif status and (dish := self.commander.free_dish(status, now)):
            closes_at = self.holds.closures.next_maintenance(now.utc)
            if scan := self.observer.next_scan(dish, now, closes_at):
                self._effects.messages.append(self.commander.send(scan, status.boot_id, now))

    def _carry_out(self, request: operator.Request) -> str:
        """Returns the reply's sentence, or raises `RefusalError`."""
        time, closures = self.now.utc, self.holds.closures
        match order := request.order:
            case operator.Pause():
                paused = closures.begin_pause(request, order, time)
                self.commander.abort(f"{request.by} paused", even_if_begun=order.now)
                scan = "is aborted" if order.now else "will finish first"
                return f"{paused}; the present scan {scan}" if self.commander.pending else paused
            case operator.Resume():
                return self.holds.resume(request.by, time)
            case operator.Maintenance():
                return closures.plan(request, order, time)
            case operator.Cancel():
                return closures.cancel(order.what) or self.observer.cancel(order.what)
            case operator.Disable():
                return self.observer.disable(order, request.by)
            case operator.Enable():
                return self.observer.enable(order)
            case operator.Observe():
                return self.observer.observe(request, order, time)
            case operator.Acknowledge():
                kinds = ", ".join(self.log.acknowledge(order.kind, request.by))
                return f"Acknowledged: {kinds}" if kinds else "No such alarm stands"
            case operator.Reload() | operator.Reject():
                raise RefusalError("There are no files to reload here")
            case _:
                assert_never(order)

    def _set_time(self, now: Moment) -> None:
        self.now, self.log.time = now, now.utc
        if self.contact.clock_stepped(now):
            self.observer.wake()

    def _adopt(self, programme: Programme) -> None:
        self.programme = programme
        self.contact.rules = self.commander.rules = programme.settings.supervision
        self.holds.weather.limits = programme.settings.weather
        self.observer.adopt(programme)
