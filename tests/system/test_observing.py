"""The daemon, `sim-controller` and mosquitto as three processes, on a list of the real size."""

import random
import time

import pytest

from dispatcher.catalog.synthetic import write_synthetic
from dispatcher.text.iso import HOUR
from tests.support.observatory import QUICK, REAL_LIST, START, Observatory


@pytest.fixture
def full_list(tmp_path):
    if REAL_LIST.exists():
        return REAL_LIST
    write_synthetic(tmp_path / "synthetic.csv", seed=0)
    return tmp_path / "synthetic.csv"


def await_hour(site, hour, speed):
    def has_come():
        return any(scan.end >= START + hour * HOUR for scan in site.scans())

    time.sleep(max(START + hour * HOUR - site.scans()[-1].end, 0) / speed / 2)
    site.wait_for(has_come, f"hour {hour}", timeout_s=90 + hour * HOUR / speed)


def share_on_source(scans):
    return sum(scan.end - scan.start for scan in scans) / (scans[-1].end - scans[0].start)


@pytest.mark.timeout(900)
@pytest.mark.parametrize(
    ("speed", "settings", "least_share"),
    [
        pytest.param(3000, QUICK, 0.2, id="quickly"),
        pytest.param(300, "", 0.55, id="as-shipped", marks=pytest.mark.soak),
    ],
)
def test_twelve_hours_are_lawful_and_the_history_agrees_with_the_dish(
    tmp_path, full_list, speed, settings, least_share
):
    with Observatory(tmp_path, full_list, settings) as site:
        site.start_daemon()
        site.await_ready()
        site.start_simulator(speed)
        site.observes()
        await_hour(site, 12, speed)
        site.finish()
        assert {scan.kind for scan in site.scans()} == {"pointing", "diode", "flux"}
        assert share_on_source(site.scans()) > least_share


@pytest.mark.soak
@pytest.mark.timeout(1800)
def test_fifty_kills_across_a_wind_stow_lose_nothing(tmp_path, full_list):
    chance, speed, stow_hours = random.Random(50), 300, (5, 7)
    with Observatory(tmp_path, full_list, "") as site:
        site.set_wind((0, 3), (stow_hours[0] * HOUR, 12), (stow_hours[1] * HOUR, 3))
        site.start_daemon()
        site.await_ready()
        site.start_simulator(speed)
        site.observes()
        for _ in range(50):
            time.sleep(chance.uniform(0, 6))
            if chance.random() < 0.6:
                assert site.daemon.is_running, site.journal[-3000:]
                site.daemon.kill()
                site.start_daemon()
                if chance.random() < 0.8:  # the other kills may come while it is starting
                    site.await_ready()
            else:
                site.broker.kill()
                time.sleep(chance.uniform(0, 1))
                site.broker.start()
        under_fire = [scan for scan in site.scans() if scan.kind == "flux"]
        site.observes()
        site.finish()
    assert sum(scan.end < START + stow_hours[0] * HOUR for scan in under_fire) > 10
    assert sum(scan.start > START + stow_hours[1] * HOUR for scan in under_fire) > 10
