"""Situations for policies, and whole simulated runs of small lists."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from dispatcher.core.programme import Programme
from dispatcher.planning.build import build_plan
from dispatcher.policy.interface import Situation
from dispatcher.readers.settings_file import load_settings
from dispatcher.simulation.run import simulate
from dispatcher.sky.ephemeris import Position
from dispatcher.units import DAY, HOUR
from tests.support.audit import Auditor
from tests.support.skies import MARCH

STOW = Position(180.0, 90.0)


def settings_with(**values):
    """``schedule__policy="lookahead"`` stands for the key ``schedule.policy``."""
    return load_settings(None, {key.replace("__", "."): value for key, value in values.items()})


@cache
def plan_of(sources, regions="healpix"):
    return build_plan(sources, settings_with(schedule__regions=regions))


@cache
def programme_of(sources, policy, regions="healpix"):
    settings = settings_with(schedule__policy=policy, schedule__regions=regions)
    return Programme(settings, plan_of(sources, regions))


def situation(sources, time=MARCH, position=STOW, measured=(), held=(), unfit=(), advice=None):
    """``measured``, ``held`` and ``unfit`` map names to times."""

    def times(by_name):
        return np.array([dict(by_name).get(source.name, -np.inf) for source in sources])

    return Situation(time, position, time, *map(times, (measured, held, unfit)), -np.inf, advice)


def measured(sources, ago_s):
    return {source.name: MARCH - ago_s for source in sources}


def advised(programme, state):
    """The decision that a policy makes in a situation, with a search's advice if it takes any."""
    decision = programme.policy.decide(state)
    if not decision.search:
        return decision
    return programme.policy.decide(replace(state, advice=decision.search()))


def toured(sources, decision):
    return {sources[index].name for index in decision.visit.tour}


class Observed(NamedTuple):
    scans: list
    events: list
    times: dict

    def gaps_h(self, sources):
        return np.concatenate([np.diff(self.times[source.name]) for source in sources]) / HOUR

    def count(self, kind):
        return sum(event.kind == kind for event in self.events)


def observe(programme, days, start=MARCH, wind=(), audit=False):
    """Run the real core. The policy must never fail, nor ask for a scan that the core refuses."""
    run = Observed([], [], defaultdict(list))
    end = start + days * DAY
    simulate(programme, start, end, wind=wind, on_scan=run.scans.append, on_event=run.events.append)
    auditor = Auditor(programme.sources, programme.settings)
    for scan in run.scans:
        if audit:
            auditor.scan(scan)
        if scan.kind == "flux" and scan.outcome == "ok":
            run.times[scan.source].append(scan.end)
    troubles = {"source.skipped", "policy.failed", "search.failed"}
    assert not [event.message for event in run.events if event.kind in troubles]
    return run
