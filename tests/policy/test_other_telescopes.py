"""A site in the south, a dish with no pointing or diode, and the rule that none stands idle."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatcher.core.programme import Programme
from dispatcher.planning.build import build_plan
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import Approach
from dispatcher.units import DAY, HOUR, MINUTE
from tests.support.schedules import advised, observe, programme_of, settings_with, situation, toured
from tests.support.skies import MARCH, POLAR, cluster

ADAPTIVE = pytest.mark.parametrize("policy", ["south-first", "lookahead"])
SOUTH = cluster("S", 165, -14, 6)
WIDE = tuple(
    replace(source, flux_jy=1.0)
    for n, (ra_deg, dec_deg) in enumerate([(40, 10), (58, 10), (150, -10), (168, -5), (260, 30)])
    for source in cluster(f"W{n}.", ra_deg, dec_deg, 3)
)


def programme_with(sources, **values):
    chosen = settings_with(schedule__regions="fitted", **values)
    return Programme(chosen, build_plan(sources, chosen))


def is_within_reach(programme, source, time, position, scan_s):
    return isinstance(programme.mount.approach(source, position, time, scan_s), Approach)


def test_in_the_south_what_is_up_for_least_long_goes_first():
    sky = tuple(replace(source, dec_deg=-source.dec_deg) for source in (*SOUTH, *POLAR))
    programme = programme_with(
        sky, site__latitude_deg=-37.231458, schedule__policy="south-first", mount__el_min_deg=30
    )
    decision = programme.policy.decide(situation(sky, position=Position(90.0, 90.0)))
    assert toured(sky, decision) == {source.name for source in SOUTH}


@ADAPTIVE
def test_with_no_pointing_each_source_is_measured_as_it_rises(policy):
    programme = programme_with(
        WIDE, calibration__pointing=False, calibration__diode=False, schedule__policy=policy
    )
    run = observe(programme, 1.0)
    assert {scan.kind for scan in run.scans} == {"flux"}
    minutes = [MARCH + minute * MINUTE for minute in range(0, 24 * 60, 5)]
    for source in WIDE:
        up = next(time for time in minutes if not programme.mount.limit(source, time, 20 * MINUTE))
        assert run.times[source.name][0] < up + 40 * MINUTE


@ADAPTIVE
@given(
    hours=st.floats(0, 24),
    ages_s=st.lists(st.sampled_from([HOUR, 2 * DAY, 4 * DAY, 1e9]), min_size=5, max_size=5),
    stale_s=st.sampled_from([0, 5 * HOUR]),
)
@settings(max_examples=25, derandomize=True)
def test_an_idle_dish_has_nothing_due_within_reach(policy, hours, ages_s, stale_s):
    """Neither now, nor well before it is to wake; whatever advice it has from before."""
    programme, now = programme_of(WIDE, policy, "fitted"), MARCH + hours * HOUR
    history = {source.name: now - ages_s[n % 5] for n, source in enumerate(WIDE)}
    earlier = programme.policy.decide(situation(WIDE, now - stale_s))
    advice = earlier.search() if earlier.search else None
    state = situation(WIDE, now, measured=history, advice=advice)
    decision = programme.policy.decide(state) if stale_s else advised(programme, state)
    if decision.visit:
        return
    due = [source for source in WIDE if now - history[source.name] > 3 * DAY]
    for time in range(int(now), int(min(decision.idle_until - 30 * MINUTE, now + DAY)), 1200):
        assert not any(is_within_reach(programme, s, time, state.position, 1500) for s in due)
