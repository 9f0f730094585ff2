"""The whole story of the core, in three verbs: `hear`, `act` and `snapshot`."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import assert_never

from dispatcher.core import notices
from dispatcher.core.effects import Effects
from dispatcher.core.explaining.snapshot import headline, snapshot
from dispatcher.core.memory import Past
from dispatcher.core.moment import Moment
from dispatcher.core.orders.carry_out import carry_out
from dispatcher.core.parts import Parts
from dispatcher.core.programme import Programme
from dispatcher.core.request_handler import RequestHandler
from dispatcher.core.scans import Finished
from dispatcher.protocol import operator
from dispatcher.protocol.dish import Ack, Result, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.views import Snapshot
from dispatcher.sky.source import Source

Input = Status | Ack | Result | operator.Request | notices.Notice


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
        opening: Iterable[notices.Remark] = (),
    ) -> None:
        self.now = now
        self.parts = Parts.restored(programme, past, instance, now)
        self.log, self.contact, self.commander, self.holds, self.observer = self.parts
        self.requests = RequestHandler(self.log, past.replies, self.observer.listed_name)
        self._effects = Effects()
        self._stopping = False
        for remark in opening:
            self.hear(remark, now)
        self._adopt(programme, past.listed)

    def hear(self, news: Input, now: Moment) -> None:
        """Take in one message or notice. What follows from it comes out of the next `act`."""
        self._set_time(now)
        match news:
            case Status():
                self._hear_status(news)
            case Ack():
                self.commander.acknowledged(news)
            case Result():
                if latest := self.contact.latest_time(now, news.end):  # or a status will bring it
                    self._finish(self.commander.match(news, now, latest))
            case operator.Request(order=operator.Reject() as order) if self.requests.is_new(news):
                self._effects.rejections[news.id] = news, order
            case operator.Request():
                self.requests.serve(news, partial(carry_out, self.parts, now), self._effects)
                self.observer.wake()
            case notices.Verdict(request, accepted, message, suggestions):
                self.requests.answer(request, accepted, message, self._effects, suggestions)
            case notices.Rejected(request):
                account = self.observer.recount(news, now.utc)
                self.requests.answer(request, True, account, self._effects)
            case notices.Advised():
                self.observer.decisions.advised(news)
            case notices.Replanned(programme):
                self._adopt(programme, self.programme.sources)
            case notices.Retimed():
                self._retime(news)
            case notices.Condition(kind, problem):
                self.log.restate(kind, problem)
            case notices.Remark(kind, message, data):
                self.log.note(kind, message, None, **data)
            case notices.Garbled(reason):
                self.contact.dropped(reason, now)
            case _:
                assert_never(news)

    def act(self, now: Moment) -> Effects:
        """Do what is due. Call this after hearing anything, and every few seconds besides."""
        self._set_time(now)
        self.contact.review(now)
        if self.contact.fresh:  # nothing expires by a clock that the controller disagrees with
            self.holds.closures.expire(now.utc)
            scanning = self.commander.pending.source if self.commander.pending else None
            self.observer.requests.review(now.utc, scanning, self._state)
            self.commander.abort_if_unlawful(now.utc)
        self.holds.closures.review(now.utc)
        if not self._stopping:
            self._dispatch()
        effects, self._effects = self._effects, Effects()
        effects.events, effects.search = self.log.take(), self.observer.decisions.take_search()
        effects.retiming = self.commander.retiming(now)
        return effects

    @property
    def wake_at(self) -> float:
        """When `act` next has something to do by the clock, for a driver that skips ahead."""
        time, pending = self.now.utc, self.commander.pending
        times = [window.start for window in self.holds.closures.windows(time)]
        times.append((pending.end_by or 0) + 0.01 if pending else self.observer.rest.until)
        return min((each for each in times if each > time), default=math.inf)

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
        for finished in self.commander.follow(status, now, heard.clock_fell_back_s):
            self._finish(finished)
        calibration.forget_after(status.time + self.contact.tolerance_s(now))
        dish_was_taken = self.holds.hear(status, now)
        if dish_was_taken or heard.is_new_boot:
            calibration.pointing = None

    def _finish(self, finished: Finished | None) -> None:
        """A result, once matched to its command, is logged, credited and recorded."""
        if finished:
            finished.report(self.log)
            if scan := self.observer.credit(finished, self.now):
                self._effects.scans[finished.command.id] = scan
                if scan.is_measurement:
                    self.holds.stall.reset()

    def _dispatch(self) -> None:
        now, status = self.now, self.contact.status
        hold = self.holds.current(now, has_status=self.contact.fresh)
        if self.holds.closures.in_maintenance:
            self.commander.abort("maintenance has begun")
        if self.contact.in_touch and (message := self.commander.chase(now, may_repeat=not hold)):
            self._effects.messages.append(message)
        if hold:
            self.observer.held(hold.state, is_commanded=self.commander.pending is not None)
        elif status and (dish := self.commander.free_dish(status, now)):
            closed = self.holds.closures.closed(now.utc)
            if scan := self.observer.next_scan(dish, now, closed):
                command = self.commander.send(scan, status, self.contact.dish_time(now), now)
                self._effects.messages.append(command)
        excused = self.holds.excuse_idleness(now, has_status=self.contact.fresh)
        excused |= not hold and now.utc <= self.observer.rest.empty_until
        timing = self.commander.timings.measured
        self.holds.stall.review(now, timing, self._state, excused=excused)

    def _state(self) -> str:
        return headline(self.parts, self.now)[1]

    def _set_time(self, now: Moment) -> None:
        self.now, self.log.time = now, now.utc
        if self.contact.clock_stepped(now):
            self.observer.wake()

    def _retime(self, news: notices.Retimed) -> None:
        if news.new is None:
            self.log.note(Kind.SEARCH_FAILED, f"The tours keep their old timings: {news.error}")
        elif news.old is self.programme:  # or else a reload has overtaken it
            timing = news.new.settings.timing.model_dump(exclude={"profile", "learn"})
            self.log.note(
                Kind.TIMING_ADOPTED, "The tours follow the dish as measured", timing=timing
            )
            self._adopt(news.new, None)

    def _adopt(self, programme: Programme, old_list: Sequence[Source] | None) -> None:
        """There is no old list if only the timings are new."""
        self.programme, settings = programme, programme.settings
        self.contact.rules = settings.supervision
        self.commander.adopt(programme)
        self.holds.weather.limits = settings.weather
        self.holds.closures.time_zone = settings.site.time_zone
        self._effects.rename(self.observer.adopt(programme, old_list))
