"""Requests, from the order to the scans, through the whole core."""

from dataclasses import replace
from itertools import pairwise

import pytest

from dispatcher.core.programme import Programme
from dispatcher.planning.build import build_plan
from dispatcher.protocol.operator import Cancel, Disable, Maintenance, Observe, Pause
from dispatcher.readers.settings_file import load_settings
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR, MINUTE
from tests.support.rig import Rig
from tests.support.skies import BUSY, C286, MARCH, POLAR, cluster

EAST = cluster("E", 205, 10, 7)
"""Up from before `MARCH` until six hours after it."""
NAMED = (*POLAR, *EAST[:6], replace(EAST[6], aliases=("Mrk 421",)))


def observe(rig, name, *place, **options):
    if place:
        rig.auditor.sources.setdefault(name, Source(name, *place))
        options |= dict(zip(("ra_deg", "dec_deg", "flux_jy"), place, strict=False))
    return rig.order(Observe(source=name, **options))


def kinds(scans):
    return [scan.kind for scan in scans if scan.kind != "diode"]


def measurements(rig, name, since=0):
    return [s for s in rig.scans[since:] if s.is_measurement and s.source == name]


@pytest.fixture
def at_work(make_rig):
    """At the start of the polar region's tour, with the eastern sources measured already."""
    rig = make_rig(NAMED)
    for source in EAST:
        rig.core.observer.decisions.recount(source.name, MARCH)
    rig.run_to_mid_scan()
    return rig


def test_a_nearby_target_is_next_and_shares_the_pointing(at_work):
    assert "next" in observe(at_work, "flare", 150, 84).message
    at_work.run(HOUR)
    assert at_work.measured[1] == "flare"
    assert kinds(at_work.scans).count("pointing") == 1
    assert len(at_work.logged("opportunity.done")) == 1


def test_neighbours_wait_for_the_region_in_hand_and_share_one_pointing(at_work):
    replies = [observe(at_work, source.name).message for source in EAST]
    promised = parse_time(replies[0].split("about ")[1][:19])
    assert "after region" in replies[0]
    at_work.run(2 * HOUR)
    assert kinds(at_work.scans) == ["pointing", *["flux"] * 14, "pointing", *["flux"] * 7]
    first = next(scan for scan in at_work.scans if scan.is_measurement and scan.source[0] == "E")
    assert first.start == pytest.approx(promised, abs=3 * MINUTE)


def test_an_urgent_request_aborts_the_scan_and_the_region_is_finished_later(at_work):
    reply = observe(at_work, "E1", now=True).message
    assert "next" in reply
    assert "the present scan is aborted" in reply
    at_work.run(2 * HOUR)
    assert (at_work.scans[2].outcome, at_work.scans[3].kind) == ("interrupted", "pointing")
    assert at_work.measured[0] == "E1"
    assert sorted(at_work.measured[1:]) == sorted(source.name for source in POLAR)


def test_urgency_aborts_nothing_that_it_cannot_use(at_work):
    in_hand = at_work.snapshot.scan.source
    assert "aborted" not in observe(at_work, "down", 30, 10, 2, now=True).message
    assert "aborted" not in observe(at_work, in_hand, now=True).message
    at_work.measure()
    assert at_work.measured == [in_hand]


def test_a_source_about_to_set_does_not_wait_for_the_region(at_work):
    observe(at_work, "setting", 119, 10, 2)
    at_work.run(HOUR)
    assert 1 < at_work.measured.index("setting") < len(POLAR) - 1


def test_a_circle_about_to_pass_overhead_waits_and_then_takes_one_pointing(make_rig):
    overhead = cluster("Z", 194, 40, 5)
    rig = make_rig((*POLAR, *overhead))
    for source in overhead:
        rig.core.observer.decisions.recount(source.name, MARCH)
    rig.run_to_mid_scan()
    reply = rig.order(Observe(source="IC 1", ra_deg=194, dec_deg=40, radius_deg=5)).message
    assert "from about 2025-03-01 1" in reply
    rig.run(5 * HOUR)
    assert kinds(rig.scans) == ["pointing", *["flux"] * 14, "pointing", *["flux"] * 5]


def test_the_pointing_is_made_on_the_wrap_from_which_the_source_can_be_reached(make_rig):
    """The pointing source is within the upper azimuth limit, and the source just beyond it."""
    rig = make_rig((Source("pointer", 105, 66, 2), *POLAR))
    for source in rig.programme.sources:
        rig.core.observer.decisions.recount(source.name, MARCH)
    rig.dish.left_at(Position(300, 45), MARCH)
    observe(rig, "flare", 105, 74)
    rig.measure()
    pointing, *_, flux = rig.scans
    assert pointing.az_deg == pytest.approx(flux.az_deg, abs=20)


