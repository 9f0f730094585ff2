import pytest

from dispatcher.protocol.dish import Abort, Command, Result, Status
from dispatcher.protocol.operator import Observe
from dispatcher.readers.wind import WindReading
from dispatcher.units import HOUR
from tests.support.skies import MARCH, POLAR

NAMES = sorted(source.name for source in POLAR)


def commands(rig):
    return [message.id for message in rig.sent if isinstance(message, Command)]


def test_a_restart_in_mid_scan_takes_up_the_tour_with_the_same_calibration(rig):
    rig.measure(3)
    for down_s in (1, 200):
        rig.run_to_mid_scan()
        rig.kill()
        rig.run(down_s)
        rig.start()
    rig.run(2 * HOUR)
    assert [scan.kind for scan in rig.scans] == ["pointing", "diode"] + ["flux"] * len(POLAR)
    assert len(set(commands(rig))) == len(commands(rig))
    rig.compare_history()


def test_work_requests_and_timers_outlive_a_weather_stop_and_a_kill(make_rig):
    probe = make_rig()
    probe.measure(10)
    onset = probe.time + 5
    rig = make_rig(wind=[WindReading(onset, 13.0, None), WindReading(onset + HOUR, 2.0, None)])
    rig.run(onset + 60 - MARCH)
    assert len(rig.measured) == 10
    assert rig.order(Observe(source="flare", ra_deg=10, dec_deg=84, flux_jy=2)).accepted
    rig.auditor.sources["flare"] = rig.core.observer.requests.standing[0].source
    before = rig.snapshot
    rig.kill()
    rig.start()
    rig.run(60)
    after = rig.snapshot
    assert (after.state, after.timers, after.opportunities) == (
        "weather",
        before.timers,
        before.opportunities,
    )
    rig.run(4 * HOUR)
    assert rig.measured[10] == "flare"
    assert sorted(rig.measured) == [*NAMES, "flare"]
    assert len(rig.logged("weather.stop")) == 1


def test_a_scan_whose_result_cannot_be_had_is_interrupted_and_earns_nothing(rig):
    command = rig.run_to_mid_scan()
    rig.kill()
    rig.run(HOUR)
    rig.restart_controller()
    rig.run(13 * HOUR)
    rig.start()
    rig.run(60)
    last = rig.history()[-1]
    assert (last.source, last.outcome) == (command.source, "interrupted")
    assert command.source not in rig.core.observer.decisions.measured_by_name
    assert commands(rig).count(command.id) == 1
    rig.measure(len(POLAR))
    assert len(rig.logged("controller.restarted")) == 1


def test_a_command_recorded_but_never_sent_is_cancelled_and_not_sent(rig):
    rig.measure(2)
    rig.dies_before_sending = True
    rig.run_until(lambda: rig.core is None)
    rig.start()
    unsent = rig.core.commander.pending.command.id
    rig.run(2 * HOUR)
    assert unsent not in commands(rig)
    assert Abort(id=unsent) in rig.sent
    assert sorted(rig.measured) == NAMES


def test_a_controller_restart_voids_the_pointing(rig):
    rig.measure(2)
    rig.run_to_mid_scan()
    rig.restart_controller()
    rig.measure()
    assert [(scan.kind, scan.outcome) for scan in rig.scans[-3:]] == [
        ("flux", "interrupted"),
        ("pointing", "ok"),
        ("flux", "ok"),
    ]


def test_a_result_that_turns_up_after_its_command_was_written_off_is_credited(rig):
    command = rig.run_to_mid_scan()
    rig.delays_s = lambda m: [300] if isinstance(m, Result) else []
    rig.measure()
    rig.restart_controller()
    rig.delays_s = lambda _: [0]
    rig.run(100)
    assert rig.history()[-1].outcome == "interrupted"
    rig.run(300)
    assert [scan.outcome for scan in rig.history() if scan.kind == "flux"] == ["ok"]
    assert command.source in rig.core.observer.decisions.measured_by_name


@pytest.mark.parametrize("first", [None, 1.0])
def test_real_and_simulated_dishes_never_share_a_history(rig, first):
    def claiming(speed):
        return lambda m: (
            m.model_copy(update={"simulator_speed": speed}) if isinstance(m, Status) else m
        )

    rig.tamper = claiming(first)
    rig.measure()
    rig.kill()
    rig.run(300)
    rig.tamper, sent = claiming(None if first else 1.0), len(rig.sent)
    rig.start()
    rig.run(HOUR)
    assert len(rig.sent) == sent
    assert "this history is of a" in rig.logged("message.dropped")[0].message
