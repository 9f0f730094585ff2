import pytest

from dispatcher.cli import event_log, viewing
from dispatcher.cli.event_log import Search, from_archive
from dispatcher.core.effects import Effects
from dispatcher.core.memory import Memory
from dispatcher.errors import InputError
from dispatcher.store.archive import MEMORY
from dispatcher.store.writer import writing
from dispatcher.units import DAY, HOUR
from tests.support.records import run
from tests.support.seat import EVENTS, MARKUP, NOW, event, write_history

CLEARED = event(NOW, "alarm.cleared", source=MARKUP).model_copy(
    update={"data": {"alarm": "source.failing"}}
)
LOG = (*EVENTS, CLEARED)


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ({}, [0, 1, 2, 3, 4, 5]),
        ({"routine": False}, [0, 2, 3, 4, 5]),
        ({"levels": ["WARNING"]}, [2, 3, 4, 5]),  # each trouble with its end
        ({"levels": ["warning", "alarm"]}, [2, 3, 4, 5]),
        ({"levels": ["alarm"]}, [4, 5]),
        ({"kinds": ["weather"]}, [2, 3]),
        ({"kinds": ["weather.*"]}, [2, 3]),
        ({"kinds": ["weather.stop"]}, [2]),
        ({"kinds": ["region", "weather"]}, [0, 2, 3]),
        ({"kinds": ["region, weather.stop"]}, [0, 2]),
        ({"kinds": ["source"]}, [4, 5]),
        ({"kinds": ["region", "weather"], "levels": ["warning"]}, [2, 3]),
        ({"sources": ["fr ESH"]}, [1]),
        ({"sources": ["Fresh", MARKUP]}, [1, 4, 5]),
    ],
)
def test_filters_add_up_alike_in_the_database_and_on_the_bus(history, typed, wanted):
    search, events = Search.typed(**typed), [LOG[index] for index in wanted]
    assert list(from_archive(history, search, None)) == events
    assert list(from_archive(history, search, 2)) == events[-2:]
    assert list(filter(search.matches, LOG)) == events


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return write_history(tmp_path_factory.mktemp("history"), events=LOG)


@pytest.mark.parametrize(
    ("on_a_terminal", "flags", "has_scans"),
    [
        (True, [], False),
        (True, ["--all"], True),
        (True, ["--json"], True),
        (True, ["--kind", "scan"], True),
        (True, ["--source", "Fresh"], True),
        (False, [], True),
        (False, ["--story"], False),
    ],
)
def test_a_person_gets_the_story_and_a_program_everything(
    history, monkeypatch, on_a_terminal, flags, has_scans
):
    monkeypatch.setattr(viewing, "_is_read_by_a_person", lambda: on_a_terminal)
    assert ("scan.done" in run("events", "--state-dir", history, *flags)) == has_scans


def test_a_source_is_found_by_its_alias(tmp_path):
    late = event(NOW, "scan.done", source="Late")
    write_history(tmp_path, events=[*EVENTS, late])
    assert list(from_archive(tmp_path, Search.typed(sources=["tardy1"]), None)) == [late]


def test_a_span_counts_back_from_a_simulators_last_sign_of_life(tmp_path):
    long_ago = NOW - 5000 * DAY
    write_history(tmp_path, events=[event(long_ago, "daemon.start")])
    assert event_log.present(tmp_path) > long_ago + DAY
    with writing(tmp_path) as writer:
        memory = Memory(simulated=True, alive_at=long_ago + HOUR)
        writer.record(Effects(), MEMORY.dump_json(memory), None)
    assert event_log.present(tmp_path) == long_ago + HOUR + 1


def test_times_are_dates_or_spans_before_now(tmp_path):
    search = Search().between("3.5h ago", "2027-03-01 10:30", NOW)
    assert list(from_archive(write_history(tmp_path), search, None)) == list(EVENTS[2:4])
    with pytest.raises(InputError, match="earlier than"):
        Search().between("1h", "2h", NOW)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"kinds": ["scan", "wether"]}, "did you mean weather"),
        ({"levels": ["loud"]}, "not a level"),
    ],
)
def test_a_misspelt_filter_is_not_allowed_to_find_nothing(typed, words):
    with pytest.raises(InputError, match=words):
        Search.typed(**typed)


@pytest.mark.parametrize("limit", [0, 2])
def test_following_gives_the_last_few_and_then_each_new_event_once(tmp_path, monkeypatch, limit):
    arrivals = [event(NOW + HOUR * number, "scan.done") for number in range(3)]
    batches = iter([arrivals[:2], [], arrivals[2:]])

    def meanwhile(_):
        write_history(tmp_path, scans=(), events=next(batches))

    monkeypatch.setattr(event_log.time, "sleep", meanwhile)
    follower = from_archive(write_history(tmp_path), Search(), limit, follow=True)
    assert [next(follower) for _ in range(limit + 3)] == [*EVENTS[5 - limit :], *arrivals]
