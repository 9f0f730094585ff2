"""One decision of astroplan's SequentialScheduler, for comparison.

It is given the same list, elevation limits, Sun and Moon distances and slew rate, and a schedule
with room for one scan. It knows nothing of the wrap, of pointing or of cadence, and it chooses one
source where the dispatcher chooses a region and tours it.
"""

import time
import warnings
from collections.abc import Sequence

import astroplan
from astropy import units
from astropy.coordinates import EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import iers

from dispatcher.settings import Settings
from dispatcher.sky.source import Source

# astroplan needs Earth-rotation data, and the tables that come with astropy do cover this date.
_START = "2024-03-01T08:00"


def decision_s(sources: Sequence[Source], settings: Settings) -> float:
    iers.conf.auto_download = False
    site, mount, timing = settings.site, settings.mount, settings.timing
    place = EarthLocation(lon=site.longitude_deg, lat=site.latitude_deg, height=site.height_m)
    scheduler = astroplan.SequentialScheduler(
        constraints=[
            astroplan.AltitudeConstraint(
                mount.el_min_deg * units.deg, mount.el_max_deg * units.deg
            ),
            astroplan.SunSeparationConstraint(settings.avoidance.sun_deg * units.deg),
            astroplan.MoonSeparationConstraint(settings.avoidance.moon_deg * units.deg),
        ],
        observer=astroplan.Observer(place),
        transitioner=astroplan.Transitioner(timing.el_rate_deg_s * units.deg / units.s),
    )
    scan = timing.flux_s * units.s
    blocks = [
        astroplan.ObservingBlock(
            astroplan.FixedTarget(SkyCoord(s.ra_deg, s.dec_deg, unit="deg"), s.name), scan, 1
        )
        for s in sources
    ]
    # The scheduler goes on until the schedule's end, so this leaves it exactly one decision.
    schedule = astroplan.Schedule(Time(_START), Time(_START) + scan)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        before = time.thread_time()
        scheduler(blocks, schedule)
        taken_s = time.thread_time() - before
    if len(schedule.observing_blocks) > 1:
        raise RuntimeError("astroplan made more than one decision")
    return taken_s
