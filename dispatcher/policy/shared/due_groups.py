"""Making a workload from a situation: who falls due together, and how much that matters."""

import math

import numpy as np

from dispatcher.planning.compiled import Ints, Records, compiled, inner
from dispatcher.planning.plan import Plan
from dispatcher.planning.timetable import MINUTES, precession_deg
from dispatcher.planning.track import Dish, field_of
from dispatcher.policy.interface import Situation
from dispatcher.policy.shared import deadlines
from dispatcher.policy.shared.avoidance import SLOT_S, SunAndMoon
from dispatcher.policy.shared.demand import FOREVER_S, Demand
from dispatcher.policy.shared.prices import priced_regions, priced_sources
from dispatcher.policy.shared.workload import HORIZON_S, Hazards, Workload
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats, unit_vectors
from dispatcher.sky.mount import Mount
from dispatcher.units import DAY

_SLOTS = round(HORIZON_S / SLOT_S) + 1

_MARGIN_DEG = 0.01
_TOGETHER = 0.03  # sources are one group if they fall due within this share of their interval
_OLDEST = 3.0  # intervals; beyond this a source is as urgent as it can be
_BUSY = 0.7  # the load above which slower sources are spread over their region's visits
_IN_STEP = 0.6  # of a pointing: what may be spent on early scans, to save a visit of their own


class WorkloadBuilder:
    """Makes workloads for one plan."""

    def __init__(self, plan: Plan, settings: Settings) -> None:
        self.plan, self.settings = plan, settings
        self.mount = Mount(settings)
        self.dish = Dish.of(settings, _MARGIN_DEG)
        self.demand = Demand.of(plan, settings)
        self.field = field_of(plan.sources, settings)
        self.bodies = SunAndMoon(self.mount, unit_vectors(self.field[:, 0], self.field[:, 1]))
        self._by_region = np.array([m for r in plan.regions for m in r.members], dtype=np.int64)
        self._sources = priced_sources(plan, self.demand)
        self._regions = priced_regions(plan, self.demand, self.dish, self.field)
        self._oldest_s = _OLDEST * self.demand.interval_s / np.minimum(self._sources["priority"], 1)
        self._is_mixed = any(np.ptp(self.demand.interval_s[list(r.members)]) for r in plan.regions)
        self._pointers = [
            np.array([s for s in {*r.pointing_sources, *r.members} if plan.sources[s].pointing_ok])
            for r in plan.regions
        ]
        self.first_choice = np.array([v.pointing_sources[0] for v in plan.visits], dtype=np.int64)
        spans = [v.parts or (index,) for index, v in enumerate(plan.visits)]
        self.names = [tuple(plan.regions[part].name for part in parts) for parts in spans]
        """For each of the plan's visits, the names of its regions."""
        self._spans = np.array([(s[0], s[-1] + 1) for s in spans], dtype=np.int64).reshape(-1, 2)

    def build(self, situation: Situation) -> tuple[Workload, Ints]:
        """The workload, and each source's group: −1 for one that no visit is to measure yet."""
        now, dish = situation.time, self.dish
        closed_s = _closed_s(situation)
        groups, group_of = _gather(self._due_sources(situation, closed_s), self._by_region)
        early = _IN_STEP * dish.pointing_s / (1.4 * dish.flux_s * groups["size"])
        along_s = groups["interval_s"] * np.maximum(1 - early, deadlines.FRESH)
        groups["along_s"] = np.minimum(along_s, groups["rest_s"])
        regions = self._regions.copy()
        regions["first"], regions["stop"] = np.searchsorted(groups["region"], self._spans.T)
        self._mark_pointings(regions, group_of, situation)
        groups["pointings"] = _pointing_shares(groups, regions)
        lst_deg = self.mount.ephemeris.lst_deg(now)
        work = Workload(
            self.plan.entries,
            regions,
            groups,
            self.bodies.clear_shares(now, _SLOTS, group_of, groups),
            closed_s,
            now % SLOT_S,
            self.mount.drives,
            self._hazards(now, lst_deg),
            (lst_deg - precession_deg(now)) % 360 / 360 * MINUTES,
            float(dish.pointing_s),
            1 + dish.diode_s / (dish.diode_life_s + dish.diode_s),
            float(situation.position.az_deg),
            float(situation.position.el_deg),
        )
        return work, group_of

    def blank_situation(self, time: float = 1.8e9) -> Situation:
        """The dish stowed, and nothing measured yet."""
        never = np.full(len(self.plan.sources), -np.inf)
        return Situation(time, self.mount.stow, time, never, never, never, -np.inf)

    def _due_sources(self, situation: Situation, closed_s: Floats) -> Records:
        now, sources = situation.time, self._sources.copy()
        sources["is_new"] = is_new = np.isneginf(situation.measured_at)
        since_s = np.where(is_new, situation.began_at, situation.measured_at) - now
        sources["since_s"] = np.minimum(since_s, 0.0)
        sources["held_s"] = np.clip(situation.held_until - now, 0.0, FOREVER_S)
        urgent = deadlines.allow_for_sun(sources, self.bodies.sun_passages(now), now)
        sources["since_s"] = np.maximum(sources["since_s"], -self._oldest_s)
        urgent |= deadlines.allow_for_maintenance(sources, closed_s)
        if self._is_mixed:
            covered = np.zeros(len(sources), dtype=bool)
            covered[self.bodies.covered(now)] = True
            deadlines.carry_slower(sources, covered, urgent, spread=self.demand.load > _BUSY)
        return sources

    def _mark_pointings(self, regions: Records, group_of: Ints, situation: Situation) -> None:
        if not self.settings.calibration.pointing:
            return
        usable_s = np.maximum(situation.held_until, situation.unfit_until) - situation.time
        barred = usable_s[self.first_choice] > 0
        on_calibrator = self._sources["is_calibrator"][self.first_choice] & ~barred
        regions["calibrator"] = np.where(on_calibrator, group_of[self.first_choice], -1)
        regions["opens_s"][barred] = np.inf  # a shared pointing has no stand-in worth its offsets
        for index in np.flatnonzero(barred[: len(self.plan.regions)]):
            opens_s = max(0.0, usable_s[[self.first_choice[index], *self._pointers[index]]].min())
            regions["opens_s"][index] = opens_s if opens_s < FOREVER_S else np.inf

    def _hazards(self, now: float, lst_deg: float) -> Hazards:
        limits, sun = self.mount.limits, self.mount.ephemeris.body("sun", now)
        is_own = limits.wrap == "nearest"
        wraps_deg = (limits.az_min_deg, limits.az_max_deg) if is_own else (math.nan, math.nan)
        place = lst_deg - sun.ra_deg, sun.dec_deg, self.dish.latitude_deg
        return Hazards(*map(float, (self.mount.slew_sun_deg, *place, *wraps_deg)))


