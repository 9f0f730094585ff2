"""``plan`` and ``simulate`` on a state directory, and two lists side by side."""

import csv
import io
import json
from dataclasses import replace

import pytest

from dispatcher.core.commanding.timings import Samples
from dispatcher.core.memory import Memory, Orders, Past
from dispatcher.errors import InputError
from dispatcher.protocol.views import Window
from dispatcher.readers.history import read_scan_log
from dispatcher.settings import Settings
from dispatcher.sky.source import Source
from dispatcher.store.archive import Archive
from dispatcher.text.iso import iso
from dispatcher.units import HOUR
from tests.support.records import listed, run
from tests.support.seat import write_history
from tests.support.skies import C286, MARCH, POLAR, cluster

SKY = (*POLAR, *cluster("A", 100, 20, 5), C286)
QUICK = "--policy", "south-first", "--start", iso(MARCH)


def assignment(catalog, *flags):
    rows = csv.DictReader(io.StringIO(run("plan", "--catalog", catalog, "--csv", *flags)))
    return {row["name"]: row for row in rows}


def test_a_changed_list_is_planned_from_the_directory_unless_from_scratch(tmp_path):
    state = "--state-dir", tmp_path / "state"
    before = assignment(listed(tmp_path / "a.csv", SKY[-6:-3]), *state)
    centre = replace(SKY[-5], name="=1+2", flux_jy=9.0, dec_deg=SKY[-5].dec_deg + 0.1)
    changed = listed(tmp_path / "b.csv", (centre, *SKY[-6:-3], Source("South", 0, -60)))
    after = assignment(changed, *state)
    assert list(after["A1"])[:3] == ["name", "region", "pointing_source"]
    assert {name: after[name] for name in before} == before
    assert after["'=1+2"]["pointing_source"] == "A0"
    assert (after["South"]["region"], after["South"]["left_out_because"][:5]) == ("", "never")
    assert assignment(changed, *state, "--from-scratch")["A1"]["pointing_source"] == "'=1+2"


def test_a_trial_starts_from_the_history_and_orders_and_changes_nothing(tmp_path, monkeypatch):
    state, log = write_history(tmp_path / "state"), tmp_path / "log.csv"
    closed = Window(id="m", by="Ana", reason="", start=MARCH, end=MARCH + 2 * HOUR)
    orders = Orders(closed.model_copy(update={"end": None}), [closed], disabled={"P1": "by Ana"})
    configured = Settings().timing.model_dump(exclude={"profile", "learn"})
    timings = Samples(configured, {"flux": [70.0] * 5})
    past = Past(Memory(simulated=False, orders=orders, timings=timings), {"P2": MARCH - HOUR})
    monkeypatch.setattr(Archive, "past", lambda _: past)
    files = {path: path.read_bytes() for path in state.glob("*.[sn][qp]*[ez]")}
    flags = "--catalog", listed(tmp_path / "list.csv", POLAR), "--state-dir", state
    run("simulate", *flags, *QUICK, "--days", 0.5, "--log", log)
    run("plan", *flags, "--csv", "--from-scratch")
    scans = read_scan_log(log)
    assert scans[0].start > closed.end
    unmeasured = {source.name for source in POLAR} - {s.source for s in scans if s.is_measurement}
    assert {round(scan.end - scan.start) for scan in scans if scan.is_measurement} == {70}
    assert unmeasured == {"P1", "P2"}
    assert {path: path.read_bytes() for path in state.glob("*.[sn][qp]*[ez]")} == files != {}
    with pytest.raises(InputError, match="would overwrite"):
        run("simulate", *flags, "--days", 1, "--log", state / "dispatcher.sqlite")


def test_a_dish_file_and_closures_are_obeyed_and_a_seed_repeats_the_run(tmp_path):
    (tmp_path / "dish").write_text("[timing]\npointing_s = 640\n[scatter]\nslew_s = 4\n")
    (tmp_path / "closed").write_text(f"start_utc,end_utc\n{iso(MARCH)},{iso(MARCH + 6 * HOUR)}\n")
    flags = "--catalog", listed(tmp_path / "list.csv", SKY), *QUICK, "--days", 1, "--json"
    flags += "--dish", tmp_path / "dish", "--closed", tmp_path / "closed"
    logs = []
    for seed in (1, 1, 2):
        figures = json.loads(run("simulate", *flags, "--seed", seed, "--log", tmp_path / "log"))
        logs.append(read_scan_log(tmp_path / "log"))
    assert logs[0] == logs[1] != logs[2]
    assert logs[0][0].start > MARCH + 6 * HOUR
    assert {round(scan.end - scan.start) for scan in logs[0] if scan.kind == "pointing"} == {640}
    assert figures["time_shares"]["closed"] == pytest.approx(0.25, abs=0.01)
    assert figures["scans"].keys() == {"ok"}
    assert figures["sources_measured"] == len(SKY)
    assert 0 < figures["median_pointing_offset_deg"] < 5


def test_two_lists_are_shown_side_by_side_and_overload_is_said(tmp_path):
    (tmp_path / "settings").write_text('[schedule]\npolicy = "south-first"\ncadence_days = 0.1\n')
    (tmp_path / "wind").write_text("time_utc,wind_mps\n2027-03-01,15\n2027-03-01T06:00Z,2\n")
    one, other = listed(tmp_path / "a.csv", (*POLAR, C286)), tmp_path / "b.csv"
    listed(other, (*POLAR, *cluster("Q", 330, 84, 30, cadence_days=0.03), C286))
    flags = "--config", tmp_path / "settings", "--wind", tmp_path / "wind", "--days", 1
    lines = run("plan", "--catalog", one, "--compare", other, *flags).splitlines()
    rows = {line[:23].strip(): line[23:].split() for line in lines}
    assert rows["Sources"] == ["15", "45"]
    assert rows["On time, every 0.03 d"][0] == "–"
    assert rows["On time, every 0.1 d"][0] == "100%"
    assert rows["Lost to wind"] == ["26%", "26%"]
    assert rows["Spare time"][1] == "none"
    assert "The list fits" in lines[-3]
    assert "overloaded" in lines[-1]
