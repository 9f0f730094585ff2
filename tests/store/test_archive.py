import pytest

from dispatcher.protocol.operator import Observe
from dispatcher.store.archive import Archive, NoHistoryError
from tests.support.skies import POLAR


def test_events_are_found_by_time_level_kind_and_source(rig):
    rig.measure(3)
    rig.order(Observe(source="'; DROP TABLE events; --"))
    with Archive(rig.directory) as archive:

        def kinds(**filters):
            return [event.kind for _, event in archive.events(**filters)]

        assert kinds(level="warning") == ["request.refused"]
        assert kinds(source="'; drop table events; --") == ["request.refused"]
        assert kinds(kind="scan") == kinds(kind="scan.done") == ["scan.done"] * 5
        assert set(kinds(kind=["request", "scan.done"])) == {"request.refused", "scan.done"}
        assert kinds(kind="sca") == kinds(kind="%") == []
        assert kinds(source=f" {rig.measured[2].lower()}") == ["scan.done"]
        assert kinds(limit=2) == kinds()[-2:] == kinds(after_id=len(kinds()) - 2)
        assert kinds(until=rig.scans[1].start) + kinds(since=rig.scans[1].start) == kinds()


def test_the_list_is_kept_with_each_source_s_last_measurement(rig):
    rig.measure(3)
    with Archive(rig.directory) as archive:
        listed = archive.sources()
    assert tuple(entry.source for entry in listed) == POLAR
    assert {entry.source.name for entry in listed if entry.measured_at} == set(rig.measured)


def test_reading_creates_nothing(tmp_path):
    with pytest.raises(NoHistoryError, match="no history"):
        Archive(tmp_path)
    assert not any(tmp_path.iterdir())


def test_a_reader_needs_no_leave_to_write_in_the_directory(rig, monkeypatch):
    rig.measure()
    rig.kill()
    files = set(rig.directory.iterdir())
    monkeypatch.setattr("os.access", lambda *_: False)  # as root, no mode would deny it
    assert len(rig.history()) == 3
    assert set(rig.directory.iterdir()) == files
