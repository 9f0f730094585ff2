"""What a report is made from, whether a state directory or a scan log supplied it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from dispatcher.core.observing.opportunity import Opportunity
from dispatcher.protocol.event import Event
from dispatcher.protocol.scan import Scan
from dispatcher.report.activity import Stop, visits
from dispatcher.report.faults import PastAlarm
from dispatcher.settings import Settings
from dispatcher.sky.source import Source


@dataclass(frozen=True)
class Record:
    """A period of observing."""

    settings: Settings
    start: float
    end: float
    sources: Sequence[Source]
    cadence_s: Mapping[str, float]
    history: Sequence[Scan]
    """In time order, up to ``end``. Those before ``start`` tell only how old the sources were."""
    stops: Sequence[Stop] | None = None
    """``None`` if they are not known, as they are not from a scan log alone."""
    regions: Mapping[str, str] = field(default_factory=dict)
    """Each source's region, where the plan is known."""
    disabled: frozenset[str] = frozenset()
    measured_earlier: Mapping[str, float] = field(default_factory=dict)
    """The last measurement of any source that has none in ``history``."""
    has_events: bool = False
    """Whether there was an event log, from which the following come."""
    alarms: Sequence[PastAlarm] = ()
    events: Sequence[Event] = ()
    """The period's events that tell of orders, and of how requests ended."""
    standing_requests: Sequence[Opportunity] = ()

    @cached_property
    def by_name(self) -> dict[str, Source]:
        return {source.name: source for source in self.sources}

    @cached_property
    def scans(self) -> list[Scan]:
        """The period's own scans."""
        return [scan for scan in self.history if scan.end > self.start]

    @cached_property
    def measured(self) -> defaultdict[str, list[float]]:
        """When each source's good flux scans ended."""
        times = defaultdict(list)
        for scan in self.history:
            if scan.is_measurement:
                times[scan.source].append(scan.end)
        return times

    @cached_property
    def tours(self) -> list[list[Scan]]:
        """Each visit that measured something: its pointing, then its measurements."""
        listed = (scan for scan in self.scans if scan.source in self.by_name)
        runs = (run for run in visits(listed) if run[0].kind == "pointing")
        tours = ([run[0], *(scan for scan in run if scan.is_measurement)] for run in runs)
        return [tour for tour in tours if len(tour) > 1]

    def last_measured(self, name: str) -> float | None:
        return self.measured[name][-1] if self.measured[name] else self.measured_earlier.get(name)

    def due(self, name: str) -> float:
        """A source that was never measured has been waiting since the history began."""
        began = self.history[0].start if self.history else self.start
        return (self.last_measured(name) or began) + self.cadence_s[name]

    def count(self, name: str) -> int:
        """A source's measurements in the period."""
        return sum(time > self.start for time in self.measured[name])

    def gaps(self, name: str) -> list[tuple[float, float]]:
        """Each of a source's measurements in the period, after the one before it."""
        return [(a, b) for a, b in pairwise(self.measured[name]) if b > self.start]

    def gaps_s(self, name: str) -> list[float]:
        return [end - start for start, end in self.gaps(name)]
