from dispatcher.cli.terminal import event_line, forecast_lines, status_lines, why_lines
from dispatcher.protocol.next_steps import NEXT_STEPS
from dispatcher.protocol.views import Explanation, Slot
from tests.support.seat import NOW, busy_snapshot, event, snapshot, southern_snapshot

ESCAPE = "\x1b[2Jgone\r"


def test_status_gives_each_thing_a_line():
    assert status_lines(snapshot()) == [
        "OBSERVING      Region R1: flux scan of Fresh",
        "Time           2027-03-01 12:00:00 UTC",
        "Local time     Monday 04:00 PST",
        "Dish           scanning at az -60.0°, el 45.0°",
        "Scan           flux on Fresh, 40 s left; 1 to go in R1",
        "Last decision  R1: 2 of its sources are 3 h overdue",
        "               R2 would have left 1 more source late",
        "Coming         R2 at 13:00",
        "Pointing       good for 30 min, on 3C286",
        "Noise diode    needed",
        "Calibrators    3C286 5.0 h ago, 3C48 not yet",
        "Weather        wind 3.5 m/s, gusts 5.0 m/s, read 5 s ago; stows above 8.94 m/s",
        "Timings        measured (and configured):",
        "               flux_s 65.9 (65.2), pointing_s 765 (510) DIFFERS",
        "Overdue        1 of 4 sources",
    ]


def test_status_copes_with_a_daemon_that_knows_nothing_yet():
    unknown = dict.fromkeys(("dish", "scan", "weather", "timers"))
    text = "\n".join(status_lines(snapshot(state="starting", upcoming=[], **unknown)))
    assert "no word from the controller" in text
    assert "no reading" in text


def test_alarms_come_first_with_whoever_has_acknowledged_them():
    alarm = {"kind": "reload.failed", "since": NOW, "message": "Two:\nline 3"}
    lines = status_lines(snapshot(alarms=[alarm | {"acknowledged_by": "ana"}]))
    assert lines[1:4] == [
        "ALARM          reload.failed since 2027-03-01 12:00 UTC, acknowledged by ana: Two:",
        "               line 3",
        f"               Next step: {NEXT_STEPS['reload.failed']}",
    ]


def test_what_is_coming_has_requests_and_maintenance_and_each_order_is_one_line():
    lines = status_lines(busy_snapshot())
    assert "Coming         request Mrk 421 at 14:00, maintenance at 03-02 16:00" in lines
    weekly = "weekly: every Tuesday at 08:00 PST for 8.0 h, from 2027-03-02, by day (oil)"
    assert f"Maintenance    {weekly}" in lines
    assert lines[-2:] == [
        "Opportunity    IC270301A for ana, 2 to go within 1.5°, expires 2027-03-02 12:00 UTC",
        "               Mrk 421 for ana, from 2027-03-01 14:00 UTC, expires 2027-03-02 12:00 UTC",
    ]


def test_status_says_nothing_of_what_a_site_does_not_have():
    labels = {line[:13].strip() for line in status_lines(southern_snapshot())}
    assert labels.isdisjoint({"Pointing", "Noise diode", "Weather", "Local time"})


def test_why_gives_a_sources_aliases_and_a_regions_sources():
    times = {"time": NOW, "due": NOW, "last_measured": None, "next_expected": None}
    common = {"region": "R1", "cadence_days": 3, "blockers": (), **times}
    source = why_lines(Explanation(source="J1104", aliases=("Mrk 421",), **common))
    assert source[:2] == ["Source         J1104, in region R1", "Also called    Mrk 421"]
    region = why_lines(Explanation(source="R1", members=("A", "B"), **common))
    assert (region[0], region[-1]) == ("Region         R1", "Sources        A, B")


def test_no_text_can_drive_the_terminal_or_forge_an_event():
    lines = [
        *status_lines(snapshot(detail=ESCAPE, disabled=[ESCAPE])),
        *forecast_lines([Slot(region=ESCAPE, start=NOW, end=NOW + 60, sources=(ESCAPE,))]),
        event_line(event(NOW, "pause.begin", f"{ESCAPE}\n2027-03-01 12:00:00  ALARM")),
    ]
    assert all(line.isprintable() for line in lines)
