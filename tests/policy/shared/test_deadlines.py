"""When sources are ready: before the Sun, and on the visits that quicker neighbours call for."""

from dataclasses import replace

import numpy as np
import pytest

from dispatcher.policy.shared import deadlines
from dispatcher.policy.shared.avoidance import Passages
from dispatcher.policy.shared.demand import FOREVER_S
from dispatcher.policy.shared.workload import DUE_GROUP, ready_now_s
from dispatcher.units import DAY
from tests.support.schedules import observe, programme_of
from tests.support.skies import POLAR


@pytest.mark.parametrize("days", [1.5, 2.1, 2.5, 3.5])
def test_a_source_just_measured_is_not_called_for_again_as_the_sun_nears(days):
    sources = np.zeros(1, DUE_GROUP)
    sources["interval_s"], sources["rest_s"] = 3 * DAY, 1.8 * DAY
    passages = Passages(np.array([0]), np.array([days * DAY]), np.array([(days + 20) * DAY]))
    deadlines.allow_for_sun(sources, passages, 0.0)
    assert ready_now_s(sources)[0] > 0


def coming(ages_days, *, spread):
    """Which 11-day sources join a three-day one that is due. An age of None is never measured."""
    sources = np.zeros(1 + len(ages_days), DUE_GROUP)
    sources["interval_s"] = [3 * DAY] + [11 * DAY] * len(ages_days)
    sources["rest_s"] = 0.6 * sources["interval_s"]
    sources["since_s"] = [-DAY * (age or 0) for age in (3, *ages_days)]
    sources["is_new"][1:] = [age is None for age in ages_days]
    none = np.zeros(len(sources), bool)
    deadlines.carry_slower(sources, none, none, spread=spread)
    return np.flatnonzero(sources["held_s"][1:] < FOREVER_S).tolist()


@pytest.mark.parametrize("spread", [False, True])
def test_a_slow_source_takes_the_last_visit_that_keeps_it_on_time(spread):
    assert coming([3, 6, 9], spread=spread) == [2]


def test_a_busy_dish_spreads_slow_sources_over_its_visits():
    assert coming([None] * 9, spread=True) == [0, 1, 2]
    assert coming([6] * 9, spread=True) == [0, 1, 2]
    assert coming([3] * 9, spread=True) == coming([6] * 9, spread=False) == []
    assert len(coming([None] * 9, spread=False)) == 9


def test_slow_sources_cost_no_pointings_of_their_own():
    sources = tuple(replace(s, cadence_days=1.1 if n else 0.3) for n, s in enumerate(POLAR[:7]))
    run = observe(programme_of(sources, "lookahead", "fitted"), 2.5)
    assert sum(scan.kind == "pointing" for scan in run.scans) == len(run.times["P0"])
    assert 0.7 * 26.4 < run.gaps_h(sources[1:]).min() <= run.gaps_h(sources[1:]).max() < 26.4
