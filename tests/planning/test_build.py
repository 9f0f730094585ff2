from dataclasses import replace

import healpy
import numpy as np
import pytest

from dispatcher.planning.build import NEVER_UP, NO_POINTING, build_plan, retimed
from dispatcher.readers.source_lists.synthetic import synthetic_sources
from dispatcher.sky.geometry import separation_deg
from dispatcher.sky.source import Source
from tests.support.schedules import plan_of, settings_with
from tests.support.skies import C286, cluster

KINDS = pytest.mark.parametrize("regions", ["healpix", "fitted", "compact"])
PATCH = tuple(s for s in synthetic_sources(3) if 175 < s.ra_deg < 225 and 5 < s.dec_deg < 45)
CELL = tuple(map(float, healpy.pix2ang(4, 50, lonlat=True)))


def apart_deg(one, other):
    return separation_deg(one.ra_deg, one.dec_deg, other.ra_deg, other.dec_deg)


def assert_lawful(plan, settings):
    rules = settings.calibration
    placed = [member for region in plan.regions for member in region.members]
    assert sorted([*placed, *plan.unplanned]) == list(range(len(plan.sources)))
    assert len({region.name for region in plan.regions}) == len(plan.regions)
    for index, region in enumerate(plan.visits):
        pointing, *_ = stops = [plan.sources[stop] for stop in region.stops]
        assert max(apart_deg(pointing, s) for s in stops) <= rules.pointing_radius_deg
        assert max(apart_deg(a, b) for a in stops for b in stops) <= rules.pointing_diameter_deg
        assert pointing.is_bright(settings) or not any(s.is_bright(settings) for s in stops)
        assert not any(source.is_calibrator for source in stops[1:])
        assert all(plan.sources[s].pointing_ok for s in region.pointing_sources)
        longest_s = plan.entries["duration_s"][index].max()
        assert longest_s <= settings.timing.pointing_s + rules.pointing_life_s
        assert set(plan.region_of[list(region.members)]) == set(region.parts or [index])
        for lst_deg in (0, 123.4, 359.99):
            tour = plan.tour(index, lst_deg)
            assert (tour[0], sorted(tour)) == (region.stops[0], sorted(region.stops))


def pointing_of(plan, name):
    index = [source.name for source in plan.sources].index(name)
    return plan.sources[plan.regions[plan.region_of[index]].pointing_sources[0]].name


def in_a_row(*fluxes_jy, **fields):
    ra_deg, dec_deg = CELL
    return tuple(
        Source(f"S{n}", ra_deg, dec_deg - 2 + n, flux_jy, **fields)
        for n, flux_jy in enumerate(fluxes_jy)
    )


@KINDS
def test_every_region_keeps_the_rules(regions):
    plan = plan_of(PATCH, regions)
    assert_lawful(plan, settings_with())
    assert not plan.unplanned


def test_healpix_regions_are_the_cells_of_nside_4():
    plan = plan_of(PATCH, "healpix")
    cells = [healpy.ang2pix(4, s.ra_deg, s.dec_deg, lonlat=True) for s in PATCH]
    regions = [region for region in plan.regions if not PATCH[region.members[0]].is_calibrator]
    assert all(len({cells[member] for member in region.members}) == 1 for region in regions)
    assert len(regions) == len(
        {c for c, s in zip(cells, PATCH, strict=True) if not s.is_calibrator}
    )


def test_fitted_regions_need_far_fewer_pointings():
    cells, fitted = plan_of(PATCH, "healpix"), plan_of(PATCH, "fitted")
    assert len(fitted.regions) <= 0.65 * len(cells.regions)


def test_a_daily_calibrator_serves_a_different_fitted_region_each_day():
    north, south = (cluster(str(off), C286.ra_deg, C286.dec_deg + off, 5) for off in (15, -15))
    plan = plan_of((C286, *north, *south), "fitted")
    assert [region.pointing_sources[0] for region in plan.regions] == [0, 0, 0]


@pytest.mark.parametrize(
    "limit", [{"pointing_diameter_deg": 14}, {"pointing_radius_deg": 7}, {"pointing_life_s": 1200}]
)
def test_tighter_limits_give_tighter_regions(limit):
    limit = {f"calibration__{key}": value for key, value in limit.items()}
    settings = settings_with(schedule__regions="fitted", **limit)
    plan = build_plan(PATCH, settings)
    assert_lawful(plan, settings)
    assert not plan.unplanned
    assert len(plan.regions) > len(plan_of(PATCH, "fitted").regions)


@pytest.mark.parametrize(
    ("fluxes_jy", "chosen"),
    [
        ((9.0, 0.1, 0.39, 0.5, 0.1), "S3"),  # the most central bright one, not the brightest
        ((0.3, 0.1, 0.2, 0.1, 0.1), "S0"),  # the brightest where none is bright
        ((None,) * 5, "S2"),  # the most central where no flux is known
    ],
)
def test_the_pointing_source_follows_the_papers_rule(fluxes_jy, chosen):
    assert pointing_of(plan_of(in_a_row(*fluxes_jy)), "S0") == chosen


def test_other_bright_sources_stand_in_but_never_unfit_ones():
    sources = in_a_row(1.0, 0.1, 1.0, 1.0, 1.0)
    sources = (*sources[:2], replace(sources[2], pointing_ok=False), *sources[3:])
    (region,) = plan_of(sources).regions
    assert region.pointing_sources == (3, 4, 0)


def test_a_cell_with_calibrators_points_on_one_and_each_points_on_itself():
    calibrators = [Source(f"C{n}", CELL[0] + n, CELL[1], role="calibrator") for n in (1, 2)]
    plan = plan_of((*in_a_row(1.0, 1.0, 1.0), *calibrators))
    assert [pointing_of(plan, name) for name in ("S0", "C1", "C2")] == ["C1", "C1", "C2"]


