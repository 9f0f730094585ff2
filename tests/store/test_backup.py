import pytest

from dispatcher.errors import AlreadyRunningError, DispatcherError
from dispatcher.store.backup import back_up, restore
from dispatcher.store.schema import FILE_NAME
from tests.support.skies import POLAR


def test_a_backup_made_while_running_replaces_a_damaged_database(rig, tmp_path):
    rig.measure(5)
    back_up(rig.directory, tmp_path / "copy")
    then = rig.history()
    with pytest.raises(AlreadyRunningError):
        restore(tmp_path / "copy", rig.directory)
    rig.kill()
    (rig.directory / FILE_NAME).write_text("ruined")
    assert restore(tmp_path / "copy", rig.directory).read_text() == "ruined"
    assert rig.history() == then
    rig.start()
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
        restore(tmp_path / "notes", rig.directory)
    assert rig.history() == before
    back_up(rig.directory, tmp_path / "copy")
    assert restore(tmp_path / "copy", rig.directory) != restore(tmp_path / "copy", rig.directory)
