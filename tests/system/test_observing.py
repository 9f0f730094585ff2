"""The daemon, `sim-controller` and mosquitto as three processes, on a list of the real size."""

import random
import time

import pytest

from dispatcher.readers.source_lists.synthetic import write_synthetic
from dispatcher.units import HOUR
from tests.support.observatory import REAL_LIST, START, Observatory


@pytest.fixture
def full_list(tmp_path):
    if REAL_LIST.exists():
        return REAL_LIST
    write_synthetic(tmp_path / "synthetic.csv", seed=0)
    return tmp_path / "synthetic.csv"


def await_hour(site, hour, speed):
    def left_s():
        return (START + hour * HOUR - site.scans()[-1].end) / speed

    time.sleep(max(left_s() - HOUR / speed, 0))
    site.wait_for(lambda: left_s() <= 0, f"hour {hour}")


def share_on_source(scans):
    return sum(scan.end - scan.start for scan in scans) / (scans[-1].end - scans[0].start)


def begin(site, speed):
    site.start_daemon()
    site.await_ready()
    site.start_simulator(speed)
    site.observes()


@pytest.mark.timeout(600)
def test_six_quick_hours_with_the_controller_frozen_and_then_restarted(tmp_path, full_list):
    speed = 3000
    with Observatory(tmp_path, full_list, '[schedule]\nregions = "healpix"\n') as site:
        begin(site, speed)
        site.dish.freeze()
        site.logs("controller.silent")
        site.dish.thaw()
        site.logs("controller.silent is over")
        site.observes()
        assert site.dish.terminate() == 0
        site.start_simulator(speed)
        site.logs("controller.restarted")
        site.observes()
        await_hour(site, 6, speed)
        site.finish()


@pytest.mark.soak
@pytest.mark.timeout(900)
def test_twelve_hours_as_shipped_are_lawful_and_the_history_agrees(tmp_path, full_list):
    with Observatory(tmp_path, full_list, "") as site:
        begin(site, 300)
        await_hour(site, 12, 300)
        site.finish()
    assert share_on_source(site.scans()) > 0.55


@pytest.mark.soak
@pytest.mark.timeout(1800)
def test_fifty_kills_across_a_wind_stow_lose_nothing(tmp_path, full_list):
    chance, speed, stow_hours = random.Random(50), 300, (5, 7)
    with Observatory(tmp_path, full_list, "") as site:
        site.set_wind((0, 3), (stow_hours[0] * HOUR, 12), (stow_hours[1] * HOUR, 3))
        begin(site, speed)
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
