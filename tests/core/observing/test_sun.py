"""The rule for slews, judged with PyEphem."""

from itertools import pairwise

import ephem
import pytest

from dispatcher.protocol.operator import Maintenance
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import HOUR
from tests.support.audit import apart_deg, az_el, body_of, nearest_pass_deg
from tests.support.skies import cluster

NOON = parse_time("2025-03-20T20:00Z")
"""The Sun is at right ascension 0° on the equator, due south at an elevation of 53°."""
WEST, EAST = cluster("W", 342, 0, 4), cluster("E", 22, -1, 4)
NORTH = cluster("N", 10, 65, 4)


def place(rig, source, time, near_az_deg):
    az_deg, el_deg = az_el(body_of(rig.auditor.sources[source]), time)
    return az_deg - 360 * round((az_deg - near_az_deg) / 360), el_deg


def nearest_pass(rig, origin=None):
    legs = [(place(rig, a.source, a.end, a.az_deg), b) for a, b in pairwise(rig.scans)]
    legs += [(origin, rig.scans[0])] if origin else []
    timing = rig.programme.settings.timing
    return min(
        nearest_pass_deg(timing, start, place(rig, to.source, to.start, to.az_deg), to.start)
        for start, to in legs
    )


def from_sun_deg(rig):
    status = rig.dish.status(rig.time)
    return apart_deg((status.az_deg, status.el_deg), az_el(ephem.Sun(), rig.time))


@pytest.mark.parametrize(("limit_deg", "is_kept"), [(0.0, False), (10.0, True)])
def test_sources_on_both_sides_of_the_sun_are_reached_without_passing_it(
    make_rig, limit_deg, is_kept
):
    below = Source("below", 350, -19, 1.0)
    rig = make_rig((*WEST, *EAST, below), NOON - HOUR / 2, avoidance__slew_sun_deg=limit_deg)
    rig.core.observer.decisions.recount("below", rig.time)
    rig.dish.left_at(Position(215, 48), rig.time)
    rig.measure(8, within_s=5 * HOUR)
    assert (nearest_pass(rig, (215, 48)) > 9.7) == is_kept


def test_a_dish_that_was_left_beside_the_sun_is_not_trapped(make_rig):
    rig = make_rig(EAST + NORTH, NOON, avoidance__slew_sun_deg=10.0)
    rig.dish.left_at(Position(186, 53), NOON)
    rig.measure(8, within_s=3 * HOUR)
    assert nearest_pass(rig, (186, 53)) > 9.7


@pytest.mark.parametrize("is_closed", [False, True])
def test_an_idle_dish_is_not_left_for_the_sun_to_reach(make_rig, is_closed):
    ahead = Source("ahead", 335, 0, 1.0, cadence_days=0.01 if is_closed else None)
    rig = make_rig((ahead, Source("aside", 345, 15, 1.0)), NOON - 4 * HOUR)
    rig.core.observer.decisions.recount("aside", rig.time)
    rig.run(1)
    if is_closed:
        rig.order(Maintenance(start=NOON - 2 * HOUR, end=NOON + 3 * HOUR))
    while rig.time < NOON + 2 * HOUR:
        rig.run(300)
        assert from_sun_deg(rig) > 9.7
    assert rig.logged("sun.avoided")
