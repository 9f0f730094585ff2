"""What the look-ahead does while the dish is behind, and for how long."""

from dataclasses import replace

import numpy as np
import pytest

from dispatcher.policy.lookahead import behind
from dispatcher.policy.lookahead.choices import STEPS
from dispatcher.policy.lookahead.relaxation import relaxed
from dispatcher.policy.shared.due_groups import WorkloadBuilder
from dispatcher.units import DAY, HOUR
from tests.support.schedules import measured, programme_of, situation, toured
from tests.support.skies import MARCH, cluster

SOUTH = cluster("S", 170, -16, 8)  # rising to the meridian at MARCH, and up for about three hours


def workload(sources, age_s):
    programme = programme_of(sources, "lookahead", "fitted")
    builder = WorkloadBuilder(programme.plan, programme.settings)
    return builder.build(situation(sources, measured=measured(sources, age_s)))[0]


@pytest.mark.parametrize(("age_h", "expected"), [(72, 0), (74, 1)])
def test_a_dish_is_behind_once_its_sources_are_late(age_h, expected):
    assert behind.how_far(workload(SOUTH, age_h * HOUR)) == expected


def test_a_stop_is_guarded_against_only_by_a_dish_that_is_behind_and_for_a_long_delay():
    def risk_s(age_s, how_far):
        work = behind.allowed_for(workload(SOUTH, age_s), how_far)
        return relaxed(work, np.ones(STEPS), 0).stop_risk_s[0, :12].max()

    assert risk_s(5 * DAY, 0) == risk_s(3 * DAY, 1) == 0 < risk_s(5 * DAY, 1)


@pytest.mark.parametrize(("expects_a_stop", "first"), [(False, "Z0"), (True, "S0")])
def test_a_very_late_region_goes_early_in_its_window(monkeypatch, expects_a_stop, first):
    """The other region is nearer and about to be late, and there is time for both."""
    if not expects_a_stop:
        monkeypatch.setattr(behind, "_STOP_CHANCE", 0.0)
    overhead = cluster("Z", 165, 15, 8)
    sky = (*SOUTH, *overhead)
    policy = programme_of(sky, "lookahead", "fitted").policy
    ages = measured(SOUTH, 5 * DAY) | measured(overhead, 72 * HOUR)
    state = situation(sky, measured=ages)
    advice = policy.decide(state).search()
    assert first in toured(sky, policy.decide(replace(state, advice=advice)))


@pytest.mark.parametrize(
    ("load", "days_ago", "shares"), [(0.95, 2, True), (0.95, 7, False), (0.7, 0.5, False)]
)
def test_only_a_full_list_goes_on_sharing_pointings_after_it_has_caught_up(
    monkeypatch, load, days_ago, shares
):
    sky = (*cluster("A", 165, -5, 8), *cluster("B", 165, -14, 8))
    policy = programme_of(sky, "lookahead", "compact").policy
    builder = policy._decider.builder
    monkeypatch.setattr(builder, "demand", replace(builder.demand, load=load))
    then = situation(sky, MARCH - days_ago * DAY - 6 * HOUR, measured=measured(sky, 20 * DAY))
    state = situation(sky, measured=measured(sky, 70 * HOUR), advice=policy.decide(then).search())
    assert (len(policy.decide(state).visit.tour) == len(sky)) == shares
