"""Days of observing by the real core: cadences, priorities, overload and weather."""

from dataclasses import replace

import numpy as np
import pytest

from dispatcher.policy.shared.demand import Demand
from dispatcher.readers.wind import WindReading
from dispatcher.sky.geometry import SIDEREAL_DAY_S
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR, MINUTE
from tests.support.schedules import observe, programme_of, situation
from tests.support.skies import C286, MARCH, POLAR, cluster

ADAPTIVE = pytest.mark.parametrize("policy", ["south-first", "lookahead"])
SOUTH = cluster("S", 260, -2, 5)
LIGHT = (*SOUTH, *cluster("N", 20, 60, 5), C286)


@pytest.mark.parametrize("policy", ["south-first", "lookahead", "fixed-cycle"])
def test_a_lone_calibrator_is_awaited_with_one_idle_event(policy):
    start, rises = parse_time("2025-03-01T04:00Z"), parse_time("2025-03-01T05:53:54Z")
    run = observe(programme_of((C286,), policy), 2.1 / 24, start, audit=True)
    (idle,) = [e for e in run.events if e.kind == "idle.begin" and e.time < run.scans[0].start]
    assert rises - 10 * MINUTE < parse_time(idle.data["until"]) < rises
    assert rises <= run.scans[0].start < rises + 2 * MINUTE


@ADAPTIVE
def test_a_light_list_is_measured_when_due_or_a_little_before(policy):
    run = observe(programme_of(LIGHT, policy), 8, audit=True)
    assert 66 < run.gaps_h(LIGHT[:-1]).min() <= run.gaps_h(LIGHT[:-1]).max() < 73
    assert 22 < run.gaps_h([C286]).min() <= run.gaps_h([C286]).max() < 25


@ADAPTIVE
def test_sources_of_one_region_each_keep_their_own_cadence(policy):
    sources = (
        replace(POLAR[1], cadence_days=0.5),
        replace(POLAR[2], cadence_days=6.0),
        *POLAR[3:8],
    )
    run = observe(programme_of(sources, policy), 7)
    for group, cadence_h in ((sources[:1], 12), (sources[1:2], 144), (sources[2:], 72)):
        gaps_h = run.gaps_h(group)
        assert 0.8 * cadence_h < gaps_h.min() <= gaps_h.max() < 1.05 * cadence_h


@ADAPTIVE
def test_under_overload_lateness_is_shared_out_by_priority_and_nothing_starves(policy):
    groups = [
        cluster(name, ra_deg, dec_deg, 22, cadence_days=0.06, priority=priority)
        for name, ra_deg, dec_deg, priority in [
            ("urgent", 45, 85.5, 4.0),
            ("plain", 135, 85.5, 1.0),
            ("other", 225, 85.5, 1.0),
            ("humble", 315, 85.5, 0.3),
        ]
    ]
    programme = programme_of((*(source for group in groups for source in group), C286), policy)
    assert Demand.of(programme.plan, programme.settings).load > 1.5
    assert "the list asks for 1" in programme.policy.decide(situation(programme.sources)).reason
    run = observe(programme, 1.2)
    urgent, *plain, humble = (run.gaps_h(group) for group in groups)
    means_h = [gaps_h.mean() for gaps_h in plain]
    assert 1.2 * urgent.mean() < min(means_h) <= max(means_h) < humble.mean() / 1.2
    assert max(means_h) < 1.3 * min(means_h)
    assert humble.max() < 4 * min(means_h)
    assert np.diff([MARCH, *run.times["3C286"], MARCH + 1.2 * DAY]).max() < 26 * HOUR


@ADAPTIVE
def test_a_calibrators_pointing_serves_its_neighbours(policy):
    neighbours = cluster("near", C286.ra_deg + 5, C286.dec_deg, 6)
    run = observe(programme_of((C286, *neighbours), policy, "fitted"), 0.3, audit=True)
    assert [scan.source for scan in run.scans if scan.kind == "pointing"] == ["3C286"]
    assert len(run.times) == 7


@ADAPTIVE
def test_a_source_left_behind_by_the_moon_is_caught_up(policy):
    sources = Source("covered", 60, 24, 1.0), Source("clear", 60, 10, 1.0)
    start = parse_time("2025-03-06T01:30Z")
    run = observe(programme_of(sources, policy, "fitted"), 2.2, start, audit=True)
    assert run.times["covered"][0] < start + 2 * DAY


def test_the_fixed_cycle_repeats_on_sidereal_time():
    run = observe(programme_of(LIGHT, "fixed-cycle"), 8, audit=True)
    gaps_s = run.gaps_h(LIGHT[:-1]) * HOUR
    assert np.abs(gaps_s - 3 * SIDEREAL_DAY_S).max() < HOUR / 2


@pytest.mark.parametrize(
    ("policy", "days_lost"), [("south-first", 0), ("lookahead", 0), ("fixed-cycle", 1)]
)
def test_only_the_fixed_cycle_loses_a_whole_turn_to_the_wind(policy, days_lost):
    """The wind blows through the first half of the southern region's window."""
    wind = [WindReading(MARCH + HOUR, 15.0), WindReading(MARCH + 6 * HOUR, 1.0)]
    run = observe(programme_of(LIGHT, policy), 1.3, wind=wind)
    assert (run.times["S0"][0] - MARCH) // DAY == days_lost
