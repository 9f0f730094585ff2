"""From "this region next" to a lawful visit: its pointing, its wrap, and the tour for right now."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from dispatcher.planning.compiled import Flags, Ints
from dispatcher.planning.plan import Region
from dispatcher.planning.pointing import PointingRules
from dispatcher.planning.timetable import precession_deg
from dispatcher.planning.tours import EXACT_BELOW, POLISH, best_order
from dispatcher.planning.track import Dish, Outset, Walk, walk
from dispatcher.policy.interface import Situation, Visit
from dispatcher.policy.shared.due_groups import WorkloadBuilder
from dispatcher.sky.almanac import BODIES
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import Floats, angles_deg, unit_vectors
from dispatcher.sky.limits import wraps_deg
from dispatcher.sky.mount import Approach

Refusal = Literal["too near the Sun or Moon", "no usable pointing source", "outside the limits"]

_MARGIN_DEG = 0.01
_BODY_MARGIN_DEG = 0.03
_SLACK_S = 25.0  # for the bus's delays and the core's own guard, over a whole tour
_DIODE_GUARD_S = 5.0
_POINTINGS_TRIED = 3
_STAND_INS = 3
_FRESH = 0.25  # of its interval: a source measured so lately is not worth even a passing scan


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
        self.rules = PointingRules(self.plan.sources, self.settings)
        self.dish = Dish.of(self.settings, _MARGIN_DEG)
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
        region = self.plan.regions[index]
        around = np.array(sorted({*region.members, *region.pointing_sources}))
        clear = around[self._is_clear(around, situation.time, situation.time + span_s)]
        free = clear[situation.held_until[clear] <= situation.time]
        wanted = np.intersect1d(due, free)
        if not len(wanted):
            return "too near the Sun or Moon"
        wanted = np.union1d(wanted, self._nearly_due(region, wanted, free, situation))
        pointings = self._pointings(region, wanted, free, situation)
        if not len(pointings):
            return "no usable pointing source"
        # Try pointing sources and wraps in turn, until one leaves nothing outside the limits.
        best: TimedVisit | None = None
        for pointing in pointings[:_POINTINGS_TRIED].tolist():
            served = wanted[self.rules.serves(np.array([pointing]), wanted)[0]]
            for approach in self._approaches(pointing, situation):
                tour, path = self._tour(index, pointing, served, approach, situation, then)
                is_fuller = best is None or len(tour) > len(best.visit.tour)
                if is_fuller and not set(due.tolist()).isdisjoint(tour):
                    others = tuple(p for p in pointings.tolist() if p != pointing)[:_STAND_INS]
                    az_deg = approach.position.az_deg
                    visit = Visit(region.name, pointing, others, az_deg, tour)
                    ends = approach.start + path.ends_s[-len(tour) :]
                    best = TimedVisit(visit, ends, Position(path.az_deg, path.el_deg))
                if best and len(best.visit.tour) >= len(served):
                    return best
            if best and self.rules.calibrator[pointing]:
                break  # the policy is counting on this calibrator's scan
        return best or "outside the limits"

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

    def _nearly_due(self, region: Region, wanted: Ints, free: Ints, situation: Situation) -> Ints:
        """A few sources that would fall due before the next visit come along, to get in step."""
        others = np.setdiff1d(np.intersect1d(region.members, free), wanted)
        age_s, interval_s = situation.time - situation.measured_at[others], self.interval_s[others]
        next_visit_s = 0.9 * self.interval_s[wanted].min()
        early: Ints = others[(age_s > _FRESH * interval_s) & (age_s + next_visit_s > interval_s)]
        return early if len(early) <= len(wanted) else early[:0]

    def _pointings(self, region: Region, wanted: Ints, free: Ints, situation: Situation) -> Ints:
        """The usable pointing sources: the bright first, and of those the ones that serve most."""
        rules = self.rules
        spare = rules.ranked(wanted[rules.fit[wanted]], wanted).tolist()
        choices = np.array(list(dict.fromkeys([*region.pointing_sources, *spare])))
        is_fit = situation.unfit_until[choices] <= situation.time
        choices = choices[np.isin(choices, free) & is_fit]
        served = rules.serves(choices, wanted).sum(axis=1)
        ranking = np.lexsort((-served, ~rules.bright[choices]))
        able: Ints = choices[ranking[served[ranking] > 0]]
        return able

    def _approaches(self, pointing: int, situation: Situation) -> Iterator[Approach]:
        """The lawful ways on to a pointing source, nearest wrap first."""
        source, origin, now = self.plan.sources[pointing], situation.position, situation.time
        scan_s = self.settings.timing.pointing_s + _SLACK_S
        az_deg = self.mount.position(source, now, origin.az_deg).az_deg
        # A source may come within the azimuth limits while the dish is on its way.
        wraps = [az for off in (-10, 10) for az in wraps_deg(self.mount.limits, az_deg + off)]
        turns = {round((wrap - az_deg) / 360) for wrap in wraps}
        for turn in sorted(turns, key=lambda turn: (abs(turn), turn)):
            approach = self.mount.approach(
                source, origin, now, scan_s, wrap_az_deg=az_deg + 360 * turn
            )
            if isinstance(approach, Approach):
                yield approach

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
        while path.lawful[0] and not path.lawful.all():  # skip these one by one, as the core would
            order = np.delete(order, path.lawful.argmin())
            path = walk(self.dish, field, order, outset)
        tour = stops[order[0 if measures_pointing else 1 :]] if path.lawful[0] else stops[:0]
        return tuple(tour.tolist()), path

    def _is_worth_a_scan(self, pointing: int, situation: Situation) -> bool:
        """A calibrator is measured whenever it is pointed on, unless it has only just been."""
        age_s = situation.time - situation.measured_at[pointing]
        return bool(self.rules.calibrator[pointing] and age_s > self.interval_s[pointing] / 50)
