import pytest

from dispatcher.report.activity import Stop
from dispatcher.report.overdue import overdue
from dispatcher.report.time_use import TimeUse
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR
from tests.support.records import flux, record

END = parse_time("2025-10-08T20:00Z")
START = END - 4 * DAY
POLAR = Source("Polar", 0, 85)
BUSY = [flux("Other", START + 100, 4 * DAY - 100)]


def late(source, scans=(), end=END, **more):
    period = record(
        [source], [flux(source.name, end - 4 * DAY), *scans], end - 4 * DAY, end, **more
    )
    return overdue(period, TimeUse(period))


@pytest.mark.parametrize(
    ("source", "circumstances", "cause"),
    [
        (Source("3C279", 194.046527, -5.789312), {"scans": BUSY}, "Sun"),
        (Source("Near", 60, 24), {"end": parse_time("2025-03-06T03:00Z")}, "Moon"),
        (Source("South", 0, -60), {}, "Never observable"),
        (Source("Set", 20, 0, cadence_days=3.95), {"scans": BUSY}, "Not up yet"),
        (POLAR, {"scans": BUSY}, "Outscored"),
        (POLAR, {"stops": [Stop("weather", END - 20 * HOUR, None)]}, "Weather"),
        (POLAR, {"stops": [Stop("maintenance", START, END)]}, "Held by people"),
        (POLAR, {"stops": [Stop("weather", START, END - 23 * HOUR)]}, "Idle or down"),
        (POLAR, {"scans": [flux("Polar", END - HOUR, outcome="failed")]}, "Failed scans"),
        (POLAR, {"disabled": frozenset({"Polar"})}, "Disabled"),
    ],
)
def test_each_cause_is_told_from_the_others(source, circumstances, cause):
    [entry] = late(source, **circumstances)
    assert entry.cause == cause


def test_only_a_good_flux_scan_ends_the_wait():
    [entry] = late(POLAR, [flux("Polar", END - HOUR, outcome="interrupted")])
    assert entry.late_s == DAY - 65
    assert late(POLAR, [flux("Polar", END - HOUR)]) == []
