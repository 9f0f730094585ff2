"""One question to the running dispatcher, and its answer."""

import asyncio

from dispatcher.bus.link import Connected, Disconnected, Link
from dispatcher.errors import DispatcherError
from dispatcher.protocol.operator import Query, Request
from dispatcher.protocol.views import Reply, Snapshot
from dispatcher.settings.service import BusSettings

_CONNECT_S = 10.0
_SILENCE_S = 3.0  # a running dispatcher publishes a snapshot every second


class NoBrokerError(DispatcherError):
    """The broker cannot be reached."""


class LoginError(DispatcherError):
    """The broker does not accept the user name and password."""


class NoDaemonError(DispatcherError):
    """The broker is there, but no dispatcher answers."""


async def ask(bus: BusSettings, message: Request | Query, timeout_s: float = 3.0) -> Reply:
    """The dispatcher's reply. A long timeout is waited out only if it shows signs of life."""
    async with Link(bus, "client", [Reply, Snapshot]) as link:
        await connection(link)
        link.send(message)
        return await _reply(link, message, timeout_s)


async def connection(link: Link, timeout_s: float = _CONNECT_S) -> None:
    """Wait for a new link's first attempt, for a caller that has no use for a second."""
    try:
        async with asyncio.timeout(timeout_s):
            while not isinstance(news := await link.receive(), Connected | Disconnected):
                pass
    except TimeoutError:
        raise NoBrokerError(f"the broker at {link.address} does not answer") from None
    if isinstance(news, Disconnected) and news.bad_login:
        raise LoginError(
            f"the broker at {link.address} refused the login; "
            "check bus.username and bus.password_file in the settings"
        )
    if isinstance(news, Disconnected):
        raise NoBrokerError(news.reason)


async def _reply(link: Link, message: Request | Query, timeout_s: float) -> Reply:
    deadline = asyncio.get_running_loop().time() + timeout_s
    problem = f"no dispatcher answers on the broker at {link.address}; is it running?"
    try:
        async with asyncio.timeout(min(timeout_s, _SILENCE_S)) as patience:
            while True:
                match await link.receive():
                    case Reply(id=message.id) as reply:
                        return reply
                    case Snapshot():
                        patience.reschedule(deadline)
                        problem = (
                            f"the dispatcher is running, but did not answer in {timeout_s:g} s; "
                            "the broker may not let this user ask that"
                        )
                    case Disconnected(reason):
                        raise NoBrokerError(f"{reason}; the dispatcher may or may not have heard")
    except TimeoutError:
        raise NoDaemonError(problem) from None
