"""What lateness and larger pointing offsets cost, in seconds of the dish's time."""

import numpy as np

from dispatcher.planning.compiled import Records
from dispatcher.planning.plan import Plan
from dispatcher.planning.track import Dish, time_up_s
from dispatcher.policy.shared.demand import Demand
from dispatcher.policy.shared.workload import DUE_GROUP, REGION
from dispatcher.sky.geometry import Floats

_CALIBRATOR_WEIGHT = 120.0
_OWN_VISIT_WEIGHT = 30.0  # sources wanted oftener than their region must be worth a pointing
_MISSED_S = 330.0  # for each measurement that is late at all
_SHARING_LOADS = (1.05, 1.2)  # between these, being on time gives way to sharing the lateness
_SHARED_S = 1000.0  # beyond the pointing saved, so that none is shared just to finish sooner
_OFFSET_S = 0.3  # for each source, times the cube of its offset in degrees: the largest harm most


def priced_sources(plan: Plan, demand: Demand) -> Records:
    """Each source as a due group of one."""
    sources = np.zeros(len(plan.sources), DUE_GROUP)
    sources["region"], sources["size"], sources["usual_size"] = plan.region_of, 1, 1
    sources["first_by_s"] = np.inf
    sources["weight"] = priority = np.array([max(s.priority, 1e-3) for s in plan.sources])
    # This prices long delays, from which a low priority should take less, or its source starves.
    sources["priority"] = np.maximum(priority, np.sqrt(priority))
    for name in ("cadence_s", "grace_s", "interval_s", "rest_s"):
        sources[name] = getattr(demand, name)
    for region in plan.regions:
        members = np.array(region.members)
        cadence_s = demand.cadence_s[members]
        sooner = members[cadence_s < 0.9 * cadence_s.max()]
        quickest = sooner[demand.cadence_s[sooner] < 1.1 * cadence_s.min()]
        sources["weight"][quickest] *= max(1, _OWN_VISIT_WEIGHT / max(len(quickest), 1))
    # When not all can be on time, to keep some so would load the whole delay on to the others.
    sources["missed_s"] = sources["weight"] * np.interp(demand.load, _SHARING_LOADS, (_MISSED_S, 0))
    sources["is_calibrator"] = is_calibrator = [s.is_calibrator for s in plan.sources]
    sources["weight"][is_calibrator] *= _CALIBRATOR_WEIGHT
    sources["missed_s"][is_calibrator] = 0.0
    return sources


def priced_regions(plan: Plan, demand: Demand, dish: Dish, field: Floats) -> Records:
    """A `REGION` for each of the plan's visits, with no groups yet."""
    regions = np.zeros(len(plan.visits), REGION)
    sizes = np.array([len(visit.members) for visit in plan.visits])
    up_s = time_up_s(field, dish.latitude_deg)
    regions["calibrator"] = regions["one"] = regions["other"] = -1
    regions["each_share"], regions["quickest_s"] = 1 / sizes, demand.quickest_s
    regions["up_s"] = [up_s[list(visit.members)].mean() for visit in plan.visits]
    offsets_s = _OFFSET_S * sizes * plan.offsets_deg**3
    for index, visit in enumerate(plan.shared, len(plan.regions)):
        one, other, *_ = *visit.parts, plan.region_of[visit.pointing_sources[0]]
        added_s = max(0.0, offsets_s[index] - offsets_s[list(visit.parts)].sum())
        regions["one"][index], regions["other"][index] = one, other
        regions["offsets_s"][index] = _SHARED_S + added_s
    return regions
