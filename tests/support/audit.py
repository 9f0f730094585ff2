"""The observing rules, checked scan by scan with PyEphem, which the product does not use."""

import math
from datetime import UTC, datetime

import ephem

from dispatcher.settings import Settings

SLACK_DEG = 0.02


def observer(time):
    site = ephem.Observer()
    site.lat, site.lon = math.radians(37.231458), math.radians(-118.282725)
    site.elevation, site.pressure = 1200.8, 0
    site.date = datetime.fromtimestamp(time, UTC).replace(tzinfo=None)
    return site


def body_of(source):
    body = ephem.FixedBody()
    body._ra, body._dec = math.radians(source.ra_deg), math.radians(source.dec_deg)
    return body


def az_el(body, time):
    body.compute(observer(time))
    return math.degrees(body.az), math.degrees(body.alt)


def apart_deg(one, other):
    return math.degrees(ephem.separation(*(tuple(map(math.radians, p)) for p in (one, other))))


class Auditor:
    """Call `scan` for each of the dish's rows, and `stowed` whenever it is."""

    def __init__(self, sources, settings=None):
        self.rules = (settings or Settings()).calibration
        self.may_overrun, self.overran = False, []
        """Flux scans that outlasted their pointing, on a dish that had just become slower."""
        self.sources = {source.name: source for source in sources}
        self._group = []
        self._pointing_ended = self._diode_ended = self._last_ended = -math.inf

    def stowed(self):
        self._group = []

    def scan(self, scan):
        source = self.sources[scan.source]
        assert scan.start >= self._last_ended - 0.001, f"overlap: {scan}"
        self._last_ended = scan.end
        self._check_sky(source, scan)
        if scan.kind == "pointing":
            self._group = [source] if scan.outcome == "ok" else []
            self._pointing_ended = scan.end
        elif scan.outcome == "ok" and scan.kind == "diode":
            self._diode_ended = scan.end
        elif scan.outcome == "ok":
            self._check_calibration(source, scan)

    def _check_sky(self, source, scan):
        for time in (scan.start, (scan.start + scan.end) / 2, scan.end):
            az, el = az_el(body_of(source), time)
            mount_az = az - 360 * round((az - scan.az_deg) / 360)
            floor = 25 if source.dec_deg < -20 else 30
            assert floor - SLACK_DEG < el < 70 + SLACK_DEG, f"elevation {el}: {scan}"
            assert -89 - SLACK_DEG < mount_az < 335 + SLACK_DEG, f"azimuth {mount_az}: {scan}"
            for body in (ephem.Sun(), ephem.Moon()):
                assert apart_deg((az, el), az_el(body, time)) > 10 - SLACK_DEG, f"{body}: {scan}"

    def _check_calibration(self, source, scan):
        is_calibrated = scan.start <= self._diode_ended + 3600 or not self.rules.diode
        assert is_calibrated, f"old diode: {scan}"
        if not self.rules.pointing:
            return
        assert self._group, f"no pointing: {scan}"
        pointed_on = self._group[0]
        here = source.ra_deg, source.dec_deg
        offsets = [apart_deg(here, (other.ra_deg, other.dec_deg)) for other in self._group]
        assert offsets[0] < 20 + SLACK_DEG, f"far from its pointing: {scan}"
        assert max(offsets) < 25 + SLACK_DEG, f"too wide a region: {scan}"
        if self.may_overrun and scan.start < self._pointing_ended + 4500 < scan.end:
            self.overran.append(scan)
            return
        assert scan.end <= self._pointing_ended + 4500, f"old pointing: {scan}"
        assert pointed_on is source or not source.is_calibrator, f"calibrator: {scan}"
        assert _is_bright(pointed_on) or not _is_bright(source), f"faint pointing: {scan}"
        self._group.append(source)


def _is_bright(source):
    return source.is_calibrator or (source.flux_jy or 0) > 0.4


def nearest_pass_deg(timing, origin, goal, arrival):
    """How near the Sun a slew comes; infinite for one that only leads away from it."""
    turn, tilt = goal[0] - origin[0], goal[1] - origin[1]
    rates = (
        timing.az_up_rate_deg_s if turn >= 0 else timing.az_down_rate_deg_s,
        timing.el_rate_deg_s,
    )
    total_s = max(abs(turn) / rates[0], abs(tilt) / rates[1])
    distances = []
    for step in range(int(total_s / 4) + 2):
        moved = (
            min(4 * step * rate, abs(way)) for rate, way in zip(rates, (turn, tilt), strict=True)
        )
        here = [
            a + math.copysign(m, w) for a, m, w in zip(origin, moved, (turn, tilt), strict=True)
        ]
        distances.append(apart_deg(here, az_el(ephem.Sun(), arrival - total_s + 4 * step)))
    return math.inf if min(distances) > distances[0] - 0.3 else min(distances)
