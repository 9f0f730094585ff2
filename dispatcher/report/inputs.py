"""A `Record` from a daemon's state directory, or from a scan log and its source list."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from dispatcher.controller.wind import Wind
from dispatcher.core.memory import Orders
from dispatcher.errors import InputError
from dispatcher.protocol.event import Event
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.readers.history import read_scan_log
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.readers.wind import read_wind
from dispatcher.report import faults
from dispatcher.report.activity import Stop, read_stops
from dispatcher.report.record import Record
from dispatcher.settings import Settings
from dispatcher.store.archive import Archive
from dispatcher.text.iso import clock_time
from dispatcher.text.plain import counted, quoted
from dispatcher.text.times import parse_period
from dispatcher.units import DAY

USUAL_PERIOD_S = 30 * DAY
_LOOK_BACK_S = 90 * DAY  # for each source's previous measurement; a Sun passage takes 20 days


def from_state(settings: Settings, since: float | None, until: float | None) -> Record:
    """By default, the last thirty days that the daemon knows of."""
    directory = settings.state.directory
    with Archive(directory) as archive:
        listed, memory = archive.sources(), archive.past().memory
        if not listed:
            raise InputError(f"{directory} has no source list until a daemon runs there")
        known = [event.time for _, event in archive.events(limit=1)]
        latest = max([memory.alive_at or 0, *known, *(entry.measured_at or 0 for entry in listed)])
        end = latest if until is None else until
        start = end - USUAL_PERIOD_S if since is None else since
        history = [scan for scan in archive.scans(start - _LOOK_BACK_S, end) if scan.end <= end]
        loads = [event for _, event in archive.events(kind=Kind.LIST_LOADED.label, until=end + 1)]
        began_at = min([memory.began_at or math.inf, *(event.time for event in loads)])
        start = _checked_start(history, start, end, directory, began_at)
        settings = _in_force(loads, settings)
        alarms = faults.read_alarms(archive, start, end)
        stops = [
            *read_stops(archive, start),
            *faults.stops_by_alarms(alarms, history),
            *faults.read_absences(archive, start, end),
            *faults.read_idle_times(archive, start),
        ]
        events = [
            event
            for family in ("request", "opportunity")
            for _, event in archive.events(kind=family, since=start, until=end + 1)
        ]
    orders = memory.orders if end >= latest else Orders()  # only today's are known
    return Record(
        settings,
        start,
        end,
        sources=[entry.source for entry in listed],
        cadence_s={entry.source.name: entry.cadence_s for entry in listed},
        history=history,
        stops=list(faults.without_blind_stops(stops, settings.weather)),
        regions={entry.source.name: entry.region for entry in listed if entry.region},
        disabled=frozenset(orders.disabled),
        measured_earlier={
            entry.source.name: entry.measured_at
            for entry in listed
            if entry.measured_at and entry.measured_at <= end
        },
        has_events=True,
        alarms=alarms,
        events=events,
        standing_requests=orders.opportunities,
    )


def from_log(
    settings: Settings, log: Path, wind: Path | None, since: str | None, until: str | None
) -> Record:
    """By default, the whole log. A span such as ``12h`` counts back from its last scan."""
    sources = load_sources(settings).sources
    scans = sorted(read_scan_log(log))
    first, last = parse_period(since, until, max((scan.end for scan in scans), default=math.inf))
    history = [scan for scan in scans if last is None or scan.end <= last]
    end = max((scan.end for scan in history), default=math.inf)
    start = _checked_start(history, -math.inf if first is None else first, end, log)
    scanned = {scan.source for scan in history}
    unlisted = sorted(scanned - {source.name for source in sources})
    if len(unlisted) > len(scanned) / 2:
        raise InputError(
            f"{log} has {counted(len(unlisted), 'source')}, such as {quoted(unlisted[0])}, that "
            f"{settings.catalog.path} lacks; give the list that the log was made with"
        )
    cadence_s = {source.name: source.cadence_s(settings) for source in sources}
    stops = list(_stows(wind, settings, start, end)) if wind else None
    return Record(settings, start, end, sources, cadence_s, history, stops)


def _checked_start(
    history: Sequence[Scan], start: float, end: float, origin: Path, began_at: float = math.inf
) -> float:
    """No earlier than the first scan, or than the daemon's first start if that came before."""
    if math.isfinite(end) and start >= end:
        raise InputError(f"--since must be before {clock_time(end)}, where the period ends")
    first = min(history[0].start if history else math.inf, began_at)
    if first >= end:
        raise InputError(f"{origin} has no scans to report on")
    return max(start, first)


def _in_force(loads: Sequence[Event], given: Settings) -> Settings:
    """The settings that the daemon ran with, so that its dish is not taken for the 40 m."""
    with suppress(LookupError, ValidationError):  # pruned, or logged by another release
        return Settings.model_validate(loads[-1].data["settings"])
    return given


def _stows(wind_file: Path, settings: Settings, start: float, end: float) -> Iterator[Stop]:
    """The stows of a simulated dish in this wind, each with the dispatcher's wait for calm."""
    wind = Wind(read_wind(wind_file, settings.wind_file, run=(start, end)), settings.weather)
    time, began = start, None
    while time < end:
        if began is None and wind.is_stowed(time):
            began = time
        elif began is not None and not wind.is_stowed(time):
            yield Stop("weather", began, time + settings.weather.calm_wait_s)
            began = None
        time = wind.next_change(time)
    if began is not None:
        yield Stop("weather", began, None)
