"""The summary on one screen, for a terminal or a message."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

from dispatcher.report.overdue import OUT_OF_REACH
from dispatcher.report.summary import AlarmEntry, Summary
from dispatcher.text.iso import clock_time, span
from dispatcher.text.plain import counted, listed, printable
from dispatcher.units import DAY, MINUTE

_MOST_LINES = 5  # under one heading; but every cause of lost time is shown
_HEADING_WIDTH = 13
_LONGEST_LINE = 160


def as_text(summary: Summary) -> str:
    sections = {
        "Measured": [_measured(summary)],
        "On time": [_on_time(summary)],
        "Calibrators": _calibrators(summary),
        "Time lost": _losses(summary),
        "Alarms": list(_alarms(summary)),
        "Orders": list(_orders(summary)),
        "Requests": _requests(summary),
        "Overdue": _overdue(summary),
        "Timings": [_timings(summary)],
    }
    lines = [printable(_period(summary)), ""]
    for heading, entries in sections.items():
        if len(entries) > _MOST_LINES and heading != "Time lost":
            left_out = len(entries) - _MOST_LINES + 1
            entries = [*entries[: _MOST_LINES - 1], f"and {left_out:,} more"]
        for number, entry in enumerate(map(printable, entries or ["none"])):
            cut = entry if len(entry) <= _LONGEST_LINE else f"{entry[: _LONGEST_LINE - 1]}…"
            lines.append(f"{'' if number else heading:<{_HEADING_WIDTH}}{cut}")
    return "\n".join(lines)


def _period(summary: Summary) -> str:
    since, until = (clock_time(time)[:16] for time in (summary.since, summary.until))
    local = datetime.fromtimestamp(summary.until, ZoneInfo(summary.time_zone))
    end = f"{until} UTC" + (f" ({local:%H:%M %Z})" if local.utcoffset() else "")
    return f"{summary.site}: the {span(summary.until - summary.since)} from {since} to {end}"


def _measured(summary: Summary) -> str:
    text = (
        f"{summary.sources_measured:,} of {counted(summary.sources, 'source')}, "
        f"in {counted(summary.measurements, 'good flux scan')}"
    )
    others = [f"{count:,} {outcome}" for outcome, count in summary.scans.items() if outcome != "ok"]
    return f"{text}; other scans: {listed(others)}" if others else text


def _on_time(summary: Summary) -> str:
    if summary.on_time_share is None:
        return "no measurement had an earlier one to compare with"
    return f"{summary.on_time_share:.0%} of {counted(summary.gaps, 'gap')} between measurements"


def _calibrators(summary: Summary) -> list[str]:
    done = [each.name for each in summary.calibrators if each.measurements]
    missed = [
        f"{c.name} (last {span(summary.until - c.last_measured)} ago)"
        if c.last_measured
        else f"{c.name} (never)"
        for c in summary.calibrators
        if not c.measurements
    ]
    groups = {"measured": done, "not measured": missed}
    return [f"{what}: {listed(names)}" for what, names in groups.items() if names]


def _losses(summary: Summary) -> list[str]:
    length_s = summary.until - summary.since
    return [
        f"{loss.description}: {span(loss.seconds)} ({loss.seconds / length_s:.0%})"
        for loss in summary.lost
        if loss.seconds >= MINUTE
    ]


def _alarms(summary: Summary) -> Iterator[str]:
    """One line for each kind, by its latest; those that still stand come first."""
    by_kind: dict[str, list[AlarmEntry]] = {}
    for alarm in sorted(summary.alarms, key=lambda alarm: (alarm.end is not None, -alarm.start)):
        by_kind.setdefault(alarm.kind, []).append(alarm)
    for kind, (last, *others) in by_kind.items():
        times = f" {len(others) + 1} times, last" if others else ""
        length = "still standing" if last.end is None else f"for {span(last.end - last.start)}"
        yield f"{kind}{times} at {_when(last.start, summary)}, {length}: {last.message}"


def _orders(summary: Summary) -> Iterator[str]:
    for order in reversed(summary.orders):  # if some must be left out, then the oldest
        action = order.action if order.accepted else f"{order.action} (refused)"
        yield f"{_when(order.time, summary)} {order.by}, {action}: {order.message}"


def _requests(summary: Summary) -> list[str]:
    groups = {
        outcome: [each.source for each in summary.requests if each.outcome == outcome]
        for outcome in ("met", "missed", "waiting")
    }
    return [f"{len(names):,} {what}: {listed(names)}" for what, names in groups.items() if names]


def _overdue(summary: Summary) -> list[str]:
    by_cause = Counter(entry.cause for entry in summary.overdue).most_common()
    if not by_cause:
        return []
    causes = ", ".join(f"{cause} {count:,}" for cause, count in by_cause)
    in_reach_first = sorted(summary.overdue, key=lambda entry: entry.cause in OUT_OF_REACH)
    latest = [f"{e.source} ({span(e.late_s)}, {e.cause})" for e in in_reach_first[:3]]
    return [f"{counted(len(summary.overdue), 'source')}: {causes}", f"such as {listed(latest)}"]


def _timings(summary: Summary) -> str:
    apart = [
        f"{each.name} {each.measured_s:.0f} s (configured {each.configured_s:.0f} s)"
        for each in summary.timings
        if each.differs
    ]
    return listed(apart) or ("as configured" if summary.timings else "no scan to time")


def _when(time: float, summary: Summary) -> str:
    """The time of day in UTC, with the date where that could be in doubt."""
    return clock_time(time)[11 if summary.until - time < DAY else 0 : 16]