@pytest.mark.parametrize("ahead_h", [0.6, 1.3, 2, 3.1])
def test_a_window_is_met_as_it_opens_by_a_busy_dish_even_after_a_restart(make_rig, ahead_h):
    rig, start = make_rig(BUSY), MARCH + ahead_h * HOUR
    rig.run(60)
    assert observe(rig, "flare", 205, 5, start=start, until=start + 15 * MINUTE).accepted
    rig.kill()
    rig.start()
    rig.run(start + 20 * MINUTE - rig.time)
    (scan,) = measurements(rig, "flare")
    assert start <= scan.start < start + 2 * MINUTE
    assert max(s.end for s in rig.scans if s.kind == "pointing" and s.end < scan.end) < start
    assert [event.data["by"] for event in rig.logged("opportunity.done")] == ["operator"]


@pytest.mark.parametrize("kind", ["pointing", "flux"])
def test_a_window_survives_a_failed_scan(at_work, kind):
    start, failed = MARCH + 2 * HOUR, []

    def fails(command):
        failed.extend([command] * (command.kind == kind and command.source == "3C286"))
        return failed == [command]

    at_work.dish.fails = fails
    observe(at_work, "3C286", 205, 40, 2, start=start - HOUR, until=start - 45 * MINUTE)
    at_work.run(2 * HOUR)
    assert len(failed) == 2
    assert at_work.logged("opportunity.done")


def test_windows_on_one_source_stand_together_and_a_clash_is_refused(at_work):
    def window(name, hours, minutes=15):
        start = MARCH + hours * HOUR
        return observe(at_work, name, start=start, until=start + minutes * MINUTE)

    assert "replaces" not in window("E1", 2, 5).message + window("E1", 3).message
    assert window("E2", 2).accepted
    clash = window("P1", 2, 5)
    assert not clash.accepted
    assert "request for E1 from 2025-03-01 10:00" in clash.message
    at_work.run(3.2 * HOUR)
    assert [round((s.start - MARCH) / HOUR, 1) for s in measurements(at_work, "E1")] == [2, 3]
    assert len(at_work.logged("opportunity.done")) == 3


def test_a_missed_window_raises_an_event_with_its_cause(at_work):
    observe(at_work, "E1", start=MARCH + HOUR, until=MARCH + 1.5 * HOUR)
    observe(at_work, "E2", expires_days=0.04)
    at_work.order(Pause(reason="a bird"))
    at_work.run(2 * HOUR)
    lapsed, missed = at_work.logged("opportunity.expired")
    assert (lapsed.source, missed.source) == ("E2", "E1")
    assert "missed its window" in missed.message
    assert "a bird" in missed.message


def test_the_dish_stays_for_quick_repeats(at_work):
    observe(at_work, "E1", cadence_days=2 * MINUTE / DAY, now=True, expires_days=1 / 24)
    at_work.run(HOUR)
    starts = [scan.start for scan in measurements(at_work, "E1")]
    assert len(starts) > 20
    assert all(118 < later - earlier < 190 for earlier, later in pairwise(starts))
    assert kinds(at_work.scans).count("pointing") == 2
    assert len(at_work.logged("region.start")) <= 3


def test_the_wait_between_repeats_goes_to_neighbours_that_are_due(make_rig):
    rig = make_rig(NAMED)
    observe(rig, "E1", cadence_days=20 * MINUTE / DAY)
    rig.run(70 * MINUTE)
    assert kinds(rig.scans).count("pointing") == 1
    assert rig.measured.count("E1") == 3
    assert set(rig.measured) == {source.name for source in EAST}


def test_a_target_that_is_down_is_taken_as_it_rises_and_then_at_its_cadence(make_rig):
    rig = make_rig(start=parse_time("2025-03-01T02:00Z"))
    place = C286.ra_deg, C286.dec_deg, 2.0
    reply = observe(rig, "flare", *place, cadence_days=1 / 24, expires_days=6.5 / 24)
    assert "from about 2025-03-01 06:0" in reply.message
    rig.run(7 * HOUR)
    first, _, _ = measurements(rig, "flare")
    assert first.start < parse_time("2025-03-01T06:10Z")
    assert rig.snapshot.opportunities == ()


@pytest.mark.parametrize("start", [MARCH, MARCH - 3 * HOUR], ids=["up", "rising"])
def test_the_sources_of_a_circle_take_one_pointing(make_rig, start):
    rig = make_rig(NAMED, start)
    for source in EAST:
        rig.core.observer.decisions.recount(source.name, start)
    rig.order(Disable(source="E5"))
    reply = rig.order(Observe(source="IC 1", ra_deg=205, dec_deg=10, radius_deg=5)).message
    assert "6 listed sources" in reply
    assert "left out: E5 was disabled" in reply
    assert rig.order(Cancel(what="E4")).message.startswith("E4 is taken out")
    rig.run(5 * HOUR)
    assert kinds(s for s in rig.scans if s.source[0] == "E") == ["pointing", *["flux"] * 5]
    (done,) = rig.logged("opportunity.done")
    assert done.message == "IC 1 (5 sources) was measured once for operator"


