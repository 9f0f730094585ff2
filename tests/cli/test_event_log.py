import pytest

from dispatcher.cli import event_log
from dispatcher.cli.event_log import Search, from_archive
from dispatcher.errors import InputError
from dispatcher.units import HOUR
from tests.support.seat import EVENTS, NOW, event, write_history


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        (("info", None, None), [0, 1, 2, 3, 4]),
        (("WARNING", None, None), [2, 4]),
        (("info", "weather", None), [2, 3]),
        (("info", "weather.*", None), [2, 3]),
        (("info", "weather.stop", None), [2]),
        (("info", None, "fr ESH"), [1]),
    ],
)
def test_the_database_and_the_bus_are_filtered_alike(tmp_path, typed, wanted):
    search, events = Search.typed(*typed), [EVENTS[index] for index in wanted]
    assert list(from_archive(write_history(tmp_path), search, None)) == events
    assert list(filter(search.matches, EVENTS)) == events


def test_times_are_dates_or_spans_before_now(tmp_path):
    search = Search().between("3.5h ago", "2027-03-01 10:30", NOW)
    assert list(from_archive(write_history(tmp_path), search, None)) == list(EVENTS[2:4])
    with pytest.raises(InputError, match="earlier than"):
        Search().between("1h", "2h", NOW)


@pytest.mark.parametrize(
    ("typed", "words"),
    [(("info", "wether", None), "did you mean weather"), (("loud", None, None), "not a level")],
)
def test_a_misspelt_filter_is_not_allowed_to_find_nothing(typed, words):
    with pytest.raises(InputError, match=words):
        Search.typed(*typed)


@pytest.mark.parametrize("limit", [0, 2])
def test_following_gives_the_last_few_and_then_each_new_event_once(tmp_path, monkeypatch, limit):
    arrivals = [event(NOW + HOUR * number, "scan.done") for number in range(3)]
    batches = iter([arrivals[:2], [], arrivals[2:]])

    def meanwhile(_):
        write_history(tmp_path, scans=(), events=next(batches))

    monkeypatch.setattr(event_log.time, "sleep", meanwhile)
    follower = from_archive(write_history(tmp_path), Search(), limit, follow=True)
    assert [next(follower) for _ in range(limit + 3)] == [*EVENTS[5 - limit :], *arrivals]
