import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.readers.settings_file import load_settings
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import lon_lat_deg, separation_deg, unit_vectors
from dispatcher.sky.limits import ever_observable, wraps_deg
from dispatcher.sky.mount import Approach, Mount
from dispatcher.sky.outlook import clear_of, next_chance, within_limits
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR
from tests.support.audit import az_el, body_of
from tests.support.skies import C286, MARCH

MOUNT = Mount(Settings())
FLUX_S, POINTING_S = 65.2, 509.8
MRK421 = Source("Mrk 421", 166.113808, 38.208833)
C279 = Source("3C279", 194.046527, -5.789312)


def at(clock):
    return parse_time(f"2025-03-01T{clock}Z")


def on_source(source, time, scan_s, near_az_deg=180, mount=MOUNT, **options):
    here = mount.position(source, time, near_az_deg)
    return mount.approach(source, here, time, scan_s, tracking=True, **options)


@pytest.mark.parametrize(
    ("origin", "sky_az", "mount_az", "seconds"),
    [(330, 340, -20, 1633), (0, 300, -60, 291), (250, 300, 300, 240)],
)
def test_the_wrap_is_the_nearest_lawful_one(origin, sky_az, mount_az, seconds):
    goal = min(wraps_deg(MOUNT.limits, sky_az), key=lambda az: abs(az - origin))
    assert goal == pytest.approx(mount_az)
    assert MOUNT.slew_s(Position(origin, 45), Position(goal, 45)) == pytest.approx(seconds, abs=2)


def test_a_slew_takes_as_long_as_its_slower_axis():
    paper = Mount(load_settings(None, {"timing.profile": "paper2014"}))
    assert paper.slew_s(Position(100, 40), Position(105, 60)) == 20 / 0.25 + 12
    assert MOUNT.slew_s(Position(100, 40), Position(105, 60)) == 20 / 0.235347 + 13.09


def test_a_scan_that_would_pass_the_azimuth_limit_takes_the_other_wrap_or_none():
    source = Source("north", 150, 70)
    flux = on_source(source, at("13:00"), FLUX_S, 335, patience_s=HOUR)
    pointing = on_source(source, at("13:00"), POINTING_S, 335)
    assert flux.position.az_deg > 330
    assert flux.latest_start + FLUX_S == pytest.approx(at("13:04:51"), abs=60)
    assert pointing.position.az_deg == pytest.approx(-25, abs=1.5)
    assert on_source(source, at("13:00"), POINTING_S, 335, wrap_az_deg=335) == "wrap"


def test_a_setting_source_must_stay_up_for_the_whole_scan():
    approach = on_source(C286, at("15:39:00"), FLUX_S, 270, patience_s=600)
    assert approach.latest_start + FLUX_S == pytest.approx(at("15:41:01"), abs=2)
    assert on_source(C286, at("15:40:30"), FLUX_S, 270) == "low"
    az_deg, el_deg = approach.position
    ninety_seconds_away = Position(az_deg, el_deg + (90 - 13.09) * 0.235347)
    assert MOUNT.approach(C286, ninety_seconds_away, at("15:39:00"), FLUX_S) == "low"


def test_a_source_near_the_zenith_is_out_of_reach_around_transit():
    approach = on_source(MRK421, at("06:30"), POINTING_S, patience_s=600)
    assert approach.latest_start + POINTING_S == pytest.approx(at("06:40:26"), abs=2)
    assert on_source(MRK421, at("06:35"), POINTING_S) == "high"
    assert on_source(MRK421, at("10:02:22"), FLUX_S, 280, wrap_az_deg=280) == "high"
    assert isinstance(on_source(MRK421, at("10:02:28"), FLUX_S, 280), Approach)


def test_the_far_south_never_rises_and_the_far_north_never_sets():
    assert not ever_observable(MOUNT.limits, 37.23, -60, FLUX_S)
    assert next_chance(MOUNT, Source("south", 10, -60), MARCH, FLUX_S) is None
    north = Source("north", 10, 85)
    assert all(MOUNT.limit(north, MARCH + hour * HOUR, POINTING_S) is None for hour in range(24))


def test_southern_sources_may_go_lower():
    assert ever_observable(MOUNT.limits, 37.23, -27, FLUX_S)
    assert not ever_observable(MOUNT.limits, 37.23, -28, FLUX_S)


def test_the_sun_and_moon_bar_a_scan_until_they_move_on():
    noon, dusk = parse_time("2025-10-08T20:00Z"), parse_time("2025-03-06T03:00Z")
    assert on_source(C279, noon, FLUX_S) == "sun"
    assert on_source(Source("near the Moon", 60, 24), dusk, FLUX_S) == "moon"
    clear = clear_of(MOUNT, "sun", C279, noon)
    assert 9 * DAY < clear - noon < 11 * DAY
    assert MOUNT.covering_body(C279, clear - 2 * HOUR) == "sun"
    assert clear <= next_chance(MOUNT, C279, noon, FLUX_S) < clear + DAY


def test_rising_is_foreseen_to_the_minute():
    assert within_limits(MOUNT, C286, at("04:00"), FLUX_S) == pytest.approx(at("05:53:54"), abs=60)


def test_a_horizon_mask_raises_the_floor_where_it_stands():
    ridge = [[60, 0], [80, 60], [100, 60], [120, 0]]
    masked = Mount(load_settings(None, {"mount.horizon_deg": ridge}))
    assert on_source(C286, at("08:00"), FLUX_S, mount=masked) == "low"
    assert isinstance(on_source(C286, at("14:00"), FLUX_S, 270, mount=masked), Approach)


def test_sources_astride_zero_hours_are_neighbours():
    assert separation_deg(359.75, 10, 0.25, 10) == pytest.approx(0.492, abs=0.001)
    ra_deg, _ = lon_lat_deg(unit_vectors([359.75, 0.25], [10, 10]).mean(axis=0))
    assert min(ra_deg, 360 - ra_deg) == pytest.approx(0, abs=1e-9)


@given(
    ra_deg=st.floats(0, 360),
    dec_deg=st.floats(-27, 90),
    origin_az_deg=st.floats(-89, 335),
    hour=st.floats(0, 24),
)
def test_any_start_up_to_the_latest_is_lawful_throughout(ra_deg, dec_deg, origin_az_deg, hour):
    source = Source("any", ra_deg, dec_deg)
    time = within_limits(MOUNT, source, MARCH + hour * HOUR, POINTING_S)
    found = MOUNT.approach(source, Position(origin_az_deg, 50), time, POINTING_S, patience_s=HOUR)
    if isinstance(found, Approach):
        for part in range(11):
            when = found.start + (found.latest_start + POINTING_S - found.start) * part / 10
            az, el = az_el(body_of(source), when)
            assert (25 if dec_deg < -20 else 30) - 0.02 < el < 70.02
            assert -89.02 < az - 360 * round((az - found.position.az_deg) / 360) < 335.02


@given(st.floats(0, 360), st.floats(-30, 89), st.floats(0, 2), st.floats(1, 2000))
def test_a_scan_that_is_allowed_meets_no_obstacle_at_any_moment(ra_deg, dec_deg, days, scan_s):
    source, time = Source("any", ra_deg, dec_deg), MARCH + days * DAY
    for hour in range(0, 24, 3):
        start = time + hour * HOUR
        if isinstance(found := on_source(source, start, scan_s), Approach):
            moments = (found.start + scan_s * part / 4 for part in range(5))
            assert not any(MOUNT.obstacle(source, t, found.position.az_deg) for t in moments)
