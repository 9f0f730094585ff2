"""The prices on the dish's coming hours, and the beam search that they guide."""

from dataclasses import replace

import numpy as np
import pytest

from dispatcher.policy.lookahead.choices import STEPS
from dispatcher.policy.lookahead.cost import cost
from dispatcher.policy.lookahead.relaxation import relaxed
from dispatcher.policy.lookahead.search import continued
from dispatcher.policy.shared.due_groups import WorkloadBuilder
from dispatcher.policy.shared.estimate import follow
from dispatcher.policy.south_first import south_first_order
from dispatcher.units import DAY, HOUR
from tests.support.schedules import measured, plan_of, settings_with, situation
from tests.support.skies import BUSY, MARCH, SPARSE

NONE = np.zeros(0, np.int64)
DEPTH_S = 10 * HOUR


def workload(sources, age_s, closed=()):
    state = replace(situation(sources, measured=measured(sources, age_s)), closed=closed)
    return WorkloadBuilder(plan_of(sources, "fitted"), settings_with()).build(state)[0]


def settled(work, rounds=100):
    return relaxed(work, np.ones(STEPS), rounds)


def test_time_is_dear_only_where_more_is_wanted_than_there_is():
    fresh, behind = (settled(workload(SPARSE, age_s)).prices for age_s in (HOUR, 4 * DAY))
    assert fresh[:24].max() == 1
    assert behind[:12].mean() > 3 * behind[48:60].mean()


def test_maintenance_makes_the_hours_before_it_dearer():
    closed = ((MARCH + 24 * HOUR, MARCH + 60 * HOUR),)
    usual, before = (settled(workload(SPARSE, 30 * HOUR, each)).prices for each in ((), closed))
    assert before[:24].mean() > 1.05 * usual[:24].mean()


def test_prices_stay_in_range_however_long_the_dish_is_overloaded():
    future = settled(workload(BUSY, 400 * DAY), rounds=2000)
    assert 1 <= future.prices.min() < future.prices.max() <= 40
    assert np.isfinite(future.waiting_s).all()
    assert np.isfinite(future.visited_s).all()


@pytest.mark.parametrize("sources", [SPARSE, BUSY], ids=["light", "overloaded"])
def test_the_search_improves_on_the_plain_rule(sources):
    work = workload(sources, 70 * HOUR)
    future = settled(work)
    plain, searched = (
        cost(work, future, order, DEPTH_S)[:-1].sum()
        for order in (
            south_first_order(work, DEPTH_S, 99),
            continued(work, future, NONE, DEPTH_S, 8),
        )
    )
    assert searched < plain


def test_an_order_keeps_its_head_and_sets_off_for_nothing_past_the_depth():
    work = workload(BUSY, 70 * HOUR)
    head = south_first_order(work, 2 * HOUR, 99)
    order = continued(work, settled(work), head, DEPTH_S, 4)
    ends_s = follow(work, order, 0)[:, 1]
    assert order[: len(head)].tolist() == head.tolist()
    assert ends_s[len(head)] < ends_s[-2] < DEPTH_S
