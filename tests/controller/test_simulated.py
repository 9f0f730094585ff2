import math
from itertools import pairwise

import pytest

from dispatcher.controller.simulated import SimulatedDish
from dispatcher.protocol.dish import Abort, Result
from dispatcher.protocol.scan import Scan
from dispatcher.readers.wind import WindReading
from dispatcher.settings import Settings
from dispatcher.settings.dish import DishModel
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import Mount
from dispatcher.text.times import parse_time
from tests.support.dish import NIGHT, command

SLEW_S = 13.47 + (180 - 89.66) / 0.216049  # from the stow position to where 3C286 will be
GALE = [WindReading(NIGHT + 450, 12), WindReading(NIGHT + 5000, 2)]


@pytest.fixture
def log():
    return []


@pytest.fixture
def make(log):
    def make(start=NIGHT, settings=None, **options):
        return SimulatedDish(
            settings or Settings(), start, on_scan=log.append, boot_id="boot", **options
        )

    return make


def carry_out(dish, command, now):
    """Step from change to change until the command has a result."""
    reports = dish.receive(command, now)
    while not isinstance(reports[0], Result):
        now = dish.next_change(now)
        reports = dish.poll(now)
    return reports[0]


def position(status):
    return status.az_deg, status.el_deg


def test_it_begins_idle_at_the_stow_position_in_calm_air(make):
    dish = make(speed=300)
    (status,) = dish.poll(NIGHT)
    assert (status.state, position(status), status.simulator_speed) == ("idle", (180, 90), 300)
    assert (status.weather.time, status.weather.wind_mps) == (NIGHT, 0)
    assert dish.next_change(NIGHT) == math.inf


@pytest.mark.parametrize(("speed", "period_s"), [(1, 4), (300, 15), (3000, 150)])
def test_periodic_status_comes_often_but_at_most_twenty_times_a_real_second(make, speed, period_s):
    dish = make(speed=speed)
    assert [at for at in range(301) if dish.poll(NIGHT + at)] == list(range(0, 301, period_s))


def test_a_scan_takes_the_real_slew_and_is_logged(make, log):
    result = carry_out(make(), command(), NIGHT)
    start, az_deg = result.on_source.time, result.on_source.az_deg
    assert start - NIGHT == pytest.approx(SLEW_S, abs=0.5)
    assert log == [Scan(start, start + 65.2, "flux", "3C286", az_deg, "ok")]


@pytest.mark.parametrize("wind", [[], GALE])
def test_its_log_does_not_depend_on_when_it_is_polled(make, log, wind):
    for step_s in (7.3, 9000):
        dish = make(wind=wind)
        dish.receive(command(), NIGHT)
        for step in range(1, int(9000 / step_s) + 1):
            dish.poll(NIGHT + step * step_s)
    often, once = log
    assert often == once


@pytest.mark.parametrize(
    ("changes", "gap_s", "needs_slew"),
    [({}, 0, False), ({}, 20, False), ({}, 600, True), ({"source": "other"}, 0, True)],
)
def test_only_a_scan_that_follows_on_the_same_source_needs_no_slew(
    make, changes, gap_s, needs_slew
):
    dish = make()
    now = carry_out(dish, command(), NIGHT).end + gap_s
    slew_s = carry_out(dish, command("c2", **changes), now).on_source.time - now
    assert slew_s >= 13 if needs_slew else slew_s == 0


@pytest.mark.parametrize("wrap_az_deg", [-50, 310])
def test_it_uses_the_wrap_that_it_is_given(make, wrap_az_deg):
    northwest = command(ra_deg=100, dec_deg=55, wrap_az_deg=wrap_az_deg)
    az_deg = carry_out(make(), northwest, NIGHT).on_source.az_deg
    assert az_deg == pytest.approx(wrap_az_deg, abs=10)


