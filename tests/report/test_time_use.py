from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.report.activity import Stop
from dispatcher.report.time_use import TimeUse
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import Mount
from dispatcher.sky.source import Source
from tests.support.records import flux, record
from tests.support.seat import NOW

POLE = Source("Pole", 0, 90)  # always at azimuth 0°, and as high as the latitude


def spent(scans, length_s, stops=None):
    time_use = TimeUse(record([POLE], scans, NOW, NOW + length_s, stops=stops))
    totals_s = time_use.totals_s([NOW, NOW + length_s])
    return {use: round(seconds) for use, [seconds] in totals_s.items() if seconds}


def test_short_gaps_are_slews_and_a_long_one_is_idle():
    scans = [flux("Pole", NOW), flux("Pole", NOW + 100, outcome="failed"), flux("Pole", NOW + 1165)]
    expected = {"flux": 130, "lost": 65, "slew": 35 + 13, "idle": 987 + 70}
    assert spent(scans, 1300) == pytest.approx(expected, abs=1)


def test_a_weather_stop_is_followed_by_the_slew_from_the_stow():
    mount = Mount(record([], [], 0, 1).settings)
    slew_s = round(mount.slew_s(mount.stow, Position(0, 37.2)))
    scans = [flux("Pole", NOW), flux("Pole", NOW + 4000 + slew_s)]
    stops = [Stop("weather", NOW + 65, NOW + 4000), Stop("pause", NOW + 1000, NOW + 2000)]
    expected = {"flux": 130, "weather": 3935, "slew": slew_s}
    assert spent(scans, 4065 + slew_s, stops) == pytest.approx(expected, abs=1)


SPANS = st.lists(st.tuples(st.integers(-500, 9000), st.integers(0, 2000)), max_size=8)


@given(scans=SPANS, stops=SPANS)
def test_every_second_is_counted_once_whatever_overlaps(scans, stops):
    period = record(
        [POLE],
        [flux("Pole" if length % 2 else "Unlisted", NOW + at, length) for at, length in scans],
        NOW,
        NOW + 8000,
        stops=[Stop("weather", NOW + at, NOW + at + s if s else None) for at, s in sorted(stops)],
    )
    intervals = TimeUse(period).intervals
    assert (intervals[0].start, intervals[-1].end) == (NOW, NOW + 8000)
    assert all(a.start < a.end == b.start for a, b in pairwise(intervals))