def test_a_circle_is_revised_and_withdrawn_whole_and_spares_other_requests(at_work):
    def asked():
        return [(view.label, view.source) for view in at_work.snapshot.opportunities]

    observe(at_work, "E1", cadence_days=1)
    circle = Observe(source="IC 1", ra_deg=205, dec_deg=10, radius_deg=5)
    at_work.order(circle)
    assert len(asked()) == 1 + len(EAST)
    assert "only 12 min" in at_work.order(circle.model_copy(update={"most_s": 720})).message
    assert "no listed source" in at_work.order(circle.model_copy(update={"dec_deg": 20})).message
    assert asked() == [("E1", "E1"), ("IC 1", "IC 1")]
    at_work.order(Cancel(what="ic1"))
    assert asked() == [("E1", "E1")]


def test_a_listed_source_is_found_by_an_alias_or_by_its_position(at_work):
    listed = EAST[6]
    assert observe(at_work, "mrk421").message.startswith("mrk421 is E6, which")
    reply = observe(at_work, "My blazar", listed.ra_deg, listed.dec_deg + 0.01).message
    assert reply.startswith("My blazar is E6, which")
    at_work.run(HOUR)
    assert at_work.measured[-1] == "E6"
    assert observe(at_work, "near", listed.ra_deg, listed.dec_deg + 0.1).message.startswith(
        "near w"
    )


def test_the_reply_tells_of_a_pause_and_of_what_is_replaced(at_work):
    observe(at_work, "P1", cadence_days=0.25)
    at_work.order(Pause(reason="paint"))
    reply = observe(at_work, "P1").message
    assert "next" not in reply
    assert "only once the dish is free (Paused by operator until resumed: paint)" in reply
    assert "it replaces operator's request for P1 every 6.0 h" in reply


def test_what_is_shown_as_coming_is_what_comes(make_rig):
    rig = make_rig(BUSY)
    rig.run_to_mid_scan()
    observe(rig, "flare", 205, 5)
    observe(rig, "timed", 210, 0, start=MARCH + 2 * HOUR, until=MARCH + 2.3 * HOUR)
    rig.order(Maintenance(start=MARCH + 3 * HOUR, end=MARCH + 4 * HOUR))
    slots, begun = rig.snapshot.upcoming, len(rig.logged("region.start"))
    assert all(one.end <= other.start + 1 for one, other in pairwise(slots))
    assert [slot.request for slot in slots if slot.request] == ["flare", "timed"]
    assert [slot.start for slot in slots if slot.region == "maintenance"] == [MARCH + 3 * HOUR]
    rig.run(HOUR)
    for slot, event in zip(slots[1:3], rig.logged("region.start")[begun:], strict=False):
        assert slot.start == pytest.approx(event.time, abs=4 * MINUTE)


@pytest.mark.parametrize("error_s", [-3 * DAY, DAY])
def test_a_request_made_on_a_wrong_clock_is_neither_delayed_nor_lost(at_work, error_s):
    at_work.clock_error_s = error_s
    assert observe(at_work, "flare", 150, 84).accepted
    at_work.clock_error_s = 0.0
    at_work.run(HOUR)
    assert "flare" in at_work.measured


def test_a_dish_that_never_points_meets_requests_too(tmp_path):
    settings = load_settings(
        None, {"calibration.pointing": False, "schedule.policy": "south-first"}
    )
    rig = Rig(tmp_path, Programme(settings, build_plan(BUSY, settings)), MARCH)
    rig.auditor.scan = lambda scan: None  # it knows only the 40 m's rules
    rig.run_to_mid_scan()
    start, done = MARCH + HOUR, len(rig.measured)
    assert "next" in observe(rig, "flare", 205, 5).message
    observe(rig, "timed", 210, 0, start=start, until=start + 5 * MINUTE)
    rig.run(1.2 * HOUR)
    rig.kill()
    assert rig.measured[done + 1] == "flare"
    assert start <= measurements(rig, "timed")[0].start < start + 4 * MINUTE
    assert "pointing" not in kinds(rig.scans)


def test_an_impossible_request_is_refused_with_the_reason(at_work):
    now = at_work.time
    at_work.order(Maintenance(start=MARCH + 3 * HOUR, end=MARCH + 4 * HOUR))
    for reason, order in {
        "never comes within": Observe(source="south", ra_deg=10, dec_deg=-60),
        "too near the Sun until 2025-03-1": Observe(source="sunny", ra_deg=342, dec_deg=-7),
        "below the elevation limit until": Observe(
            source="E1", start=now + 9 * HOUR, expires_days=0.1
        ),
        "barred by maintenance": Observe(source="E1", start=MARCH + 3.2 * HOUR, expires_days=0.01),
        "needs a longer time": Observe(source="E1", start=now + HOUR, until=now + HOUR + 30),
        "cannot measure E1 in time": Observe(source="E1", start=now + 60, until=now + 300),
        "must end after": Observe(source="E1", start=now + HOUR, until=now + 60),
        "is past": Observe(source="E1", until=now - 1),
        "within a year": Observe(source="E1", start=now + 400 * DAY),
        "use another name": Observe(source="P3", ra_deg=10, dec_deg=10),
        "needs both": Observe(source="half", ra_deg=10),
        "No source is named": Observe(source="P33"),
    }.items():
        reply = at_work.order(order)
        assert (reply.accepted, reason in reply.message) == (False, True), reply.message
    assert at_work.snapshot.opportunities == ()
