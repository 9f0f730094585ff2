"""Reaching a source and staying on it: slews, cable wrap, and limits over a whole scan."""

import math
from typing import Literal, NamedTuple

from dispatcher.settings import Settings
from dispatcher.sky.almanac import BODIES, FASTEST_DEG_PER_DAY, Body
from dispatcher.sky.ephemeris import Ephemeris, Place, Position, Target
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, nearest_turn, separation_deg
from dispatcher.sky.limits import Limit, broken_limit, wraps_deg
from dispatcher.sky.slew import Drives, passes_sun, slew_s
from dispatcher.units import DAY

Obstacle = Literal[Limit, Body, "slew"]

OBSTACLES: dict[Obstacle, str] = {
    "low": "below the elevation limit",
    "high": "above the elevation limit",
    "wrap": "past the azimuth limit",
    "sun": "too near the Sun",
    "moon": "too near the Moon",
    "slew": "on the far side of the Sun",
}

_SAMPLE_S = 60.0  # between samples, a track bulges by under 0.001°
_SLOW_SHARE = 0.3  # of a long slew's time: the patience that slower drives call for


class Approach(NamedTuple):
    """When and where the dish comes on source, and the latest start that would still be lawful."""

    start: float
    position: Position
    latest_start: float


class Mount:
    """The dish's geometry. It holds no state: where the dish is, and when, are arguments."""

    def __init__(self, settings: Settings) -> None:
        self.ephemeris = Ephemeris(settings.site)
        self.limits = settings.mount
        self.drives = Drives.of(settings.timing)
        self.stow = Position(self.limits.stow_az_deg, self.limits.stow_el_deg)
        self.keep_out_deg = {"sun": settings.avoidance.sun_deg, "moon": settings.avoidance.moon_deg}
        self.slew_sun_deg = settings.avoidance.slew_sun_deg

    def slew_s(self, origin: Position, goal: Position) -> float:
        return slew_s(self.drives, goal.az_deg - origin.az_deg, goal.el_deg - origin.el_deg)

    def slew_is_safe(self, origin: Position, goal: Position, time: float) -> bool:
        """Whether a slew that begins at this time keeps clear of the Sun, or leads away from it."""
        if not self.slew_sun_deg:
            return True
        ephemeris, sun = self.ephemeris, self.ephemeris.body("sun", time)
        place = ephemeris.lst_deg(time) - sun.ra_deg, sun.dec_deg
        latitude_deg = ephemeris.site.latitude_deg
        return not passes_sun(self.drives, origin, goal, place, latitude_deg, self.slew_sun_deg)

    def sun_reaches(self, position: Position, start: float, end: float) -> bool:
        """Whether the Sun comes too near a dish that stands still between two times."""
        while start <= end:
            sun = self.ephemeris.position(self.ephemeris.body("sun", start), start)
            room_deg = separation_deg(*position, *sun) - self.keep_out_deg["sun"]
            if room_deg < 0:
                return True
            start += max(room_deg / SIDEREAL_DEG_PER_S, _SAMPLE_S)
        return False

    def position(self, target: Target, time: float, near_az_deg: float) -> Position:
        """Where the mount stands to see a target, on the wrap nearest to an azimuth."""
        return self._follow(self.ephemeris.place(target, time), time, near_az_deg)

    def covering_body(self, target: Target, time: float) -> Body | None:
        """The Sun or the Moon, if either is too near."""
        return self._covering_body(self.ephemeris.place(target, time), time)

    def obstacle(self, target: Target, time: float, az_deg: float) -> Obstacle | None:
        """What, if anything, bars being on a target at an instant, on the wrap near an azimuth."""
        return self._lawful_until(target, self.ephemeris.place(target, time), time, az_deg, 0)[1]

    def limit(self, target: Target, time: float, scan_s: float) -> Limit | None:
        """The limit, if any, that bars a scan from this time on, whichever wrap is used."""
        place = self.ephemeris.place(target, time)
        limit: Limit | None = "wrap"
        for wrap in wraps_deg(self.limits, self.ephemeris.position(place, time).az_deg):
            track = (self._follow(place, time + scan_s * part, wrap) for part in (0, 0.5, 1))
            broken = (broken_limit(self.limits, target.dec_deg, *position) for position in track)
            if (limit := next(filter(None, broken), None)) is None:
                break
        return limit

    def approach(
        self,
        target: Target,
        origin: Position,
        time: float,
        scan_s: float,
        *,
        wrap_az_deg: float | None = None,
        tracking: bool = False,
        patience_s: float = 0.0,
        guard_slew: bool = False,
    ) -> Approach | Obstacle:
        """The soonest scan of a target that is lawful throughout, or what rules one out.

        The dish leaves ``origin`` at ``time``, unless it is ``tracking`` the target already.
        ``wrap_az_deg`` allows only the wrap nearest to it. The latest start is looked for up to
        ``patience_s`` after the soonest, or more after a long slew. With ``guard_slew``, the way
        there must be clear of the Sun, and be the one that a mount choosing its own wrap will take.
        """
        place = self.ephemeris.place(target, time)
        az_deg = self.ephemeris.position(place, time).az_deg
        wraps = sorted(wraps_deg(self.limits, az_deg), key=lambda az: abs(az - origin.az_deg))
        if guard_slew and self.limits.wrap == "nearest":
            del wraps[1:]
        elif wrap_az_deg is not None:
            wraps = [nearest_turn(az_deg, wrap_az_deg)]
        obstacle: Obstacle = "wrap"
        for wrap in wraps:
            stays = tracking and abs(wrap - origin.az_deg) < 180
            start = time if stays else self._arrival(place, origin, time, wrap)
            position = self._follow(place, start, wrap)
            late_s = max(patience_s, (start - time) * _SLOW_SHARE) if patience_s else 0.0
            until, blocked = self._lawful_until(target, place, start, wrap, scan_s + late_s)
            if blocked and until < start + scan_s:
                obstacle = obstacle if obstacle == "slew" else blocked
            elif stays or not guard_slew or self.slew_is_safe(origin, position, time):
                return Approach(start, position, max(start, until - scan_s))
            else:
                obstacle = "slew"
        return obstacle

    def _follow(self, place: Place, time: float, near_az_deg: float) -> Position:
        az_deg, el_deg = self.ephemeris.position(place, time)
        return Position(nearest_turn(az_deg, near_az_deg), el_deg)

    def _arrival(self, place: Place, origin: Position, time: float, wrap_az_deg: float) -> float:
        """The source moves during the slew, but far slower than the dish, so this converges."""
        arrival = time
        for _ in range(8):
            before = arrival
            arrival = time + self.slew_s(origin, self._follow(place, arrival, wrap_az_deg))
            if abs(arrival - before) < 0.01:
                break
        return arrival

    def _covering_body(self, place: Place, time: float, margin_deg: float = 0.0) -> Body | None:
        for body in BODIES:
            limit_deg = self.keep_out_deg[body] and self.keep_out_deg[body] + margin_deg
            if limit_deg and separation_deg(*place, *self.ephemeris.body(body, time)) < limit_deg:
                return body
        return None

    def _is_far_from_limits(
        self, target: Target, place: Place, start: float, az_deg: float, span_s: float
    ) -> bool:
        """Whether a source could reach no limit within a span, even at its fastest. Most cannot."""
        limits, (az_deg, el_deg) = self.limits, self._follow(place, start, az_deg)
        rise_deg = SIDEREAL_DEG_PER_S * span_s
        if limits.horizon_deg or el_deg + rise_deg >= min(limits.el_max_deg, 89):
            return False
        turn_deg = rise_deg / math.cos(math.radians(el_deg + rise_deg))
        corners = (az_deg - turn_deg, el_deg - rise_deg), (az_deg + turn_deg, el_deg - rise_deg)
        if any(broken_limit(limits, target.dec_deg, *corner) for corner in corners):
            return False
        return not self._covering_body(place, start, FASTEST_DEG_PER_DAY["moon"] * span_s / DAY)

    def _lawful_until(
        self, target: Target, place: Place, start: float, az_deg: float, span_s: float
    ) -> tuple[float, Obstacle | None]:
        """How long, within a span, the dish can stay on source, and what then stops it."""

        def obstacle_at(time: float) -> Obstacle | None:
            position = self._follow(place, time, az_deg)
            limit = broken_limit(self.limits, target.dec_deg, *position)
            return limit or self._covering_body(place, time)

        if self._is_far_from_limits(target, place, start, az_deg, span_s):
            return start + span_s, None
        good = time = start
        while (obstacle := obstacle_at(time)) is None:
            if time >= start + span_s:
                return time, None
            good, time = time, min(time + _SAMPLE_S, start + span_s)
        while time - good > 0.25:
            middle = (good + time) / 2
            good, time = (good, middle) if obstacle_at(middle) else (middle, time)
        return good, obstacle
