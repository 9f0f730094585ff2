"""How long the period's scans and slews took, against what the settings say."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import get_args

from dispatcher.protocol.base import Message
from dispatcher.report.record import Record
from dispatcher.settings.timing import ScanKind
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
    """A row for each kind of scan that was made, and one for the slews."""
    good = [scan for scan in record.scans if scan.outcome == "ok"]
    samples = {
        kind: [
            (record.settings.timing.scan_s(kind), s.end - s.start) for s in good if s.kind == kind
        ]
        for kind in get_args(ScanKind)
    }
    samples["slew"] = list(_slews(record))
    return [_timing(name, pairs) for name, pairs in samples.items() if pairs]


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


def _slews(record: Record) -> Iterator[tuple[float, float]]:
    """The configured time for each move from one source to the next, and the time between them."""
    mount, sources = Mount(record.settings), record.by_name
    for last, scan in pairwise(record.scans[-_MOST_SLEWS:]):
        is_known = all(s.source in sources and not math.isnan(s.az_deg) for s in (last, scan))
        if is_known and last.outcome == "ok" and last.source != scan.source:
            origin = mount.position(sources[last.source], last.end, last.az_deg)
            goal = mount.position(sources[scan.source], scan.start, scan.az_deg)
            configured_s, gap_s = mount.slew_s(origin, goal), scan.start - last.end
            if gap_s <= _SLOWEST * configured_s:
                yield configured_s, gap_s
