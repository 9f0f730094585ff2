"""When each source is ready and when it is due, given what is coming and what its neighbours need.

These functions adjust an array of sources, each of which is still a due group of one.
"""

import numpy as np

from dispatcher.planning.compiled import Flags, Records
from dispatcher.policy.shared.avoidance import Passages
from dispatcher.policy.shared.demand import FOREVER_S, visits_apart
from dispatcher.policy.shared.workload import WANTED_S, ready_now_s
from dispatcher.sky.geometry import Floats
from dispatcher.units import DAY, HOUR

FRESH = 0.25
"""Of its interval: a source measured so lately is not worth even a passing scan."""

_BY_THE_SUN_S = 2 * DAY  # a source is measured within this of each end of a passage of the Sun
_BY_THE_SUN_WEIGHT = 3.0
_SLOWER = 1.1  # times its region's shortest interval
_SOONER = 0.95  # of its interval: when the quickest source is likely to be visited again
_UNEVEN = 1.2  # times its even share of the slower sources, which one visit may be left with
_OWN_VISIT = 0.92  # of its interval: a slower source that has waited so long calls the dish itself


def allow_for_sun(sources: Records, passages: Passages, now: float) -> Flags:
    """Make sources due shortly before the Sun covers them and soon after; return which those are.

    Weeks behind the Sun are no reason to drop everything for each source that emerges.
    """
    near = sources[passages.sources]
    starts_s, ends_s = passages.starts - now, passages.ends - now
    last_s, interval_s = near["since_s"], near["interval_s"]
    before = (starts_s > 0) & (starts_s < WANTED_S + DAY) & (last_s < starts_s - _BY_THE_SUN_S)
    before &= last_s + interval_s > starts_s - DAY
    after = (starts_s <= 0) & (ends_s < WANTED_S + DAY) & (last_s + interval_s < ends_s)
    moved = before | after
    near, ready_s = near[moved], np.where(before, starts_s - _BY_THE_SUN_S, ends_s)[moved]
    near["interval_s"] = np.minimum(near["interval_s"], WANTED_S)
    rest_s = np.maximum(near["interval_s"] - DAY, FRESH * near["interval_s"])
    near["since_s"] = ready_s - rest_s
    near["rest_s"] = rest_s  # a visit any sooner would leave it due, and be made again at once
    near["weight"] *= _BY_THE_SUN_WEIGHT
    near["missed_s"] = 0.0
    near["is_new"] &= before[moved]  # one that was hidden is no part of a first pass
    sources[passages.sources[moved]] = near
    flags = np.zeros(len(sources), dtype=bool)
    flags[passages.sources[moved]] = True
    return flags


def allow_for_maintenance(sources: Records, closed_s: Floats) -> Flags:
    """Make what falls due in a window ready a day before it; return which sources those are."""
    due_s = sources["since_s"] + sources["interval_s"]
    flags = np.zeros(len(sources), dtype=bool)
    for start_s, end_s in closed_s[::-1].tolist():
        within = (start_s - HOUR < due_s) & (due_s < end_s + 2 * HOUR)
        rest_s = np.maximum(start_s - DAY - sources["since_s"], FRESH * sources["interval_s"])
        sources["rest_s"] = np.where(
            within, np.minimum(rest_s, sources["rest_s"]), sources["rest_s"]
        )
        flags |= within
    return flags


def carry_slower(sources: Records, covered: Flags, urgent: Flags, *, spread: bool) -> None:
    """Let a region's slower sources come along on the visits that its quickest one calls for.

    Each takes the last visit that keeps it on time. If told to ``spread`` them, so that they do not
    all fall on one visit, a visit also takes up to its even share of the next visit's.
    A source that is to come along next time is made to fall due with the quickest; the others are
    left out of the workload, as if disabled.
    """
    region, interval_s, ready_s = sources["region"], sources["interval_s"], ready_now_s(sources)
    free = (region >= 0) & (sources["held_s"] == 0) & ~covered
    able = np.flatnonzero(free & ~urgent)
    able = able[np.lexsort((ready_s[able], interval_s[able], region[able]))]
    quickest = able[np.diff(region[able], prepend=-1) > 0]
    leader = np.full(len(sources), -1)
    leader[region[quickest]] = quickest
    leader = leader[region[able]]
    is_slower = interval_s[able] > _SLOWER * interval_s[leader]
    is_slower &= -sources["since_s"][able] < _OWN_VISIT * interval_s[able]
    slower, leader = able[is_slower], leader[is_slower]
    visit_s = np.where(sources["is_new"], 0.0, sources["since_s"] + _SOONER * interval_s)[leader]
    age_s = np.maximum(visit_s, 0.0) - sources["since_s"][slower]
    is_new = sources["is_new"][slower]
    comes = age_s + _SOONER * interval_s[leader] > interval_s[slower]
    if spread:
        own = region[slower]

        def counted(values: Floats | Flags) -> Floats:
            """For each slower source, the sum over those of its region."""
            sums: Floats = np.bincount(own, values)[own].astype(float)
            return sums

        even = counted(1 / visits_apart(interval_s[slower], interval_s[leader]))
        by_next = counted(age_s + 2 * _SOONER * interval_s[leader] > interval_s[slower])
        queue = np.lexsort((interval_s[slower] - age_s, ~is_new, own))
        place = np.empty_like(queue)
        place[queue] = np.arange(len(queue)) - np.searchsorted(own, own)
        comes |= place < np.where(is_new, even, np.minimum(even, by_next - _UNEVEN * even - 1))
    else:
        comes |= is_new
    np.add.at(
        sources["usual_size"], leader, 1 / visits_apart(interval_s[slower], interval_s[leader])
    )
    sources[slower[comes]] = sources[leader[comes]]
    for name in ("weight", "missed_s", "usual_size"):
        sources[name][slower[comes]] = 0.0
    sources["held_s"][slower[~comes]] = FOREVER_S
