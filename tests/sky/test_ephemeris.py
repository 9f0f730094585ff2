import math
import subprocess
import sys

import ephem
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Ephemeris
from dispatcher.sky.geometry import separation_deg
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from tests.support.audit import apart_deg, az_el, body_of, observer
from tests.support.skies import C286, MARCH

SKY = Ephemeris(Settings().site)
TIMES = st.floats(parse_time("1995-01-01T00:00Z"), parse_time("2060-01-01T00:00Z"))

OFFLINE_IN_2035 = """
import datetime, socket, time, warnings
from dispatcher.sky.source import Source
from dispatcher.settings import Settings

THEN = datetime.datetime(2035, 3, 1, 8, tzinfo=datetime.UTC)

class Later(datetime.datetime):
    @classmethod
    def now(cls, tz=None):
        return THEN.replace(tzinfo=tz)

def refuse(*_):
    raise SystemExit("a connection was attempted")

socket.socket.connect = socket.getaddrinfo = refuse
time.time = THEN.timestamp
from dispatcher.sky.ephemeris import Ephemeris
import astropy.time.core, astropy.utils.iers.iers
astropy.time.core.datetime = astropy.utils.iers.iers.datetime = Later
with warnings.catch_warnings(action="ignore"):
    assert astropy.time.Time.now().datetime.year == 2035
sky = Ephemeris(Settings().site)
print(*sky.position(sky.place(Source("3C286", 202.784533, 30.509155), time.time()), time.time()))
"""


def test_a_known_position():
    assert SKY.position(SKY.place(C286, MARCH), MARCH) == pytest.approx((88.554, 54.743), abs=0.005)


def test_ten_years_on_it_needs_no_network_and_hardly_complains():
    done = subprocess.run([sys.executable, "-c", OFFLINE_IN_2035], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [*map(float, done.stdout.split())] == pytest.approx([88.33, 54.30], abs=0.02)
    assert done.stderr.count("Warning:") <= 1


@given(ra_deg=st.floats(0, 360), dec_deg=st.floats(-90, 90), time=TIMES)
def test_sources_and_sidereal_time_agree_with_pyephem(ra_deg, dec_deg, time):
    source = Source("any", ra_deg, dec_deg)
    ours = SKY.position(SKY.place(source, time), time)
    assert apart_deg(ours, az_el(body_of(source), time)) < 0.002
    lag_deg = SKY.lst_deg(time) - math.degrees(observer(time).sidereal_time())
    assert abs((lag_deg + 180) % 360 - 180) < 0.001


@given(time=TIMES)
def test_the_sun_and_moon_agree_with_pyephem(time):
    for name, body in (("sun", ephem.Sun()), ("moon", ephem.Moon())):
        assert apart_deg(SKY.position(SKY.body(name, time), time), az_el(body, time)) < 0.015


@pytest.mark.parametrize(
    ("body", "ra_deg", "dec_deg", "when", "expected_deg"),
    [
        ("sun", 194.046527, -5.789312, "2025-10-08T20:00Z", 0.34),
        ("moon", 60, 24, "2025-03-06T03:00Z", 5.23),
    ],
)
def test_known_distances_from_the_sun_and_moon(body, ra_deg, dec_deg, when, expected_deg):
    time = parse_time(when)
    place = SKY.place(Source("near", ra_deg, dec_deg), time)
    assert separation_deg(*place, *SKY.body(body, time)) == pytest.approx(expected_deg, abs=0.02)


def test_arrays_give_what_single_sources_do():
    ra_deg, dec_deg = SKY.places(np.array([C286.ra_deg]), np.array([C286.dec_deg]), MARCH)
    assert (ra_deg[0], dec_deg[0]) == SKY.place(C286, MARCH)
