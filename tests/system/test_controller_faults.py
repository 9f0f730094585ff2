"""One daemon meets each fault in turn, since starting it costs more than any of them."""

import re
from itertools import pairwise

from dispatcher.sky.ephemeris import Position

FLAPPING = [(360 * n + at, wind) for n in range(5) for at, wind in ((0, 12), (60, 2))]
BAD_WEATHER = (  # how it begins, what the daemon then says, and how it ends
    ([(1, 12)], "weather.stop .*the wind was", FLAPPING),
    ([(1, 5, 13)], "weather.stop .*a gust was", [(0, 2)]),
    ([(1, None)], "alarm +weather.stale", [(0, 2)]),
)


def test_the_daemon_outlasts_each_fault_of_the_dish_and_the_weather(site):
    site.configure("[supervision]\nfailures_to_alarm = 1\n")
    site.open()
    for trouble in (refusal_and_failed_pointing, failing_source, hang, slow_slew, hand_over):
        trouble(site, site.dish)
        site.observes()
    for onset, news, ending in BAD_WEATHER:
        site.dish.do(site.dish.blow, onset)
        site.logs(news)
        site.dish.do(site.dish.blow, ending)
        site.logs("weather.resume", "scan.done +Flux")
    site.finish()

    failed, following = next(pair for pair in pairwise(site.scans()) if pair[0].outcome == "failed")
    assert following.kind == "pointing"
    assert following.source != failed.source
    assert len(re.findall("weather.stop .*the wind was", site.journal)) == 1
    assert "weather.stale is over" in site.journal
    resumed_with = re.findall(
        r"(?:weather.resume|manual.end).*?scan.done +(\w+)", site.journal, re.S
    )
    assert set(resumed_with) == {"Pointing"}


def next_of(kind, field="id"):
    """Picks the next command of a kind, and any later one that shares its value of a field."""
    picked = []

    def picks(command):
        if not picked and command.kind == kind:
            picked.append(getattr(command, field))
        return getattr(command, field) in picked

    return picks


def refusal_and_failed_pointing(site, dish):
    dish.refuses = next_of("flux")
    site.logs("scan.refused")
    dish.fails = next_of("pointing")
    site.logs("scan.failed +Pointing")


def failing_source(site, dish):
    dish.fails = next_of("flux", "source")
    site.logs("source.failing")


def hang(site, dish):
    dish.hangs = next_of("flux")
    site.logs("command.overdue", "command.abort", "command.overdue is over")


def slow_slew(site, dish):
    dish.slew_factor = 300
    site.logs("scan.interrupted .*could not be on source")
    dish.slew_factor = 1


def hand_over(site, dish):
    dish.do(dish.take_by_hand, Position(20, 45))
    site.logs("manual.begin")
    dish.do(dish.give_back)
    site.logs("manual.end")
