from dispatcher.text.iso import iso
from dispatcher.units import HOUR
from tests.support.processes import dispatcher
from tests.support.rig import Rig
from tests.support.skies import MARCH, POLAR, programme_for, write_list


def test_what_the_old_system_measured_is_not_due(tmp_path):
    old, state = tmp_path / "old.csv", tmp_path / "state"
    rows = "".join(f"{name},{iso(MARCH - HOUR)}\n" for name in ("p 1", "P2", "unlisted"))
    old.write_text(f"source,time_utc\n{rows}")
    flags = "--state-dir", state, "--catalog", write_list(tmp_path / "list.csv", POLAR)
    first, second = (dispatcher("import-history", old, *flags) for _ in range(2))
    assert "Imported 3 scans" in first.stderr
    assert "unlisted" in first.stderr
    assert "Imported 0 scans" in second.stderr
    rig = Rig(state, programme_for(POLAR), MARCH)
    rig.run(3 * HOUR)
    rig.kill()
    assert {source.name for source in POLAR} - set(rig.measured) <= {"P1", "P2"}
    assert "P2" not in rig.measured


def test_history_exported_from_one_installation_imports_into_another(rig, tmp_path):
    rig.measure(4)
    exported = dispatcher("history", "--state-dir", rig.directory).stdout
    (tmp_path / "log.csv").write_text(exported)
    dispatcher("import-history", tmp_path / "log.csv", "--state-dir", tmp_path / "new")
    assert len(exported.splitlines()) == 7
    assert dispatcher("history", "--state-dir", tmp_path / "new").stdout == exported
