"""The dispatcher's answers and events as lines of text, with nothing a terminal would act on."""

import math
from collections.abc import Iterable, Iterator, Sequence

from dispatcher.protocol.event import Event
from dispatcher.protocol.views import Explanation, Slot, Snapshot, Timers, Window
from dispatcher.text.iso import clock_time, span
from dispatcher.text.plain import counted, printable
from dispatcher.units import DAY

NEXT_REGIONS = 5
NAMES_SHOWN = 6

Row = tuple[str, str]


def status_lines(snapshot: Snapshot) -> list[str]:
    rows = [
        *(("ALARM", f"{a.kind} since {_minute(a.since)}: {a.message}") for a in snapshot.alarms),
        ("Time", _clock(snapshot)),
        *_dish(snapshot),
        *_timers(snapshot.timers, snapshot.time),
        ("Weather", _weather(snapshot)),
        ("Overdue", f"{snapshot.overdue:,} of {counted(snapshot.sources, 'source')}"),
        *_requests(snapshot),
    ]
    return _table([(snapshot.state.upper(), snapshot.detail), *rows])


def why_lines(explanation: Explanation) -> list[str]:
    def moment(time: float | None, otherwise: str = "") -> str:
        return otherwise if time is None else _when(time, explanation.time)

    region = f", in region {explanation.region}" if explanation.region else ""
    return _table(
        [
            ("Source", f"{explanation.source}{region}"),
            ("Cadence", span(explanation.cadence_days * DAY)),
            ("Last measured", moment(explanation.last_measured, "never")),
            ("Due", moment(explanation.due)),
            ("Next expected", moment(explanation.next_expected, "not foreseen")),
            *(("Now", sentence) for sentence in explanation.blockers),
        ]
    )


def forecast_lines(slots: Sequence[Slot]) -> list[str]:
    width = max(len(name) for name in ("Region", *(slot.region for slot in slots)))
    heading = f"{'Start (UTC)':16}  {'Length':>7}  {'Region':{width}}  Sources"
    return [
        heading,
        *(
            printable(
                f"{clock_time(slot.start)[:16]}  {span(slot.end - slot.start):>7}  "
                f"{slot.region:{width}}  {len(slot.sources):>3}  {_some(slot.sources, 3)}"
            ).rstrip()
            for slot in slots
        ),
    ]


def event_line(event: Event) -> str:
    level = event.level if event.level == "info" else event.level.upper()
    message = " ".join(line.strip() for line in event.message.split("\n"))
    return printable(f"{clock_time(event.time)[:19]}  {level:7}  {event.kind:20}  {message}")


def _table(rows: Iterable[Row]) -> list[str]:
    """Labels on the left, each given once however many lines it has."""
    lines, previous = [], None
    for label, text in rows:
        for line in text.split("\n"):
            lines.append(printable(f"{'' if label == previous else label:13}  {line}"))
            previous = label
    return lines


def _minute(time: float) -> str:
    return f"{clock_time(time)[:16]} UTC"


def _when(time: float, now: float) -> str:
    distance = f"in {span(time - now)}" if time > now else f"{span(now - time)} ago"
    return f"{_minute(time)} ({distance})"


def _some(names: Sequence[str], most: int = NAMES_SHOWN) -> str:
    return ", ".join(names[:most]) + (", …" if len(names) > most else "")


def _clock(snapshot: Snapshot) -> str:
    speed = snapshot.simulator_speed
    notes = [f"simulated dish, ×{speed:g}"] if speed else []
    notes += ["synthetic sky"] if snapshot.synthetic else []
    return clock_time(snapshot.time) + (f" ({'; '.join(notes)})" if notes else "")


def _dish(snapshot: Snapshot) -> Iterator[Row]:
    if dish := snapshot.dish:
        yield "Dish", f"{snapshot.dish_state} at az {dish.az_deg:.1f}°, el {dish.el_deg:.1f}°"
    else:
        yield "Dish", "no word from the controller"
    if scan := snapshot.scan:
        left = span(max(scan.expected_end - snapshot.time, 0))
        rest = f"{len(snapshot.tour)} to go in {scan.region}"
        yield "Scan", f"{scan.kind} on {scan.source}, {left} left; {rest}"
    else:
        yield "Scan", "none"
    closed = [(window.start, window.end or math.inf) for window in snapshot.maintenance]
    coming = [s for s in snapshot.upcoming if not any(a < s.end and s.start < b for a, b in closed)]
    if scan and coming and coming[0].region == scan.region:
        del coming[0]
    del coming[NEXT_REGIONS:]
    regions = ", ".join(f"{slot.region} at {clock_time(slot.start)[11:16]}" for slot in coming)
    yield "Next regions", regions or "none foreseen"


def _timers(timers: Timers | None, now: float) -> Iterator[Row]:
    if timers is None:
        return

    def life(expires: float | None, detail: str = "") -> str:
        return f"good for {span(expires - now)}{detail}" if expires and expires > now else "needed"

    yield "Pointing", life(timers.pointing_expires, f", on {timers.pointing_source}")
    yield "Noise diode", life(timers.diode_expires)
    ages = [
        f"{name} {'not yet' if time is None else f'{span(now - time)} ago'}"
        for name, time in timers.calibrators.items()
    ]
    for first in range(0, len(ages), 4):
        yield "Calibrators", ", ".join(ages[first : first + 4])


def _weather(snapshot: Snapshot) -> str:
    weather = snapshot.weather
    if weather is None:
        return "no reading"
    gust = "" if weather.gust_mps is None else f", gusts {weather.gust_mps:.1f} m/s"
    age = span(max(snapshot.time - weather.time, 0))
    return f"wind {weather.wind_mps:.1f} m/s{gust}, read {age} ago"


def _requests(snapshot: Snapshot) -> Iterator[Row]:
    if snapshot.pause:
        yield "Pause", _window(snapshot.pause)
    for window in snapshot.maintenance:
        yield "Maintenance", f"{window.id}: {_window(window)}"
    for asked in snapshot.opportunities:
        yield "Opportunity", f"{asked.source} for {asked.by}, expires {_minute(asked.expires)}"
    if snapshot.disabled:
        yield "Disabled", f"{counted(len(snapshot.disabled), 'source')}: {_some(snapshot.disabled)}"


def _window(window: Window) -> str:
    end = "resumed" if window.end is None else _minute(window.end)
    reason = f" ({window.reason})" if window.reason else ""
    return f"from {_minute(window.start)} until {end}, by {window.by}{reason}"
