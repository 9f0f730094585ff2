"""The daemon's life: connect, plan, make sure of being alone, and then dispatch."""

import asyncio
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version

from dispatcher.bus.link import Connected, Delivery, Disconnected, Dropped, Link
from dispatcher.core.dispatcher import Dispatcher
from dispatcher.core.log import event
from dispatcher.core.memory import Past
from dispatcher.core.notices import Condition, Garbled, Notice, Remark
from dispatcher.core.shadow import Shadow
from dispatcher.daemon import logs
from dispatcher.daemon.background import in_thread
from dispatcher.daemon.clock import Clock, SimulatorClock
from dispatcher.daemon.loading import Files, Reloader
from dispatcher.daemon.loop import Loop, notice_of
from dispatcher.daemon.sole_instance import HEARTBEAT_S, Claim
from dispatcher.daemon.systemd import notify
from dispatcher.errors import InputError
from dispatcher.protocol.base import Message
from dispatcher.protocol.dish import Ack, Result, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import AskStatus, Query, Reload, Request
from dispatcher.protocol.views import Reply, Snapshot
from dispatcher.settings import Settings
from dispatcher.store.archive import Archive, NoHistoryError
from dispatcher.store.writer import Writer, writing
from dispatcher.units import DAY

_POLL_S = 0.05
_HELD_BACK = 64


