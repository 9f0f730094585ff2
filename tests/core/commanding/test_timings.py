import random

import pytest

from dispatcher.core.commanding.estimators import fit_drives, scan_length
from dispatcher.core.commanding.timings import Samples, Timings
from dispatcher.core.log import Log
from dispatcher.core.notices import Replanned
from dispatcher.protocol.dish import Command
from dispatcher.settings import Settings
from dispatcher.settings.dish import DishModel
from dispatcher.sky.slew import Drives, slew_s
from dispatcher.units import HOUR
from tests.support.skies import BUSY, POLAR, programme_for

CONFIGURED = Settings().timing
DRIVES = Drives.of(CONFIGURED)


def slews(drives, count, chance, wild=0.0):
    for _ in range(count):
        reach_deg = chance.choice([4, 4, 4, 80])
        turn_deg, tilt_deg = (
            chance.uniform(-1, 1) * reach_deg,
            chance.uniform(-0.5, 0.5) * reach_deg,
        )
        delay_s = chance.uniform(30, 3000) if chance.random() < wild else chance.uniform(0, 4)
        yield turn_deg, tilt_deg, slew_s(drives, turn_deg, tilt_deg) + delay_s


def measured(rig):
    return {view.name: view for view in rig.snapshot.timings}


@pytest.mark.parametrize(
    "true",
    [
        Drives(0.21, 14, 0.19, 13, 0.185, 16),
        Drives(0.235, 13, 0.08, 13, 0.216, 13),  # a failing drive
        Drives(6, 0.5, 6, 0.5, 6, 0.5),  # a rotator with the 40 m's settings
    ],
)
def test_the_drives_are_found_among_scatter_and_wild_samples(true):
    found, _ = fit_drives(DRIVES, list(slews(true, 200, random.Random(1), wild=0.1)))
    for move in [(3, 0), (-3, 0), (0, 3), (70, 0), (-70, 0), (0, 35)]:
        assert slew_s(found, *move) == pytest.approx(slew_s(true, *move) + 2, rel=0.02, abs=2)


def test_a_scan_s_length_allows_for_its_scatter_and_not_for_outliers():
    chance = random.Random(1)
    length = scan_length([chance.uniform(630, 690) for _ in range(28)] + [200, 4000])
    assert length.typical_s == pytest.approx(660, abs=8)
    assert 685 < length.longest_s < 715


def test_the_estimate_follows_a_drift_and_says_when_it_parts_and_returns():
    log, chance = Log([], 0), random.Random(2)
    timings = Timings(log, CONFIGURED, Samples())
    for drives in (DRIVES, DRIVES._replace(az_up_rate_deg_s=0.15), DRIVES):
        for slew in slews(drives, 600, chance):
            timings.add_slew(*slew)
        assert timings.measured.az_up_rate_deg_s == pytest.approx(drives.az_up_rate_deg_s, 0.03)
    said = [event.kind for event in log.take() if event.data["name"] == "az_up_rate_deg_s"]
    assert said == ["timing.differs", "timing.agrees"]


@pytest.mark.parametrize("factor", [1.22, 1.95, 3])
def test_slow_pointings_are_waited_for_and_reported_and_no_source_is_blamed(make_rig, factor):
    rig = make_rig(BUSY, model=DishModel(timing={"pointing_s": 509.8 * factor}))
    rig.run_until(lambda: rig.logged("timing.differs") and rig.measured)
    assert (len(rig.logged("command.abort")) > 0) == (factor > 2)
    assert not any(each.failures for each in rig.core.observer.backoffs.unfit.values())
    assert measured(rig)["pointing_s"].differs


def test_the_estimate_outlives_a_restart_but_not_a_change_of_the_settings(make_rig):
    rig = make_rig(model=DishModel(timing={"flux_s": 40}))
    rig.measure(5)
    rig.kill()
    rig.start()
    rig.run(1)
    assert (measured(rig)["flux_s"].measured, rig.core.programme.settings.timing.flux_s) == (40, 40)
    assert len(rig.logged("timing.differs")) == 1
    rig.tell(Replanned(programme_for(POLAR, timing__flux_s=41.0)))
    assert measured(rig)["flux_s"].measured is None


def test_commands_keep_the_configured_length_so_that_an_obedient_bridge_does_not_drift(make_rig):
    rig = make_rig(model=DishModel(timing={"flux_s": 80}))
    rig.measure(8)
    flux = [sent for sent in rig.sent if isinstance(sent, Command) and sent.kind == "flux"]
    assert {command.duration_s for command in flux} == {65.2}
    assert rig.logged("timing.adopted")


def test_learning_can_be_turned_off(make_rig):
    rig = make_rig(model=DishModel(timing={"flux_s": 100}), timing__learn=False)
    rig.measure(8)
    assert rig.snapshot.timings == ()
    assert {event.level for event in rig.events} == {"info"}
    assert rig.core.programme is rig.programme


def test_a_scan_that_outlasts_its_pointing_is_aborted_and_earns_nothing(make_rig):
    rig = make_rig(calibration__pointing_life_s=260.0)
    rig.dish.become(rig.programme.settings, DishModel(timing={"flux_s": 240}))
    rig.run_until(lambda: rig.logged("scan.interrupted"), within_s=HOUR)
    assert "pointing ran out" in rig.logged("command.abort")[0].message


def test_a_controller_that_chooses_its_own_wrap_is_found_out(rig):
    wraps, limits = rig.core.commander.wraps, rig.programme.settings.mount
    wraps.add(limits, from_deg=0, told_deg=-60, taken_deg=-60)
    assert wraps.obeyed == []
    for _ in range(2):
        wraps.add(limits, from_deg=0, told_deg=300, taken_deg=-60)
    rig.measure()
    assert len(rig.logged("wrap.ignored")) == 1
    assert rig.core.programme.settings.mount.wrap == "nearest"
