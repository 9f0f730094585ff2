from dataclasses import replace

import pytest

from dispatcher.planning.plan import Region
from dispatcher.planning.revising import Layout, revised_plan
from dispatcher.sky.source import Source
from tests.planning.test_build import PATCH, assert_lawful
from tests.support.schedules import plan_of, settings_with
from tests.support.skies import cluster


def assignment(plan):
    """Each source's region and pointing source, all by name."""
    names = [source.name for source in plan.sources]
    return {names[m]: (r.name, names[r.stops[0]]) for r in plan.regions for m in r.members}


def revised(plan, sources, **values):
    """The new plan, and the sources of both whose region or pointing source differs."""
    settings = settings_with(**values)
    new = revised_plan(
        Layout(plan.sources, plan.regions, plan.kind, plan.shared), sources, settings
    )
    before, after = assignment(plan), assignment(new)
    return new, {name for name in before.keys() & after.keys() if before[name] != after[name]}


@pytest.mark.parametrize("regions", ["compact", "fitted", "healpix"])
def test_new_sources_join_or_found_regions_and_leave_the_rest_alone(regions):
    added = Source("among", 200, 25, 5.0), *cluster("far", 20, 0, 4)
    plan, changed = revised(plan_of(PATCH, regions), (*added, *reversed(PATCH)))
    assert_lawful(plan, settings_with())
    assert not plan.unplanned
    assert len(changed) <= 3
    assert {s.name for s in plan_of(PATCH, regions).shared} <= {s.name for s in plan.shared}
    has_joined = assignment(plan)["among"] in assignment(plan_of(PATCH, regions)).values()
    assert has_joined or regions == "fitted"  # whose regions here are all full


def test_only_its_own_region_feels_the_loss_of_a_pointing_source():
    old = plan_of(PATCH, "compact")
    region = max(old.regions, key=lambda r: len(r.members) * (r.stops[0] in r.members))
    plan, changed = revised(old, [s for s in PATCH if s != PATCH[region.stops[0]]])
    assert changed == {PATCH[member].name for member in region.stops[1:]}
    assert changed == {plan.sources[index].name for index in plan.repointed}
    assert {assignment(plan)[name][0] for name in changed} == {region.name}


def test_renamed_sources_stay_and_a_moved_one_goes_to_its_new_neighbours():
    old = plan_of(PATCH, "compact")
    renamed = [replace(s, name=s.name if s.is_calibrator else f"new {s.name}") for s in PATCH]
    plan, _ = revised(old, renamed)
    assert {(r.name, r.stops) for r in plan.regions} == {(r.name, r.stops) for r in old.regions}
    faint = next(source for source in PATCH if not source.is_bright(settings_with()))
    plan, changed = revised(old, [replace(s, dec_deg=-9) if s == faint else s for s in PATCH])
    assert changed == {faint.name}
    assert_lawful(plan, settings_with())


def test_slower_timings_regroup_nothing_but_tighter_rules_are_obeyed():
    old = plan_of(PATCH, "fitted")
    assert not revised(old, PATCH, timing__flux_s=80, timing__pointing_s=630)[1]
    plan, changed = revised(old, PATCH, calibration__pointing_diameter_deg=15)
    assert_lawful(plan, settings_with(calibration__pointing_diameter_deg=15))
    assert changed
    assert {region.name for region in old.regions} <= {region.name for region in plan.regions}


def test_a_full_region_passes_a_source_on_to_make_room():
    west, east = cluster("W", 100, 20, 12), cluster("E", 114, 20, 3)
    short = {"calibration__pointing_life_s": 1130, "schedule__regions": "fitted"}
    sources = (*west, *east)
    regions = [("west", tuple(range(12)), (0,)), ("east", (12, 13, 14), (12,))]
    earlier = Layout(sources, [Region(*row) for row in regions], "fitted")
    plan = revised_plan(earlier, (*sources, Source("new", 90, 20)), settings_with(**short))
    assert [region.name for region in plan.regions] == ["west", "east"]
    assert plan.region_of[-1] == 0
    assert 1 <= len(plan.repointed) <= 3
