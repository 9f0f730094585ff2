"""The simulated dish in real time, or some multiple of it, on the bus."""

import logging
import math
import time
from collections.abc import Callable, Iterable

from dispatcher.controller.serving import serve
from dispatcher.controller.simulated import SimulatedDish
from dispatcher.errors import InputError
from dispatcher.protocol.scan import Scan
from dispatcher.readers.wind import WindReading
from dispatcher.settings import Settings
from dispatcher.settings.dish import DishModel
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import Mount
from dispatcher.text.iso import END_OF_TIME, clock_time
from dispatcher.units import DAY

_log = logging.getLogger(__name__)

MAX_SPEED = 10_000.0


async def run_simulator(
    settings: Settings,
    start: float,
    speed: float,
    wind: Iterable[WindReading] = (),
    on_scan: Callable[[Scan], object] | None = None,
    *,
    after: Scan | None = None,
    model: DishModel | None = None,
) -> None:
    """Run until cancelled. ``after`` is the last scan of an earlier run, to carry on from."""
    check_pace(start, speed)
    mount = Mount(model.applied_to(settings) if model else settings)
    if after:
        position, doubt_s = _last_position(mount, after)
        start = max(start, after.end + doubt_s)
    dish = SimulatedDish(
        settings,
        start,
        model=model,
        seed=settings.schedule.seed,
        wind=wind,
        on_scan=on_scan,
        speed=speed,
    )
    if after:
        dish.left_at(position, after.end)
    mount.ephemeris.prepare(start, start + DAY)
    _log.info("a simulated dish, from %s at %g times real time", clock_time(start), speed)
    await serve(dish, settings.bus, fast_clock(start, speed))


def check_pace(start: float, speed: float) -> None:
    if not 0 < speed <= MAX_SPEED:
        raise InputError(f"the speed must be above 0 and at most {MAX_SPEED:g}, not {speed:g}")
    if not 0 <= start < END_OF_TIME - 365 * DAY:
        raise InputError("the start must lie between the years 1970 and 2198")


def fast_clock(start: float, speed: float) -> Callable[[], float]:
    """A clock that begins now, and that no step of the wall clock disturbs."""
    began = time.monotonic()
    return lambda: start + (time.monotonic() - began) * speed


def _last_position(mount: Mount, scan: Scan) -> tuple[Position, float]:
    """Roughly where a scan left the dish, and the longest slew from there to where it really did.

    A log has no elevations. Letting that slew's time pass keeps the next one honest.
    """
    limits = mount.limits
    lowest_deg = min(limits.el_min_deg, limits.south_el_min_deg)
    az_deg = limits.stow_az_deg if math.isnan(scan.az_deg) else scan.az_deg
    middle = Position(az_deg, (lowest_deg + limits.el_max_deg) / 2)
    return middle, mount.slew_s(middle, Position(az_deg, lowest_deg))
