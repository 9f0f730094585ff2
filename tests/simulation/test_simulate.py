import pytest

from dispatcher.errors import InputError
from dispatcher.readers.history import read_scan_log
from dispatcher.settings import Settings
from tests.support.audit import Auditor
from tests.support.processes import dispatcher
from tests.support.real_data import DATA, needs_real_data, referee
from tests.support.records import run
from tests.support.skies import BUSY, write_list

START = "2027-03-01T00:00:00Z"


def test_a_run_is_lawful_repeatable_and_summed_up(tmp_path):
    wind = tmp_path / "wind.csv"
    wind.write_text(f"time_utc,wind_mps\n{START},2\n2027-03-01T02:00Z,14\n2027-03-01T08:00Z,2\n")
    flags = "--catalog", write_list(tmp_path / "list.csv", BUSY), "--start", START, "--wind", wind
    for name in "ab":
        done = dispatcher("simulate", *flags, "--days", 2, "--log", tmp_path / name)
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text()
    assert "13% weather" in done.stdout
    scans, auditor = read_scan_log(tmp_path / "a"), Auditor(BUSY, Settings())
    for scan in scans:
        auditor.scan(scan)
    assert len(scans) > 40


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--start", "soon", "--days", 1), "soon"),
        (("--start", START, "--days", "nan"), "--days"),
        (("--start", "2150-01-01", "--days", 1), "2100"),
        (("--start", START, "--days", 1, "--wind", "absent.csv"), "absent.csv"),
        (("--days", 1, "--dish", "{list}"), "TOML"),
        (("--days", 1, "--closed", "{list}"), "start"),
        (("--days", 1, "--state-dir", "{list}"), "not a state directory"),
        (("--start", START, "--days", 1, "--log", "{list}"), "would overwrite"),
    ],
)
def test_bad_arguments_are_named(tmp_path, flags, cause):
    catalog = write_list(tmp_path / "list.csv", BUSY)
    with pytest.raises(InputError, match=cause):
        run("simulate", "--catalog", catalog, *(str(f).format(list=catalog) for f in flags))


@needs_real_data
def test_the_referee_passes_the_real_list_in_wind(tmp_path):
    catalog, log, wind = DATA / "ovro_2023.csv", tmp_path / "log.csv", DATA / "bishop_wind.csv"
    flags = "--catalog", catalog, "--start", START, "--wind", wind, "--days", 5, "--log", log
    assert dispatcher("simulate", *flags).returncode == 0
    figures = referee(log, catalog, START, "--wind", wind)
    assert figures["violations"] == {}
    assert figures["sources_measured"] > 1750
