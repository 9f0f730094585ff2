from itertools import count

import pytest

from dispatcher.daemon import clock
from dispatcher.protocol.dish import Status

SEQUENCE = count()


def status(time, speed=100, boot_id="b"):
    fields = {
        "boot_id": boot_id,
        "sequence": next(SEQUENCE),
        "state": "idle",
        "az_deg": 0,
        "el_deg": 0,
    }
    return Status(time=time, simulator_speed=speed, **fields)


@pytest.fixture
def real(monkeypatch):
    seconds = [50.0]
    monkeypatch.setattr(
        clock, "time", type("Fake", (), dict.fromkeys(("time", "monotonic"), lambda: seconds[0]))
    )
    return seconds


def test_a_simulator_s_clock_runs_on_at_its_speed_and_ignores_strays(real):
    simulated = clock.SimulatorClock()
    assert not simulated.is_set
    for told in (1000, 1010, 1020, 5, 9999, 1049):
        simulated.follow(status(told))
        real[0] += 0.1
    assert simulated.now().utc == pytest.approx(1060)


def test_it_follows_a_simulator_that_starts_again_while_timeouts_run_on(real):
    simulated = clock.SimulatorClock()
    simulated.follow(status(90_000))
    for step in range(1, 6):
        real[0] += 1
        simulated.follow(status(100 * step, boot_id="new"))
    assert simulated.now() == pytest.approx((500, 500, 100))


def test_replays_and_long_delays_do_not_set_it_back(real):
    simulated, old = clock.SimulatorClock(), status(1000)
    simulated.follow(status(5000))
    for _ in range(10):
        real[0] += 1
        simulated.follow(old)
        simulated.follow(status(5001))
    assert simulated.now().utc == pytest.approx(6000)
