"""Small source lists, and programmes for them, each planned once a test run."""

import random
from functools import cache

from dispatcher.core.programme import Programme
from dispatcher.planning.build import build_plan
from dispatcher.readers.settings_file import load_settings
from dispatcher.readers.source_lists.synthetic import synthetic_sources
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time

MARCH = parse_time("2025-03-01T08:00Z")
C286 = Source("3C286", 202.784533, 30.509155, 3.37, "calibrator")


def cluster(prefix, ra_deg, dec_deg, count, **fields):
    """Sources within a few degrees of a place. Every third is bright."""
    chance = random.Random(prefix)
    return tuple(
        Source(
            f"{prefix}{number}",
            (ra_deg + chance.uniform(-3, 3)) % 360,
            dec_deg + chance.uniform(-2, 2),
            0.1 if number % 3 else 1.0,
            **fields,
        )
        for number in range(count)
    )


POLAR = cluster("P", 150, 86, 14)
"""One region, always up."""

SPARSE = synthetic_sources(1, 450)
"""The whole sky, and about a day's work."""

BUSY = (
    *cluster("N", 150, 86, 8, cadence_days=0.02),
    *cluster("M", 330, 80, 6, cadence_days=0.02),
    *(
        source
        for index, dec_deg in enumerate((-15, 10, 35, 65, -8, 50, 20, 0))
        for source in cluster("ABCDEFGH"[index], 45 * index + 20, dec_deg, 5, cadence_days=0.3)
    ),
    C286,
)
"""More than the dish can do, and something of it is always up."""


@cache
def programme_for(sources, policy="south-first", regions="healpix", **others):
    """Other settings are named as ``table__key``."""
    given = {name.replace("__", "."): value for name, value in others.items()}
    settings = load_settings(None, {"schedule.policy": policy, "schedule.regions": regions} | given)
    return Programme(settings, build_plan(sources, settings))


def write_list(path, sources):
    rows = (f"{s.name},{s.ra_deg},{s.dec_deg},{s.flux_jy or ''},{s.role}\n" for s in sources)
    path.write_text("name,ra_deg,dec_deg,flux_jy,role\n" + "".join(rows))
    return path
