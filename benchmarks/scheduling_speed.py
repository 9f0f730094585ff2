"""How fast a list is planned, decided on and simulated, and how that grows with the list.

Each list is measured in a process of its own, so that the peak memory is its own. Times are
processor time, with the compiled code already loaded.
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np

from dispatcher.core.programme import Programme
from dispatcher.planning.build import build_plan
from dispatcher.planning.plan import Plan
from dispatcher.policy.interface import Decision, Policy, Situation
from dispatcher.readers.settings_file import load_settings
from dispatcher.readers.source_lists.synthetic import synthetic_sources
from dispatcher.simulation.run import simulate
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY

START = parse_time("2027-03-01T00:00Z")
DAYS = 8
POLICIES = ("south-first", "lookahead")


class Speeds(NamedTuple):
    plan_s: float
    day_s: dict[str, float]
    decisions_s: dict[str, list[float]]
    peak_mb: float

    def decision_ms(self, policy: str, rank: int) -> float:
        return float(np.percentile(self.decisions_s[policy], rank)) * 1000


class Stopwatch:
    """A policy that times another."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self.taken_s: list[float] = []

    def decide(self, situation: Situation) -> Decision:
        before = time.thread_time()
        decision = self._policy.decide(situation)
        self.taken_s.append(time.thread_time() - before)
        return decision


def speeds_of(sources: tuple[Source, ...]) -> Speeds:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_speeds, sources).result()


def rows(speeds: Speeds) -> list[tuple[str, float, str]]:
    return [
        ("plan the list", speeds.plan_s, "s"),
        *(
            (f"a {policy} decision, p{rank}", speeds.decision_ms(policy, rank), "ms")
            for policy in POLICIES
            for rank in (50, 99)
        ),
        *((f"a simulated day, {policy}", speeds.day_s[policy], "s") for policy in POLICIES),
    ]


def growth_rows(few: Speeds, count: int) -> list[tuple[str, float, str]]:
    """The same work on a synthetic list ten times as long."""
    many = speeds_of(synthetic_sources(0, 10 * count))
    pairs = zip(rows(few), rows(many), strict=True)
    return [
        *((f"ten times the sources: {a[0]}", b[1] / a[1], "times") for a, b in pairs),
        ("ten times the sources: peak memory", many.peak_mb, "MB"),
    ]


def _speeds(sources: tuple[Source, ...]) -> Speeds:
    settings = load_settings()
    for regions in ("compact", "fitted"):
        build_plan(synthetic_sources(0, 200), load_settings(None, {"schedule.regions": regions}))
    before = time.thread_time()
    plan = build_plan(sources, settings)
    plan_s = time.thread_time() - before
    day_s, decisions_s = {}, {}
    for policy in POLICIES:
        day_s[policy], decisions_s[policy] = _simulated(plan, policy)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    return Speeds(plan_s, day_s, decisions_s, peak_mb)


def _simulated(plan: Plan, policy: str) -> tuple[float, list[float]]:
    """The almanacs are worked out beforehand, as the daemon's are."""
    programme = Programme(load_settings(None, {"schedule.policy": policy}), plan)
    programme.policy = stopwatch = Stopwatch(programme.policy)
    programme.mount.ephemeris.prepare(START - DAY, START + (DAYS + 8) * DAY)
    before = time.thread_time()
    simulate(programme, START, START + DAYS * DAY)
    return (time.thread_time() - before) / DAYS, stopwatch.taken_s
