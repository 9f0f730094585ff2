from dataclasses import replace

import numpy as np
import pytest

from dispatcher.planning.build import Planner
from dispatcher.planning.compact import FULL_LOAD
from dispatcher.planning.pointing import Group, PointingRules
from dispatcher.readers.source_lists.synthetic import synthetic_sources
from tests.planning.test_build import PATCH, assert_lawful
from tests.support.schedules import plan_of, settings_with

BAND = tuple(s for s in synthetic_sources(3) if 20 < s.dec_deg < 45 and not s.is_calibrator)


def grouped(sources, kind="compact", **values):
    """The number of regions, the median offset, and the load."""
    planner = Planner(sources, settings_with(**values), kind)
    groups, rules = planner.new_groups(planner.usable, []), planner.rules
    offsets_deg = [
        rules.apart_deg(np.array(rules.choices(group, planner.usable)[:1]), group.members)[0]
        for group in groups
    ]
    return len(groups), np.median(np.concatenate(offsets_deg)), planner.sizing.load(groups)


def test_spare_time_is_spent_on_pointing_and_an_overloaded_list_gets_the_fewest_regions():
    overloaded, busy, light = (grouped(BAND, schedule__cadence_days=d) for d in (0.5, 0.9, 3))
    assert overloaded[:2] == grouped(BAND, "fitted")[:2]
    assert busy[2] == pytest.approx(FULL_LOAD, abs=0.03)
    assert overloaded[0] < busy[0] < light[0]
    assert overloaded[1] > busy[1] > light[1]


def test_a_list_that_is_all_up_at_once_has_only_that_part_of_the_day():
    squeezed = tuple(replace(source, ra_deg=source.ra_deg / 6) for source in BAND)
    counts = [grouped(each, schedule__cadence_days=1.5)[0] for each in (squeezed, BAND)]
    assert counts[0] < 0.6 * counts[1]


def test_slow_sources_leave_time_for_finer_regions():
    mixed = tuple(replace(s, cadence_days=9) if n % 2 else s for n, s in enumerate(BAND))
    counts = [grouped(each, schedule__cadence_days=0.9)[0] for each in (BAND, mixed)]
    assert counts[1] > 1.1 * counts[0]


def test_a_region_that_breaks_into_the_round_is_charged_more_than_its_visits():
    def load(quick):
        sources = [
            replace(source, dec_deg=50.0, ra_deg=0.0, cadence_days=1 if n < quick else 3)
            for n, source in enumerate(BAND[:5])
        ]
        sizing = Planner(sources, settings_with(), "compact").sizing
        return sizing.load([Group(np.array([n])) for n in range(5)])

    assert load(1) - load(0) > 1.5 * (load(5) - load(0)) / 5


def test_shared_pointings_cover_whole_regions_lawfully_and_cost_larger_offsets():
    plan, rules = plan_of(PATCH, "compact"), PointingRules(PATCH, settings_with())
    assert_lawful(plan, settings_with())
    parts = [part for shared in plan.shared for part in shared.parts]
    assert len(set(parts)) == len(parts) > len(plan.regions) / 2
    for shared in plan.shared:
        assert shared.parts == tuple(range(shared.parts[0], shared.parts[-1] + 1))
        assert list(shared.members) == sorted(
            m for p in shared.parts for m in plan.regions[p].members
        )
        assert len(shared.parts) == 2 or rules.calibrator[shared.stops[0]]
    assert plan.offsets_deg[len(plan.regions) :].mean() > plan.offsets_deg[parts].mean()
