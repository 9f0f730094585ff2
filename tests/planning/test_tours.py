from itertools import permutations

import numpy as np
import pytest

from benchmarks.tour_quality import excesses, quickest_s
from dispatcher.planning.timetable import MINUTE_S, MINUTES, precession_deg
from dispatcher.planning.tours import AFRESH, best_order
from dispatcher.planning.track import Dish, Outset, field_of, walk
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S
from dispatcher.sky.mount import Approach, Mount
from dispatcher.sky.source import Source
from tests.support.schedules import plan_of
from tests.support.skies import MARCH

SETTINGS = Settings()
DISH = Dish.of(SETTINGS, 0.0)
RISING = Outset(lst_deg=55.0, az_deg=110.0, measures_pointing=True, diode_due_s=np.inf, slack_s=0.0)


def scattered(count, seed, dec_deg=20):
    offsets_deg = np.random.default_rng(seed).uniform(-7, 7, (count, 2))
    return tuple(
        Source(f"S{n}", 100 + x, dec_deg + y, 1.0) for n, (x, y) in enumerate(offsets_deg.tolist())
    )


def solved(field, **options):
    return best_order(DISH, field, np.arange(len(field)), RISING, effort=AFRESH, seed=0, **options)


@pytest.mark.parametrize("seed", range(3))
def test_a_small_tour_is_the_best_of_all_orders(seed):
    field = field_of(scattered(7, seed), SETTINGS)
    orders = (np.array([0, *rest]) for rest in permutations(range(1, 7)))
    best_s = min(walk(DISH, field, order, RISING).ends_s[-1] for order in orders)
    assert solved(field)[1].ends_s[-1] == pytest.approx(best_s, abs=0.2)
    assert quickest_s(DISH, field, RISING) == pytest.approx(best_s)


@pytest.mark.parametrize(("count", "dec_deg"), [(10, 0), (11, 70), (12, 25), (13, 50), (14, 5)])
def test_annealed_tours_slew_within_a_hundredth_of_the_optimum(count, dec_deg):
    shares = list(excesses(plan_of(scattered(count, count, dec_deg), "fitted"), SETTINGS))
    assert len(shares) >= 3
    assert -1e-9 <= min(shares) <= max(shares) <= 0.01


def test_the_best_tour_changes_with_hour_angle():
    plan = plan_of(scattered(14, 14, 5), "fitted")
    assert plan.tour(0, 60.0) != plan.tour(0, 130.0)


def test_a_tour_ends_towards_the_next_region():
    field = field_of(scattered(12, 1), SETTINGS)
    east, west = (solved(field, then=Position(az_deg, 50.0))[1] for az_deg in (20.0, 250.0))
    assert east.az_deg + 5 < west.az_deg


@pytest.mark.parametrize("dec_deg", [-12, 35, 65])
def test_each_open_minute_of_a_timetable_is_lawful_and_timed_as_the_mount_would(dec_deg):
    plan, mount = plan_of(scattered(12, 5, dec_deg), "fitted"), Mount(SETTINGS)
    (entries,) = plan.entries
    now_deg = mount.ephemeris.lst_deg(MARCH) - precession_deg(MARCH)
    edges = np.flatnonzero((entries["left"] == 1) | (np.roll(entries["wait"], 1) == 1))
    assert len(edges) >= 2
    for minute in [*edges, *np.flatnonzero(entries["wait"] == 0)[::60]]:
        lst_deg = (minute + 0.5) * 360 / MINUTES
        start = time = MARCH + (lst_deg - now_deg) % 360 / SIDEREAL_DEG_PER_S
        tour = [plan.sources[stop] for stop in plan.tour(0, lst_deg)]
        position = mount.position(tour[0], time, float(entries["az_deg"][minute]))
        for source in tour:
            is_first = source is tour[0]
            scan_s = SETTINGS.timing.flux_s + is_first * SETTINGS.timing.pointing_s
            approach = mount.approach(
                source, position, time, scan_s, wrap_az_deg=position.az_deg, tracking=is_first
            )
            assert isinstance(approach, Approach), (minute, source, approach)
            time = approach.start + scan_s
            position = mount.position(source, time, approach.position.az_deg)
        assert time - start == pytest.approx(entries["duration_s"][minute], abs=MINUTE_S / 6)
