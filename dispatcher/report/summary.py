"""A period of observing in a few figures. The text, the JSON and the HTML report all show these."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from dispatcher.protocol.base import Instant, Message
from dispatcher.protocol.event_kinds import Kind
from dispatcher.report.losses import in_words
from dispatcher.report.overdue import Overdue, overdue
from dispatcher.report.record import Record
from dispatcher.report.time_use import TimeUse
from dispatcher.report.timings import Timing, timings
from dispatcher.sky.mount import Mount
from dispatcher.text.plain import counted
from dispatcher.units import DAY, HOUR

_GRACE_S = HOUR  # a gap is on time if it is no longer than the cadence and this


class Calibrator(Message):
    name: str
    measurements: int
    last_measured: Instant | None
    longest_wait_s: float


class Loss(Message):
    cause: str
    """A stable name. For a fault it is the alarm's kind."""
    description: str
    seconds: float


class AlarmEntry(Message):
    kind: str
    source: str | None
    message: str
    start: Instant
    end: Instant | None


class OrderEntry(Message):
    time: Instant
    by: str
    action: str
    accepted: bool
    message: str


class RequestEntry(Message):
    source: str
    outcome: Literal["met", "missed", "waiting"]
    message: str


class OverdueEntry(Message):
    source: str
    last_measured: Instant | None
    late_s: float
    cause: str
    evidence: str


class Summary(Message):
    site: str
    time_zone: str
    since: Instant
    until: Instant
    sources: int
    sources_measured: int
    measurements: int
    scans: dict[str, int]
    """By outcome, or as `rejected`."""
    gaps: int
    """Between a target's measurements: those that ended in the period, Sun passages apart."""
    on_time_share: float | None
    calibrators: list[Calibrator]
    spent_s: dict[str, float]
    """By use. These add up to the period."""
    lost: list[Loss]
    timings: list[Timing]
    alarms: list[AlarmEntry]
    orders: list[OrderEntry]
    requests: list[RequestEntry]
    overdue: list[OverdueEntry]
    """At the end of the period, the latest first."""


def summarise(record: Record, time_use: TimeUse | None = None) -> Summary:
    time_use = time_use or TimeUse(record)
    measured = [scan.source for scan in record.scans if scan.is_measurement]
    on_time = list(_on_time(record))
    spent_s = time_use.totals_s([record.start, record.end])
    return Summary(
        site=record.settings.site.name,
        time_zone=record.settings.site.time_zone,
        since=record.start,
        until=record.end,
        sources=len(record.sources),
        sources_measured=len(set(measured)),
        measurements=len(measured),
        scans=Counter("rejected" if scan.rejected else scan.outcome for scan in record.scans),
        gaps=len(on_time),
        on_time_share=round(sum(on_time) / len(on_time), 4) if on_time else None,
        calibrators=list(_calibrators(record)),
        spent_s={use: round(float(seconds), 1) for use, [seconds] in spent_s.items()},
        lost=[
            Loss(cause=cause, description=in_words(cause), seconds=round(seconds, 1))
            for cause, seconds in time_use.lost_s().items()
        ],
        timings=timings(record),
        alarms=[
            AlarmEntry(kind=a.kind, source=a.source, message=a.message, start=a.time, end=end)
            for a, end in record.alarms
        ],
        orders=list(_orders(record)),
        requests=list(_requests(record)),
        overdue=_overdue(record, overdue(record, time_use)),
    )


def _on_time(record: Record) -> Iterator[bool]:
    mount = Mount(record.settings)
    for source in (source for source in record.sources if not source.is_calibrator):
        for start, end in record.gaps(source.name):
            if end - start <= record.cadence_s[source.name] + _GRACE_S:
                yield True
            elif all(mount.covering_body(source, t) != "sun" for t in np.arange(start, end, DAY)):
                yield False


def _calibrators(record: Record) -> Iterator[Calibrator]:
    for name in (source.name for source in record.sources if source.is_calibrator):
        last = record.last_measured(name)
        yield Calibrator(
            name=name,
            measurements=record.count(name),
            last_measured=last,
            longest_wait_s=round(max([record.end - (last or record.start), *record.gaps_s(name)])),
        )


def _orders(record: Record) -> Iterator[OrderEntry]:
    for event in record.events:
        if event.kind in (Kind.REQUEST_ACCEPTED.label, Kind.REQUEST_REFUSED.label):
            by, action = (str(event.data.get(key, "")) for key in ("by", "action"))
            yield OrderEntry(
                time=event.time,
                by=by,
                action=action,
                accepted=event.kind == Kind.REQUEST_ACCEPTED.label,
                message=event.message.removeprefix(f"{by} ({action}): "),
            )


def _requests(record: Record) -> Iterator[RequestEntry]:
    for event in record.events:
        if event.kind == Kind.OPPORTUNITY_EXPIRED.label:
            yield RequestEntry(source=event.source or "", outcome="missed", message=event.message)
        elif event.kind == Kind.OPPORTUNITY_DONE.label:
            yield RequestEntry(source=event.source or "", outcome="met", message=event.message)
    made: Counter[tuple[str, str]] = Counter()
    for each in record.standing_requests:  # a circle has one for each of its sources
        made[each.title, each.by] += each.measurements
    for (title, by), count in made.items():
        message = f"{by}'s request for {title} stands, with {counted(count, 'measurement')} so far"
        yield RequestEntry(source=title, outcome="waiting", message=message)


def _overdue(record: Record, late: Sequence[Overdue]) -> list[OverdueEntry]:
    return [
        OverdueEntry(
            source=entry.source.name,
            last_measured=record.last_measured(entry.source.name),
            late_s=round(entry.late_s),
            cause=entry.cause,
            evidence=entry.evidence,
        )
        for entry in late
    ]
