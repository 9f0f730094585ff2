"""Making a workload from a situation: who falls due together, and how much that matters."""

import numpy as np

from dispatcher.planning.compiled import Ints, Records, compiled, inner
from dispatcher.planning.plan import Plan
from dispatcher.planning.timetable import MINUTES, precession_deg
from dispatcher.planning.track import field_of
from dispatcher.policy.interface import Situation
from dispatcher.policy.shared.avoidance import SLOT_S, SunAndMoon
from dispatcher.policy.shared.demand import FOREVER_S, Demand
from dispatcher.policy.shared.workload import (
    DUE_GROUP,
    HORIZON_S,
    REGION,
    WANTED_S,
    Workload,
    ready_now_s,
)
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats, unit_vectors
from dispatcher.sky.mount import Mount
from dispatcher.units import DAY, HOUR

_SLOTS = round(HORIZON_S / SLOT_S) + 1

_TOGETHER = 0.04  # sources are one group if they fall due within this share of their interval
_OLDEST = 3.0  # intervals; beyond this a source is as urgent as it can be
_AFTER_SUN = 0.96  # intervals: ready, but not yet late
_CALIBRATOR_WEIGHT = 40.0
_OWN_VISIT_WEIGHT = 15.0  # sources wanted oftener than their region must be worth a pointing


class WorkloadBuilder:
    """Makes workloads for one plan."""

    def __init__(self, plan: Plan, settings: Settings) -> None:
        self.plan, self.settings = plan, settings
        self.mount = Mount(settings)
        self.demand = Demand.of(plan, settings)
        self.field = field_of(plan.sources, settings)
        self._bodies = SunAndMoon(self.mount, unit_vectors(self.field[:, 0], self.field[:, 1]))
        self._by_region = np.array([m for r in plan.regions for m in r.members], dtype=np.int64)
        self._sources = self._each_source()
        self._oldest_s = _OLDEST * self.demand.interval_s / np.minimum(self._sources["priority"], 1)
        self._pointers = [
            np.array([s for s in {*r.pointing_sources, *r.members} if plan.sources[s].pointing_ok])
            for r in plan.regions
        ]
        self._first_choice = np.array([r.pointing_sources[0] for r in plan.regions], dtype=np.int64)
        self._regions = np.zeros(len(plan.regions), REGION)
        self._regions["quickest_s"] = self.demand.quickest_s
        self._regions["dec_deg"] = [self.field[list(r.members), 1].mean() for r in plan.regions]

    def build(self, situation: Situation) -> tuple[Workload, Ints]:
        """The workload, and each source's group: −1 for one that is disabled or in no region."""
        now = situation.time
        sources = self._sources.copy()
        sources["is_new"] = np.isneginf(situation.measured_at)
        sources["since_s"] = self._since_s(situation)
        sources["held_s"] = np.clip(situation.held_until - now, 0.0, FOREVER_S)
        regions = self._regions.copy()
        groups, group_of = _gather(sources, self._by_region, regions)
        self._mark_pointings(regions, group_of, situation)
        clear = self._bodies.clear_shares(now, _SLOTS, group_of, groups)
        _mark_wanted(groups, clear, regions)
        lst_deg = self.mount.ephemeris.lst_deg(now) - precession_deg(now)
        timing, rules = self.settings.timing, self.settings.calibration
        work = Workload(
            self.plan.entries,
            regions,
            groups,
            clear,
            now % SLOT_S,
            self.mount.drives,
            lst_deg % 360 / 360 * MINUTES,
            timing.pointing_s,
            1 + timing.diode_s / (rules.diode_life_s + timing.diode_s),
            float(situation.position.az_deg),
            float(situation.position.el_deg),
        )
        return work, group_of

    def blank_situation(self, time: float = 1.8e9) -> Situation:
        """The dish stowed, and nothing measured yet."""
        never = np.full(len(self.plan.sources), -np.inf)
        return Situation(time, self.mount.stow, time, never, never, never, -np.inf)

    def _each_source(self) -> Records:
        """Each source as a group of one, with all that never changes filled in."""
        plan = self.plan
        sources = np.zeros(len(plan.sources), DUE_GROUP)
        sources["region"], sources["size"] = plan.region_of, 1
        for region in plan.regions:
            sources["share"][list(region.members)] = 1 / len(region.members)
        sources["priority"] = [max(s.priority, 1e-3) for s in plan.sources]
        sources["interval_s"], sources["rest_s"] = self.demand.interval_s, self.demand.rest_s
        sources["is_calibrator"] = [s.is_calibrator for s in plan.sources]
        sources["weight"] = sources["priority"]
        sources["weight"][sources["is_calibrator"]] *= _CALIBRATOR_WEIGHT
        for region in plan.regions:
            members = np.array(region.members)
            interval_s = self.demand.interval_s[members]
            sooner = members[interval_s < 0.9 * interval_s.max()]
            sources["weight"][sooner] *= max(1, _OWN_VISIT_WEIGHT / max(len(sooner), 1))
        return sources

    def _since_s(self, situation: Situation) -> Floats:
        measured_at, interval_s = situation.measured_at, self.demand.interval_s
        age_s = situation.time - np.where(np.isneginf(measured_at), situation.began_at, measured_at)
        # Weeks behind the Sun are no reason to drop everything for each source that emerges.
        after_sun = self._bodies.leaving_sun(situation.time) & (age_s > interval_s + 3 * DAY)
        oldest_s = np.where(after_sun, _AFTER_SUN * interval_s, self._oldest_s)
        since_s: Floats = -np.clip(age_s, 0.0, oldest_s)
        return since_s

    def _mark_pointings(self, regions: Records, group_of: Ints, situation: Situation) -> None:
        usable_s = np.maximum(situation.held_until, situation.unfit_until) - situation.time
        barred = usable_s[self._first_choice] > 0
        on_calibrator = self._sources["is_calibrator"][self._first_choice] & ~barred
        regions["calibrator"] = np.where(on_calibrator, group_of[self._first_choice], -1)
        for index in np.flatnonzero(barred):
            choices = [self._first_choice[index], *self._pointers[index]]
            opens_s = max(0.0, usable_s[choices].min())
            regions["opens_s"][index] = opens_s if opens_s < FOREVER_S else np.inf


