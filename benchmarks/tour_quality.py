"""How far annealed tours are from the best possible, on regions small enough to solve exactly.

The optimum is found on true times, with none of the approximations that the product's solvers
make. Only slewing is compared, since the scans take the same time in any order.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from dispatcher.planning.build import build_plan
from dispatcher.planning.compiled import compiled
from dispatcher.planning.plan import Plan
from dispatcher.planning.timetable import MINUTES, TOURS
from dispatcher.planning.tours import EXACT_BELOW
from dispatcher.planning.track import Dish, Outset, arrival_s, field_of, locate, walk
from dispatcher.readers.settings_file import load_settings
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats
from dispatcher.sky.source import Source

LARGEST = 14
_EVERY = 5  # of a region's tours


def measure(sources: Sequence[Source]) -> list[tuple[str, float, str]]:
    settings = load_settings(None, {"schedule.regions": "healpix"})
    excess = 100 * np.array(list(excesses(build_plan(sources, settings), settings)))
    if not len(excess):
        return []
    what = f"tours of {EXACT_BELOW} to {LARGEST} sources"
    return [
        (f"{what}, solved exactly as well", len(excess), ""),
        (f"{what}, slewing above the optimum, mean", excess.mean(), "%"),
        (f"{what}, slewing above the optimum, worst", excess.max(), "%"),
    ]


def excesses(plan: Plan, settings: Settings) -> Iterator[float]:
    """For a sample of a plan's annealed tours, the share by which each slews for too long."""
    dish, whole_field = Dish.of(settings, 0.0), field_of(plan.sources, settings)
    for region, entries, orders in zip(plan.regions, plan.entries, plan.orders, strict=True):
        if not EXACT_BELOW <= len(region.stops) <= LARGEST:
            continue
        field = whole_field[list(region.stops)]
        scans_s = dish.pointing_s + len(field) * dish.flux_s
        for tour in range(0, TOURS, _EVERY):
            minute = int((tour + 0.5) * MINUTES / TOURS)
            # Near a window's ends the limits shape a tour, and this optimum knows none.
            if entries["wait"].take(range(minute - 30, minute + 31), mode="wrap").any():
                continue
            lst_deg, az_deg = (tour + 0.5) * 360 / TOURS, float(entries["az_deg"][minute])
            outset = Outset(lst_deg, az_deg, True, np.inf, 0.0)
            taken_s = walk(dish, field, orders[tour].astype(np.int64), outset).ends_s[-1]
            yield (taken_s - scans_s) / (quickest_s(dish, field, outset) - scans_s) - 1


@compiled
def quickest_s(dish: Dish, field: Floats, outset: Outset) -> float:
    """The earliest end of any tour. Being early never hurts, so only the earliest way to each
    set of sources and last source need be kept."""
    size = len(field)
    earliest_s = np.full((1 << size, size), np.inf)
    earliest_s[1, 0] = dish.pointing_s + dish.flux_s
    for visited in range(1, 1 << size, 2):
        for last in range(size):
            time_s = earliest_s[visited, last]
            if time_s == np.inf:
                continue
            az, el, _ = locate(dish, field, last, outset, time_s)
            for row in range(size):
                if not visited >> row & 1:
                    end_s = arrival_s(dish, field, row, outset, time_s, az, el) + dish.flux_s
                    now = visited | 1 << row
                    earliest_s[now, row] = min(earliest_s[now, row], end_s)
    return float(earliest_s[-1].min())
