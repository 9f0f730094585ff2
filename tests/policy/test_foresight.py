"""What the policies do about what is coming: maintenance, the Sun, and a dish that is behind."""

import math
from dataclasses import replace

import numpy as np
import pytest

from dispatcher.core.programme import Programme
from dispatcher.planning.build import build_plan
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.outlook import clear_of
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR, MINUTE
from tests.support.schedules import (
    advised,
    measured,
    observe,
    plan_of,
    programme_of,
    settings_with,
    situation,
    toured,
)
from tests.support.skies import C286, MARCH, POLAR, cluster

ADAPTIVE = pytest.mark.parametrize("policy", ["south-first", "lookahead"])
POLICIES = pytest.mark.parametrize("policy", ["south-first", "lookahead", "fixed-cycle"])
SOUTH = cluster("S", 165, -14, 6)  # on the meridian at MARCH


@ADAPTIVE
def test_what_falls_due_during_maintenance_is_measured_the_day_before(policy):
    state = situation(SOUTH, measured=measured(SOUTH, 2 * DAY))
    programme = programme_of(SOUTH, policy, "fitted")
    assert advised(programme, state).visit is None
    closed = ((MARCH + 20 * HOUR, MARCH + 28 * HOUR),)
    assert len(advised(programme, replace(state, closed=closed)).visit.tour) == len(SOUTH)


@POLICIES
def test_no_visit_is_foreseen_in_a_maintenance_window(policy):
    start, end = MARCH + 5 * MINUTE, MARCH + 8 * HOUR
    decision = advised(
        programme_of(POLAR, policy), replace(situation(POLAR), closed=((start, end),))
    )
    assert decision.visit is None
    assert decision.idle_until >= end
    assert all(expected.start >= end for expected in decision.upcoming)


@ADAPTIVE
def test_the_time_left_before_an_endless_closure_is_used(policy):
    programme = programme_of(POLAR, policy)
    soon, now = (
        advised(programme, replace(situation(POLAR), closed=((MARCH + ahead_s, math.inf),)))
        for ahead_s in (30 * MINUTE, MINUTE)
    )
    assert 0 < len(soon.visit.tour) < len(POLAR)
    assert soon.upcoming[0].end < MARCH + 30 * MINUTE
    assert (now.visit, now.idle_until, now.upcoming) == (None, None, ())


@ADAPTIVE
def test_a_slow_source_is_measured_just_before_the_sun_covers_it_and_soon_after(policy):
    """It would otherwise fall due nine days into a passage of five."""
    sky = (Source("grazed", 100.0, 32.9, 1.0, cadence_days=11.0),)
    programme, start = programme_of(sky, policy), parse_time("2025-06-23T12:00Z")
    hours = start + HOUR * np.arange(24 * 10)
    covered = next(t for t in hours if programme.mount.covering_body(sky[0], t) == "sun")
    clear = clear_of(programme.mount, "sun", sky[0], covered)

    def next_visit(time, last):
        return advised(programme, situation(sky, time, measured={"grazed": last})).upcoming[0].start

    assert covered - 2.3 * DAY < next_visit(covered - 3 * DAY, covered - 4 * DAY) < covered
    assert clear < next_visit(clear - DAY, covered - 10 * DAY) < clear + 1.5 * DAY


@ADAPTIVE
@pytest.mark.parametrize(
    ("age_h", "time"), [(26, MARCH), (23.5, MARCH + 30 * MINUTE), (22.9, MARCH)]
)
def test_a_calibrator_comes_first_if_it_is_late_or_will_be_when_next_up(policy, age_h, time):
    sky = (*SOUTH, *POLAR, C286)
    history = measured(sky, 8 * DAY) | measured([C286], age_h * HOUR)
    decision = advised(programme_of(sky, policy), situation(sky, time, measured=history))
    assert toured(sky, decision) == {"3C286"}
    assert "calibrator waiting" in decision.runner_up


@ADAPTIVE
def test_neighbours_share_a_pointing_only_while_the_dish_is_behind(policy):
    sky = (*cluster("A", 165, -5, 8), *cluster("B", 165, -14, 8))
    programme = programme_of(sky, policy, "compact")
    (pair,) = (visit for visit in programme.plan.shared if len(visit.members) == len(sky))
    keeping_up, behind = (
        advised(programme, situation(sky, measured=measured(sky, age_s)))
        for age_s in (70 * HOUR, 120 * HOUR)
    )
    assert len(keeping_up.visit.tour) < len(sky) == len(behind.visit.tour)
    partner = programme.plan.regions[pair.parts[1]].name
    assert f"shares a pointing with {partner}" in behind.reason
    assert behind.vetoes[partner] == "sharing the pointing"


@ADAPTIVE
@pytest.mark.parametrize(("age_days", "first"), [(4, "P0"), (6, "east")])
def test_a_very_late_source_is_measured_though_its_regions_window_has_closed(
    policy, age_days, first
):
    setting = Source("west", 122.0, -15.0, 1.0), Source("east", 141.0, -15.0, 1.0)
    sky = (*setting, *POLAR)
    programme = programme_of(sky, policy, "fitted")
    assert programme.region_name("west") == programme.region_name("east")
    ages = measured(setting, age_days * DAY) | measured(POLAR, 3 * DAY)
    decision = advised(programme, situation(sky, MARCH - 20 * MINUTE, measured=ages))
    assert first in toured(sky, decision)
    assert ("still up" in decision.reason) == (first == "east")


@POLICIES
def test_no_visit_is_offered_across_the_sun(policy):
    """At noon in March the Sun stands due south at 45°, between the dish and the source."""
    sky, noon = (Source("west", 318.0, -2.0, 1.0),), parse_time("2025-03-01T20:05Z")
    programme = programme_of(sky, policy)
    across, beside = (
        advised(programme, situation(sky, noon, Position(az_deg, 45.0))) for az_deg in (150, 230)
    )
    assert beside.visit is not None
    assert across.visit is None
    assert across.idle_until > noon


def test_a_tour_goes_round_the_sun():
    """The ring is just outside the limit, so the slews across it would cut inside."""
    angles = np.radians([-150, -100, -50, 150, 100, 180])
    sky = tuple(
        Source(f"R{n}", 342.6 + 10.9 * math.cos(a), -7.4 - 10.8 * math.sin(a), 1.0)
        for n, a in enumerate(angles)
    )
    settings = settings_with(avoidance__slew_sun_deg=10, schedule__regions="fitted")
    run = observe(Programme(settings, plan_of(sky, "fitted")), 0.3, parse_time("2025-03-01T17:00Z"))
    assert len(run.times) >= 4
    assert run.count("sun.avoided") == 0


@POLICIES
def test_a_controller_that_chooses_its_wrap_is_given_only_tours_that_it_can_finish(policy):
    """(150°, +70°) passes azimuth 335° at 13:04:51, so the nearer wrap would run out mid-scan."""
    sky, time = (Source("north", 150, 70, 1.0),), parse_time("2025-03-01T12:48Z")
    settings = settings_with(mount__wrap="nearest", schedule__policy=policy)
    decision = advised(Programme(settings, build_plan(sky, settings)), situation(sky, time))
    assert decision.visit is None or decision.visit.wrap_az_deg > 300
    assert decision.visit or decision.idle_until > time
