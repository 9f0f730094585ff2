"""How often a plan's sources are wanted, and how often the dish can afford to measure them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dispatcher.planning.plan import Plan
from dispatcher.planning.track import Dish
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats
from dispatcher.units import DAY, HOUR

FOREVER_S = 100 * 365 * DAY
"""No cadence or hold is taken to be longer, which keeps the arithmetic on times exact."""

_OVERHEAD = 1.03  # diode scans, and tours away from their best hour angle
_APPROACH_DEG = 45.0  # the usual slew from one region to the next
_EARLIEST = 0.6  # of three days, this lets a region with one short window a day come a day early
_LATEST = 0.95
_CALIBRATOR_EARLIEST = 0.85
_MOST_CALIBRATING = 0.4  # of the day; calibrators outrank targets, and must not crowd them out
_GRACE = 0.042  # of a cadence: an hour for a daily source


@dataclass(frozen=True)
class Demand:
    load: float
    """About what share of a clear day the list asks for, with every pointing shared that can be.
    Above 1 it cannot keep its cadences."""
    quickest_s: Floats
    """The tour of each of the plan's visits, at its best hour angle."""
    cadence_s: Floats
    grace_s: Floats
    """By how much a source may overrun its cadence and still be on time."""
    interval_s: Floats
    """The time between measurements aimed at: a source's cadence, and its share of any overload."""
    rest_s: Floats
    """How long after a measurement a source is left alone."""

    @classmethod
    def of(cls, plan: Plan, settings: Settings) -> Self:
        pointing_s = Dish.of(settings, 0.0).pointing_s
        single_s = pointing_s + settings.timing.flux_s
        cadence_s = np.array([source.cadence_s(settings) for source in plan.sources])
        cadence_s = np.clip(cadence_s, single_s, FOREVER_S)
        priority = np.array([source.priority for source in plan.sources])
        calibrator = np.array([source.is_calibrator for source in plan.sources], dtype=bool)
        quickest_s = plan.entries["duration_s"].min(axis=1).astype(float)
        # A source that is wanted all the time counts as a tenth of the day, and no more, so that
        # it cannot stretch every other cadence.
        visit_s = pointing_s + _APPROACH_DEG / settings.timing.az_up_rate_deg_s
        counted_s = np.maximum(cadence_s, 10 * single_s)
        load = _load(plan, quickest_s - pointing_s, counted_s, visit_s)
        calibrating = single_s * (1 / cadence_s[calibrator]).sum()
        interval_s = cadence_s * np.where(
            calibrator,
            max(1.0, calibrating / _MOST_CALIBRATING),
            1 + max(0.0, load - 1) / np.maximum(priority, 0.1),
        )
        # A busy dish works ahead while it can, which is its only reserve against bad weather.
        share = float(np.clip(1 - load / 2, _EARLIEST, _LATEST))
        rest_s = interval_s * np.where(calibrator, max(share, _CALIBRATOR_EARLIEST), share)
        grace_s = np.minimum(_GRACE * cadence_s, HOUR)
        return cls(load, quickest_s, cadence_s, grace_s, interval_s, rest_s)


def visits_apart(cadence_s: Floats, shortest_s: Floats | float) -> Floats:
    """Every how many visits a source is measured, in a region that another calls the dish to."""
    apart: Floats = np.maximum(np.floor(1.01 * cadence_s / shortest_s), 1.0)
    return apart


def _load(plan: Plan, tours_s: Floats, cadence_s: Floats, visit_s: float) -> float:
    """A region is reached and pointed, in ``visit_s``, as often as its quickest source needs."""
    load, sharing = 0.0, set[int]()
    for visit, tour_s in zip(plan.visits, tours_s, strict=True):
        own_s = cadence_s[list(visit.members)]
        if not visit.parts:
            measured = float((1 / visits_apart(own_s, own_s.min())).mean())
            load += (visit_s + tour_s * measured) / own_s.min()
        elif sharing.isdisjoint(visit.parts):
            sharing.update(visit.parts)
            rarest_s = max(cadence_s[list(plan.regions[p].members)].min() for p in visit.parts)
            load -= visit_s / rarest_s
    return float(load * _OVERHEAD)