class Service:
    """A shadow takes no lock, writes nothing, and publishes nothing."""

    def __init__(
        self, read_settings: Callable[[], Settings], *, simulated_time: bool, shadow: bool = False
    ) -> None:
        self._files = Files.read(read_settings)
        self._shadow = shadow
        self._clock = SimulatorClock() if simulated_time else Clock()
        self._claim = Claim()
        self._reloader = Reloader(read_settings, self._files, self._tell, keep=not shadow)
        listen = (Status,) if shadow else (Status, Ack, Result, Request, Query, Snapshot)
        self._link = Link(self._files.settings.bus, "dispatcher", listen)
        self._loop: Loop | None = None
        self._early: dict[type, Notice] = {}
        self._held_back: deque[Delivery] = deque(maxlen=_HELD_BACK)
        self._doing = f"Planning {len(self._files.catalog.sources)} sources"

    def reload(self, by: str) -> None:
        """One that comes during the start waits for that to finish."""
        self._reloader.ask(Request(id=uuid.uuid4().hex, by=by, order=Reload()))

    async def run(self) -> None:
        """Until cancelled."""
        with self._state() as (past, writer):
            try:
                async with self._link, asyncio.TaskGroup() as tasks:
                    tasks.create_task(self._listen())
                    loop = await self._start(past, writer)
                    tasks.create_task(self._reloader.run())
                    await loop.run(self._beat)
            except ExceptionGroup as errors:
                raise _first(errors) from None
            finally:
                notify(STOPPING=1)

    @contextmanager
    def _state(self) -> Iterator[tuple[Past, Writer | None]]:
        directory = self._files.settings.state.directory
        if self._shadow:
            try:
                with Archive(directory) as archive:
                    past = Past(measured_at=archive.past().measured_at)
            except NoHistoryError:
                past = Past()
            yield past, None
        else:
            with writing(directory) as writer:
                yield writer.past(), writer

    async def _start(self, past: Past, writer: Writer | None) -> Loop:
        starting = f"ovro-dispatcher {version('ovro-dispatcher')} is starting"
        starting += " as a shadow, which sends and credits nothing" if self._shadow else ""
        planning = in_thread(partial(self._files.plan, keep=not self._shadow))
        await self._wait_for(planning.done)
        programme = planning.result()
        notify(READY=1)
        self._doing = "Waiting for the simulator's clock"
        await self._wait_for(lambda: self._clock.is_set)
        today = self._clock.now().utc
        await in_thread(partial(programme.mount.ephemeris.prepare, today - DAY, today + 8 * DAY))

        kind = Shadow if self._shadow else Dispatcher
        remarks = [Remark(Kind.DAEMON_START, starting, {"alive_at": past.memory.alive_at})]
        remarks += self._files.remarks()
        core = kind(programme, past, self._claim.instance, self._clock.now(), remarks)
        self._loop = Loop(core, writer, self._clock, self._claim, self._send)
        for notice in self._early.values():
            self._loop.tell(notice)
        return self._loop

    async def _wait_for(self, is_done: Callable[[], bool]) -> None:
        """Keep up a heartbeat meanwhile, and say what is holding things up if it takes long."""
        since = beat_at = time.monotonic()
        is_told = False
        while not is_done():
            if time.monotonic() >= beat_at:
                beat_at += HEARTBEAT_S
                self._beat(self._starting_snapshot())
            if not is_told and time.monotonic() - since > 2 * HEARTBEAT_S:
                is_told = True
                logs.write(event(Kind.DAEMON_WAITING, self._clock.now().utc, self._doing))
            await asyncio.sleep(_POLL_S)

    async def _listen(self) -> None:
        while True:
            match delivery := await self._link.receive():
                case Snapshot():
                    self._claim.contest(delivery)
                case Connected() | Disconnected() | Dropped():
                    self._hear_link(delivery)
                case Status():
                    self._admit(delivery)
                    self._clock.follow(delivery)
                    if self._loop and self._is_alone:
                        self._loop.deliver(delivery, self._reloader)
                case _:
                    self._held_back.append(delivery)
            self._release()

    def _hear_link(self, news: Connected | Disconnected | Dropped) -> None:
        """Before there is a loop, keep the latest of each kind for it, and log what is amiss."""
        if isinstance(news, Connected):
            self._claim.connected()
        notice = notice_of(news)
        if self._loop:
            self._loop.tell(notice)
            return
        now = self._clock.now().utc
        if isinstance(notice, Condition) and notice.problem:
            logs.write(event(notice.kind, now, notice.problem))
        elif isinstance(notice, Garbled) and Garbled not in self._early:
            logs.write(event(Kind.MESSAGE_DROPPED, now, f"Dropped a message: {notice.reason}"))
        self._early[type(notice)] = notice

    def _admit(self, status: Status) -> None:
        if status.simulator_speed is not None:
            return
        if isinstance(self._clock, SimulatorClock):
            raise InputError("--simulated-time is refused: the controller is not a simulator")
        if self._files.catalog.synthetic:
            raise InputError("the source list is synthetic, and the controller is not a simulator")

    @property
    def _is_alone(self) -> bool:
        return self._shadow or self._claim.is_settled

    def _release(self) -> None:
        """Nothing is acted on, or answered, until it is clear that no elder has the bus."""
        while self._held_back and self._is_alone:
            delivery = self._held_back.popleft()
            if self._loop:
                self._loop.deliver(delivery, self._reloader)
            elif isinstance(delivery, Request | Query):
                asks_status = isinstance(getattr(delivery, "question", None), AskStatus)
                reply = Reply(
                    id=delivery.id,
                    accepted=asks_status,
                    message=f"Still starting ({self._doing.lower()}); ask again shortly",
                    snapshot=self._starting_snapshot() if asks_status else None,
                )
                self._send(reply)

    def _starting_snapshot(self) -> Snapshot:
        return Snapshot(
            time=self._clock.now().utc,
            instance=self._claim.instance,
            uptime_s=self._claim.uptime_s,
            state="starting",
            detail=self._doing,
        )

    def _beat(self, snapshot: Snapshot) -> None:
        self._send(snapshot)
        notify(WATCHDOG=1, STATUS=f"{snapshot.state}: {snapshot.detail}")

    def _send(self, message: Message) -> None:
        if not self._shadow:
            self._link.send(message)

    def _tell(self, notice: Notice) -> None:
        if self._loop:
            self._loop.tell(notice)


def _first(error: BaseException) -> BaseException:
    return _first(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error
