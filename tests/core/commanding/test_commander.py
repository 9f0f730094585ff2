from itertools import pairwise

import pytest

from dispatcher.protocol.dish import Abort, Command, Result, Status
from dispatcher.protocol.operator import Enable
from dispatcher.sky.ephemeris import Position
from dispatcher.units import DAY, HOUR
from tests.support.skies import BUSY, POLAR

NAMES = sorted(source.name for source in POLAR)


def test_a_lost_command_is_sent_again_under_the_same_id(rig):
    fates = iter([[], []])
    rig.delays_s = lambda message: next(fates, [0]) if isinstance(message, Command) else [0]
    rig.measure()
    assert rig.sent[0] == rig.sent[1] == rig.sent[2] != rig.sent[3]


def test_doubled_and_late_messages_change_nothing(rig):
    rig.delays_s = lambda _: [0, 3, 500]
    rig.run(3 * HOUR)
    assert sorted(rig.measured) == NAMES
    assert {event.level for event in rig.events} == {"info"}
    rig.compare_history()


def test_results_are_read_from_the_status_if_they_never_come(rig):
    rig.delays_s = lambda message: [] if isinstance(message, Result) else [0]
    rig.run(3 * HOUR)
    assert len(rig.history()) == len(POLAR) + 2


def test_a_flood_of_garbage_is_counted_but_logged_once(rig):
    for _ in range(500):
        rig.inject(Status, b"{")
    rig.measure()
    assert len(rig.logged("message.dropped")) == 1
    assert rig.snapshot.counters["messages_dropped"] == 500


def test_silence_is_one_alarm_that_clears_itself(rig):
    rig.measure()
    rig.delays_s = lambda _: []
    rig.run(DAY / 4)
    assert (rig.snapshot.state, rig.alarms) == ("fault", ["controller.silent", "observing.stalled"])
    rig.delays_s = lambda _: [0]
    rig.measure(3)
    assert (len(rig.logged("controller.silent")), rig.alarms) == (1, [])


def test_a_missing_broker_is_not_blamed_on_the_controller(rig):
    rig.run_to_mid_scan()
    rig.set_broker(False)
    rig.run(HOUR)
    rig.set_broker(True)
    rig.measure(2)
    raised = [event.kind for event in rig.events if event.level == "alarm"]
    assert raised == ["bus.down", "observing.stalled"]


def test_a_scan_that_never_finishes_times_out_and_is_aborted(rig):
    rig.measure(2)
    rig.dish.hangs = lambda _: True
    rig.run_until(lambda: rig.logged("command.overdue"), within_s=600)
    rig.dish.hangs = lambda _: False
    rig.run(3 * HOUR)
    assert sorted(rig.measured) == NAMES
    assert not rig.alarms


def test_a_controller_that_ignores_aborts_is_asked_ever_less_often(rig):
    rig.dish.hangs = lambda _: True
    rig.delays_s = lambda message: [] if isinstance(message, Abort) else [0]
    rig.run(DAY)
    times = [event.time for event in rig.logged("command.abort")]
    assert rig.alarms == ["command.overdue", "observing.stalled"]
    assert len(times) < 40
    assert max(b - a for a, b in pairwise([*times, rig.time])) < HOUR + 60
    assert sum(isinstance(message, Command) for message in rig.sent) == 1


def test_a_refused_source_is_passed_over_and_tried_later(rig):
    rig.dish.refuses = lambda command: command.source == "P4"
    rig.measure(len(POLAR) - 1)
    assert [event.source for event in rig.logged("scan.refused")] == ["P4"]
    rig.dish.refuses = lambda _: False
    rig.measure(1, within_s=2 * DAY)
    assert rig.measured[-1] == "P4"


def test_a_failed_pointing_tries_a_stand_in(rig):
    outcomes = iter([True])
    rig.dish.fails = lambda _: next(outcomes, False)
    rig.measure(5)
    first, second = rig.scans[:2]
    assert (first.outcome, second.kind, second.outcome) == ("failed", "pointing", "ok")
    assert first.source != second.source
    assert len(rig.logged("region.start")) == 1


def test_when_the_stand_in_fails_too_it_moves_on(make_rig):
    rig = make_rig(BUSY)
    outcomes = iter([True, True])
    rig.dish.fails = lambda _: next(outcomes, False)
    rig.measure()
    failed = {scan.source for scan in rig.scans[:2]}
    assert len(failed) == 2
    assert rig.scans[2].source not in failed
    assert len(rig.logged("region.start")) >= 2


def test_a_source_that_always_fails_is_backed_off_from_and_raises_one_alarm(make_rig):
    rig = make_rig(BUSY)
    rig.dish.fails = lambda command: command.source == "N4"
    rig.run(DAY)
    tries = [scan.start for scan in rig.scans if scan.source == "N4"]
    assert len(tries) >= 3
    for number, (earlier, later) in enumerate(pairwise(tries)):
        assert later - earlier > 1800 * 2**number
    assert [event.source for event in rig.logged("source.failing")] == ["N4"]
    rig.order(Enable(source="n4"))
    assert not rig.alarms


def test_a_dead_receiver_is_one_alarm_and_not_one_a_source(make_rig):
    rig = make_rig(BUSY)
    rig.dish.fails = lambda command: command.kind == "flux"
    rig.run(DAY)
    assert "scans.failing" in rig.alarms
    assert len(rig.alarms) < 10
    rig.dish.fails = lambda _: False
    rig.measure(within_s=2 * HOUR)
    assert "scans.failing" not in rig.alarms


@pytest.mark.parametrize("factor", [2, 6])
def test_a_dish_much_slower_than_modelled_still_gets_there_lawfully(make_rig, factor):
    rig = make_rig(BUSY)
    rig.dish.slew_factor = factor
    rig.measure(15, within_s=8 * HOUR)
    assert any(event.data.get("cause") == "late" for event in rig.logged("scan.interrupted"))


def test_an_operator_can_take_the_dish_and_give_it_back(rig):
    rig.measure(3)
    rig.dish.take_by_hand(rig.time, Position(200, 45))
    rig.run(60)
    sent = len(rig.sent)
    rig.run(1200)
    assert (rig.snapshot.state, len(rig.sent)) == ("manual", sent)
    rig.dish.give_back(rig.time)
    rig.measure()
    assert rig.scans[-2].kind == "pointing"
    assert len(rig.logged("manual.begin")) == len(rig.logged("manual.end")) == 1
