"""`dispatcher run`."""

import asyncio
import gc
import signal
import sys
from collections.abc import Callable

from dispatcher.controller.serving import until_signalled
from dispatcher.daemon import logs
from dispatcher.daemon.service import Service
from dispatcher.settings import Settings


def run_daemon(
    read_settings: Callable[[], Settings], *, simulated_time: bool, shadow: bool
) -> None:
    """Run until SIGTERM or SIGINT. The settings are read again at each reload."""
    logs.configure()
    sys.setswitchinterval(0.0005)  # so that planning in a thread cannot keep a command waiting
    gc.freeze()  # or each full collection would walk through all that has been imported
    service = Service(read_settings, simulated_time=simulated_time, shadow=shadow)

    async def serve() -> None:
        asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, service.reload, "SIGHUP")
        await until_signalled(service.run())

    asyncio.run(serve())
