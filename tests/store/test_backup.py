import pytest

from dispatcher.errors import AlreadyRunningError, DispatcherError
from dispatcher.protocol.operator import Disable, Pause, Resume
from dispatcher.store.archive import Archive
from dispatcher.store.backup import back_up, restore
from dispatcher.store.schema import FILE_NAME
from tests.support.skies import POLAR


def test_a_backup_made_while_running_replaces_a_damaged_database(rig, tmp_path):
    rig.measure(5)
    back_up(rig.directory, tmp_path / "copy")
    then = rig.history()
    with pytest.raises(AlreadyRunningError):
        restore(tmp_path / "copy", rig.directory, "root", rig.time)
    rig.kill()
    (rig.directory / FILE_NAME).write_text("ruined")
    assert "cannot be listed" in restore(tmp_path / "copy", rig.directory, "root", rig.time)[1]
    assert (rig.directory / "replaced-1.sqlite").read_text() == "ruined"
    assert rig.history() == then
    rig.start()
    assert rig.order(Resume()).message == "Resumed"
    rig.measure(len(POLAR) - 5)
    assert len(set(rig.measured)) == len(POLAR)


def test_neither_command_destroys_anything(rig, tmp_path):
    rig.measure()
    rig.kill()
    before = rig.history()
    (tmp_path / "notes").write_text("not a backup, but precious")
    with pytest.raises(DispatcherError, match="exists already"):
        back_up(rig.directory, tmp_path / "notes")
    with pytest.raises(DispatcherError, match="damaged"):
        restore(tmp_path / "notes", rig.directory, "root", rig.time)
    assert rig.history() == before
    back_up(rig.directory, tmp_path / "copy")
    for _ in range(2):
        restore(tmp_path / "copy", rig.directory, "root", rig.time)
    assert len(list(rig.directory.glob("replaced-?.sqlite"))) == 2


def test_a_restored_dispatcher_is_paused_and_the_lost_orders_are_listed(rig, tmp_path):
    rig.measure(2)
    rig.order(Disable(source="P1"))
    back_up(rig.directory, tmp_path / "copy")
    rig.order(Pause(reason="someone is in the dish"))
    rig.order(Disable(source="nobody"))
    rig.run(300)
    rig.kill()
    _, lost, _ = restore(tmp_path / "copy", rig.directory, "root", rig.time)
    assert "operator (pause): Paused by operator until resumed: someone is in the dish" in lost
    scans = len(rig.scans)
    rig.start()
    rig.run(600)
    assert (rig.snapshot.state, len(rig.scans)) == ("paused", scans)
    with Archive(rig.directory) as archive:
        assert [event.message for _, event in archive.events(kind="store.restored")] == [lost]
    rig.order(Resume())
    rig.measure()
    assert rig.scans[scans].kind == "pointing"
