"""A situation, boiled down to the few arrays on which compiled code can try out visits.

The sources of a region that fall due together form a *cohort*: usually the whole region, but one
with its own cadence, or left behind by the Moon or the wind, is a cohort of its own. Times are
seconds from the moment of the situation.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, Records, compiled, inner
from dispatcher.planning.plan import Plan
from dispatcher.planning.timetable import MINUTES, precession_deg
from dispatcher.planning.track import field_of
from dispatcher.policy.demand import Demand
from dispatcher.policy.interface import Situation
from dispatcher.settings import Settings
from dispatcher.sky.almanac import BODIES
from dispatcher.sky.geometry import Floats, unit_vectors
from dispatcher.sky.mount import Mount
from dispatcher.sky.slew import Drives
from dispatcher.text.iso import DAY, HOUR

HORIZON_S = 4.5 * DAY
"""How far ahead anything is foreseen."""

SLOT_S = 2 * HOUR
SLOTS = round(HORIZON_S / SLOT_S)

_TOGETHER = 0.04  # sources are one cohort if they fall due within this share of their interval
_OLDEST = 3.0  # intervals; beyond this a source is as urgent as it can be
_SUN_WAKE_DEG = 4.0

REGION = np.dtype(
    [
        ("first", np.int64),  # its cohorts are first, first + 1, … up to but not including stop
        ("stop", np.int64),
        ("calibrator", np.int64),  # the cohort of the calibrator that it points on, or −1
        ("dec_deg", float),
        ("quickest_s", float),
        ("opens_s", float),  # nothing can be pointed on before this
    ]
)
COHORT = np.dtype(
    [
        ("region", np.int64),
        ("size", np.int64),
        ("share", float),  # of its region's sources
        ("weight", float),  # the sum of its priorities
        ("priority", float),  # the highest of them
        ("interval_s", float),
        ("rest_s", float),
        ("since_s", float),  # when it was last measured, or began to wait
        ("held_s", float),
        ("is_new", np.bool_),  # never measured
        ("is_calibrator", np.bool_),
    ],
    align=True,
)


class Board(NamedTuple):
    entries: Records
    regions: Records
    cohorts: Records
    clear: Floats
    """``clear[cohort, slot]``: the share of it that is away from the Sun and Moon."""
    drives: Drives
    minute: float
    """The timetables' sidereal minute at time 0."""
    pointing_s: float
    diode_factor: float
    """How much diode scans lengthen everything."""
    az_deg: float
    el_deg: float


