from dispatcher.report.activity import Stop, read_stops, visits
from dispatcher.store.archive import Archive
from tests.support.records import flux
from tests.support.seat import event, write_history


def stops(directory, since, *marks):
    write_history(directory, events=[event(time, kind) for time, kind in marks])
    with Archive(directory) as archive:
        return read_stops(archive, since)


def test_stops_may_overlap_begin_before_the_period_and_outlast_it(tmp_path):
    marks = [
        (1, "manual.begin"),
        (2, "manual.end"),
        (3, "region.start"),
        (10, "weather.stop"),
        (20, "weather.stale"),
        (110, "pause.begin"),
        (120, "weather.resume"),
    ]
    assert stops(tmp_path, 100, *marks) == [Stop("weather", 10, 120), Stop("pause", 110, None)]


def test_a_stop_whose_end_was_never_logged_ends_with_the_next_visit(tmp_path):
    marks = [(10, "weather.stop"), (20, "weather.stop"), (50, "region.start")]
    assert stops(tmp_path, 0, *marks) == [Stop("weather", 10, 50)]


def test_a_visit_ends_at_a_pointing_or_a_break():
    a, b, c, d = flux("A", 0), flux("B", 100), flux("C", 200), flux("D", 5000)
    b = b._replace(kind="pointing")
    assert visits([a, b, c, d]) == [[a], [b, c], [d]]
