"""What is sent, and when, with the default settings and in virtual time."""

import pytest

from dispatcher.bus.link import Connected, Disconnected
from dispatcher.notify.causes import Listener
from dispatcher.notify.incident import Incident
from dispatcher.protocol.next_steps import NEXT_STEPS
from dispatcher.settings import Settings
from dispatcher.units import HOUR, MINUTE
from tests.support.seat import NOW, event, snapshot

STOPPED, RESUMED = "Observing has stopped", "Observing has resumed"
REMINDER = "Observing is still stopped"
WELL, SILENCE = snapshot(), None
PAUSE = {"id": "p", "by": "ann", "reason": "feed swap", "start": NOW, "end": None}
WINDOW = PAUSE | {"end": NOW + HOUR}


def alarmed(*kinds, by=None, state="fault", **more):
    alarm = {"since": NOW, "acknowledged_by": by}
    alarms = [alarm | {"kind": kind, "message": f"About {kind}"} for kind in kinds]
    return snapshot(state=state, alarms=alarms, **more)


FAULT = alarmed("controller.silent")


class Night:
    def __init__(self):
        self.now, self.sent = 0, []
        self.listener = Listener(Settings(), self.now, NOW)
        self.incident = Incident(Settings().notify, self.now)

    def spend(self, seconds, shown):
        """The titles of the messages that are sent while the daemon shows this."""
        before = len(self.sent)
        for _ in range(int(seconds) // 2):
            self.now += 2
            if shown:
                self.listener.hear(shown, self.now)
            causes, live = self.listener.causes(self.now), self.listener.live(self.now)
            self.sent += filter(None, [self.incident.review(causes, live, self.now)])
        return [message.title for message in self.sent[before:]]


@pytest.fixture
def night():
    night = Night()
    assert night.spend(MINUTE, WELL) == []
    return night


def test_a_stop_brings_one_message_with_its_cause_and_next_step_and_its_end_one_more(night):
    assert night.spend(MINUTE, FAULT) == [STOPPED]
    assert "About controller.silent" in night.sent[0].body
    assert NEXT_STEPS["controller.silent"] in night.sent[0].body
    assert night.spend(20 * MINUTE, FAULT) == []
    assert night.spend(MINUTE, WELL) == [RESUMED]
    assert night.spend(2 * HOUR, WELL) == []


@pytest.mark.parametrize(
    ("seconds", "shown"),
    [
        (13 * HOUR, snapshot(state="weather")),
        (HOUR, snapshot(alarms=[{"kind": "source.failing", "since": NOW, "message": "One"}])),
        (20, FAULT),
        (45, SILENCE),
        (5 * MINUTE, snapshot(state="starting")),
        (HOUR, alarmed("controller.silent", maintenance=[WINDOW])),
        (HOUR, alarmed("controller.silent", pause=PAUSE)),
        (13 * HOUR, snapshot(state="paused", pause=WINDOW)),
    ],
)
def test_nobody_is_woken_for_what_mends_itself_or_was_planned(night, seconds, shown):
    assert night.spend(seconds, shown) + night.spend(5 * MINUTE, WELL) == []


@pytest.mark.parametrize(
    ("seconds", "shown", "words"),
    [
        (MINUTE, alarmed("weather.stale", state="weather"), "weather station"),
        (MINUTE, alarmed("observing.stalled", state="idle"), "observing.stalled"),
        (20 * MINUTE, snapshot(state="starting"), "has not finished starting"),
        (12.1 * HOUR, snapshot(state="paused", pause=PAUSE), "paused by ann: feed swap"),
        (12.1 * HOUR, snapshot(state="manual"), "manual control"),
    ],
)
def test_a_stop_need_not_be_a_fault_to_be_reported(night, seconds, shown, words):
    assert night.spend(seconds, shown) == [STOPPED]
    assert words in night.sent[0].body


@pytest.mark.parametrize(
    ("last_heard", "words"),
    [
        (Connected(), "silent, though the broker answers"),
        (event(NOW, "daemon.stop"), "was stopped"),
        (Disconnected("lost the broker"), "lost the broker (broker.unreachable"),
    ],
)
def test_silence_is_reported_within_two_minutes_with_what_is_known_of_it(night, last_heard, words):
    night.listener.hear(last_heard, night.now)
    assert night.spend(90, SILENCE) == [STOPPED]
    assert words in night.sent[0].body


def test_a_daemon_that_keeps_crashing_as_it_starts_is_reported_once(night):
    for _ in range(60):
        night.spend(10, SILENCE)
        night.spend(4, snapshot(state="starting"))
    assert [message.title for message in night.sent] == [STOPPED]


def test_reminders_go_on_until_someone_acknowledges(night):
    assert night.spend(65 * MINUTE, FAULT) == [STOPPED, REMINDER, REMINDER]
    assert night.spend(2 * HOUR, alarmed("controller.silent", by="ann")) == []
    assert night.spend(35 * MINUTE, SILENCE) == ["Observing is stopped for another cause", REMINDER]
    assert night.incident.acknowledge("store.failed") == []
    assert night.incident.acknowledge() == ["daemon.silent"]
    assert night.spend(2 * HOUR, SILENCE) == []
    assert night.spend(MINUTE, WELL) == [RESUMED]


@pytest.mark.parametrize(
    ("period_s", "titles"),
    [(10, [STOPPED]), (2 * MINUTE, [STOPPED, RESUMED, f"{STOPPED} again"])],
)
def test_a_flapping_alarm_is_folded_into_one(night, period_s, titles):
    for _ in range(6):
        night.spend(period_s, FAULT)
        night.spend(period_s, WELL)
    assert [message.title for message in night.sent] == titles
    assert night.spend(HOUR, WELL) == [RESUMED]


def test_the_stall_that_follows_from_a_fault_is_no_second_stop(night):
    night.spend(MINUTE, FAULT)
    assert night.spend(MINUTE, alarmed("controller.silent", "observing.stalled")) == []
    assert night.spend(10 * MINUTE, alarmed("observing.stalled", state="observing")) == []
    assert night.spend(MINUTE, WELL) == [RESUMED]


def test_a_fault_that_outlasts_the_maintenance_is_reported_and_wind_is_not_called_observing(night):
    night.spend(HOUR, alarmed("controller.silent", maintenance=[WINDOW]))
    assert night.spend(MINUTE, FAULT) == [STOPPED]
    assert night.spend(MINUTE, snapshot(state="weather")) == ["The fault is over"]
