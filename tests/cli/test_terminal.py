from dispatcher.cli.terminal import event_line, forecast_lines, status_lines
from dispatcher.protocol.views import Slot
from dispatcher.units import HOUR
from tests.support.seat import NOW, event, snapshot

ESCAPE = "\x1b[2Jgone\r"


def test_status_gives_each_thing_a_line():
    assert status_lines(snapshot()) == [
        "OBSERVING      Region R1: flux scan of Fresh",
        "Time           2027-03-01 12:00:00 UTC",
        "Dish           scanning at az -60.0°, el 45.0°",
        "Scan           flux on Fresh, 40 s left; 1 to go in R1",
        "Next regions   R2 at 13:00",
        "Pointing       good for 30 min, on 3C286",
        "Noise diode    needed",
        "Calibrators    3C286 5.0 h ago, 3C48 not yet",
        "Weather        wind 3.5 m/s, gusts 5.0 m/s, read 5 s ago",
        "Overdue        1 of 4 sources",
    ]


def test_status_copes_with_a_daemon_that_knows_nothing_yet():
    unknown = dict.fromkeys(("dish", "scan", "weather", "timers"))
    text = "\n".join(status_lines(snapshot(state="starting", upcoming=[], **unknown)))
    assert "no word from the controller" in text
    assert "no reading" in text


def test_alarms_come_first_and_no_region_is_foreseen_during_maintenance():
    window = {"id": "w1", "by": "day", "reason": "oil", "start": NOW + HOUR, "end": NOW + 3 * HOUR}
    alarm = {"kind": "reload.failed", "since": NOW, "message": "Two problems:\nline 3"}
    lines = status_lines(snapshot(alarms=[alarm], maintenance=[window]))
    assert lines[1:3] == [
        "ALARM          reload.failed since 2027-03-01 12:00 UTC: Two problems:",
        "               line 3",
    ]
    assert "Next regions   none foreseen" in lines
    assert lines[-1].startswith("Maintenance    w1: from 2027-03-01 13:00 UTC")


def test_no_text_can_drive_the_terminal_or_forge_an_event():
    lines = [
        *status_lines(snapshot(detail=ESCAPE, disabled=[ESCAPE])),
        *forecast_lines([Slot(region=ESCAPE, start=NOW, end=NOW + 60, sources=(ESCAPE,))]),
        event_line(event(NOW, "pause.begin", f"{ESCAPE}\n2027-03-01 12:00:00  ALARM")),
    ]
    assert all(line.isprintable() for line in lines)
