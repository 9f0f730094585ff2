"""The simulated dish's weather, and the stows that it brings."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

from dispatcher.protocol.dish import Weather
from dispatcher.readers.wind import WindReading
from dispatcher.settings.observing import WeatherLimits

Span = tuple[float, float]


class Wind:
    """Each reading holds until the next. Before the first, it is calm."""

    def __init__(self, readings: Iterable[WindReading], limits: WeatherLimits) -> None:
        self._limits = limits
        self._readings = _without_repeated_outages([WindReading(0.0, 0.0, None), *readings])
        self._times = [reading.time for reading in self._readings]
        self._stow_edges = [edge for span in _union(self._stows()) for edge in span]
        self._changes = sorted({*self._times, *self._stow_edges, math.inf})

    def weather(self, time: float) -> Weather:
        """The reading in force. In an outage, that is the last one before it, growing stale."""
        index = bisect_right(self._times, time) - 1
        if self._readings[index].wind_mps is None:
            time, index = self._times[index], index - 1
        _, wind_mps, gust_mps = self._readings[index]
        return Weather(time=time, wind_mps=wind_mps or 0.0, gust_mps=gust_mps)

    def is_stowed(self, time: float) -> bool:
        return bisect_right(self._stow_edges, time) % 2 == 1

    def stowed_between(self, start: float, end: float) -> bool:
        edges = self._stow_edges
        return self.is_stowed(start) or bisect_right(edges, start) != bisect_right(edges, end)

    def next_change(self, after: float) -> float:
        """The first later reading, stow or release."""
        return self._changes[min(bisect_right(self._changes, after), len(self._changes) - 1)]

    def _stows(self) -> Iterator[Span]:
        """Each cause has a hold of its own, so that an early gust cannot shorten a gale's."""
        limits, readings = self._limits, self._readings
        calm = [r.wind_mps is not None and r.wind_mps < limits.calm_wind_mps for r in readings]
        gales = [r.time if (r.wind_mps or 0) > limits.stow_wind_mps else None for r in readings]
        gusts = [r.time if (r.gust_mps or 0) > limits.stow_gust_mps else None for r in readings]
        outages = [
            r.time + limits.stale_s
            if r.wind_mps is None and until > r.time + limits.stale_s
            else None
            for r, until in zip(readings, [*self._times[1:], math.inf], strict=True)
        ]
        steady = [is_calm and gust is None for is_calm, gust in zip(calm, gusts, strict=True)]
        yield from self._holds(gales, calm)
        yield from self._holds(gusts, steady)
        yield from self._holds(outages, steady)

    def _holds(self, onsets: Sequence[float | None], calm: Sequence[bool]) -> Iterator[Span]:
        """A stow ends at the first calm reading after its hold, or runs out after the last."""
        since, hold_s = None, self._limits.stow_hold_s
        for time, onset, is_calm in zip(self._times, onsets, calm, strict=True):
            if since is None:
                since = onset
            elif is_calm and time - since >= hold_s:
                yield since, time
                since = None
        if since is not None:
            yield since, since + hold_s if calm[-1] else math.inf


def _without_repeated_outages(readings: list[WindReading]) -> list[WindReading]:
    kept: list[WindReading] = []
    for reading in sorted(readings, key=lambda reading: reading.time):
        if reading.wind_mps is not None or (kept and kept[-1].wind_mps is not None):
            kept.append(reading)
    return kept


def _union(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged
