import pytest

from dispatcher.protocol.dish import Status
from dispatcher.protocol.operator import Acknowledge, Pause
from dispatcher.readers.wind import WindReading
from dispatcher.units import HOUR, MINUTE
from tests.support.skies import MARCH, POLAR


def showing(**fields):
    return lambda m: m.model_copy(update=fields) if isinstance(m, Status) else m


@pytest.mark.parametrize(
    "fields", [{"state": "slewing", "command": None}, {"state": "stowed"}, {"weather": None}]
)
def test_a_stop_that_nothing_explains_is_an_alarm_until_a_measurement(rig, fields):
    rig.measure(2)
    rig.tamper = showing(**fields)
    rig.run(55 * MINUTE)
    assert "observing.stalled" not in rig.alarms
    rig.run(20 * MINUTE)
    (event,) = rig.logged("observing.stalled")
    assert HOUR <= event.time - event.data["since"] < 75 * MINUTE
    rig.tamper = showing()
    rig.measure()
    assert not rig.alarms


def test_failing_flux_scans_are_a_stall_even_when_every_source_is_set_aside(make_rig):
    rig = make_rig(POLAR[:2])
    rig.dish.fails = lambda command: command.kind == "flux"
    rig.run(65 * MINUTE)
    assert "observing.stalled" in rig.alarms


def test_restarts_do_not_hide_a_stall(rig):
    rig.tamper = showing(state="slewing", command=None)
    for _ in range(4):
        rig.run(21 * MINUTE)
        rig.kill()
        rig.start()
    assert "observing.stalled" in rig.alarms


def test_wind_people_and_an_empty_sky_are_no_stall(make_rig):
    rig = make_rig(wind=[WindReading(MARCH, 12, None), WindReading(MARCH + 2 * HOUR, 2, None)])
    rig.measure(3)
    rig.order(Pause(for_days=2 / 24))
    rig.measure(len(POLAR) - 3)
    rig.run(3 * HOUR)
    assert not rig.logged("observing.stalled")


def test_an_alarm_is_acknowledged_by_name_and_stays_so_through_a_restart(rig):
    rig.tamper = showing(state="fault", detail="the azimuth drive has tripped")
    rig.run(MINUTE)
    assert "azimuth drive" in rig.snapshot.detail
    assert "No such alarm" in rig.order(Acknowledge(kind="bus.down")).message
    rig.order(Acknowledge())
    rig.kill()
    rig.start()
    assert [alarm.acknowledged_by for alarm in rig.snapshot.alarms] == ["operator"]


def test_a_dish_with_no_station_pointing_or_diode_goes_from_source_to_source(make_rig):
    rig = make_rig(weather__station=False, calibration__pointing=False, calibration__diode=False)
    rig.measure(len(POLAR), within_s=HOUR)
    assert {scan.kind for scan in rig.scans} == {"flux"}
    assert {event.level for event in rig.events} == {"info"}