class Surveyor:
    """Makes boards for one plan."""

    def __init__(self, plan: Plan, settings: Settings) -> None:
        self.plan, self.settings = plan, settings
        self.mount = Mount(settings)
        self.demand = Demand.of(plan, settings)
        self.field = field_of(plan.sources, settings)
        self.vectors = unit_vectors(self.field[:, 0], self.field[:, 1])
        self._by_region = np.array([m for r in plan.regions for m in r.members], dtype=np.int64)
        self._sources = self._each_source()
        self._pointers = [
            np.array([s for s in {*r.pointing_sources, *r.members} if plan.sources[s].pointing_ok])
            for r in plan.regions
        ]
        self._first_choice = np.array([r.pointing_sources[0] for r in plan.regions], dtype=np.int64)
        self._regions = np.zeros(len(plan.regions), REGION)
        self._regions["quickest_s"] = self.demand.quickest_s
        self._regions["dec_deg"] = [self.field[list(r.members), 1].mean() for r in plan.regions]

    def survey(self, situation: Situation, *, avoiding: bool = True) -> tuple[Board, Ints]:
        """The board, and each source's cohort: −1 for one that is disabled or in no region."""
        now = situation.time
        bodies, cos_limits = self._bodies(now) if avoiding else (np.zeros((0, 1, 3)), np.zeros(0))
        sources = self._sources.copy()
        sources["is_new"] = np.isneginf(situation.measured_at)
        sources["since_s"] = self._since_s(situation, bodies)
        sources["held_s"] = np.maximum(situation.held_until - now, 0.0)
        regions = self._regions.copy()
        cohorts, cohort_of = _gather(sources, self._by_region, regions)
        self._mark_pointings(regions, cohort_of, situation)
        clear = _clear_shares(self.vectors, cohort_of, cohorts, bodies, cos_limits)
        lst_deg = self.mount.ephemeris.lst_deg(now) - precession_deg(now)
        timing, rules = self.settings.timing, self.settings.calibration
        board = Board(
            self.plan.entries,
            regions,
            cohorts,
            clear,
            self.mount.drives,
            lst_deg % 360 / 360 * MINUTES,
            timing.pointing_s,
            1 + timing.diode_s / (rules.diode_life_s + timing.diode_s),
            float(situation.position.az_deg),
            float(situation.position.el_deg),
        )
        return board, cohort_of

    def _each_source(self) -> Records:
        """Each source as a cohort of one, with all that never changes filled in."""
        plan = self.plan
        sources = np.zeros(len(plan.sources), COHORT)
        sources["region"], sources["size"] = plan.region_of, 1
        for region in plan.regions:
            sources["share"][list(region.members)] = 1 / len(region.members)
        sources["weight"] = sources["priority"] = [max(s.priority, 1e-3) for s in plan.sources]
        sources["interval_s"], sources["rest_s"] = self.demand.interval_s, self.demand.rest_s
        sources["is_calibrator"] = [s.is_calibrator for s in plan.sources]
        return sources

    def _since_s(self, situation: Situation, bodies: Floats) -> Floats:
        measured_at = situation.measured_at
        since_s = np.where(np.isneginf(measured_at), situation.began_at, measured_at)
        oldest_s = _OLDEST * self.demand.interval_s / np.minimum(self._sources["priority"], 1)
        sun_deg = self.settings.avoidance.sun_deg
        if len(bodies) and sun_deg:
            # Weeks behind the Sun are no reason to drop everything for each source that emerges.
            in_wake = self.vectors @ bodies[0, 0] > np.cos(np.radians(sun_deg + _SUN_WAKE_DEG))
            age_s = situation.time - since_s
            excused = in_wake & (age_s > 2 * self.demand.interval_s)
            oldest_s = np.where(excused, self.demand.rest_s, oldest_s)
        clipped_s: Floats = np.clip(since_s - situation.time, -oldest_s, 0.0)
        return clipped_s

    def _bodies(self, now: float) -> tuple[Floats, Floats]:
        """The Sun's and Moon's directions in ICRS at each slot's edges, and their limits."""
        ephemeris = self.mount.ephemeris
        times = (now + SLOT_S * np.arange(SLOTS + 1)).tolist()
        places = np.array([[ephemeris.body(body, time) for time in times] for body in BODIES])
        ra_deg, dec_deg = places[..., 0], places[..., 1]
        moved_ra_deg, moved_dec_deg = ephemeris.places(ra_deg, dec_deg, now)
        limits_deg = np.array([self.mount.keep_out_deg[body] for body in BODIES])
        cos_limits = np.where(limits_deg > 0, np.cos(np.radians(limits_deg + 0.1)), 2.0)
        return unit_vectors(2 * ra_deg - moved_ra_deg, 2 * dec_deg - moved_dec_deg), cos_limits

    def _mark_pointings(self, regions: Records, cohort_of: Ints, situation: Situation) -> None:
        usable_s = np.maximum(situation.held_until, situation.unfit_until) - situation.time
        barred = usable_s[self._first_choice] > 0
        on_calibrator = self._sources["is_calibrator"][self._first_choice] & ~barred
        regions["calibrator"] = np.where(on_calibrator, cohort_of[self._first_choice], -1)
        for index in np.flatnonzero(barred):
            choices = [self._first_choice[index], *self._pointers[index]]
            regions["opens_s"][index] = max(0.0, usable_s[choices].min())


@compiled
def _gather(sources: Records, by_region: Ints, regions: Records) -> tuple[Records, Ints]:
    """Merge sources into cohorts, and note in ``regions`` which are whose."""
    cohorts, cohort_of = np.empty_like(sources), np.full(len(sources), -1)
    count = 0
    for index in by_region:
        source = sources[index]
        if source.held_s == np.inf:
            continue
        region = regions[source.region]
        if region.stop == 0:
            region.first = count
        found = region.first
        while found < count and not _belongs(source, cohorts[found]):
            found += 1
        if found == count:
            cohorts[count] = source
            count = region.stop = count + 1
        else:
            cohort = cohorts[found]
            cohort.size += 1
            cohort.share += source.share
            cohort.weight += source.weight
            cohort.priority = max(cohort.priority, source.priority)
            cohort.since_s += (source.since_s - cohort.since_s) / cohort.size
        cohort_of[index] = found
    return cohorts[:count], cohort_of


@inner
def _belongs(source: Records, cohort: Records) -> bool:
    width_s = _TOGETHER * source.interval_s
    return bool(
        source.is_new == cohort.is_new
        and source.held_s == cohort.held_s
        and abs(source.interval_s - cohort.interval_s) <= width_s
        and abs(source.since_s - cohort.since_s) <= width_s
    )


@compiled
def _clear_shares(
    vectors: Floats, cohort_of: Ints, cohorts: Records, bodies: Floats, cos_limits: Floats
) -> Floats:
    """A source counts as covered for a whole slot if it is covered at either edge."""
    clear = np.ones((len(cohorts), SLOTS))
    for index in range(len(vectors)):
        if cohort_of[index] < 0:
            continue
        x, y, z = vectors[index, 0], vectors[index, 1], vectors[index, 2]
        was_covered = False
        for edge in range(bodies.shape[1]):
            covered = False
            for body in range(len(bodies)):
                along = x * bodies[body, edge, 0] + y * bodies[body, edge, 1]
                covered |= along + z * bodies[body, edge, 2] > cos_limits[body]
            if edge > 0 and (covered or was_covered):
                left = clear[cohort_of[index], edge - 1] - 1 / cohorts[cohort_of[index]].size
                clear[cohort_of[index], edge - 1] = left if left > 1e-6 else 0.0
            was_covered = covered
    return clear
