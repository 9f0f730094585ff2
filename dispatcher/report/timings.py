"""How long the period's scans and slews took, against what the settings say."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from dispatcher.protocol.base import Message
from dispatcher.report.record import Record
from dispatcher.sky.mount import Mount

_FEWEST_SAMPLES = 3
_TOLERANCE, _TOLERANCE_S = 0.1, 2.0
_MOST_SLEWS = 2000  # the latest: more would only slow a year's report
_SLOWEST = 4.0  # times the configured; a longer gap held a stop as well as a slew


class Timing(Message):
    """Medians, so that a stray scan or stop does not move them."""

    name: str
    configured_s: float
    measured_s: float
    samples: int
    differs: bool


def timings(record: Record) -> list[Timing]:
    """A row for each kind of scan that was made, and for the slews of each axis."""
    samples = defaultdict(list)
    for name, configured_s, measured_s in (*_scans(record), *_slews(record)):
        samples[name].append((configured_s, measured_s))
    return [_timing(name, pairs) for name, pairs in sorted(samples.items())]


def _timing(name: str, pairs: list[tuple[float, float]]) -> Timing:
    configured_s, measured_s = map(median, zip(*pairs, strict=True))
    is_apart = abs(measured_s - configured_s) > max(_TOLERANCE * configured_s, _TOLERANCE_S)
    return Timing(
        name=name,
        configured_s=round(configured_s, 1),
        measured_s=round(measured_s, 1),
        samples=len(pairs),
        differs=is_apart and len(pairs) >= _FEWEST_SAMPLES,
    )


def _scans(record: Record) -> Iterator[tuple[str, float, float]]:
    for scan in record.scans:
        if scan.outcome == "ok":
            yield scan.kind, record.settings.timing.scan_s(scan.kind), scan.end - scan.start


def _slews(record: Record) -> Iterator[tuple[str, float, float]]:
    """Each move goes by its slower axis, so that one failing drive shows."""
    mount, sources = Mount(record.settings), record.by_name
    for last, scan in pairwise(record.scans[-_MOST_SLEWS:]):
        is_known = all(s.source in sources and not math.isnan(s.az_deg) for s in (last, scan))
        if is_known and last.outcome == "ok" and last.source != scan.source:
            origin = mount.position(sources[last.source], last.end, last.az_deg)
            goal = mount.position(sources[scan.source], scan.start, scan.az_deg)
            configured_s, gap_s = mount.slew_s(origin, goal), scan.start - last.end
            if gap_s <= _SLOWEST * configured_s:
                tilt_s = mount.slew_s(origin, goal._replace(az_deg=origin.az_deg))
                axis = "elevation" if tilt_s >= configured_s else "azimuth"
                yield f"slew in {axis}", configured_s, gap_s
