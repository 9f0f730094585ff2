"""How often a plan's sources are wanted, and how often the dish can afford to measure them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dispatcher.planning.plan import Plan
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats
from dispatcher.units import DAY

FOREVER_S = 100 * 365 * DAY
"""No cadence or hold is taken to be longer, which keeps the arithmetic on times exact."""

_OVERHEAD = 1.12  # slews between regions, diode scans, and tours away from their best hour angle
_EARLIEST = 0.6  # of three days, this lets a region with one short window a day come a day early
_LATEST = 0.95
_CALIBRATOR_EARLIEST = 0.85
_MOST_CALIBRATING = 0.4  # of the day; calibrators outrank targets, and must not crowd them out


@dataclass(frozen=True)
class Demand:
    load: float
    """About what share of a clear day the list asks for. Above 1 it cannot keep its cadences."""
    quickest_s: Floats
    """Each region's tour at its best hour angle."""
    interval_s: Floats
    """The time between measurements aimed at: a source's cadence, and its share of any overload."""
    rest_s: Floats
    """How long after a measurement a source is left alone."""

    @classmethod
    def of(cls, plan: Plan, settings: Settings) -> Self:
        pointing_s = settings.timing.pointing_s
        cadence_s = np.array([source.cadence_s(settings) for source in plan.sources])
        cadence_s = np.clip(cadence_s, pointing_s, FOREVER_S)
        priority = np.array([source.priority for source in plan.sources])
        calibrator = np.array([source.is_calibrator for source in plan.sources], dtype=bool)
        quickest_s = plan.entries["duration_s"].min(axis=1).astype(float)
        load = _load(plan, quickest_s, cadence_s, pointing_s)
        calibrating = (pointing_s + settings.timing.flux_s) * (1 / cadence_s[calibrator]).sum()
        stretch = np.where(
            calibrator,
            max(1.0, calibrating / _MOST_CALIBRATING),
            1 + max(0.0, load - 1) / np.maximum(priority, 0.1),
        )
        # A busy dish works ahead while it can, which is its only reserve against bad weather.
        share = float(np.clip(1 - load / 2, _EARLIEST, _LATEST))
        ready_share = np.where(calibrator, max(share, _CALIBRATOR_EARLIEST), share)
        return cls(load, quickest_s, cadence_s * stretch, cadence_s * stretch * ready_share)


def _load(plan: Plan, quickest_s: Floats, cadence_s: Floats, pointing_s: float) -> float:
    """A region is pointed as often as its most frequent source needs. A source that is wanted
    all the time counts as a tenth of the day, so that it cannot stretch every other cadence."""
    load = 0.0
    for region, tour_s in zip(plan.regions, quickest_s, strict=True):
        rates = 1 / np.maximum(cadence_s[list(region.members)], 10 * pointing_s)
        load += pointing_s * rates.max() + (tour_s - pointing_s) * rates.mean()
    return float(load * _OVERHEAD)
