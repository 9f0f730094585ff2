"""How long this dish really takes, from the controller's own reports."""

from collections import Counter
from dataclasses import dataclass, field
from typing import get_args

from dispatcher.core.commanding import estimators
from dispatcher.core.commanding.estimators import AXES, Length, Slew
from dispatcher.core.log import Log
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.views import TimingView
from dispatcher.settings.timing import ScanKind, Timing
from dispatcher.sky.slew import Drives, slew_s

_KINDS: tuple[ScanKind, ...] = get_args(ScanKind)
_SAMPLES_KEPT = 30  # of each group, so that the estimate follows a drift
_LONG_SLEW_DEG = 10.0  # longer ones are rare, and show the rate, so they are kept apart
_LEAST_SCANS, _LEAST_SLEWS = 3, 6
_FIRST_SCAN_DOUBT = 0.1
_EXACT_S = 0.25
_MOVED, _PARTED, _AGREED = 0.015, 0.10, 0.05  # shares of a value
_TRIAL_SLEWS = [move for deg in (3.0, 60.0) for move in ((0.0, deg), (deg, 0.0), (-deg, 0.0))]


@dataclass
class Samples:
    """The latest measurements, which outlive a restart."""

    configured: dict[str, float] = field(default_factory=dict)
    """The timings that they were taken under. A change there says that the dish has changed."""
    scans_s: dict[str, list[float]] = field(default_factory=dict)
    slews: dict[str, list[Slew]] = field(default_factory=dict)
    """By the slower axis, and long ones apart from short."""
    differing: list[str] = field(default_factory=list)


class Timings:
    def __init__(self, log: Log, configured: Timing, samples: Samples) -> None:
        self._log, self.samples = log, samples
        self.configure(configured)

    def configure(self, configured: Timing) -> None:
        values = configured.model_dump(exclude={"profile", "learn"})
        if values != self.samples.configured or not configured.learn:
            self.samples = Samples(values)
        self.configured, self._unfitted = configured, 0
        self._lengths = {kind: self._length(kind) for kind in _KINDS}
        self._fit()

    @property
    def longest_s(self) -> dict[ScanKind, float]:
        return {kind: length.longest_s for kind, length in self._lengths.items()}

    def add_scan(self, kind: ScanKind, seconds: float) -> None:
        if self.configured.learn:
            samples_s = self.samples.scans_s.setdefault(kind, [])
            samples_s[:] = [*samples_s, round(seconds, 2)][-_SAMPLES_KEPT:]
            if samples_s != [self._lengths[kind].longest_s] * len(samples_s):
                self._lengths[kind] = self._length(kind)
                self._compare()

    def add_slew(self, turn_deg: float, tilt_deg: float, seconds: float) -> None:
        if not self.configured.learn:
            return
        slew = round(turn_deg, 3), round(tilt_deg, 3), round(max(seconds, 0.0), 2)
        predicted_s = slew_s(self._drives, turn_deg, tilt_deg)
        is_el = predicted_s > slew_s(self._drives, turn_deg, 0.0)
        axis, degrees = ("el", tilt_deg) if is_el else (AXES[1 + (turn_deg < 0)], turn_deg)
        group = self.samples.slews.setdefault(f"{axis} {_size(degrees)}", [])
        group[:] = [*group, slew][-_SAMPLES_KEPT:]
        self._unfitted += abs(seconds - predicted_s) > _EXACT_S
        if self._unfitted > sum(map(len, self.samples.slews.values())) // 8:
            self._fit()

    def has_left(self, in_force: Timing) -> bool:
        """Whether the measurements have moved far enough from some timings to plan again."""
        if self.measured == in_force:
            return False
        pairs = [(self.measured.scan_s(kind), in_force.scan_s(kind)) for kind in _KINDS]
        drives = Drives.of(in_force)
        pairs += [(slew_s(self._drives, *move), slew_s(drives, *move)) for move in _TRIAL_SLEWS]
        return any(abs(new - old) > max(_MOVED * old, 1.5) for new, old in pairs)

    def views(self) -> tuple[TimingView, ...]:
        counts = self._counts()
        return tuple(
            TimingView(
                name=name,
                configured=configured,
                measured=round(getattr(self.measured, name), 4) if self._is_known(name) else None,
                samples=counts[name],
                scatter_s=round(self._scatter_s(name), 1) if self._is_known(name) else None,
                differs=name in self.samples.differing,
            )
            for name, configured in self.samples.configured.items()
            if self.configured.learn
        )

    def _length(self, kind: ScanKind) -> Length:
        configured_s, samples_s = self.configured.scan_s(kind), self.samples.scans_s.get(kind, [])
        if len(samples_s) >= _LEAST_SCANS:
            return estimators.scan_length(samples_s)
        slowest_s = max(samples_s, default=0.0)
        is_slow = slowest_s > configured_s + _EXACT_S
        return Length(
            configured_s, slowest_s * (1 + _FIRST_SCAN_DOUBT) if is_slow else configured_s
        )

    def _fit(self) -> None:
        slews = [slew for group in self.samples.slews.values() for slew in group]
        self._drives, self.slew_scatter_s, self._unfitted = Drives.of(self.configured), 0.0, 0
        if len(slews) >= _LEAST_SLEWS:
            self._drives, self.slew_scatter_s = estimators.fit_drives(self._drives, slews)
        self._compare()

    def _compare(self) -> None:
        """Log each timing that has parted from its setting, or come back to it."""
        scans = {f"{kind}_s": length.typical_s for kind, length in self._lengths.items()}
        self.measured = self.configured.model_copy(update=scans | self._drives._asdict())
        differing = self.samples.differing
        for name, configured in self.samples.configured.items():
            measured = getattr(self.measured, name)
            least = 0.0 if "rate" in name else 50.0 if "overhead" in name else 20.0
            share = abs(measured - configured) / max(configured, least)
            if name not in differing and share > _PARTED and self._is_known(name):
                differing.append(name)
                kind, verdict = Kind.TIMING_DIFFERS, "The dish differs from its settings"
            elif name in differing and share < _AGREED:
                differing.remove(name)
                kind, verdict = Kind.TIMING_AGREES, "The dish agrees with its settings again"
            else:
                continue
            message = f"{verdict}: timing.{name} is {configured:.4g}, and measures {measured:.4g}"
            self._log.note(kind, message, name=name, configured=configured, measured=measured)

    def _counts(self) -> Counter[str]:
        """How many samples speak for each timing. Only long slews show a rate."""
        counts = Counter({f"{kind}_s": len(each) for kind, each in self.samples.scans_s.items()})
        for axis in AXES:
            for name, size in (("rate_deg_s", "long"), ("overhead_s", "short")):
                counts[f"{axis}_{name}"] = len(self.samples.slews.get(f"{axis} {size}", ()))
        return counts

    def _is_known(self, name: str) -> bool:
        return self._counts()[name] >= (_LEAST_SLEWS if name in Drives._fields else _LEAST_SCANS)

    def _scatter_s(self, name: str) -> float:
        lengths = {f"{kind}_s": length for kind, length in self._lengths.items()}
        length = lengths.get(name)
        return max(length.longest_s - length.typical_s, 0.0) if length else self.slew_scatter_s


def _size(degrees: float) -> str:
    return "long" if abs(degrees) > _LONG_SLEW_DEG else "short"