@pytest.mark.parametrize(
    ("time", "ra_deg", "dec_deg", "wrap_az_deg", "obstacle"),
    [
        ("2025-03-01T15:33Z", 202.784533, 30.509155, 280, "below"),
        ("2025-03-01T08:00Z", 166.113808, 38.208833, 90, "above"),
        ("2025-03-01T08:00Z", 202.784533, 30.509155, 450, "azimuth"),
        ("2025-10-08T20:00Z", 194.046527, -5.789312, 180, "Sun"),
        ("2025-03-06T03:00Z", 60, 24, 250, "Moon"),
    ],
)
def test_it_enforces_its_own_limits(make, log, time, ra_deg, dec_deg, wrap_az_deg, obstacle):
    now = parse_time(time)
    unsafe = command(ra_deg=ra_deg, dec_deg=dec_deg, wrap_az_deg=wrap_az_deg, start_by=now + 3600)
    result, status = make(now).receive(unsafe, now)
    assert (result.outcome, result.cause, position(status)) == ("refused", "unsafe", (180, 90))
    assert obstacle in result.detail


def test_it_refuses_a_deadline_that_it_cannot_meet(make):
    result = carry_out(make(), command(start_by=NIGHT + SLEW_S - 2), NIGHT)
    assert (result.outcome, result.cause) == ("refused", "late")


def test_a_stow_interrupts_and_leaves_it_at_the_stow_position(make, log):
    dish = make(wind=GALE)
    result = carry_out(dish, command(), NIGHT)
    assert (result.cause, log[0].end, log[0].outcome) == ("stowed", NIGHT + 450, "interrupted")
    assert 90 < dish.status(NIGHT + 600).az_deg < 180
    assert carry_out(dish, command("c2"), NIGHT + 700).cause == "stowed"
    assert dish.next_change(NIGHT + 700) == NIGHT + 5000
    status = dish.status(NIGHT + 6000)
    assert (status.state, position(status), status.last_stowed) == ("idle", (180, 90), NIGHT + 5000)


def test_wind_from_before_the_start_still_holds_it(make):
    assert make(NIGHT + 1000, wind=GALE).status(NIGHT + 1000).state == "stowed"


def test_an_abort_leaves_it_part_way_with_no_row(make, log):
    dish = make()
    dish.receive(command(), NIGHT)
    dish.receive(Abort(id="c1"), NIGHT + SLEW_S / 2)
    assert position(dish.status(NIGHT + 9000)) == pytest.approx((135, 56), abs=1)
    assert log == []


def test_a_restart_forgets_commands_and_logs_the_scan_as_interrupted(make, log):
    dish = make()
    dish.receive(command(), NIGHT)
    before = dish.status(NIGHT + 450)
    dish.restart(NIGHT + 450, "again")
    (after,) = dish.poll(NIGHT + 500)
    assert (after.boot_id, after.state, after.results) == ("again", "idle", ())
    assert position(after) == position(before)
    assert carry_out(dish, command(), NIGHT + 500).cause == "restarted"
    assert [(scan.end, scan.outcome) for scan in log] == [(NIGHT + 450, "interrupted")]


def test_an_operator_takes_it_and_gives_it_back_elsewhere(make):
    dish = make()
    dish.receive(command(), NIGHT)
    dish.take_by_hand(NIGHT + 450, Position(10, 45))
    assert dish.next_change(NIGHT + 450) == NIGHT + 450
    result, status = dish.poll(NIGHT + 450)
    assert (result.outcome, result.cause, status.state) == ("interrupted", "manual", "manual")
    dish.give_back(NIGHT + 2000)
    (status,) = dish.poll(NIGHT + 2000)
    assert (status.state, position(status)) == ("idle", (10, 45))


def test_a_slow_slew_is_late_or_merely_slow(make, log):
    for start_by in (NIGHT + 600, NIGHT + 3600):
        dish = make()
        dish.slew_factor = 2
        result = carry_out(dish, command(start_by=start_by), NIGHT)
        if start_by == NIGHT + 600:
            assert (result.outcome, result.cause, result.end) == ("interrupted", "late", start_by)
    assert [scan.start - NIGHT for scan in log] == [pytest.approx(2 * SLEW_S, abs=1)]


def test_a_slow_slew_never_leads_to_an_unlawful_scan(make, log):
    now = parse_time("2025-03-01T15:25Z")  # 3C286 sets at 15:41
    dish = make(now)
    dish.slew_factor = 2
    result = carry_out(dish, command(wrap_az_deg=280, start_by=now + 3600), now)
    assert (result.outcome, result.cause, log) == ("interrupted", "unsafe", [])


