import pytest

from dispatcher.protocol.dish import Status, Weather
from dispatcher.readers.wind import WindReading
from dispatcher.units import DAY, HOUR
from tests.support.skies import MARCH, POLAR, cluster


def blow(rig, seconds, wind_mps, gust_mps=None, age_s=0):
    """Put a reading into the statuses, of which the dish itself takes no notice."""

    def tamper(message):
        if not isinstance(message, Status):
            return message
        reading = wind_mps and Weather(
            time=message.time - age_s, wind_mps=wind_mps, gust_mps=gust_mps
        )
        return message.model_copy(update={"weather": reading})

    rig.tamper = tamper
    rig.run(seconds)


def gale(start, end):
    return [WindReading(start, 13.0, None), WindReading(end, 2.0, None)]


@pytest.mark.parametrize("outage", [False, True])
def test_flapping_wind_is_one_stop_and_one_resume_after_the_full_wait(rig, outage):
    rig.measure(2)
    for _ in range(5):
        blow(rig, 60, 12.0)
        blow(rig, 300, 2.0)
    calm_since = rig.time - 300
    if outage:
        blow(rig, 400, None)
        calm_since = rig.time
    blow(rig, HOUR, 2.0)
    (_,), (resume,) = rig.logged("weather.stop"), rig.logged("weather.resume")
    assert 600 <= resume.time - calm_since < 660
    assert next(scan for scan in rig.scans if scan.start > resume.time).kind == "pointing"
    assert len(rig.logged("weather.stale")) == outage
    assert not rig.alarms


@pytest.mark.parametrize(
    ("reading", "cause"),
    [((5.0, 11.5), "gust"), ((None,), "no weather reading"), ((2.0, None, 900), "15 min old")],
)
def test_gusts_and_missing_or_stale_readings_stop_observing(rig, reading, cause):
    blow(rig, HOUR, *reading)
    assert not rig.sent
    assert cause in rig.snapshot.detail


def test_wind_between_the_two_limits_neither_stops_nor_ends_a_stop(rig):
    blow(rig, 600, 8.5)
    assert rig.snapshot.state == "observing"
    blow(rig, 60, 9.0)
    blow(rig, 2 * HOUR, 8.5)
    assert rig.snapshot.state == "weather"


def test_silence_does_not_count_as_calm(rig):
    blow(rig, 60, 12.0)
    blow(rig, 300, 2.0)
    rig.set_broker(False)
    rig.run(HOUR)
    rig.set_broker(True)
    rig.run(550)
    assert not rig.logged("weather.resume")
    rig.run(100)
    assert rig.logged("weather.resume")


def test_after_a_stop_of_days_the_region_is_resumed_with_what_is_due(make_rig):
    rig = make_rig(
        cluster("P", 150, 86, 14, cadence_days=90), wind=gale(MARCH + 1900, MARCH + 3 * DAY)
    )
    rig.run(2.9 * DAY)
    assert 0 < len(rig.measured) < len(POLAR)
    assert len(rig.events) < len(rig.scans) + 10
    rig.run(0.3 * DAY)
    assert sorted(rig.measured) == sorted(source.name for source in POLAR)
    rig.compare_history()


def test_a_stow_that_came_and_went_while_the_daemon_was_down_voids_the_pointing(make_rig):
    rig = make_rig(wind=gale(MARCH + 1500, MARCH + 1500 + HOUR))
    rig.run_to_mid_scan("diode")
    pointed = rig.core.observer.calibration.pointing.time
    rig.kill()
    rig.run(MARCH + 1510 + HOUR - rig.time)
    assert rig.time < pointed + 4500 - 400
    rig.start()
    rig.measure()
    assert [scan.kind for scan in rig.scans].count("pointing") == 2
    assert rig.logged("weather.resume")[0].time >= MARCH + 1500 + HOUR + 600
