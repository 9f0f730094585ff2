"""The report on a period of observing."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from dispatcher.report import charts, sections
from dispatcher.report.figure import data_address
from dispatcher.report.page import as_csv, render
from dispatcher.report.record import Record
from dispatcher.report.summary import OverdueEntry, summarise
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
    summary = summarise(record, time_use)
    table = as_csv(COLUMNS, _source_rows(record, summary.overdue))
    return render(
        "report.html",
        record=record,
        origin=origin,
        summary=summary,
        gaps=sections.Gaps.of(record),
        time=sections.time_spent(record, time_use),
        weather=_weather(record),
        calibrator_image=charts.calibrator_visits(record) if summary.calibrators else None,
        causes=Counter(entry.cause for entry in summary.overdue).most_common(),
        latest=_latest_of_each_cause(summary.overdue),
        paper=sections.paper_plots(record),
        table=data_address("text/csv;charset=utf-8", table.encode("utf-8-sig")),
    )


def _weather(record: Record) -> dict[str, object] | None:
    if record.stops is None:
        return None
    stops = [
        (max(stop.start, record.start), min(stop.until, record.end))
        for stop in record.stops
        if stop.cause == "weather" and stop.start < record.end and stop.until > record.start
    ]
    longest = sorted(stops, key=lambda stop: stop[0] - stop[1])[:LONGEST_STOPS]
    return {"count": len(stops), "longest": longest}


def _latest_of_each_cause(late: Sequence[OverdueEntry]) -> list[OverdueEntry]:
    """Or else the sources behind the Sun, about which nothing can be done, would fill the table."""
    taken: defaultdict[str, list[OverdueEntry]] = defaultdict(list)
    for entry in late:
        taken[entry.cause].append(entry)
    return [entry for entries in taken.values() for entry in entries[:ROWS_A_CAUSE]]


def _source_rows(record: Record, late: Sequence[OverdueEntry]) -> list[list[object]]:
    lateness = {entry.source: [_hours(entry.late_s), entry.cause] for entry in late}
    rows: list[list[object]] = []
    for name in record.by_name:
        gaps_s, last = record.gaps_s(name), record.last_measured(name)
        rows.append(
            [
                name,
                record.regions.get(name),
                _hours(record.cadence_s[name]),
                record.count(name),
                _hours(sum(gaps_s) / len(gaps_s)) if gaps_s else None,
                last and iso(last),
                *lateness.get(name, [None, None]),
            ]
        )
    return rows


def _hours(seconds: float) -> float:
    return round(seconds / HOUR, 2)