def test_it_can_be_made_to_refuse_fail_and_hang(make, log):
    dish = make()
    dish.refuses = lambda command: command.id == "refuse"
    dish.fails = lambda command: command.id == "fail"
    dish.hangs = lambda command: command.id == "hang"
    assert carry_out(dish, command("refuse"), NIGHT).outcome == "refused"
    now = carry_out(dish, command("fail"), NIGHT).end
    dish.receive(command("hang"), now)
    assert dish.next_change(now) == math.inf
    assert dish.status(now + 1e5).command.id == "hang"
    assert dish.receive(Abort(id="hang"), now + 1e5)[0].cause == "aborted"
    assert [scan.outcome for scan in log] == ["failed"]


def test_a_modelled_dish_keeps_its_own_time_whatever_the_command_allows(make, log):
    settings = Settings(timing={"pointing_s": 300})
    model = DishModel(timing={"flux_s": 80, "az_down_rate_deg_s": 0.108})
    dish = make(settings=settings, model=model)
    now = carry_out(dish, command(duration_s=10), NIGHT).end
    carry_out(dish, command("c2", kind="pointing", duration_s=900), now)
    assert log[0].start - NIGHT == pytest.approx(2 * SLEW_S, rel=0.04)
    assert [scan.end - scan.start for scan in log] == pytest.approx([80, 300])


def test_a_profile_in_the_dish_file_replaces_the_timings_of_the_settings():
    model = DishModel(timing={"profile": "paper2014", "diode_s": 5})
    timing = model.applied_to(Settings(timing={"flux_s": 1})).timing
    assert (timing.flux_s, timing.pointing_s, timing.diode_s) == (63, 420, 5)


def test_scatter_and_failures_are_as_stated_and_follow_from_the_seed(make, log):
    model = DishModel(scatter={"slew_s": 4, "flux_s": 20, "flux_failures": 0.25})

    def run(seed):
        dish, now = make(model=model, seed=seed), NIGHT
        for number in range(200):
            polar = {"dec_deg": 89.9, "wrap_az_deg": 0, "start_by": now + 1e4}
            now = carry_out(dish, command(f"c{number}", source=str(number), **polar), now).end
        return log[-200:]

    scans = run(1)
    assert run(1) == scans != run(2)
    lengths_s = [scan.end - scan.start for scan in scans]
    slews_s = [after.start - before.end for before, after in pairwise(scans)]
    assert (min(lengths_s), max(lengths_s)) == pytest.approx((65.2, 85.2), abs=0.5)
    assert (min(slews_s), max(slews_s)) == pytest.approx((13.2, 17.3), abs=0.4)
    assert 35 < sum(scan.outcome == "failed" for scan in scans) < 65


def test_a_scan_that_runs_long_is_interrupted_at_the_limit(make, log):
    now = parse_time("2025-03-01T15:25Z")  # 3C286 sets at 15:41
    dish = make(now, model=DishModel(timing={"flux_s": 1000}))
    setting = command(wrap_az_deg=280, start_by=now + 3600)
    result = carry_out(dish, setting, now)
    assert (result.outcome, result.cause, log[0].end) == ("interrupted", "unsafe", result.end)
    assert "below the elevation limit" in result.detail
    assert 30 <= Mount(Settings()).position(setting, result.end, 280).el_deg < 30.01


@pytest.mark.parametrize(
    ("in_settings", "in_file", "az_deg"),
    [("commanded", "nearest", 310), ("nearest", None, 310), ("nearest", "commanded", -50)],
)
def test_it_may_choose_the_nearest_wrap_for_itself(make, in_settings, in_file, az_deg):
    settings = Settings(mount={"wrap": in_settings})
    dish = make(settings=settings, model=DishModel(mount={"wrap": in_file}))
    result = carry_out(dish, command(ra_deg=100, dec_deg=55, wrap_az_deg=-50), NIGHT)
    assert result.on_source.az_deg == pytest.approx(az_deg, abs=10)


def test_with_no_weather_station_it_reports_no_weather(make):
    assert make(settings=Settings(weather={"station": False})).status(NIGHT).weather is None
