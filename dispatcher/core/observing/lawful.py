"""Whether a scan is lawful, and until when it may start.

This is the last check before a command: whatever a policy proposes, no scan leaves here unless it
is lawful for any start up to its deadline.
"""

import math
from dataclasses import dataclass, replace

from dispatcher.core.moment import Moment
from dispatcher.core.observing.calibration import Calibration, Pointing
from dispatcher.core.programme import Programme
from dispatcher.core.scans import Closed, FreeDish, NextScan
from dispatcher.settings import Settings
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.limits import nearest_wrap_deg
from dispatcher.sky.mount import OBSTACLES
from dispatcher.sky.source import Source
from dispatcher.units import DAY, MINUTE

_LAST_MOVE_S = 10 * MINUTE  # time enough to get out of the Sun's way
_GUARD_S = 0.5  # kept between a deadline and the limit behind it
_LATENCY_S = 1.0  # a deadline nearer than this is not worth sending
_REAL_LATENCY_S = 0.03  # which counts for more at a simulator's speed


@dataclass(frozen=True)
class ScanCheck:
    """Where and when the dish stands free, and with what calibration."""

    programme: Programme
    calibration: Calibration
    now: Moment
    dish: FreeDish
    patience_s: float
    """How much later than foreseen the dish may come on source."""
    closed: Closed

    def point(self, source: Source, wrap_az_deg: float | None = None) -> NextScan | str:
        """A pointing scan, or why there can be none."""
        return self.scan("pointing", source, wrap_az_deg=wrap_az_deg)

    def measure(self, source: Source) -> NextScan | str:
        """A flux scan, or the diode scan that must come first, or why there can be neither."""
        pointing, longest_s = self.calibration.pointing, self.dish.longest_s
        if self.settings.calibration.pointing:
            if pointing is None:
                return "there is no pointing"
            if objection := pointing.objection(source, self.settings):
                return objection
        end_by = self.calibration.pointing_expires(self.settings)
        diode_by = self.calibration.diode_expires(self.settings) - _GUARD_S
        start_by = end_by - longest_s["flux"] - _GUARD_S
        scan = self.scan("flux", source)
        if isinstance(scan, NextScan) and scan.start + self._lateness_s > diode_by:
            scan = self.scan("diode", source, then_s=self._allowed_s("flux"))
            start_by = diode_by = start_by - longest_s["diode"]
        if isinstance(scan, str):
            return scan
        if scan.start + self._lateness_s > start_by:
            return "the pointing would be too old"
        scan = scan._replace(start_by=min(scan.start_by, start_by, diode_by))
        return scan._replace(end_by=end_by) if scan.kind == "flux" and end_by < math.inf else scan

    def scan(
        self, kind: ScanKind, source: Source, wrap_az_deg: float | None = None, then_s: float = 0.0
    ) -> NextScan | str:
        """By the sky and the mount alone. The source must stay in reach for ``then_s`` more."""
        mount, origin, time = self.programme.mount, self.dish.position, self.now.utc
        approach = mount.approach(
            source,
            origin,
            time,
            self._allowed_s(kind) + then_s + self._lateness_s + _GUARD_S,
            wrap_az_deg=wrap_az_deg,
            tracking=self.dish.tracking == source.name,
            patience_s=self.patience_s,
            guard_slew=True,
        )
        if isinstance(approach, str):
            return OBSTACLES[approach]
        start, goal, latest_start = approach
        if not self.dish.obeys_wrap:
            nearest = goal._replace(
                az_deg=nearest_wrap_deg(mount.limits, goal.az_deg, origin.az_deg)
            )
            is_other = abs(nearest.az_deg - goal.az_deg) > 180
            if is_other and not mount.slew_is_safe(origin, nearest, time):
                return OBSTACLES["slew"]
        start_by, longest_s = latest_start + self._lateness_s, self.dish.longest_s[kind]
        return NextScan(kind, source, goal, start, start_by, longest_s)

    def before_maintenance(self, scan: NextScan) -> NextScan | None:
        """The scan, with a deadline that has it over before the next window, if it can be."""
        start_by = min([scan.start_by, *(start - scan.duration_s for start, _ in self.closed[:1])])
        if scan.start + self.now.slack_s >= start_by and start_by != scan.start_by:
            return None
        return scan._replace(start_by=start_by)

    def leaves_dish_for_sun(self, scan: NextScan) -> bool:
        """Whether it may be the last before maintenance, and ends where the Sun then passes."""
        mount, end = self.programme.mount, scan.start + scan.duration_s
        return any(
            mount.sun_reaches(scan.position, end, min(reopens, end + DAY))
            for closes, reopens in self.closed[:1]
            if mount.slew_sun_deg and end + _LAST_MOVE_S > closes
        )

    def after(self, scan: NextScan) -> "ScanCheck":
        """The same check as it will stand when a scan has ended well."""
        end, calibration = scan.start + scan.duration_s, replace(self.calibration)
        if scan.kind == "pointing":
            calibration.pointing = Pointing(scan.source, end)
        elif scan.kind == "diode":
            calibration.diode_at = end
        elif pointing := calibration.pointing:
            calibration.pointing = replace(pointing, served=pointing.served.copy())
            calibration.serve(scan.source)
        position = self.programme.mount.position(scan.source, end, scan.position.az_deg)
        dish = self.dish._replace(position=position, tracking=scan.source.name)
        return replace(self, calibration=calibration, now=self.now._replace(utc=end), dish=dish)

    def at(self, time: float) -> "ScanCheck":
        """The same check as it will stand if the dish waits until a time."""
        if time <= self.now.utc:
            return self
        return replace(
            self, now=self.now._replace(utc=time), dish=self.dish._replace(tracking=None)
        )

    def measured(self, source: Source) -> "ScanCheck | None":
        """The same check once a source is measured, after a diode scan if it needs one."""
        check = self
        for _ in ("diode", "flux"):
            scan = check.measure(source)
            if isinstance(scan, str) or not check.before_maintenance(scan):
                break
            check = check.after(scan)
            if scan.kind == "flux":
                return check
        return None

    @property
    def settings(self) -> Settings:
        return self.programme.settings

    @property
    def _lateness_s(self) -> float:
        """How much later than foreseen the dish may come on source, with nothing wrong."""
        return _LATENCY_S + _REAL_LATENCY_S * self.now.speed + self.dish.slew_scatter_s

    def _allowed_s(self, kind: ScanKind) -> float:
        """The controller checks its limits for the configured length, however quick the dish."""
        return max(self.dish.longest_s[kind], self.programme.configured.timing.scan_s(kind))
