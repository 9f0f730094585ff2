"""The console as a running service: one listener on the bus, and a web server."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from urllib.parse import quote

from aiohttp import web

from dispatcher.bus.link import Link
from dispatcher.console import access
from dispatcher.console.feed import Feed
from dispatcher.console.routes import Routes, errors_as_refusals
from dispatcher.errors import DispatcherError
from dispatcher.protocol.event import Event
from dispatcher.protocol.views import Snapshot
from dispatcher.settings import Settings
from dispatcher.settings.service import ConsoleSettings

_LARGEST_ORDER_BYTES = 16 << 10
_SHUTDOWN_S = 1.0
_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def application(settings: Settings, feed: Feed, token: str | None) -> web.Application:
    app = web.Application(
        middlewares=[access.guard(settings.console, token), errors_as_refusals],
        client_max_size=_LARGEST_ORDER_BYTES,
    )
    app.on_response_prepare.append(access.add_headers)
    app.add_routes(Routes(settings, feed, has_controls=token is not None).table())
    return app


@asynccontextmanager
async def serving(settings: Settings, token: str | None) -> AsyncIterator[str]:
    """Run the console, and yield the address to open. With no token it is view only.

    The address has the token as its fragment, which a browser sends to no server. So it is for a
    person's eyes, not for a log.
    """
    feed = Feed()
    app = application(settings, feed, token)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=_SHUTDOWN_S)
    async with AsyncExitStack() as stack:
        link = await stack.enter_async_context(Link(settings.bus, "console", [Snapshot, Event]))
        listener = asyncio.create_task(_listen(link, feed))
        stack.callback(listener.cancel)
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        address = await _bind(runner, settings.console)
        yield address if token is None else f"{address}#token={quote(token, safe='')}"


async def _listen(link: Link, feed: Feed) -> None:
    while True:
        feed.hear(await link.receive())


async def _bind(runner: web.AppRunner, console: ConsoleSettings) -> str:
    try:
        await web.TCPSite(runner, console.host, console.port).start()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise DispatcherError(
            f"the console cannot listen on {console.host}:{console.port}: {cause}"
        ) from None
    host = _LOOPBACK_OF.get(console.host, console.host)
    return f"http://{f'[{host}]' if ':' in host else host}:{runner.addresses[0][1]}/"
