from functools import partial

import pytest

from dispatcher.protocol.dish import Result, Status
from dispatcher.protocol.operator import Pause
from dispatcher.units import DAY, HOUR
from tests.support.forgeries import FORGERIES, far_too_short, on_another_source
from tests.support.skies import POLAR


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_false_result_earns_nothing_raises_an_alarm_and_blames_no_source(rig, forgery):
    rig.measure(2)
    rig.forge = partial(forgery, rig)
    rig.run(HOUR / 2)
    rig.compare_history()
    assert "result.implausible" in rig.alarms
    assert set(rig.core.observer.decisions.measured_by_name) == set(rig.measured)
    assert not any(each.failures for each in rig.core.observer.backoffs.held.values())
    rig.forge = lambda command: None
    rig.measure(len(POLAR) - len(rig.measured), within_s=3 * DAY)
    assert not rig.alarms


def test_a_result_at_the_wrong_azimuth_earns_nothing(rig):
    rig.measure(2)

    def everywhere(message):
        if isinstance(message, Status):
            return message.model_copy(
                update={"results": (*map(on_another_source, message.results),)}
            )
        return on_another_source(message)

    rig.tamper = everywhere
    rig.run(HOUR / 4)
    assert len(rig.core.observer.decisions.measured_by_name) == 2
    assert "azimuth" in rig.logged("result.implausible")[0].message


def test_a_result_that_ended_in_the_future_is_not_believed_when_its_time_has_come(rig):
    command = rig.run_to_mid_scan()
    start = rig.core.commander.pending.on_source
    early = Result(id=command.id, outcome="ok", end=start.time + 70, on_source=start)
    rig.delays_s = lambda message: []
    rig.tell(rig.dish.status(rig.time).model_copy(update={"results": (early,), "command": None}))
    rig.run(100)
    rig.tell(early)
    assert not rig.core.observer.decisions.measured_by_name


def test_a_result_that_has_left_the_status_is_drawn_out_by_an_abort(rig):
    command = rig.run_to_mid_scan()
    rig.kill()
    rig.run(HOUR / 4)
    rig.tamper = lambda m: m.model_copy(update={"results": ()}) if isinstance(m, Status) else m
    rig.start()
    rig.run(60)
    assert command.source in rig.core.observer.decisions.measured_by_name
    assert not rig.logged("scan.interrupted")


def test_a_command_that_runs_on_after_a_false_result_can_still_be_stopped(rig):
    rig.run(60)
    rig.tell(far_too_short(rig, rig.core.commander.pending.command))
    rig.run(30)
    rig.order(Pause(now=True))
    rig.run(30)
    assert rig.dish.status(rig.time).state == "idle"
