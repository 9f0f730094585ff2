"""Commands and conversations for tests of the bus and the controller."""

import asyncio
from contextlib import asynccontextmanager

from dispatcher.bus.client import connection
from dispatcher.bus.link import Link
from dispatcher.protocol.dish import Command
from dispatcher.text.times import parse_time
from tests.support.processes import PATIENCE_S

NIGHT = parse_time("2025-03-01T08:00Z")
"""3C286 is at azimuth 88.6° and elevation 54.7°, and rising."""


def command(id="c1", **changes):
    """A flux scan of 3C286, for the boot `boot`, that may start until an hour after `NIGHT`."""
    fields = {
        "id": id,
        "boot_id": "boot",
        "kind": "flux",
        "source": "3C286",
        "ra_deg": 202.784533,
        "dec_deg": 30.509155,
        "wrap_az_deg": 90.0,
        "start_by": NIGHT + 3600,
        "duration_s": 65.2,
    }
    return Command(**fields | changes)


@asynccontextmanager
async def linked(bus, *listen):
    """A link that is up."""
    async with Link(bus, "test", listen) as link:
        await connection(link, PATIENCE_S)
        yield link


async def until(link, kind, is_wanted=lambda _: True, timeout_s=PATIENCE_S):
    """The next such delivery, passing over any others."""
    async with asyncio.timeout(timeout_s):
        while not (isinstance(delivery := await link.receive(), kind) and is_wanted(delivery)):
            pass
    return delivery


@asynccontextmanager
async def running(coroutine):
    """Run something in the background, then cancel it and raise whatever went wrong in it."""
    task = asyncio.create_task(coroutine)
    try:
        yield task
    finally:
        task.cancel()
        await asyncio.wait([task])
        if not task.cancelled():
            task.result()
