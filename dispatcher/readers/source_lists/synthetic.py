"""A made-up sky that resembles the program's, for the demo, tests and benchmarks.

The label is in each name, where no conversion or trimming of the file can lose it.
"""

import math
import random
from collections import Counter
from pathlib import Path

from dispatcher.readers.source_lists.export import write_sources
from dispatcher.readers.source_lists.naming import designation
from dispatcher.settings.source_list import STANDARD_CALIBRATORS
from dispatcher.sky.geometry import separation_deg
from dispatcher.sky.source import Source

LABEL = "SYNTH-"
SOUTHERN_LIMIT_DEG = -20.0
GALACTIC_POLE_DEG = (192.85948, 27.12825)
# Blazar surveys leave out the Galactic plane, but for a few sources known by other means.
PLANE_HALF_WIDTH_DEG = 10.0
SHARE_KEPT_IN_PLANE = 0.15
# Close to log-normal in the program's sample, of which about a third is fit for pointing.
MEDIAN_FLUX_JY = 0.23
FLUX_SCATTER = 1.2


def synthetic_sources(seed: int, count: int = 1700) -> tuple[Source, ...]:
    """So many made-up targets in order of right ascension, and then the real calibrators."""
    chance = random.Random(seed)
    taken: Counter[str] = Counter()
    sources = []
    for ra_deg, dec_deg in sorted(_position_deg(chance) for _ in range(count)):
        name = LABEL + designation(ra_deg, dec_deg, fields=2)
        taken[name] += 1
        suffix = f".{taken[name]}" if taken[name] > 1 else ""
        flux_jy = round(MEDIAN_FLUX_JY * chance.lognormvariate(0, FLUX_SCATTER), 3)
        sources.append(Source(name + suffix, ra_deg, dec_deg, flux_jy))
    calibrators = (Source(**c.model_dump(), role="calibrator") for c in STANDARD_CALIBRATORS)
    return (*sources, *calibrators)


def write_synthetic(path: Path, seed: int, count: int = 1700) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write_sources(file, synthetic_sources(seed, count))


def is_synthetic(source: Source) -> bool:
    return source.name.upper().startswith(LABEL)


def _position_deg(chance: random.Random) -> tuple[float, float]:
    lowest = math.sin(math.radians(SOUTHERN_LIMIT_DEG))
    while True:
        ra_deg = chance.uniform(0, 360)
        dec_deg = math.degrees(math.asin(chance.uniform(lowest, 1)))
        latitude_deg = 90 - separation_deg(ra_deg, dec_deg, *GALACTIC_POLE_DEG)
        if abs(latitude_deg) > PLANE_HALF_WIDTH_DEG or chance.random() < SHARE_KEPT_IN_PLANE:
            return round(ra_deg, 5) % 360, round(dec_deg, 5)
