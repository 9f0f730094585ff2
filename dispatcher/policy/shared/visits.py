"""From "this region next" to a lawful visit: its pointing, its wrap, and the tour for right now."""

from typing import Literal, NamedTuple

import numpy as np

from dispatcher.planning.compiled import Flags, Ints
from dispatcher.planning.plan import Region
from dispatcher.planning.pointing import PointingRules
from dispatcher.planning.timetable import precession_deg
from dispatcher.planning.tours import EXACT_BELOW, POLISH, best_order
from dispatcher.planning.track import Outset, Walk, locate, walk
from dispatcher.policy.interface import Situation, Visit
from dispatcher.policy.shared.due_groups import WorkloadBuilder
from dispatcher.sky.almanac import BODIES
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import Floats, angles_deg, unit_vectors
from dispatcher.sky.limits import wraps_deg
from dispatcher.sky.mount import Approach, Obstacle

Refusal = Literal[
    "too near the Sun or Moon",
    "on the far side of the Sun",
    "no usable pointing source",
    "outside the limits",
]

_BODY_MARGIN_DEG = 0.03
_SLACK_S = 25.0  # for the bus's delays and the core's own guard, over a whole tour
_DIODE_GUARD_S = 5.0
_POINTINGS_TRIED = 3
_STAND_INS = 3
_NEAR_THE_SUN_DEG = 15.0  # no slew within a tour strays further from its ends


class TimedVisit(NamedTuple):
    visit: Visit
    ends: Floats
    """When each of its flux scans should end."""
    position: Position
    """Where it leaves the dish."""


