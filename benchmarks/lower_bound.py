"""Hours that no lawful first pass can beat, however it is scheduled."""

import math
from collections.abc import Sequence

import numpy as np

from dispatcher.settings import Settings
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, Floats, angles_deg, unit_vectors
from dispatcher.sky.source import Source
from dispatcher.units import HOUR

_TRIES = 200


def lower_bound_h(sources: Sequence[Source], settings: Settings) -> dict[str, float]:
    """The bound's parts, for the targets alone. docs/results.md gives the argument for each."""
    timing, rules, mount = settings.timing, settings.calibration, settings.mount
    targets = [source for source in sources if not source.is_calibrator]
    vectors = unit_vectors([t.ra_deg for t in targets], [t.dec_deg for t in targets])
    apart_deg = angles_deg(vectors, vectors)
    lowest = math.radians(min(mount.el_min_deg, mount.south_el_min_deg))
    across_deg_s = max(timing.az_up_rate_deg_s, timing.az_down_rate_deg_s) * math.cos(lowest)
    speed_deg_s = math.hypot(timing.el_rate_deg_s, across_deg_s) + SIDEREAL_DEG_PER_S
    settle_s = min(timing.el_overhead_s, timing.az_up_overhead_s, timing.az_down_overhead_s)
    # The sky also turns while the dish settles, and may bring the next source that much nearer.
    slew_s = settle_s * (1 - SIDEREAL_DEG_PER_S / speed_deg_s)
    flux_s = len(targets) * timing.flux_s
    bound_s = {
        "flux scans": flux_s,
        "pointing scans": _mutually_far(apart_deg, rules.pointing_diameter_deg) * timing.pointing_s,
        "diode scans": math.ceil(flux_s / (rules.diode_life_s + timing.flux_s)) * timing.diode_s,
        "slews in regions": (len(targets) - 1) * slew_s + _tree_deg(apart_deg) / speed_deg_s,
    }
    return {what: seconds / HOUR for what, seconds in bound_s.items()}


def _tree_deg(apart_deg: Floats) -> float:
    """The length of the minimum spanning tree, by Prim's method. No path through all is shorter."""
    reach_deg, joined, length_deg = apart_deg[0].copy(), np.arange(len(apart_deg)) == 0, 0.0
    while not joined.all():
        nearest = np.where(joined, np.inf, reach_deg).argmin()
        length_deg += reach_deg[nearest]
        joined[nearest] = True
        reach_deg = np.minimum(reach_deg, apart_deg[nearest])
    return length_deg


def _mutually_far(apart_deg: Floats, limit_deg: float) -> int:
    """The size of a large set of sources of which no two can share a pointing."""
    near, random, most = (apart_deg <= limit_deg).astype(np.float32), np.random.default_rng(0), 0
    for _ in range(_TRIES):
        free, count = np.ones(len(near), dtype=bool), 0
        crowding = near.sum(axis=1)
        while free.any():
            noisy = crowding * random.uniform(1, 1.3, len(near))
            taken = free & (near[np.where(free, noisy, np.inf).argmin()] > 0)
            crowding -= near[taken].sum(axis=0)
            free, count = free & ~taken, count + 1
        most = max(most, count)
    return most
