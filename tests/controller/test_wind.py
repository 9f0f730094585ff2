import csv
import math
import runpy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.controller.wind import Wind
from dispatcher.readers.wind import WindReading, read_wind
from dispatcher.settings.observing import WeatherLimits
from dispatcher.text.iso import iso
from tests.support.dish import NIGHT
from tests.support.real_data import DATA, ROOT, needs_real_data


def wind(*rows):
    return Wind([WindReading(NIGHT + at, *speeds) for at, *speeds in rows], WeatherLimits())


def stows(wind, origin=NIGHT):
    edges, time = [], 0.0
    while (time := wind.next_change(time)) < math.inf:
        if wind.is_stowed(time) != len(edges) % 2:
            edges.append(time - origin)
    return list(zip(edges[::2], [*edges[1::2], math.inf], strict=False))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], []),
        ([(0, 8.94, 11.18)], []),
        ([(0, 9)], [(0, math.inf)]),
        ([(0, 9), (3600, 8.05), (4000, 8.04)], [(0, 4000)]),
        ([(0, 9), (60, 1), (5000, 1)], [(0, 5000)]),
        ([(0, 9), (60, 1)], [(0, 3600)]),
        ([(0, 9), (3000, 12), (3600, 1), (9000, 1)], [(0, 3600)]),
        ([(0, 5, 12), (3600, 5, 12), (4000, 5, 6)], [(0, 4000)]),
        ([(0, 5, 12), (3000, 9), (3600, 1), (6600, 1)], [(0, 6600)]),
        ([(0, None), (180, 1)], []),
        ([(0, None), (100, None), (200, 1), (4000, 1)], [(180, 4000)]),
        ([(0, 9), (3500, None), (3650, 1)], [(0, 3650)]),
        ([(0, None)], [(180, math.inf)]),
    ],
)
def test_stows(rows, expected):
    assert stows(wind(*rows)) == expected


def test_a_reading_stays_fresh_until_an_outage_lets_it_age():
    weather = wind((0, 3, 4), (500, None)).weather
    assert weather(NIGHT - 1).wind_mps == 0
    assert (weather(NIGHT + 499).time, weather(NIGHT + 499).gust_mps) == (NIGHT + 499, 4)
    assert (weather(NIGHT + 900).time, weather(NIGHT + 900).wind_mps) == (NIGHT + 500, 3)


@pytest.fixture(scope="module")
def referee_stows():
    return runpy.run_path(str(ROOT / "referee.py"))["stows"]


@needs_real_data
def test_a_year_of_real_wind_stows_the_dish_when_the_referee_says(referee_stows):
    path = DATA / "bishop_wind.csv"
    assert stows(Wind(read_wind(path), WeatherLimits()), 0) == referee_stows(path)


@needs_real_data
@given(st.dictionaries(st.integers(0, 40), st.sampled_from([0, 8.04, 8.05, 8.94, 8.95, 20])))
def test_any_wind_stows_the_dish_when_the_referee_says(referee_stows, tmp_path_factory, speeds):
    rows = [(step * 600, speed) for step, speed in sorted((speeds | {50: 0}).items())]
    path = tmp_path_factory.getbasetemp() / "wind.csv"
    with path.open("w", newline="") as file:
        lines = [(iso(NIGHT + at), speed) for at, speed in rows]
        csv.writer(file).writerows([("time_utc", "wind_mps"), *lines])
    assert stows(wind(*rows), 0) == referee_stows(path)
