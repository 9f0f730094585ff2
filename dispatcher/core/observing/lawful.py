"""Whether a scan is lawful, and until when it may start.

This is the last check before a command: whatever a policy proposes, no scan leaves here unless it
is lawful for any start up to its deadline.
"""

from dataclasses import dataclass

from dispatcher.core.moment import Moment
from dispatcher.core.observing.calibration import Calibration
from dispatcher.core.scans import FreeDish, NextScan
from dispatcher.settings import Settings
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.mount import OBSTACLES, Mount
from dispatcher.sky.source import Source

_GUARD_S = 0.5  # kept between a deadline and the limit behind it
_LATENCY_S = 1.0  # a deadline nearer than this is not worth sending
_REAL_LATENCY_S = 0.03  # which counts for more at a simulator's speed


@dataclass(frozen=True)
class ScanCheck:
    """Where and when the dish stands free, and with what calibration."""

    settings: Settings
    mount: Mount
    calibration: Calibration
    now: Moment
    dish: FreeDish
    patience_s: float
    """How much later than foreseen the dish may come on source."""

    def point(self, source: Source, wrap_az_deg: float | None = None) -> NextScan | str:
        """A pointing scan, or why there can be none."""
        return self._scan("pointing", source, self.settings.timing.pointing_s, wrap_az_deg)

    def measure(self, source: Source) -> NextScan | str:
        """A flux scan, or the diode scan that must come first, or why there can be neither."""
        pointing, timing = self.calibration.pointing, self.settings.timing
        if pointing is None:
            return "there is no pointing"
        if objection := pointing.objection(source, self.settings):
            return objection
        diode_by = self.calibration.diode_expires(self.settings) - _GUARD_S
        start_by = self.calibration.pointing_expires(self.settings) - timing.flux_s - _GUARD_S
        scan = self._scan("flux", source, timing.flux_s)
        if isinstance(scan, NextScan) and scan.start + self._latency_s > diode_by:
            scan = self._scan("diode", source, timing.diode_s + timing.flux_s)
            start_by = diode_by = start_by - timing.diode_s
        if isinstance(scan, str):
            return scan
        if scan.start + self._latency_s > start_by:
            return "the pointing would be too old"
        return scan._replace(start_by=min(scan.start_by, start_by, diode_by))

    @property
    def _latency_s(self) -> float:
        return _LATENCY_S + _REAL_LATENCY_S * self.now.speed

    def _scan(
        self, kind: ScanKind, source: Source, on_source_s: float, wrap_az_deg: float | None = None
    ) -> NextScan | str:
        margin_s = self._latency_s + _GUARD_S
        approach = self.mount.approach(
            source,
            self.dish.position,
            self.now.utc,
            on_source_s + margin_s,
            wrap_az_deg=wrap_az_deg,
            tracking=self.dish.tracking == source.name,
            patience_s=self.patience_s,
        )
        if isinstance(approach, str):
            return OBSTACLES[approach]
        start_by = approach.latest_start + self._latency_s
        duration_s = self.settings.timing.scan_s(kind)
        return NextScan(kind, source, approach.position, approach.start, start_by, duration_s)