@KINDS
def test_a_cell_with_nothing_fit_to_point_on_is_folded_into_a_neighbour(regions):
    neighbour = Source("N", CELL[0] + 16, CELL[1], 1.0)
    plan = plan_of((*in_a_row(0.1, 2.0, pointing_ok=False), neighbour), regions)
    assert [(r.members, r.pointing_sources) for r in plan.regions] == [((0, 1, 2), (2,))]


@KINDS
def test_a_source_that_cannot_be_planned_has_a_reason_and_blocks_nothing(regions):
    lost = Source("lost", 300, 10, 0.1, pointing_ok=False)
    plan = plan_of((Source("south", 10, -60, 1.0), lost, Source("pole", 10, 85, 1.0)), regions)
    assert plan.unplanned == {0: NEVER_UP, 1: NO_POINTING}
    assert plan.region_of.tolist() == [-1, -1, 0]
    assert not plan.entries["wait"].any()


@KINDS
def test_a_region_that_is_never_wholly_within_the_limits_is_split(regions):
    """These share a cell, but each is up for less time than it takes to measure them all."""
    sources = tuple(Source(f"S{n}", 33 + n / 20, -27.3, 1.0) for n in range(30))
    assert len({healpy.ang2pix(4, s.ra_deg, s.dec_deg, lonlat=True) for s in sources}) == 1
    plan = plan_of(sources, regions)
    assert len(plan.regions) > 1
    assert not plan.unplanned


@KINDS
@pytest.mark.parametrize(
    "sources",
    [
        (),
        (C286,),
        (Source("south", 0, -60),),
        (Source("alone", 0, 10),),
        tuple(Source(f"same{n}", 50, -15, 1.0) for n in range(70)),
        tuple(replace(s, flux_jy=None) for s in cluster("wrap", 0, -10, 12)),
    ],
    ids=["empty", "a calibrator", "nothing up", "one", "one spot", "no fluxes across 0 h"],
)
def test_odd_lists_are_planned(sources, regions):
    plan = plan_of(sources, regions)
    assert_lawful(plan, settings_with())
    assert len(plan.unplanned) == sum(source.dec_deg == -60 for source in sources)


def test_a_region_is_named_after_its_centre_even_across_0_h():
    sources = Source("a", 359.75, 10, 1.0), Source("b", 0.25, 10, 1.0)
    assert [region.name for region in plan_of(sources, "fitted").regions] == ["R0000+10"]


def test_a_horizon_mask_narrows_the_windows():
    sources = cluster("S", 100, 0, 3)
    masked = build_plan(sources, settings_with(mount__horizon_deg=[[0, 45]]))
    open_minutes = [(p.entries["wait"] == 0).sum() for p in (masked, plan_of(sources, "fitted"))]
    assert 0 < open_minutes[0] < 0.7 * open_minutes[1]


def test_the_same_seed_gives_the_same_plan_and_progress_runs_to_the_end():
    told = []
    settings = settings_with(schedule__regions="compact")
    again = build_plan(PATCH, settings, lambda done, total: told.append((done, total)))
    plan = plan_of(PATCH, "compact")
    assert again.regions == plan.regions
    assert np.array_equal(again.entries, plan.entries)
    assert told == sorted(told)
    assert told[-1] == (len(PATCH), len(PATCH))


def test_new_timings_give_the_same_regions_the_durations_that_a_new_plan_would_have():
    plan, slower = plan_of(PATCH), settings_with(schedule__regions="healpix", timing__flux_s=80)
    again, fresh = retimed(plan, slower), build_plan(PATCH, slower)
    assert again.regions == plan.regions == fresh.regions
    quickest_s = [each.entries["duration_s"].min(axis=1) for each in (again, fresh, plan)]
    assert quickest_s[0] == pytest.approx(quickest_s[1], rel=0.01)
    assert (quickest_s[0] > quickest_s[2]).all()
    assert np.array_equal(retimed(again, settings_with()).entries, plan.entries)


@pytest.mark.parametrize("flux_s", [130, 2000])
def test_a_region_that_has_outgrown_its_pointing_can_still_be_started(flux_s):
    plan = retimed(plan_of(PATCH, "fitted"), settings_with(timing__flux_s=flux_s))
    assert (plan.entries["wait"] == 0).sum(axis=1).min() > 45


def test_a_dish_with_no_pointing_or_diode_is_planned_no_time_for_them():
    sources = tuple(replace(s, pointing_ok=False) for s in in_a_row(0.1, 0.1, 2.0))
    settings = settings_with(calibration__pointing=False, calibration__diode=False)
    plan = build_plan(sources, settings)
    assert [region.members for region in plan.regions] == [(0, 1, 2)]
    assert plan.entries["duration_s"].min() == pytest.approx(3 * 65.2 + 2 * 17, abs=5)


@pytest.mark.parametrize("regions", ["fitted", "compact"])
def test_a_southern_site_with_another_azimuth_range_gets_the_mirror_image(regions):
    wide = {"mount__el_min_deg": 30, "mount__az_min_deg": 270, "mount__az_max_deg": 810}
    north, south = (
        build_plan(
            [replace(source, dec_deg=sign * source.dec_deg) for source in PATCH[::3]],
            settings_with(site__latitude_deg=sign * 37.2, schedule__regions=regions, **wide),
        )
        for sign in (1, -1)
    )
    assert not south.unplanned
    assert south.entries["az_deg"].min() >= 270
    hours = [p.entries["duration_s"][: len(p.regions)].min(axis=1).sum() for p in (north, south)]
    assert hours[1] == pytest.approx(hours[0], rel=0.1)
