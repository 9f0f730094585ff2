"""The dispatcher's answers and events as lines of text, with nothing a terminal would act on."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime

from dispatcher.protocol import views
from dispatcher.protocol.event import Event
from dispatcher.protocol.next_steps import NEXT_STEPS
from dispatcher.protocol.views import Explanation, Slot, Snapshot
from dispatcher.text.iso import clock_time, span
from dispatcher.text.plain import counted, printable
from dispatcher.text.times import zone_named
from dispatcher.units import DAY

SLOTS_SHOWN = 9
NAMES_SHOWN = 6

Row = tuple[str, str]


def status_lines(snapshot: Snapshot) -> list[str]:
    rows = [
        *map(_alarm, snapshot.alarms),
        *_clocks(snapshot),
        *_dish(snapshot),
        *_decision(snapshot.decision),
        *_in_lines("Coming", _coming(snapshot) or ["none foreseen"], 3),
        *_timers(snapshot),
        *_weather(snapshot),
        *_timings(snapshot.timings),
        ("Overdue", f"{snapshot.overdue:,} of {counted(snapshot.sources, 'source')}"),
        *_standing_orders(snapshot),
    ]
    return _table([(snapshot.state.upper(), snapshot.detail), *rows])


def why_lines(explanation: Explanation) -> list[str]:
    def moment(time: float | None, otherwise: str = "") -> str:
        return otherwise if time is None else _when(time, explanation.time)

    name, members = explanation.source, explanation.members
    region = f", in region {explanation.region}" if explanation.region else ""
    return _table(
        [
            ("Region", name) if members else ("Source", f"{name}{region}"),
            *_in_lines("Also called", explanation.aliases, 4),
            ("Cadence", span(explanation.cadence_days * DAY)),
            ("Last measured", moment(explanation.last_measured, "never")),
            ("Due", moment(explanation.due)),
            ("Next expected", moment(explanation.next_expected, "not foreseen")),
            *(("Now", sentence) for sentence in explanation.blockers),
            *_in_lines("Sources", members, 6),
        ]
    )


def forecast_lines(slots: Sequence[Slot]) -> list[str]:
    width = max(len(name) for name in ("Region", *map(_title, slots)))
    heading = f"{'Start (UTC)':16}  {'Length':>7}  {'Region':{width}}  Sources"
    return [
        heading,
        *(
            printable(
                f"{clock_time(slot.start)[:16]}  {span(slot.end - slot.start):>7}  "
                f"{_title(slot):{width}}  {len(slot.sources):>3}  {_some(slot.sources, 3)}"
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


def _in_lines(label: str, items: Sequence[str], each: int) -> list[Row]:
    return [(label, ", ".join(items[at : at + each])) for at in range(0, len(items), each)]


def _local(time: float, snapshot: Snapshot) -> datetime:
    zone = zone_named(snapshot.site.time_zone) if snapshot.site else None
    return datetime.fromtimestamp(time, zone or UTC)


def _title(slot: Slot) -> str:
    return f"request {slot.request}" if slot.request else slot.region


def _alarm(alarm: views.Alarm) -> Row:
    seen = f", acknowledged by {alarm.acknowledged_by}" if alarm.acknowledged_by else ""
    step = f"\nNext step: {NEXT_STEPS[alarm.kind]}" if alarm.kind in NEXT_STEPS else ""
    return "ALARM", f"{alarm.kind} since {_minute(alarm.since)}{seen}: {alarm.message}{step}"


def _clocks(snapshot: Snapshot) -> Iterator[Row]:
    speed = snapshot.simulator_speed
    notes = [f"simulated dish, ×{speed:g}"] if speed else []
    notes += ["synthetic sky"] if snapshot.synthetic else []
    yield "Time", clock_time(snapshot.time) + (f" ({'; '.join(notes)})" if notes else "")
    if (local := _local(snapshot.time, snapshot)).utcoffset():
        yield "Local time", f"{local:%A %H:%M %Z}"


def _dish(snapshot: Snapshot) -> Iterator[Row]:
    if dish := snapshot.dish:
        yield "Dish", f"{snapshot.dish_state} at az {dish.az_deg:.1f}°, el {dish.el_deg:.1f}°"
    else:
        yield "Dish", "no word from the controller"
    if scan := snapshot.scan:
        left = span(max(scan.expected_end - snapshot.time, 0))
        rest = f"; {len(snapshot.tour)} to go in {scan.region}" if snapshot.tour else ""
        yield "Scan", f"{scan.kind} on {scan.source}, {left} left{rest}"
    else:
        yield "Scan", "none"


def _decision(decision: views.DecisionView | None) -> Iterator[Row]:
    if decision and decision.reason:
        yield "Last decision", ": ".join(filter(None, (decision.region, decision.reason)))
    if decision and decision.runner_up:
        yield "Last decision", decision.runner_up


def _coming(snapshot: Snapshot) -> list[str]:
    """The visits, requests and maintenance that have yet to begin."""
    slots, scan = list(snapshot.upcoming), snapshot.scan
    if scan and slots and _title(slots[0]) == scan.region:
        del slots[0]

    def start(slot: Slot) -> str:
        time = max(slot.start, snapshot.time)
        return clock_time(time)[11 if time < snapshot.time + DAY / 2 else 5 : 16]

    return [f"{_title(slot)} at {start(slot)}" for slot in slots[:SLOTS_SHOWN]]


def _timers(snapshot: Snapshot) -> Iterator[Row]:
    timers, now = snapshot.timers, snapshot.time
    if timers is None:
        return

    def life(expires: float | None, detail: str = "") -> str:
        return f"good for {span(expires - now)}{detail}" if expires and expires > now else "needed"

    makes = snapshot.calibration or views.CalibrationView()
    if makes.pointing:
        yield "Pointing", life(timers.pointing_expires, f", on {timers.pointing_source}")
    if makes.diode:
        yield "Noise diode", life(timers.diode_expires)
    ages = [
        f"{name} {'not yet' if time is None else f'{span(now - time)} ago'}"
        for name, time in timers.calibrators.items()
    ]
    yield from _in_lines("Calibrators", ages, 4)


def _weather(snapshot: Snapshot) -> Iterator[Row]:
    weather, limits = snapshot.weather, snapshot.weather_limits
    if limits and not limits.station:
        return
    if weather is None:
        yield "Weather", "no reading"
        return
    gust = "" if weather.gust_mps is None else f", gusts {weather.gust_mps:.1f} m/s"
    age = span(max(snapshot.time - weather.time, 0))
    limit = f"; stows above {limits.stow_wind_mps:g} m/s" if limits else ""
    yield "Weather", f"wind {weather.wind_mps:.1f} m/s{gust}, read {age} ago{limit}"


def _timings(timings: Sequence[views.TimingView]) -> Iterator[Row]:
    measured = [
        f"{each.name} {each.measured:.4g} ({each.configured:.4g}){' DIFFERS' * each.differs}"
        for each in timings
        if each.measured is not None
    ]
    if timings:
        yield "Timings", "measured (and configured):" if measured else "not measured yet"
    yield from _in_lines("Timings", measured, 2)


def _standing_orders(snapshot: Snapshot) -> Iterator[Row]:
    if snapshot.pause:
        yield "Pause", _window(snapshot.pause, snapshot)
    for window in snapshot.maintenance:
        yield "Maintenance", f"{window.id}: {_window(window, snapshot)}"
    for request_id in dict.fromkeys(entry.id for entry in snapshot.opportunities):
        entries = [entry for entry in snapshot.opportunities if entry.id == request_id]
        yield "Opportunity", _request(entries, snapshot.time)
    if snapshot.disabled:
        yield "Disabled", f"{counted(len(snapshot.disabled), 'source')}: {_some(snapshot.disabled)}"


def _window(window: views.Window, snapshot: Snapshot) -> str:
    """One that repeats keeps the site's clock time, and so is given in that."""
    signature = f"by {window.by}" + (f" ({window.reason})" if window.reason else "")
    if window.every_days and window.end:
        start = _local(window.start, snapshot)
        often = f"{start:%A}" if window.every_days == 7 else span(window.every_days * DAY)
        length = span(window.end - window.start)
        return f"every {often} at {start:%H:%M %Z} for {length}, from {start:%F}, {signature}"
    end = "resumed" if window.end is None else _minute(window.end)
    return f"from {_minute(window.start)} until {end}, {signature}"


def _request(entries: Sequence[views.OpportunityView], now: float) -> str:
    """A request for a circle has an entry for each source that is still to be measured."""
    asked = min(entries, key=lambda entry: entry.due)
    name = asked.label or asked.source
    if not asked.radius_deg and name != asked.source:
        name = f"{asked.source} ({name})"
    terms = [
        f"{name} for {asked.by}",
        f"{len(entries)} to go within {asked.radius_deg:g}°" if asked.radius_deg else "",
        "at once" if asked.urgent else "",
        f"every {span(asked.every_days * DAY)}" if asked.every_days else "",
        f"from {_minute(asked.due)}" if asked.due > now else "",
        f"expires {_minute(asked.expires)}",
    ]
    return ", ".join(filter(None, terms))
