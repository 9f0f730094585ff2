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
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR
from tests.support.skies import C286, MARCH, POLAR


def restart(rig):
    rig.kill()
    rig.start()


def observe(rig, name, ra_deg, dec_deg, flux_jy=None, **options):
    rig.auditor.sources[name] = Source(name, ra_deg, dec_deg, flux_jy)
    return rig.order(
        Observe(source=name, ra_deg=ra_deg, dec_deg=dec_deg, flux_jy=flux_jy, **options)
    )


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


def test_a_nearby_target_is_next_and_shares_the_pointing(rig):
    rig.measure(2)
    rig.run_to_mid_scan()
    assert "next" in observe(rig, "flare", 150, 84).message
    rig.run(2 * HOUR)
    assert rig.measured[3] == "flare"
    assert [scan.kind for scan in rig.scans].count("pointing") == 1
    assert len(rig.logged("opportunity.done")) == 1


def test_a_distant_target_gets_its_own_pointing_and_the_region_is_finished_later(make_rig):
    rig = make_rig((*POLAR, C286))
    rig.run_until(lambda: any(name.startswith("P") for name in rig.measured))
    rig.run_to_mid_scan()
    scans = len(rig.scans)
    observe(rig, "flare", 205, 25)
    rig.run(4 * HOUR)
    following = [(s.kind, s.source) for s in rig.scans[scans + 1 :] if s.kind != "diode"]
    assert following[:2] == [("pointing", "3C286"), ("flux", "flare")]
    assert sorted(name for name in rig.measured if name[0] == "P") == sorted(s.name for s in POLAR)


def test_a_target_that_is_down_is_taken_as_it_rises_and_then_at_its_cadence(make_rig):
    rig = make_rig(start=parse_time("2025-03-01T02:00Z"))
    reply = observe(
        rig, "flare", C286.ra_deg, C286.dec_deg, 2.0, cadence_days=0.9, expires_days=2.5
    )
    assert "from about 2025-03-01 05:5" in reply.message
    rig.run(3 * DAY)
    times = [scan.start for scan in rig.scans if scan.source == "flare" and scan.kind == "flux"]
    assert len(times) == 3
    assert times[0] < parse_time("2025-03-01T06:10Z")
    assert rig.snapshot.opportunities == ()


def test_a_request_that_is_not_met_in_time_lapses_with_a_warning(rig):
    rig.order(Pause())
    rig.order(Observe(source="P3", expires_days=0.1))
    rig.run(DAY / 4)
    assert [event.source for event in rig.logged("opportunity.expired")] == ["P3"]


def test_a_target_can_be_withdrawn(rig):
    rig.order(Observe(source="P3"))
    assert rig.order(Cancel(what="p 3")).accepted
    assert rig.snapshot.opportunities == ()


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        (Observe(source="south", ra_deg=10, dec_deg=-60), "never comes within"),
        (Observe(source="sunny", ra_deg=342, dec_deg=-7), "too near the Sun until 2025-03-1"),
        (Observe(source="down", ra_deg=30, dec_deg=10, expires_days=0.1), "out of reach until"),
        (Observe(source="P3", ra_deg=10, dec_deg=10), "use another name"),
        (Observe(source="half", ra_deg=10), "needs both"),
        (Observe(source="P33"), "No source is named"),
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
