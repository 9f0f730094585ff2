import pytest

from dispatcher.protocol.dish import Result, Status
from dispatcher.text.iso import END_OF_TIME
from dispatcher.units import HOUR
from tests.support.skies import POLAR


@pytest.mark.parametrize("step_s", [HOUR, -HOUR])
def test_a_step_of_the_wall_clock_does_not_move_a_timeout(rig, step_s):
    rig.measure(2)
    command = rig.run_to_mid_scan()
    in_hand = rig.dish.status(rig.time)
    due = in_hand.command.on_source.time + 2 * command.duration_s

    def never_finishing(message):
        frozen = {"command": in_hand.command, "results": (), "state": "scanning"}
        return message.model_copy(update=frozen) if isinstance(message, Status) else message

    rig.tamper = never_finishing
    rig.delays_s = lambda message: [] if isinstance(message, Result) else [0]
    rig.run(due + 30 - rig.time)
    rig.clock_error_s = step_s
    rig.run(85)
    assert not rig.logged("command.overdue")
    rig.run(30)
    assert rig.logged("command.overdue")
    assert len(rig.logged("clock.step")) == 1


@pytest.mark.parametrize("step_s", [HOUR, -HOUR])
def test_nothing_is_commanded_while_the_clocks_disagree(rig, step_s):
    rig.measure(3)
    rig.run_to_mid_scan()
    rig.clock_error_s, sent = step_s, len(rig.sent)
    rig.run(600)
    assert (rig.alarms, len(rig.sent)) == (["clock.skew"], sent)
    assert ("behind" if step_s > 0 else "ahead of") in rig.snapshot.detail
    rig.clock_error_s = 0
    rig.run(HOUR)
    assert [scan.kind for scan in rig.scans] == ["pointing", "diode"] + ["flux"] * len(POLAR)
    assert not rig.alarms


def test_when_both_clocks_go_back_ages_stay_true_and_none_is_negative(rig):
    rig.measure(3)
    core, status = rig.core, rig.dish.status(rig.time)
    diode_age_s = rig.time - core.observer.calibration.diode_at
    rig.clock_error_s = -HOUR
    weather = status.weather.model_copy(update={"time": status.time - HOUR})
    rig.tell(status.model_copy(update={"time": status.time - HOUR, "weather": weather}))
    assert rig.now.utc - core.observer.calibration.diode_at == pytest.approx(diode_age_s, abs=0.01)
    assert core.observer.calibration.pointing.time < rig.now.utc
    core.observer.decide(rig.programme.mount.stow, rig.now.utc, ())
    assert core.observer.decisions.measured_at.max() <= rig.now.utc


def test_a_small_error_is_tolerated(rig):
    rig.clock_error_s = 4
    rig.measure(len(POLAR))
    assert {event.level for event in rig.events} == {"info"}


def test_a_result_with_a_wild_date_calibrates_nothing_and_breaks_nothing(rig):
    command = rig.run_to_mid_scan("pointing")
    on_source = rig.core.commander.pending.on_source
    rig.tell(Result(id=command.id, outcome="ok", end=END_OF_TIME, on_source=on_source))
    assert rig.snapshot.timers.pointing_expires is None
    rig.measure()
    assert [scan.kind for scan in rig.scans].count("pointing") == 1  # its true result came later
