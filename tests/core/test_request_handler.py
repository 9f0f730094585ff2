import pytest

from dispatcher.protocol.operator import (
    Cancel,
    Disable,
    Enable,
    Maintenance,
    Observe,
    Pause,
    Resume,
)
from dispatcher.units import DAY, HOUR
from tests.support.skies import MARCH, POLAR


def restart(rig):
    rig.kill()
    rig.start()


@pytest.mark.parametrize(("now", "outcome"), [(False, "ok"), (True, "interrupted")])
def test_a_pause_holds_through_a_restart_until_it_is_ended(rig, now, outcome):
    rig.run_to_mid_scan()
    assert rig.order(Pause(now=now, reason="a bird")).accepted
    rig.run(100)
    restart(rig)
    rig.run(900)
    assert (len(rig.scans), rig.scans[-1].outcome) == (3, outcome)
    assert rig.snapshot.detail == "Paused by operator until resumed: a bird"
    rig.order(Resume())
    rig.run(HOUR)
    assert len(rig.measured) == len(POLAR)
    assert [scan.kind for scan in rig.scans].count("pointing") == 1


def test_a_pause_can_end_by_itself(rig):
    rig.order(Pause(for_days=0.1))
    rig.measure()
    assert rig.logged("pause.end")[0].time == pytest.approx(MARCH + 0.1 * DAY, abs=30)
    assert rig.scans[0].start > MARCH + 0.1 * DAY


def test_a_repeated_request_is_answered_again_but_not_obeyed_again(rig):
    first = rig.order(Pause(), "same")
    rig.order(Resume())
    restart(rig)
    assert rig.order(Pause(), "same") == first
    assert rig.snapshot.pause is None
    assert [event.data["by"] for event in rig.logged("request.accepted")] == ["operator"] * 2


def test_no_scan_runs_into_a_maintenance_window(rig):
    start, end = MARCH + 1900, MARCH + 2 * HOUR
    rig.order(Maintenance(start=start, end=end, reason="grease"))
    restart(rig)
    rig.run(HOUR)
    assert rig.snapshot.state == "maintenance"
    rig.run(3 * HOUR)
    assert len(rig.measured) == len(POLAR)
    assert all(scan.end <= start or scan.start >= end for scan in rig.scans)
    assert len(rig.logged("maintenance.begin")) == len(rig.logged("maintenance.end")) == 1


def test_a_maintenance_window_can_be_cancelled_or_cut_short(rig):
    rig.order(Maintenance(start=MARCH + HOUR, end=MARCH + DAY), "later")
    rig.order(Maintenance(start=MARCH, end=MARCH + DAY))
    assert rig.order(Cancel(what="later")).accepted
    rig.order(Resume())
    assert rig.snapshot.maintenance == ()


def test_a_disabled_source_is_left_out_even_of_the_present_tour(rig):
    rig.measure()
    name = rig.core.observer.visit.tour[-1].name
    rig.order(Disable(source=name.lower()))
    restart(rig)
    rig.run(DAY / 2)
    assert name not in rig.measured
    rig.order(Enable(source=name))
    rig.measure(within_s=DAY)
    assert rig.measured[-1] == name


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        (Pause(until=MARCH - 1), "is past"),
        (Pause(until=MARCH + 1, for_days=1), "not both"),
        (Maintenance(start=MARCH + 9, end=MARCH + 1), "must end after"),
        (Maintenance(start=MARCH - 9, end=MARCH - 1), "is past"),
        (Cancel(what="nothing"), "No maintenance window"),
    ],
)
def test_an_impossible_request_is_refused_with_the_reason(rig, order, reason):
    reply = rig.order(order)
    assert not reply.accepted
    assert reason in reply.message
    assert len(rig.logged("request.refused")) == 1


def test_a_reply_says_what_else_an_order_changes(rig):
    rig.order(Pause(reason="paint"))
    assert "replaces the pause by operator until resumed: paint" in rig.order(Pause()).message
    rig.order(Observe(source="P3", start=MARCH + 2 * HOUR, until=MARCH + 3 * HOUR))
    closing = rig.order(Maintenance(start=MARCH + HOUR, end=MARCH + 4 * HOUR))
    assert "leaves no time for operator's request for P3 from 2025-03-01 10:00" in closing.message
    assert "holds up operator's request for P3" in rig.order(Disable(source="P3")).message
    assert rig.order(Enable(source="P2")).message == "P2 is enabled already"
