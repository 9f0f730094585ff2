"""The report on a period of observing."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from dispatcher.report import charts, sections
from dispatcher.report.figure import data_address
from dispatcher.report.overdue import Overdue, overdue
from dispatcher.report.page import as_csv, render
from dispatcher.report.record import Record
from dispatcher.report.time_use import TimeUse
from dispatcher.text.iso import iso
from dispatcher.units import HOUR

ROWS_A_CAUSE = 6
LONGEST_STOPS = 5
COLUMNS = (
    "name",
    "region",
    "cadence_h",
    "measurements",
    "mean_gap_h",
    "last_measured_utc",
    "overdue_h",
    "cause",
)


def report_page(record: Record, origin: str) -> str:
    time_use = TimeUse(record)
    late = overdue(record, time_use)
    calibrators = _calibrators(record)
    table = as_csv(COLUMNS, _source_rows(record, late))
    return render(
        "report.html",
        record=record,
        origin=origin,
        measurements=sum(scan.is_measurement for scan in record.scans),
        gaps=sections.Gaps.of(record),
        time=sections.time_spent(record, time_use),
        weather=_weather(record),
        calibrators=calibrators,
        calibrator_image=charts.calibrator_visits(record) if calibrators else None,
        late=late,
        causes=Counter(entry.cause for entry in late).most_common(),
        latest=_latest_of_each_cause(late),
        paper=sections.paper_plots(record),
        table=data_address("text/csv;charset=utf-8", table.encode("utf-8-sig")),
    )


def _weather(record: Record) -> dict[str, object] | None:
    if record.stops is None:
        return None
    stops = [
        (max(stop.start, record.start), min(stop.end or record.end, record.end))
        for stop in record.stops
        if stop.cause == "weather" and stop.start < record.end
    ]
    longest = sorted(stops, key=lambda stop: stop[0] - stop[1])[:LONGEST_STOPS]
    return {"count": len(stops), "longest": longest}


def _calibrators(record: Record) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for name in (source.name for source in record.sources if source.is_calibrator):
        last = record.last_measured(name)
        wait_s = record.end - (last or record.start)
        longest_s = max([wait_s, *record.gaps_s(name)])
        visits = _count(record, name)
        rows.append({"name": name, "visits": visits, "last": last, "longest_s": longest_s})
    return rows


def _latest_of_each_cause(late: Sequence[Overdue]) -> list[Overdue]:
    """Or else the sources behind the Sun, about which nothing can be done, would fill the table."""
    taken: defaultdict[str, list[Overdue]] = defaultdict(list)
    for entry in late:
        taken[entry.cause].append(entry)
    return [entry for entries in taken.values() for entry in entries[:ROWS_A_CAUSE]]


def _source_rows(record: Record, late: Sequence[Overdue]) -> list[list[object]]:
    lateness = {entry.source.name: [_hours(entry.late_s), entry.cause] for entry in late}
    rows: list[list[object]] = []
    for name in record.by_name:
        gaps_s, last = record.gaps_s(name), record.last_measured(name)
        rows.append(
            [
                name,
                record.regions.get(name),
                _hours(record.cadence_s[name]),
                _count(record, name),
                _hours(sum(gaps_s) / len(gaps_s)) if gaps_s else None,
                last and iso(last),
                *lateness.get(name, [None, None]),
            ]
        )
    return rows


def _count(record: Record, name: str) -> int:
    return sum(time > record.start for time in record.measured[name])


def _hours(seconds: float) -> float:
    return round(seconds / HOUR, 2)
