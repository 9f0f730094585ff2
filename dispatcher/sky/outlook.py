"""When a source that is out of reach comes back."""

from dispatcher.sky.almanac import FASTEST_DEG_PER_DAY, Body
from dispatcher.sky.ephemeris import Target
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, separation_deg
from dispatcher.sky.mount import Mount
from dispatcher.units import DAY, HOUR, MINUTE

_LEAST_STEP_S = {"sun": HOUR, "moon": 5 * MINUTE}


def clear_of(mount: Mount, body: Body, target: Target, time: float) -> float:
    """The first time, from this one on, at which the Sun or Moon is far enough away."""
    ephemeris, give_up = mount.ephemeris, time + 366 * DAY
    while time < give_up:
        apart_deg = separation_deg(*ephemeris.place(target, time), *ephemeris.body(body, time))
        depth_deg = mount.keep_out_deg[body] - apart_deg
        if depth_deg <= 0:
            break
        time += max(depth_deg / FASTEST_DEG_PER_DAY[body] * DAY, _LEAST_STEP_S[body])
    return time


def within_limits(mount: Mount, target: Target, time: float, scan_s: float) -> float | None:
    """The first time, to the minute, at which a scan is within the mount's limits, if ever."""
    limits, give_up = mount.limits, time + DAY
    lowest_deg = min(limits.el_min_deg, limits.south_el_min_deg)
    while time < give_up and mount.limit(target, time, scan_s):
        el_deg = mount.position(target, time, 0).el_deg
        beyond_deg = max(lowest_deg - el_deg, el_deg - limits.el_max_deg)
        time += MINUTE * max(1, beyond_deg // (SIDEREAL_DEG_PER_S * MINUTE))
    return time if time < give_up else None


def next_chance(mount: Mount, target: Target, time: float, scan_s: float) -> float | None:
    """The first time at which nothing in the sky bars a scan, if ever."""
    while (up := within_limits(mount, target, time, scan_s)) is not None:
        body = mount.covering_body(target, up)
        if body is None:
            return up
        time = clear_of(mount, body, target, up) + MINUTE
    return None
