"""The dispatch loop: hear, act, record, send."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from dispatcher.bus.link import Connected, Delivery, Disconnected, Dropped
from dispatcher.core.dispatcher import Dispatcher, Input
from dispatcher.core.effects import Retiming, Search
from dispatcher.core.notices import Condition, Garbled, Remark
from dispatcher.daemon import logs
from dispatcher.daemon.background import in_thread
from dispatcher.daemon.clock import Clock
from dispatcher.daemon.loading import Reloader
from dispatcher.daemon.queries import Queries
from dispatcher.daemon.sole_instance import HEARTBEAT_S, Claim
from dispatcher.protocol.base import Message
from dispatcher.protocol.dish import Ack, Result, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import AskForecast, AskStatus, AskWhy, Query, Reload, Request
from dispatcher.protocol.views import Reply, Snapshot
from dispatcher.store.recorder import Recorder
from dispatcher.store.writer import Writer
from dispatcher.units import DAY

_TICK_S = 0.25
_ALMANAC_DAYS = 8


def notice_of(news: Connected | Disconnected | Dropped) -> Condition | Garbled:
    match news:
        case Connected():
            return Condition(Kind.BUS_DOWN, None)
        case Disconnected(reason):
            return Condition(Kind.BUS_DOWN, reason[:1].upper() + reason[1:])
        case Dropped(topic, reason, detail):
            return Garbled(f"{reason}, on {topic}" + (f" ({detail})" if detail else ""))


class Loop:
    """With no writer, nothing is recorded: that is for a shadow, whose `send` sends nothing."""

    def __init__(
        self,
        core: Dispatcher,
        writer: Writer | None,
        clock: Clock,
        claim: Claim,
        send: Callable[[Message], None],
    ) -> None:
        self._core, self._clock, self._claim, self._send = core, clock, claim, send
        self._recorder = writer and Recorder(core, writer)
        self._queries = Queries(core, send)
        self._searches: asyncio.Queue[Search] = asyncio.Queue(1)
        self._retimings: asyncio.Queue[Retiming] = asyncio.Queue()
        self._has_news = asyncio.Event()
        self._view: Snapshot | None = None

    def tell(self, news: Input) -> None:
        self._core.hear(news, self._clock.now())
        if not isinstance(news, Ack | Result):  # a status follows, and one write serves both
            self._has_news.set()

    def deliver(self, delivery: Delivery, reloader: Reloader) -> None:
        match delivery:
            case Request(order=Reload()) if delivery.id not in self._core.requests.replies:
                reloader.ask(delivery)
            case Status() | Ack() | Result() | Request():
                self.tell(delivery)
            case Query(question=AskStatus()):
                view = self._snapshot()
                self._send(Reply(id=delivery.id, accepted=True, message=view.detail, snapshot=view))
            case Query(question=AskWhy() | AskForecast() as question):
                self._queries.ask(delivery.id, question)

    async def run(self, heartbeat: Callable[[Snapshot], None]) -> None:
        """The heartbeat comes from the loop itself, so that it stops if dispatching does."""
        try:
            async with asyncio.TaskGroup() as tasks:
                workers = self._work(self._searches), self._work(self._retimings)
                for helper in (*workers, self._queries.run(), self._keep_almanac()):
                    tasks.create_task(helper)
                await self._dispatch(heartbeat)
        except asyncio.CancelledError:
            self._stop()
            raise

    async def _dispatch(self, heartbeat: Callable[[Snapshot], None]) -> None:
        beat_at = 0.0
        while True:
            self._has_news.clear()
            self._step()
            if time.monotonic() >= beat_at:
                beat_at = time.monotonic() + HEARTBEAT_S
                heartbeat(self._snapshot())
            with suppress(TimeoutError):
                async with asyncio.timeout(min(_TICK_S, beat_at - time.monotonic())):
                    await self._has_news.wait()

    def _step(self) -> None:
        self._view = None
        effects = (self._recorder or self._core).act(self._clock.now())
        for message in (*effects.messages, *effects.events):
            self._send(message)
        for event in effects.events:
            logs.write(event)
        if effects.search:
            if self._searches.full():
                self._searches.get_nowait()  # its advice would come too late to be used
            self._searches.put_nowait(effects.search)
        if effects.retiming:
            self._retimings.put_nowait(effects.retiming)

    def _stop(self) -> None:
        scan = self._core.commander.pending
        left = f"; the {scan} goes on, and the next start learns its result" if scan else ""
        self._core.stop()
        self.tell(Remark(Kind.DAEMON_STOP, f"Stopping{left}"))
        self._step()
        if self._recorder:
            self._recorder.flush(self._clock.now())

    def _snapshot(self) -> Snapshot:
        """At most one for each step, so that a flood of questions costs little."""
        self._view = self._view or self._core.snapshot(self._claim.uptime_s)
        return self._view

    async def _work(self, jobs: asyncio.Queue[Search] | asyncio.Queue[Retiming]) -> None:
        while True:
            job = await jobs.get()
            await asyncio.sleep(0.002)  # let the command leave before competing with it
            self.tell(await in_thread(job.run))

    async def _keep_almanac(self) -> None:
        while True:
            now, ephemeris = self._clock.now(), self._core.programme.mount.ephemeris
            await in_thread(partial(ephemeris.prepare, now.utc, now.utc + _ALMANAC_DAYS * DAY))
            await asyncio.sleep(DAY / 24 / now.speed)
