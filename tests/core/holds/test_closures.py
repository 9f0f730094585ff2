from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from dispatcher.protocol.operator import Cancel, Maintenance, Observe, Pause, Resume
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR, MINUTE


def local(time):
    return f"{datetime.fromtimestamp(time, ZoneInfo('America/Los_Angeles')):%a %H:%M}"


@pytest.mark.parametrize("delay_s", [0, 2 * MINUTE])
def test_the_command_that_is_out_is_aborted_as_a_window_opens(rig, delay_s):
    rig.run(MINUTE)
    opens = rig.time + delay_s
    rig.order(Maintenance(start=opens, end=opens + HOUR))
    rig.run(delay_s + 0.1)
    assert (rig.snapshot.state, rig.dish.status(rig.time).state) == ("maintenance", "idle")
    assert rig.logged("command.abort")[0].time == opens


def test_a_pause_says_that_the_dish_still_moves_and_its_abort_outlives_a_restart(rig):
    rig.run(MINUTE)
    rig.order(Pause())
    assert "still moving" in rig.snapshot.detail
    rig.dies_before_sending = True
    rig.order(Pause(now=True))
    rig.start()
    rig.run(MINUTE)
    assert rig.dish.status(rig.time).state == "idle"


def test_orders_expire_only_on_a_clock_that_the_controller_agrees_with(rig):
    rig.measure()
    rig.order(Pause(for_days=4 / 24))
    rig.order(Maintenance(start=rig.time + DAY, end=rig.time + DAY + HOUR))
    rig.order(Observe(source="P7", expires_days=1))
    rig.clock_error_s = 2 * DAY
    rig.run(MINUTE)
    rig.kill()
    rig.start()
    rig.run(MINUTE)
    rig.clock_error_s = 0
    rig.run(MINUTE)
    view = rig.snapshot
    assert (view.state, len(view.maintenance), len(view.opportunities)) == ("paused", 1, 1)


def test_a_pause_given_by_a_slow_clock_is_not_cut_short(rig):
    rig.measure()
    rig.clock_error_s = -DAY
    rig.order(Pause(for_days=4 / 24))
    rig.clock_error_s = 0
    rig.run(HOUR)
    assert rig.snapshot.state == "paused"


@pytest.mark.parametrize("first", ["2025-02-25 08:00", "2024-06-02 02:30"])
def test_a_weekly_window_keeps_its_local_hour_through_daylight_saving(rig, first):
    start = parse_time(f"{first} America/Los_Angeles")
    rig.order(Maintenance(start=start, end=start + 8 * HOUR, every_days=7), "weekly")
    closures = rig.core.holds.closures
    for weeks in range(2, 60):
        closures.expire(rig.time + weeks * 7 * DAY)
        (turn,) = closures.maintenance
        assert turn.end - turn.start == 8 * HOUR
        assert local(turn.start) == local(start) or (weeks, local(turn.start)) == (53, "Sun 03:30")
    assert rig.order(Cancel(what="weekly")).accepted
    assert rig.snapshot.maintenance == ()


def test_resuming_ends_one_turn_of_a_window_that_repeats(rig):
    start = rig.time
    rig.order(Maintenance(start=start, end=start + HOUR, every_days=1 / 12))
    assert [a - start for a, _ in rig.core.holds.closures.closed(start)[:2]] == [0, 2 * HOUR]
    rig.order(Resume())
    rig.measure(within_s=HOUR)
    rig.run(start + 2 * HOUR + 1 - rig.time)
    assert rig.snapshot.state == "maintenance"


def test_a_window_cannot_repeat_before_it_has_ended(rig):
    reply = rig.order(Maintenance(start=rig.time, end=rig.time + DAY, every_days=1))
    assert not reply.accepted
