from dispatcher.bus.link import Connected, Disconnected
from dispatcher.console.feed import EVENTS_KEPT, Feed, RecentEvents
from dispatcher.protocol.event import Event
from tests.support.seat import NOW, event, snapshot


def test_staleness_goes_by_real_time_and_not_by_the_dispatchers():
    now = [100.0]
    feed = Feed(lambda: now[0])
    assert (feed.live, feed.age_s) == (None, None)
    feed.hear(snapshot(time=0))
    now[0] += 2.9
    assert feed.live.time == 0
    now[0] += 0.2
    assert feed.live is None
    assert feed.snapshot is not None


def test_a_silence_is_put_down_to_the_broker_only_while_that_is_down():
    feed = Feed()
    feed.hear(Disconnected("lost the broker"))
    assert "lost the broker" in feed.silence
    feed.hear(Connected())
    assert feed.silence == "The dispatcher is silent."


def test_the_wind_keeps_each_minutes_peak_and_follows_a_clock_set_back():
    feed = Feed()
    for offset_s, wind_mps in ((0, 3), (10, 9), (20, 4), (60, 5), (120, 6)):
        feed.hear(snapshot(weather={"time": NOW + offset_s, "wind_mps": wind_mps}))
    assert list(feed.wind) == [(NOW, 9), (NOW + 60, 5), (NOW + 120, 6)]
    feed.hear(snapshot(weather={"time": NOW - 60, "wind_mps": 1}))
    assert list(feed.wind) == [(NOW - 60, 1)]


def test_an_event_from_both_the_bus_and_the_database_is_kept_once():
    recent, stored = RecentEvents(), event(NOW + 0.1234567, "scan.done")
    recent.add(stored)
    recent.add(Event.model_validate_json(stored.model_dump_json()))
    assert recent.after("") == ([stored], True)


def test_a_cursor_gets_what_is_new_unless_it_is_too_old_or_anothers():
    recent = RecentEvents()
    recent.add(event(NOW, "first"))
    cursor = recent.cursor
    assert recent.after(cursor) == ([], False)
    recent.add(second := event(NOW, "second"))
    assert recent.after(cursor) == ([second], False)
    assert recent.after(RecentEvents().cursor)[1]
    for number in range(EVENTS_KEPT):
        recent.add(event(NOW + number, "more"))
    events, afresh = recent.after(cursor)
    assert (len(events), afresh) == (EVENTS_KEPT, True)
