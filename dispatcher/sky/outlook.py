"""When a source that is out of reach comes back."""

from dispatcher.sky.almanac import Body
from dispatcher.sky.ephemeris import Target
from dispatcher.sky.geometry import separation_deg
from dispatcher.sky.mount import Mount
from dispatcher.units import DAY, HOUR, MINUTE

_FASTEST_DEG_PER_DAY = {"sun": 1.02, "moon": 22.0}
_LEAST_STEP_S = {"sun": HOUR, "moon": 5 * MINUTE}


def clear_of(mount: Mount, body: Body, target: Target, time: float) -> float:
    """The first time, from this one on, at which the Sun or Moon is far enough away."""
    ephemeris, give_up = mount.ephemeris, time + 366 * DAY
    while time < give_up:
        apart_deg = separation_deg(*ephemeris.place(target, time), *ephemeris.body(body, time))
        depth_deg = mount.keep_out_deg[body] - apart_deg
        if depth_deg <= 0:
            break
        time += max(depth_deg / _FASTEST_DEG_PER_DAY[body] * DAY, _LEAST_STEP_S[body])
    return time


def within_limits(mount: Mount, target: Target, time: float, scan_s: float) -> float | None:
    """The first time, to the minute, at which a scan is within the mount's limits, if ever."""
    times = (time + minute * MINUTE for minute in range(24 * 60))
    return next((when for when in times if mount.limit(target, when, scan_s) is None), None)


def next_chance(mount: Mount, target: Target, time: float, scan_s: float) -> float | None:
    """The first time at which nothing in the sky bars a scan, if ever."""
    while (up := within_limits(mount, target, time, scan_s)) is not None:
        body = mount.covering_body(target, up)
        if body is None:
            return up
        time = clear_of(mount, body, target, up) + MINUTE
    return None
