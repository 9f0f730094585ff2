import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from dispatcher.errors import AlreadyRunningError
from dispatcher.store.archive import Archive
from dispatcher.store.schema import FILE_NAME, FORMAT, UnusableError
from dispatcher.store.writer import writing
from tests.support.rig import Rig
from tests.support.skies import POLAR, programme_for

FORMATS = Path(__file__).parent / "formats"


def run_sql(directory, script):
    with closing(sqlite3.connect(directory / FILE_NAME)) as database:
        database.executescript(script)


def refused_untouched(directory, reason):
    before = (directory / FILE_NAME).read_bytes()
    with pytest.raises(UnusableError, match=reason), writing(directory) as writer:
        writer.past()
    return (directory / FILE_NAME).read_bytes() == before


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_database_of_each_released_format_opens_whole(tmp_path, version):
    """Each dump was made by the release that brought its format in. Never edit one."""
    run_sql(tmp_path, (FORMATS / f"{version}.sql").read_text())
    with Archive(tmp_path) as archive:
        as_it_was = list(archive.scans()), archive.sources(), archive.events(), archive.orders()
        assert len(archive.past().measured_at) == 3
    with writing(tmp_path) as writer:
        past = writer.past()
    assert past.measured_where.keys() == past.measured_at.keys()
    memory, orders = past.memory, past.memory.orders
    assert len(past.measured_at) == 3
    assert len(past.replies) >= 4
    assert memory.flight.command.kind == "flux"
    assert memory.flight.on_source
    assert memory.visit.tour[0] == memory.flight.source
    assert memory.calibration.pointing.served
    assert memory.calibration.diode_at > memory.calibration.pointing.time > memory.began_at
    assert memory.weather_stop.cause
    assert [backoff.failures for backoff in memory.setbacks.held.values()] == [1]
    assert [alarm.kind for alarm in memory.alarms] == ["weather.stale"]
    assert (orders.pause.reason, orders.maintenance[0].reason) == ("a bird", "grease")
    assert orders.disabled == {"P1": "operator: confused"}
    assert orders.opportunities[0].source.name == "flare"
    with Archive(tmp_path) as archive:
        archive.check()
        now = list(archive.scans()), archive.sources(), archive.events(), archive.orders()
        assert now == as_it_was
        assert sum(scan.is_measurement for scan in archive.scans()) == 3
        if version > 1:
            assert [s.rejected for s in archive.scans() if s.rejected] == ["operator: interference"]
            assert {s.source for s in archive.scans() if s.observed_as == "old name"} == {"P3"}
            assert archive.sources()[3].source.aliases == ("Third", "Q 3")
        assert len(archive.sources()) == len(POLAR)
        latest = archive.events()[-1][1].time
    rig = Rig(tmp_path, programme_for(POLAR), latest + 86400)
    rig.run(900)
    assert rig.snapshot.state == "paused"
    rig.kill()


def test_a_newer_format_is_refused_by_name(rig):
    rig.kill()
    run_sql(rig.directory, "PRAGMA user_version = 99")
    assert refused_untouched(rig.directory, "schema version 99")


def test_another_program_s_database_is_refused(tmp_path):
    run_sql(tmp_path, "CREATE TABLE recipes (name)")
    assert refused_untouched(tmp_path, "not a dispatcher's")


@pytest.mark.parametrize(
    "harm",
    [
        lambda data: b"not a database" * 100,
        lambda data: data[: len(data) // 3],
        lambda data: data[:4096] + b"\xff" * (len(data) - 4096),
        lambda data: data.replace(b'"calibration":{', b'"calibration":['),
    ],
    ids=["overwritten", "truncated", "pages", "memory"],
)
def test_a_damaged_database_is_left_as_it_is(rig, harm):
    rig.measure(3)
    rig.kill()
    path = rig.directory / FILE_NAME
    path.write_bytes(harm(path.read_bytes()))
    assert refused_untouched(rig.directory, "damaged")


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_damage_to_any_table_or_index_is_found_before_anything_is_written(tmp_path, version):
    run_sql(tmp_path, (FORMATS / f"{version}.sql").read_text())
    path = tmp_path / FILE_NAME
    whole = path.read_bytes()
    for start in range(4096, len(whole), 4096):
        path.write_bytes(whole[:start] + bytes(4096) + whole[start + 4096 :])
        assert refused_untouched(tmp_path, "damaged")
    for harm in ("DROP TABLE scans", "ALTER TABLE events DROP COLUMN data"):
        path.write_bytes(whole)
        run_sql(tmp_path, harm)
        assert refused_untouched(tmp_path, "damaged .it has no")


def test_a_second_writer_stands_down(rig):
    with pytest.raises(AlreadyRunningError, match="another dispatcher"), writing(rig.directory):
        pass
