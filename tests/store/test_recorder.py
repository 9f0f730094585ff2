from dispatcher.protocol.operator import Pause, Resume
from dispatcher.store.archive import Archive
from dispatcher.units import DAY, HOUR
from tests.support.skies import MARCH, POLAR


def test_nothing_is_sent_while_nothing_can_be_written_and_nothing_is_lost(rig):
    rig.measure(2)
    rig.run_to_mid_scan()
    rig.set_disk(False)
    sent = len(rig.sent)
    rig.run(HOUR)
    assert (len(rig.sent), rig.alarms, rig.snapshot.state) == (sent, ["store.failed"], "fault")
    rig.set_disk(True)
    rig.run(2 * HOUR)
    assert sorted(rig.measured) == sorted(source.name for source in POLAR)
    assert len(rig.history()) == len(rig.scans)
    assert not rig.alarms
    with Archive(rig.directory) as archive:
        assert [e.message for _, e in archive.events()] == [e.message for e in rig.events]


def test_a_result_that_could_not_be_written_is_found_again_after_a_kill(rig):
    rig.run_to_mid_scan()
    rig.set_disk(False)
    rig.run(300)
    rig.kill()
    rig.set_disk(True)
    rig.start()
    rig.run(2 * HOUR)
    assert len(rig.measured) == len(POLAR)
    rig.compare_history()


def test_a_request_that_cannot_be_recorded_says_so(rig):
    rig.run(60)
    rig.set_disk(False)
    assert "a restart would lose it" in rig.order(Pause()).message
    rig.set_disk(True)
    rig.run(60)
    rig.kill()
    rig.start()
    assert rig.order(Resume()).message == "Resumed"


def test_old_events_are_deleted_but_scans_are_not(rig):
    rig.measure(len(POLAR))
    rig.order(Pause())
    rig.kill()
    rig.time += 401 * DAY
    rig.start()
    rig.run(120)
    with Archive(rig.directory) as archive:
        assert archive.events(until=MARCH + DAY) == []
        assert archive.events()
        assert len(list(archive.scans())) == len(POLAR) + 2
