"""`promtool test rules` on config/alerts.yml, with series that the real collector has served."""

import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from dispatcher.console.feed import Feed
from dispatcher.console.metrics import FeedCollector
from dispatcher.protocol.event_kinds import Kind
from dispatcher.units import DAY, HOUR, MINUTE
from tests.support import seat
from tests.support.seat import NOW

RULES = Path(__file__).parents[2] / "config/alerts.yml"
[GROUP] = yaml.safe_load(RULES.read_text())["groups"]
SILENT, DEAD_HOST = "silent", "dead host"
WINDOW = {"id": "w", "by": "ann", "reason": "", "start": NOW, "end": NOW + DAY}
SLOW = {"name": "pointing_s", "configured": 510, "measured": 700, "samples": 9, "differs": True}


def snapshot(**changes):
    return seat.snapshot(**{"timings": []} | changes)


def alarmed(kind, state="fault", **more):
    alarm = {"kind": kind.label, "since": NOW, "message": ""}
    return snapshot(state=state, alarms=[alarm], **more)


def calibrated(**times):
    timers = snapshot().timers.model_dump() | {"calibrators": times}
    return snapshot(timers=timers)


WELL, FAULT = snapshot(), alarmed(Kind.CONTROLLER_SILENT)
NEVER = calibrated(DR21=None)

# Each story is what is shown for how many steps, and then all that must be firing at its end.
IN_MINUTES = {
    "all is well": ([(WELL, 90)], {}),
    "wind": ([(snapshot(state="weather"), 90)], {}),
    "a restart": ([(WELL, 9), (SILENT, 2), (snapshot(state="starting"), 3)], {}),
    "a passing fault": ([(WELL, 20), (FAULT, 2), (WELL, 1)], {}),
    "a fault": ([(WELL, 20), (FAULT, 8)], {"Fault": "page"}),
    "a fault that is over": ([(FAULT, 20), (WELL, 10)], {}),
    "a flapping fault": ([(FAULT, 2), (WELL, 1)] * 9, {"Fault": "page"}),
    "a fault in maintenance": (
        [(alarmed(Kind.CONTROLLER_SILENT, maintenance=[WINDOW]), 30)],
        {"Alarm": "ticket"},
    ),
    "a dead anemometer": (
        [(WELL, 20), (alarmed(Kind.WEATHER_STALE, "weather"), 8)],
        {"Fault": "page"},
    ),
    "flux scans failing": (
        [(WELL, 20), (alarmed(Kind.SCANS_FAILING, "observing"), 8)],
        {"Fault": "page"},
    ),
    "a stuck controller": (
        [(WELL, 20), (alarmed(Kind.OBSERVING_STALLED, "idle"), 2)],
        {"MeasuresNothing": "page"},
    ),
    "one bad source": ([(alarmed(Kind.SOURCE_FAILING, "observing"), 20)], {"Alarm": "ticket"}),
    "a dead daemon": ([(WELL, 9), (SILENT, 5)], {"Silent": "page"}),
    "a dead host": ([(WELL, 9), (DEAD_HOST, 7)], {"ConsoleDown": "page"}),
    "no scrape job": ([(None, 7)], {"ConsoleDown": "page"}),
    "an endless start": ([(snapshot(state="starting"), 20)], {"NotStarting": "page"}),
    "crashes": ([(snapshot(uptime_s=99), 2), (WELL, 1)] * 5, {"Restarting": "ticket"}),
    "a slow dish": ([(snapshot(timings=[SLOW]), 70)], {"TimingDiffers": "ticket"}),
}
IN_HALF_HOURS = {
    "all stays well": ([(WELL, 150)], {}),
    "a long pause": ([(snapshot(state="paused"), 26)], {"LeftStopped": "ticket"}),
    "a backlog": ([(snapshot(overdue=3), 150)], {"FallingBehind": "ticket"}),
    "a first morning": ([(NEVER, 24)], {}),
    "never calibrated": ([(NEVER, 30), (SILENT, 1), (NEVER, 20)], {"Uncalibrated": "ticket"}),
    "long uncalibrated": ([(calibrated(DR21=NOW - 30 * HOUR), 50)], {"Uncalibrated": "ticket"}),
    "no calibrator listed": ([(calibrated(), 60)], {}),
}


def scraped(shown):
    if shown in (None, DEAD_HOST):
        return {'up{job="dispatcher"}': 0} if shown else {}
    feed = Feed(clock=lambda: 0)
    if shown != SILENT:
        feed.hear(shown)
    found = {'up{job="dispatcher"}': 1}
    for sample in (s for family in FeedCollector(feed).collect() for s in family.samples):
        labels = ",".join(f'{k}="{v}"' for k, v in {"job": "dispatcher", **sample.labels}.items())
        found[f"{sample.name}{{{labels}}}"] = float(sample.value)
    return found


def unit_test(name, story, firing, step_s):
    steps = [scrape for shown, count in story for scrape in [scraped(shown)] * count]
    series = [
        {"series": each, "values": " ".join(str(step.get(each, "stale")) for step in steps)}
        for each in sorted(set().union(*steps))
    ]
    check = {
        "expr": f'group by (alertname, severity) (ALERTS{{alertstate="firing"}})  # {name}',
        "eval_time": f"{(len(steps) - 1) * step_s:.0f}s",
        "exp_samples": [
            {"labels": f'{{alertname="Dispatcher{alert}", severity="{severity}"}}', "value": 1}
            for alert, severity in firing.items()
        ],
    }
    return {"interval": f"{step_s:.0f}s", "input_series": series, "promql_expr_test": [check]}


@pytest.mark.skipif(not shutil.which("promtool"), reason="promtool is not installed")
@pytest.mark.parametrize(
    ("stories", "step_s"), [(IN_MINUTES, MINUTE), (IN_HALF_HOURS, 30 * MINUTE)]
)
def test_each_story_ends_with_its_own_alerts_and_no_other(tmp_path, stories, step_s):
    tests = [unit_test(name, *story, step_s) for name, story in stories.items()]
    file = {"rule_files": [str(RULES)], "evaluation_interval": f"{step_s:.0f}s", "tests": tests}
    (tmp_path / "tests.yml").write_text(yaml.safe_dump(file))
    command = ["promtool", "test", "rules", tmp_path / "tests.yml"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


def test_every_rule_has_a_story_in_which_it_fires():
    fired = {alert for _, firing in (IN_MINUTES | IN_HALF_HOURS).values() for alert in firing}
    assert {f"Dispatcher{alert}" for alert in fired} == {rule["alert"] for rule in GROUP["rules"]}
