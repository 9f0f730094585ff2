"""A visit in progress, and its next lawful scan.

This is the last check before a command: whatever a policy proposes, no scan leaves here unless it
is lawful for any start up to its deadline.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from dispatcher.core.calibration import Calibration
from dispatcher.core.moment import Moment
from dispatcher.settings import Settings
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import OBSTACLES, Mount
from dispatcher.sky.source import Source

OPPORTUNITY = "opportunity"
"""Stands for the region, in a visit made for a target of opportunity."""

_GUARD_S = 0.5  # kept between a deadline and the limit behind it
_LATENCY_S = 1.0  # a deadline nearer than this is not worth sending
_REAL_LATENCY_S = 0.03  # which counts for more at a simulator's speed


def title(region: str) -> str:
    return "Target of opportunity" if region == OPPORTUNITY else f"Region {region}"


@dataclass
class OpenVisit:
    region: str
    pointing_sources: list[Source]
    """The first is to be pointed on next, and the rest stand in. Empty once that is done."""
    wrap_az_deg: float
    tour: list[Source]
    """Still to be measured."""
    measured: int = 0
    skipped: list[str] = field(default_factory=list)


class Step(NamedTuple):
    """A scan that can be commanded now."""

    kind: ScanKind
    source: Source
    position: Position
    start: float
    start_by: float


@dataclass(frozen=True)
class Stance:
    """Where and when the dish stands free, and with what calibration."""

    settings: Settings
    mount: Mount
    calibration: Calibration
    now: Moment
    position: Position
    patience_s: float
    """How much later than foreseen the dish may come on source."""
    tracking: str | None = None

    def point(self, source: Source, wrap_az_deg: float | None = None) -> Step | str:
        """A pointing scan, or why there can be none."""
        return self._step("pointing", source, self.settings.timing.pointing_s, wrap_az_deg)

    def measure(self, source: Source) -> Step | str:
        """A flux scan, or the diode scan that must come first, or why there can be neither."""
        pointing, timing = self.calibration.pointing, self.settings.timing
        if pointing is None:
            return "there is no pointing"
        if objection := pointing.objection(source, self.settings):
            return objection
        diode_by = self.calibration.diode_expires(self.settings) - _GUARD_S
        start_by = self.calibration.pointing_expires(self.settings) - timing.flux_s - _GUARD_S
        step = self._step("flux", source, timing.flux_s)
        if isinstance(step, Step) and step.start + self._latency_s > diode_by:
            step = self._step("diode", source, timing.diode_s + timing.flux_s)
            start_by = diode_by = start_by - timing.diode_s
        if isinstance(step, str):
            return step
        if step.start + self._latency_s > start_by:
            return "the pointing would be too old"
        return step._replace(start_by=min(step.start_by, start_by, diode_by))

    @property
    def _latency_s(self) -> float:
        return _LATENCY_S + _REAL_LATENCY_S * self.now.speed

    def _step(
        self, kind: ScanKind, source: Source, on_source_s: float, wrap_az_deg: float | None = None
    ) -> Step | str:
        margin_s = self._latency_s + _GUARD_S
        approach = self.mount.approach(
            source,
            self.position,
            self.now.utc,
            on_source_s + margin_s,
            wrap_az_deg=wrap_az_deg,
            tracking=self.tracking == source.name,
            patience_s=self.patience_s,
        )
        if isinstance(approach, str):
            return OBSTACLES[approach]
        start_by = approach.latest_start + self._latency_s
        return Step(kind, source, approach.position, approach.start, start_by)
