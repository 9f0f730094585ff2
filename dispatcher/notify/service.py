"""`dispatcher notify`: listen to the bus, and pass on what people should know."""

import asyncio
import logging
import signal
import socket
import time

from dispatcher.bus.link import Connected, Delivery, Disconnected, Link
from dispatcher.controller.serving import until_signalled
from dispatcher.daemon import logs, systemd
from dispatcher.notify.causes import Listener
from dispatcher.notify.delivery import Destination, Heartbeat
from dispatcher.notify.incident import Incident
from dispatcher.notify.morning import Morning, summary_message
from dispatcher.notify.notification import Notification, news_of
from dispatcher.notify.urls import Urls, read_urls
from dispatcher.protocol.event import Event
from dispatcher.protocol.operator import Acknowledge, Request
from dispatcher.protocol.views import Snapshot
from dispatcher.settings import Settings
from dispatcher.text.plain import listed, printable

_log = logging.getLogger(__name__)

_REVIEW_S = 0.25


class Notifier:
    """It only listens, so nothing that it does, or fails to do, can delay the daemon."""

    def __init__(self, settings: Settings, urls: Urls) -> None:
        self._settings, self._urls = settings, urls
        self._link = Link(settings.bus, "notify", [Snapshot, Event, Request])
        self._listener = Listener(settings, time.monotonic(), time.time())
        self._incident = Incident(settings.notify, time.monotonic())
        self._morning = Morning(settings.notify.summary_at)

    async def run(self) -> None:
        """Until cancelled."""
        async with self._link, asyncio.TaskGroup() as tasks:
            tasks.create_task(self._listen())
            for destination in self._urls.destinations:
                tasks.create_task(destination.run())
            for heartbeat in self._urls.heartbeats:
                tasks.create_task(self._keep_pinging(heartbeat))
            systemd.notify(READY=1)
            while True:
                self._review(time.monotonic())
                if self._morning.has_come(self._listener.utc(), self._listener.site.time_zone):
                    tasks.create_task(self._send_summary())
                systemd.notify(WATCHDOG=1)
                await asyncio.sleep(_REVIEW_S)

    def acknowledge(self, by: str, kind: str | None = None) -> None:
        if kinds := self._incident.acknowledge(kind):
            _log.info("%s has acknowledged %s", by, listed(kinds))

    async def _listen(self) -> None:
        while True:
            self._hear(await self._link.receive())

    def _hear(self, delivery: Delivery) -> None:
        self._listener.hear(delivery, time.monotonic())
        match delivery:
            case Connected():
                _log.info("Listening to the broker at %s", self._link.address)
            case Disconnected(reason):
                _log.warning("%s", reason)
            case Request(by=by, order=Acknowledge() as order):
                self.acknowledge(by, order.kind)  # overheard, since the daemon may be dead
            case Event() if news := news_of(delivery):
                self._send(news)

    def _review(self, now: float) -> None:
        causes, snapshot = self._listener.causes(now), self._listener.live(now)
        if message := self._incident.review(causes, snapshot, now):
            self._send(message)

    async def _send_summary(self) -> None:
        self._send(await summary_message(self._settings, self._listener.utc()))

    def _send(self, message: Notification) -> None:
        title = f"{printable(self._listener.site.name)}: {message.title}"
        for destination in self._urls.destinations:
            destination.offer(message._replace(title=title))

    async def _keep_pinging(self, heartbeat: Heartbeat) -> None:
        """Except while an alarm can reach nobody: the outside service's own is then the way out."""
        wakers = [each for each in self._urls.destinations if "alarms" in each.roles]
        last_problem = None
        while True:
            is_mute = wakers and all(destination.is_stuck for destination in wakers)
            problem = "no destination takes the alarm" if is_mute else await heartbeat.ping()
            if problem and problem != last_problem:
                _log.warning("No ping has gone to %s: %s", heartbeat.name, problem)
            last_problem = problem
            await asyncio.sleep(self._settings.notify.heartbeat_s)


def run_notifier(settings: Settings) -> None:
    """Run until SIGTERM or SIGINT. SIGUSR1 acknowledges, for when there is no broker to ask."""
    logs.configure()
    logging.getLogger("dispatcher.notify").setLevel(logging.INFO)
    notifier = Notifier(settings, read_urls(settings.notify))

    async def serve() -> None:
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGUSR1, notifier.acknowledge, "SIGUSR1")
        await until_signalled(notifier.run())

    asyncio.run(serve())


async def send_test(settings: Settings) -> dict[str, str | None]:
    """Try each destination and heartbeat once. Returns what went wrong with each, by its name."""
    urls = read_urls(settings.notify)

    async def attempt(target: Destination | Heartbeat) -> str | None:
        if isinstance(target, Heartbeat):
            return await target.ping()
        body = (
            f"This is a test of `dispatcher notify` on {socket.gethostname()}. "
            f"This destination is for {listed(sorted(target.roles))}."
        )
        return await target.send(Notification("test", f"{settings.site.name}: Test", body))

    targets: list[Destination | Heartbeat] = [*urls.destinations, *urls.heartbeats]
    problems = await asyncio.gather(*map(attempt, targets))
    return {target.name: problem for target, problem in zip(targets, problems, strict=True)}