def _mark_wanted(groups: Records, clear: Floats, regions: Records) -> None:
    soon = clear[:, : round(WANTED_S / SLOT_S)] > 0
    ready_s = np.maximum(ready_now_s(groups), regions["opens_s"][groups["region"]])
    wanted = (ready_s < WANTED_S) & soon.any(axis=1)
    first = groups["is_new"] & (ready_s < HOUR) & soon.all(axis=1)
    first_pass_s = (regions["quickest_s"][groups["region"]] * groups["share"])[first].sum()
    if first_pass_s > DAY:
        # There is too little of the next pass to plan yet, and it would be squeezed into this one.
        due_s = groups["since_s"] + groups["interval_s"]
        wanted &= groups["is_new"] | (due_s < 1.2 * first_pass_s)
    groups["is_wanted"], groups["in_first_pass"] = wanted, first


@compiled
def _gather(sources: Records, by_region: Ints, regions: Records) -> tuple[Records, Ints]:
    """Merge sources into groups, and note in ``regions`` which are whose."""
    groups, group_of = np.empty_like(sources), np.full(len(sources), -1)
    count = 0
    for index in by_region:
        source = sources[index]
        if source.held_s == FOREVER_S:
            continue
        region = regions[source.region]
        if region.stop == 0:
            region.first = count
        found = region.first
        while found < count and not _belongs(source, groups[found]):
            found += 1
        if found == count:
            groups[count] = source
            count = region.stop = count + 1
        else:
            group = groups[found]
            group.size += 1
            group.share += source.share
            group.weight += source.weight
            group.priority = max(group.priority, source.priority)
            group.since_s += (source.since_s - group.since_s) / group.size
        group_of[index] = found
    return groups[:count], group_of


@inner
def _belongs(source: Records, group: Records) -> bool:
    width_s = _TOGETHER * source.interval_s
    return bool(
        source.is_new == group.is_new
        and source.held_s == group.held_s
        and abs(source.interval_s - group.interval_s) <= width_s
        and abs(source.since_s - group.since_s) <= width_s
    )
