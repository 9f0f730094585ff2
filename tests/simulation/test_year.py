"""A simulated year. It asserts what is deterministic, and prints memory and time for the reader."""

import gc
import random

import numpy as np
import psutil
import pytest

from benchmarks.scheduling_speed import Stopwatch
from dispatcher.controller.simulated import SimulatedDish
from dispatcher.core.dispatcher import Dispatcher
from dispatcher.core.memory import Past
from dispatcher.core.moment import Moment
from dispatcher.core.programme import Programme
from dispatcher.planning.build import build_plan
from dispatcher.protocol.scan import ScanLogWriter
from dispatcher.readers.source_lists.load import read_catalog
from dispatcher.readers.source_lists.synthetic import synthetic_sources
from dispatcher.readers.wind import read_wind
from dispatcher.settings import Settings
from dispatcher.simulation.run import drive
from dispatcher.store.archive import MEMORY
from dispatcher.text.iso import iso
from dispatcher.text.times import parse_time
from dispatcher.units import DAY
from tests.support.audit import Auditor
from tests.support.chaos import gales
from tests.support.real_data import DATA, referee

START = parse_time("2027-01-01T09:00Z")
MONTH_S = 365 * DAY / 12


@pytest.mark.soak
@pytest.mark.timeout(3600)
def test_a_year_is_lawful_and_nothing_grows(tmp_path):
    settings, log = Settings(), tmp_path / "log.csv"
    catalog, wind_file = DATA / "ovro_2023.csv", DATA / "bishop_wind.csv"
    is_real = DATA.is_dir()
    sources = read_catalog(catalog, settings).sources if is_real else synthetic_sources(1)
    wind = read_wind(wind_file) if is_real else gales(random.Random(1), START, 365)
    programme = Programme(settings, build_plan(sources, settings))
    programme.policy = timed = Stopwatch(programme.policy)
    auditor, alarms, objects = Auditor(sources, settings), set(), []

    def note(event):
        alarms.update([event.kind] if event.level == "alarm" else [])

    with log.open("w") as file:
        writer = ScanLogWriter(file)
        dish = SimulatedDish(
            settings, START, wind=wind, on_scan=lambda s: (writer.write(s), auditor.scan(s))
        )
        core = Dispatcher(programme, Past(), "year", Moment(START, START))
        print("\nmonth  resident MB  decision ms (median, p99)")
        now = START
        for month in range(1, 13):
            now = drive(core, dish, now, START + month * MONTH_S, note)
            median_ms, p99_ms = np.percentile(timed.taken_s, [50, 99]) * 1000
            timed.taken_s.clear()
            gc.collect()
            objects.append(len(gc.get_objects()))
            resident_mb = psutil.Process().memory_info().rss / 1e6
            print(f"{month:5}  {resident_mb:11.0f}  {median_ms:11.1f}  {p99_ms:5.1f}")
            assert len(MEMORY.dump_json(core.parts.memory())) < 50_000
    assert objects[-1] < objects[2] + 2000
    assert alarms <= {"weather.stale"}
    assert len(core.observer.decisions.measured_by_name) == programme.planned.sum()
    if is_real:
        figures = referee(log, catalog, iso(START), "--wind", wind_file)
        print(figures)
        assert figures["violations"] == {}
