"""The last snapshot as Prometheus metrics."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import get_args

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from dispatcher.console.feed import Feed
from dispatcher.protocol.dish import Outcome
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.views import Snapshot, State, TimingView


class FeedCollector(Collector):
    """Once the snapshot is stale its figures are withheld, so that no graph shows them as live."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed

    def collect(self) -> Iterable[Metric]:
        snapshot, age_s = self._feed.live, self._feed.age_s
        yield _gauge("up", "1 while the dispatcher is heard.", snapshot is not None)
        if age_s is not None:
            yield _gauge("snapshot_age_seconds", "Real time since it was last heard.", age_s)
        if snapshot is not None:
            yield from _condition(snapshot)
            yield from _programme(snapshot)
            yield from _weather(snapshot)
            yield from _timings(snapshot.timings)
            yield from _totals(snapshot.counters)


def _condition(snapshot: Snapshot) -> Iterator[Metric]:
    states = {state: state == snapshot.state for state in get_args(State)}
    alarms = dict.fromkeys((kind.label for kind in Kind if kind.level == "alarm"), 0)
    alarms.update(Counter(alarm.kind for alarm in snapshot.alarms))
    yield _gauge("uptime_seconds", "Real time since the dispatcher started.", snapshot.uptime_s)
    yield _gauges("state", "1 for the present state.", "state", states)
    yield _gauges("alarms", "Alarms that stand.", "kind", alarms)
    is_stopped = snapshot.state == "fault" or any(a.stops_observing for a in snapshot.alarms)
    yield _gauge("stopped", "1 while an alarm stops observing.", is_stopped)
    yield _gauge("held", "1 in a pause, in maintenance or under manual control.", snapshot.is_held)


def _programme(snapshot: Snapshot) -> Iterator[Metric]:
    measured = snapshot.timers.calibrators if snapshot.timers else {}
    ages_s = {name: snapshot.time - at for name, at in measured.items() if at is not None}
    yield _gauge("sources", "Sources in the list.", snapshot.sources)
    yield _gauge("overdue_sources", "Sources older than their cadence.", snapshot.overdue)
    yield _gauge("disabled_sources", "Sources disabled by an operator.", len(snapshot.disabled))
    yield _gauge("calibrators", "Flux calibrators in the list.", len(measured))
    yield _gauges("calibrator_age_seconds", "Time since it was measured.", "source", ages_s)


def _weather(snapshot: Snapshot) -> Iterator[Metric]:
    weather = snapshot.weather
    if weather is not None:
        yield _gauge("wind_meters_per_second", "The mean wind.", weather.wind_mps)
        if weather.gust_mps is not None:
            yield _gauge("gust_meters_per_second", "The gusts.", weather.gust_mps)


def _timings(timings: Sequence[TimingView]) -> Iterator[Metric]:
    """The label is a key of the settings' `[timing]`, and so names the unit."""
    configured = {each.name: each.configured for each in timings}
    measured = {each.name: each.measured for each in timings if each.measured is not None}
    differs = {each.name: each.differs for each in timings}
    yield _gauges("timing_configured", "A timing as the settings give it.", "name", configured)
    yield _gauges("timing_measured", "A timing as the dish shows it.", "name", measured)
    yield _gauges("timing_differs", "1 while the two have parted.", "name", differs)


def _totals(counters: Mapping[str, int]) -> Iterator[Metric]:
    scans = CounterMetricFamily("dispatcher_scans", "Scans, by outcome.", labels=["outcome"])
    for outcome in get_args(Outcome):
        scans.add_metric([outcome], counters.get(f"scans_{outcome}", 0))
    yield scans
    for name, meaning in (
        ("decisions", "Choices of a region."),
        ("messages_dropped", "Bus messages that were malformed, or too many."),
    ):
        yield CounterMetricFamily(f"dispatcher_{name}", meaning, counters.get(name, 0))


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"dispatcher_{name}", meaning, value)


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"dispatcher_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
