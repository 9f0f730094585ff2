import re
from itertools import pairwise

from dispatcher.sky.ephemeris import Position
from dispatcher.text.iso import HOUR


def next_of(kind, field="id"):
    """Picks the next command of a kind, and any later one that shares its value of a field."""
    picked = []

    def picks(command):
        if not picked and command.kind == kind:
            picked.append(getattr(command, field))
        return getattr(command, field) in picked

    return picks


def test_the_controller_process_frozen_and_then_restarted(site):
    site.start_daemon()
    site.await_ready()
    site.start_simulator()
    site.observes()
    site.dish.freeze()
    site.logs("controller.silent")
    site.dish.thaw()
    site.logs("controller.silent is over")
    site.observes()
    assert site.dish.terminate() == 0
    site.start_simulator()
    site.logs("controller.restarted")
    site.observes()
    site.finish()


def test_commands_refused_failed_slow_and_never_finished_and_a_hand_over(site):
    site.configure("[supervision]\nfailures_to_alarm = 1\n")
    site.open()
    dish = site.dish
    dish.refuses = next_of("flux")
    site.logs("scan.refused")
    dish.fails = next_of("pointing")
    site.logs("scan.failed +Pointing")
    site.observes()
    dish.fails = next_of("flux", "source")
    site.logs("source.failing")
    dish.hangs = next_of("flux")
    site.logs("command.overdue", "command.abort", "command.overdue is over")
    dish.slew_factor = 300
    site.logs("scan.interrupted .*could not be on source")
    dish.slew_factor = 1
    site.observes()
    dish.do(dish.take_by_hand, Position(20, 45))
    site.logs("manual.begin")
    dish.do(dish.give_back)
    site.logs("manual.end", "scan.done +Pointing")
    site.observes()
    site.finish()

    failed, following = next(pair for pair in pairwise(site.scans()) if pair[0].outcome == "failed")
    assert following.kind == "pointing"
    assert following.source != failed.source


def test_flapping_wind_a_gust_and_a_sensor_outage_each_stop_observing_once(site):
    flapping = [(1 + 360 * n + at, wind) for n in range(5) for at, wind in ((0, 12), (60, 2))]
    gust, outage = [(1, 5, 13), (300, 2)], [(1, None), (0.9 * HOUR, 2)]
    site.open()
    for rows in (flapping, gust, outage):
        site.dish.do(site.dish.blow, rows)
        site.logs("weather.stop", "weather.resume")
        site.logs("scan.done +Pointing", "scan.done +Flux")
    site.finish()

    assert site.journal.count("weather.stop") == site.journal.count("weather.resume") == 3
    assert "weather.stale is over" in site.journal
    assert set(re.findall(r"weather.resume.*?scan.done +(\w+)", site.journal, re.DOTALL)) == {
        "Pointing"
    }
