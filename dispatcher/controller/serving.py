"""A bridge on MQTT."""

import asyncio
import logging
import math
import signal
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import cache
from typing import TypeVar

from dispatcher.bus.link import Connected, Delivery, Disconnected, Dropped, Link
from dispatcher.controller.bridge import Bridge, Report
from dispatcher.protocol.dish import Abort, Command
from dispatcher.settings.service import BusSettings

T = TypeVar("T")

_log = logging.getLogger(__name__)

_POLL_S = 0.1
_QUIET_S = 60.0
_AT_REST_S, _AT_REST_DEG = 3.0, 0.1
_MOST_STOPPING_S = 20.0


async def serve(bridge: Bridge, bus: BusSettings, clock: Callable[[], float] = time.time) -> None:
    """Run until cancelled. The dish is watched, and deadlines kept, with or without a broker.

    However it ends, it stops the dish, waits to see it at rest, and calls `Bridge.shut_down`.
    """
    try:
        await _converse(bridge, bus, clock)
    finally:
        try:
            if bridge.simulator_speed is None and clock() - bridge.last_stop < _MOST_STOPPING_S:
                await _wait_for_rest(bridge, clock)
        finally:
            bridge.shut_down()


async def _converse(bridge: Bridge, bus: BusSettings, clock: Callable[[], float]) -> None:
    async with Link(bus, "controller", [Command, Abort]) as link:
        quiet_until: dict[str, float] = {}
        try:
            while True:
                delivery = await _next(link, bridge, clock())
                _note(delivery, link.address, quiet_until)
                for report in _reports(bridge, delivery, clock()):
                    link.send(report)
        finally:
            for report in bridge.close(clock()):
                link.send(report)


async def until_signalled(work: Awaitable[T]) -> T | None:
    """Await something, but on SIGTERM or SIGINT cancel it, let it tidy up, and return `None`.

    A second signal does not cut the tidying short. SIGHUP counts too, where it would be fatal.
    """
    task = asyncio.ensure_future(work)
    cancel_once = cache(task.cancel)
    numbers = [signal.SIGTERM, signal.SIGINT]
    if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        numbers.append(signal.SIGHUP)
    for number in numbers:
        asyncio.get_running_loop().add_signal_handler(number, cancel_once)
    await asyncio.wait([task])
    return None if task.cancelled() else task.result()


async def _wait_for_rest(bridge: Bridge, clock: Callable[[], float]) -> None:
    """`stop` may only have told a thread, which would die with the process before it had acted."""
    began = time.monotonic()
    place, since = (math.inf, math.inf), began
    while (now := time.monotonic()) < since + _AT_REST_S:
        if now > began + _MOST_STOPPING_S:
            _log.warning("the dish is still moving %g s after its stop", _MOST_STOPPING_S)
            return
        with suppress(Exception):  # it may be what ended the bridge, and is then raised already
            sight = bridge.look(clock())
            if math.dist(place, sight[:2]) > _AT_REST_DEG:
                place, since = sight[:2], now
        await asyncio.sleep(_POLL_S)


async def _next(link: Link, bridge: Bridge, now: float) -> Delivery | None:
    """The next delivery, or none if it is time to look at the dish."""
    due = min(bridge.next_change(now), bridge.next_status)
    with suppress(TimeoutError):
        async with asyncio.timeout(min((due - now) / (bridge.simulator_speed or 1.0), _POLL_S)):
            return await link.receive()
    return None


def _reports(bridge: Bridge, delivery: Delivery | None, now: float) -> list[Report]:
    if isinstance(delivery, Command | Abort):
        return bridge.receive(delivery, now)
    if isinstance(delivery, Connected):
        return [*bridge.poll(now), bridge.status(now)]
    return bridge.poll(now)


def _note(delivery: Delivery | None, address: str, quiet_until: dict[str, float]) -> None:
    """Log connections and outages, and each kind of bad message at most once a minute."""
    match delivery:
        case Connected():
            _log.info("connected to the broker at %s", address)
        case Disconnected(reason):
            _log.warning("%s", reason)
        case Dropped(topic, reason, detail) if time.monotonic() >= quiet_until.get(reason, 0.0):
            quiet_until[reason] = time.monotonic() + _QUIET_S
            _log.warning("dropped a message on %s (%s): %s", topic, reason, detail)
