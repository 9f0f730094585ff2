"""A `Record` from a daemon's state directory, or from a scan log and its source list."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from dispatcher.controller.wind import Wind
from dispatcher.errors import InputError
from dispatcher.protocol.scan import Scan
from dispatcher.readers.history import read_scan_log
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.readers.wind import read_wind
from dispatcher.report.activity import Stop, read_stops
from dispatcher.report.record import Record
from dispatcher.settings import Settings
from dispatcher.store.archive import Archive
from dispatcher.text.iso import clock_time
from dispatcher.text.plain import counted, quoted
from dispatcher.units import DAY

USUAL_PERIOD_S = 30 * DAY
_LOOK_BACK_S = 90 * DAY  # for each source's previous measurement; a Sun passage takes 20 days


def from_state(settings: Settings, since: float | None, until: float | None) -> Record:
    """By default, the last thirty days that the daemon knows of."""
    with Archive(settings.state.directory) as archive:
        listed = archive.sources()
        latest = [event.time for _, event in archive.events(limit=1)]
        latest += [entry.measured_at for entry in listed if entry.measured_at]
        end = min(max(latest, default=math.inf), math.inf if until is None else until)
        start = end - USUAL_PERIOD_S if since is None else since
        history = [scan for scan in archive.scans(start - _LOOK_BACK_S, end) if scan.end <= end]
        start = _checked_start(history, start, end, settings.state.directory)
        stops = read_stops(archive, start)
        disabled = frozenset(archive.past().memory.orders.disabled if until is None else ())
    if not listed:
        raise InputError(f"{settings.state.directory} has no source list until a daemon runs there")
    return Record(
        settings,
        start,
        end,
        sources=[entry.source for entry in listed],
        cadence_s={entry.source.name: entry.cadence_s for entry in listed},
        history=history,
        stops=stops,
        regions={entry.source.name: entry.region for entry in listed if entry.region},
        disabled=disabled,
        measured_earlier={
            entry.source.name: entry.measured_at
            for entry in listed
            if entry.measured_at and entry.measured_at <= end
        },
    )


def from_log(
    settings: Settings, log: Path, wind: Path | None, since: float | None, until: float | None
) -> Record:
    """By default, the whole log."""
    sources = load_sources(settings).sources
    history = sorted(scan for scan in read_scan_log(log) if until is None or scan.end <= until)
    end = max((scan.end for scan in history), default=math.inf)
    start = _checked_start(history, -math.inf if since is None else since, end, log)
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


def _checked_start(history: Sequence[Scan], start: float, end: float, origin: Path) -> float:
    if math.isfinite(end) and start >= end:
        raise InputError(f"--since must be before {clock_time(end)}, where the period ends")
    if not history:
        raise InputError(f"{origin} has no scans to report on")
    return max(start, history[0].start)


def _stows(wind_file: Path, settings: Settings, start: float, end: float) -> Iterator[Stop]:
    """The stows of a simulated dish in this wind, each with the dispatcher's wait for calm."""
    wind = Wind(read_wind(wind_file), settings.weather)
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