class VisitMaker:
    def __init__(self, builder: WorkloadBuilder) -> None:
        self.plan, self.settings, self.mount = builder.plan, builder.settings, builder.mount
        self.field, self.interval_s = builder.field, builder.demand.interval_s
        self.dish, self.names = builder.dish, builder.names
        self.rules = PointingRules(self.plan.sources, self.settings)
        outset = Outset(0.0, 180.0, True, np.inf, 0.0)
        for size in (EXACT_BELOW - 1, EXACT_BELOW):  # so that no real tour has to compile a solver
            best_order(
                self.dish, np.zeros((size, 3)), np.arange(size), outset, effort=POLISH, seed=0
            )

    def make(
        self, index: int, due: Ints, situation: Situation, span_s: float, then: Position | None
    ) -> TimedVisit | Refusal:
        """A visit to some of a region's sources.

        It should last about ``span_s``, and be followed by a slew to ``then``.
        """
        region = self.plan.visits[index]
        around = np.array(sorted({*region.members, *region.pointing_sources}))
        clear = around[self._is_clear(around, situation.time, situation.time + span_s)]
        free = clear[situation.held_until[clear] <= situation.time]
        wanted = np.intersect1d(due, free)
        if not len(wanted):
            return "too near the Sun or Moon"
        pointings = self._pointings(region, wanted, free, situation).tolist()
        best: TimedVisit | None = None
        refusal: Refusal = "outside the limits" if pointings else "no usable pointing source"
        tries = 0
        # Try pointing sources and wraps in turn, until one leaves nothing outside the limits.
        for pointing in pointings:
            if tries == _POINTINGS_TRIED or (best and self._is_to_be_kept(best.visit, pointing)):
                break
            approaches = self._approaches(pointing, situation)
            refusal = "on the far side of the Sun" if "slew" in approaches else refusal
            lawful = [approach for approach in approaches if isinstance(approach, Approach)]
            tries += bool(lawful)
            served = wanted[self.rules.serves(np.array([pointing]), wanted)[0]]
            for approach in lawful:
                tour, path = self._tour(index, pointing, served, approach, situation, then)
                is_fuller = best is None or len(tour) > len(best.visit.tour)
                if is_fuller and not set(wanted.tolist()).isdisjoint(tour):
                    others = tuple(p for p in pointings if p != pointing)[:_STAND_INS]
                    az_deg = approach.position.az_deg
                    visit = Visit(self.names[index][0], pointing, others, az_deg, tour)
                    ends = approach.start + path.ends_s[-len(tour) :]
                    best = TimedVisit(visit, ends, Position(path.az_deg, path.el_deg))
                if best and len(best.visit.tour) >= len(served):
                    return best
        return best or refusal

    def _is_to_be_kept(self, visit: Visit, other: int) -> bool:
        """The policy counts on a calibrator's scan, and a faint source is only a last resort."""
        bright = self.rules.bright
        return bool(self.rules.calibrator[visit.pointing] or bright[visit.pointing] > bright[other])

    def _is_clear(self, sources: Ints, start: float, end: float) -> Flags:
        """Which sources stay away from the Sun and Moon throughout a span."""
        ephemeris = self.mount.ephemeris
        ra_deg, dec_deg, _ = self.field[sources].T
        vectors = unit_vectors(*ephemeris.places(ra_deg, dec_deg, start))
        clear = np.ones(len(sources), dtype=bool)
        for body in BODIES:
            if limit_deg := self.mount.keep_out_deg[body]:
                track = unit_vectors(*np.transpose([ephemeris.body(body, t) for t in (start, end)]))
                clear &= angles_deg(vectors, track).min(axis=1) > limit_deg + _BODY_MARGIN_DEG
        return clear

    def _pointings(self, region: Region, wanted: Ints, free: Ints, situation: Situation) -> Ints:
        """The usable pointing sources: the bright first, and of those the ones that serve most."""
        rules = self.rules
        if not self.settings.calibration.pointing:  # the tour just begins with the nearest source
            sources, origin = self.plan.sources, situation.position
            goals = (self.mount.position(sources[s], situation.time, origin.az_deg) for s in wanted)
            return wanted[np.argsort([self.mount.slew_s(origin, goal) for goal in goals])]
        spare = rules.ranked(wanted[rules.fit[wanted]], wanted).tolist()
        choices = np.array(list(dict.fromkeys([*region.pointing_sources, *spare])))
        is_fit = situation.unfit_until[choices] <= situation.time
        choices = choices[np.isin(choices, free) & is_fit]
        served = rules.serves(choices, wanted).sum(axis=1)
        ranking = np.lexsort((-served, ~rules.bright[choices]))
        able: Ints = choices[ranking[served[ranking] > 0]]
        return able

    def _approaches(self, pointing: int, situation: Situation) -> list[Approach | Obstacle]:
        """The ways on to a pointing source, nearest wrap first, or what bars each."""
        source, origin, now = self.plan.sources[pointing], situation.position, situation.time
        scan_s = (self.dish.pointing_s or self.dish.flux_s) + _SLACK_S
        az_deg = self.mount.position(source, now, origin.az_deg).az_deg
        # A source may come within the azimuth limits while the dish is on its way.
        wraps = [az for off in (-10, 10) for az in wraps_deg(self.mount.limits, az_deg + off)]
        turns = {round((wrap - az_deg) / 360) for wrap in wraps}
        ways = (
            self.mount.approach(
                source, origin, now, scan_s, wrap_az_deg=az_deg + 360 * turn, guard_slew=True
            )
            for turn in sorted(turns, key=lambda turn: (abs(turn), turn))
        )
        return list(dict.fromkeys(ways))  # they are all one if the controller chooses the wrap

    def _tour(
        self,
        index: int,
        pointing: int,
        served: Ints,
        approach: Approach,
        situation: Situation,
        then: Position | None,
    ) -> tuple[tuple[int, ...], Walk]:
        """The planned tour, less what is not wanted, improved for the true time and the way on."""
        ephemeris = self.mount.ephemeris
        lst_deg = ephemeris.lst_deg(approach.start)
        others = set(served.tolist()) - {pointing}
        planned = self.plan.tour(index, lst_deg - precession_deg(approach.start))
        stops = np.array([pointing, *(source for source in planned if source in others)])
        field = self.field[stops]
        field[:, 0], field[:, 1] = ephemeris.places(field[:, 0], field[:, 1], approach.start)
        measures_pointing = pointing in served or self._is_worth_a_scan(pointing, situation)
        diode_due = situation.diode_at + self.dish.diode_life_s - _DIODE_GUARD_S
        outset = Outset(
            lst_deg,
            approach.position.az_deg,
            measures_pointing,
            diode_due - approach.start,
            _SLACK_S,
        )
        order, path = best_order(
            self.dish,
            field,
            np.arange(len(stops)),
            outset,
            effort=POLISH,
            seed=self.settings.schedule.seed,
            then=then,
        )
        closes = min(
            (start for start, end in situation.closed if end > situation.time), default=np.inf
        )
        deferred: set[int] = set()
        while (step := self._first_barred(field, order, outset, path, approach.start, closes)) > 0:
            # The core would skip that scan. One across the Sun may yet be reached from another.
            row, order = int(order[step]), np.delete(order, step)
            if path.lawful[step] and row not in deferred:
                deferred.add(row)
                order = np.append(order, row)
            path = walk(self.dish, field, order, outset)
        tour = stops[order[0 if measures_pointing else 1 :]] if step < 0 else stops[:0]
        return tuple(tour.tolist()), path

    def _first_barred(
        self, field: Floats, order: Ints, outset: Outset, path: Walk, start: float, closes: float
    ) -> int:
        """The first step that breaks a limit, runs into maintenance or passes the Sun; else −1."""
        lawful = path.lawful & (start + path.ends_s + _SLACK_S < closes)
        sun = unit_vectors(*self.mount.ephemeris.body("sun", start))
        apart_deg = angles_deg(unit_vectors(field[order, 0], field[order, 1]), sun)
        is_near = (
            np.minimum(apart_deg[1:], apart_deg[:-1]) < self.mount.slew_sun_deg + _NEAR_THE_SUN_DEG
        )
        for step in np.flatnonzero(is_near).tolist() if self.mount.slew_sun_deg else ():
            leaves_s, arrives_s = path.ends_s[step], path.arrives_s[step + 1]
            origin = Position(*locate(self.dish, field, order[step], outset, leaves_s)[:2])
            goal = Position(*locate(self.dish, field, order[step + 1], outset, arrives_s)[:2])
            times = (start + leaves_s + off_s for off_s in (-_SLACK_S, _SLACK_S))
            lawful[step + 1] &= all(self.mount.slew_is_safe(origin, goal, time) for time in times)
        return -1 if lawful.all() else int(lawful.argmin())

    def _is_worth_a_scan(self, pointing: int, situation: Situation) -> bool:
        """A calibrator is measured whenever it is pointed on, unless it has only just been."""
        age_s = situation.time - situation.measured_at[pointing]
        return bool(self.rules.calibrator[pointing] and age_s > self.interval_s[pointing] / 50)
