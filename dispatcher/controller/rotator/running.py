"""The rotator's bridge, put together and run."""

import asyncio
import logging
import time
from collections.abc import Callable

from dispatcher.controller.rotator.anemometer import Anemometer, follow_wind
from dispatcher.controller.rotator.bridge import RotatorBridge
from dispatcher.controller.rotator.drive import Drive
from dispatcher.controller.rotator.receiver import Receiver
from dispatcher.controller.rotator.rotctld import Rotctld
from dispatcher.controller.serving import serve
from dispatcher.controller.telescope import in_words
from dispatcher.errors import DispatcherError, InputError
from dispatcher.protocol.scan import Scan
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Ephemeris
from dispatcher.units import DAY

_log = logging.getLogger(__name__)

_STEP_S = 0.2


async def run_bridge(
    settings: Settings,
    on_scan: Callable[[Scan], object] | None = None,
    clock: Callable[[], float] = time.time,
) -> None:
    """Run until cancelled. However it ends, the last thing that rotctld is told is to stop."""
    _check(settings)
    receiver, rotctld = Receiver(settings.rotator.receiver), Rotctld(settings.rotator)
    drive = Drive(settings, rotctld, clock)
    try:
        await drive.connect()
    finally:
        rotctld.hang_up()
    _log.info("rotctld at %s is at %s", rotctld.address, in_words(drive.reading.position))
    Ephemeris(settings.site).prepare(clock(), clock() + DAY)
    anemometer = Anemometer(settings, clock())
    bridge = RotatorBridge(settings, drive, anemometer, receiver, on_scan)
    try:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(_keep_driving(drive))
            tasks.create_task(follow_wind(anemometer, settings, clock))
            tasks.create_task(serve(bridge, settings.bus, clock))
    except* DispatcherError as errors:
        raise errors.exceptions[0] from None


async def _keep_driving(drive: Drive) -> None:
    try:
        while True:
            await drive.step()
            await asyncio.sleep(_STEP_S)
    finally:
        await drive.close()


def _check(settings: Settings) -> None:
    rotator, calibration = settings.rotator, settings.calibration
    has_wind = bool(rotator.wind_topic or rotator.wind_file)
    if settings.weather.station and not has_wind:
        raise InputError(
            "the bridge has no wind to go by: set rotator.wind_topic or rotator.wind_file, "
            "or, if the dish needs none, weather.station = false"
        )
    if rotator.wind_topic and rotator.wind_file:
        raise InputError("give rotator.wind_topic or rotator.wind_file, not both")
    if has_wind and not settings.weather.station:
        raise InputError("[rotator] names a source of wind, but weather.station is false")
    if not rotator.receiver and (calibration.pointing or calibration.diode):
        _log.warning("with no rotator.receiver, pointing and diode scans only track their source")