def _pointing_shares(groups: Records, regions: Records) -> Floats:
    """Groups divide their region's pointing by their use of it. One on a calibrator is free."""
    region, rates = groups["region"], groups["usual_size"] / groups["interval_s"]
    is_free = (regions["calibrator"][region] >= 0) & ~groups["is_calibrator"]
    shares: Floats = ~is_free * rates / np.maximum(np.bincount(region, rates)[region], 1e-12)
    return shares


def _closed_s(situation: Situation) -> Floats:
    """The windows that the horizon reaches, in order."""
    closed_s = np.array(sorted(situation.closed), dtype=float).reshape(-1, 2) - situation.time
    reached = (closed_s[:, 1] > 0) & (closed_s[:, 0] < HORIZON_S + DAY)
    windows_s: Floats = np.minimum(closed_s[reached], FOREVER_S)
    return windows_s


@compiled
def _gather(sources: Records, by_region: Ints) -> tuple[Records, Ints]:
    """Merge sources into groups, region by region."""
    groups, group_of = np.empty_like(sources), np.full(len(sources), -1)
    count = first = 0
    for index in by_region:
        source = sources[index]
        if source.held_s == FOREVER_S:
            continue
        if count and groups[count - 1].region != source.region:
            first = count
        found = first
        while found < count and not _belongs(source, groups[found]):
            found += 1
        if found == count:
            groups[count] = source
            count += 1
        else:
            group = groups[found]
            group.size += 1
            group.usual_size += source.usual_size
            group.weight += source.weight
            group.missed_s += source.missed_s
            group.priority = max(group.priority, source.priority)
            group.rest_s = min(group.rest_s, source.rest_s)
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
