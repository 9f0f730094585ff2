"""Ending the first pass, in which every new target is measured once, as soon as can be.

Its length depends on how tightly its last hours pack, which prices foresee too roughly. So several
whole passes are tried, and each region is then held to its time in the shortest.
"""

import numpy as np

from dispatcher.planning.compiled import Flags, Ints
from dispatcher.policy.lookahead.choices import STEPS, USUAL_SLEW_S
from dispatcher.policy.lookahead.relaxation import relaxed
from dispatcher.policy.lookahead.search import continued
from dispatcher.policy.shared.avoidance import SLOT_S
from dispatcher.policy.shared.estimate import follow
from dispatcher.policy.shared.workload import WANTED_S, Workload
from dispatcher.sky.geometry import Floats
from dispatcher.units import HOUR

_LEAST_HASTE, _MOST_HASTE = 0.9, 0.6  # a trial asks for all the work within this share of its time
_FIRST_TRIALS, _LATER_TRIALS = 8, 3
_WIDTH, _ROUNDS = 96, 150
_OVERRUN_S = 14 * HOUR  # a trial goes on for so much longer than the work would take
_GOOD_ENOUGH_S = HOUR  # longer than the work would take
_NEARLY_DUE = 0.9  # of an interval; no target is measured again sooner while the pass lasts
_OFFSETS = 4.0  # times their price: haste is no reason to share pointings
_LATE_CALIBRATOR_S = 5000.0  # it would come first, and upset the order


def hurried(work: Workload, by_s: Floats) -> Workload:
    """A workload that asks for each region's new targets by its time, which is NaN if unknown."""
    is_new = _in_first_pass(work)
    if not is_new.any():
        return work
    groups, regions, left_s = work.groups.copy(), work.regions.copy(), _left_s(work)
    own_s = by_s[groups["region"][is_new]]
    groups["first_by_s"][is_new] = np.nan_to_num(own_s, nan=_LEAST_HASTE * left_s)
    rest_s = left_s - groups["since_s"] * ~groups["is_new"]
    rest_s = np.minimum(rest_s, _NEARLY_DUE * groups["interval_s"]) * ~groups["is_calibrator"]
    groups["rest_s"] = np.maximum(groups["rest_s"], rest_s)
    groups["missed_s"][groups["is_calibrator"]] = _LATE_CALIBRATOR_S
    regions["offsets_s"] *= _OFFSETS
    return work._replace(groups=groups, regions=regions)


def shortest(work: Workload, prices: Floats, by_s: Floats) -> Floats:
    """Each region's time in the shortest pass found. The times so far are tried first."""
    is_new, left_s, best_s = _in_first_pass(work), _left_s(work), np.full_like(by_s, np.nan)
    if not _GOOD_ENOUGH_S < left_s <= WANTED_S:
        return best_s
    least_s, random = np.inf, np.random.default_rng(int(work.minute))
    for _ in range(_FIRST_TRIALS if np.isnan(by_s).all() else _LATER_TRIALS):
        trial = hurried(work, by_s)
        future = relaxed(trial, prices, _ROUNDS)
        order = continued(trial, future, np.zeros(0, np.int64), left_s + _OVERRUN_S, _WIDTH)
        ends_s = _first_ends_s(trial, order)[is_new]
        if ends_s.max() < least_s:
            least_s, best_s[work.groups["region"][is_new]] = ends_s.max(), ends_s
        if least_s < left_s + _GOOD_ENOUGH_S:
            break
        by_s = np.full_like(by_s, random.uniform(_MOST_HASTE, _LEAST_HASTE) * left_s)
        prices = np.ones(STEPS)
    return best_s


def _in_first_pass(work: Workload) -> Flags:
    """The groups of new targets that nothing but the schedule keeps waiting."""
    groups, is_clear = work.groups, work.clear[:, : round(WANTED_S / SLOT_S)].all(axis=1)
    is_new: Flags = groups["is_new"] & ~groups["is_calibrator"] & (groups["held_s"] == 0) & is_clear
    return is_new


def _left_s(work: Workload) -> float:
    groups = work.groups[_in_first_pass(work)]
    own = work.regions[groups["region"]]
    return float(((own["quickest_s"] + USUAL_SLEW_S) * own["each_share"] * groups["size"]).sum())


def _first_ends_s(work: Workload, order: Ints) -> Floats:
    """For each group, the end of an order's first visit to it; infinite if there is none."""
    ends_s = np.full(len(work.groups), np.inf)
    steps = follow(work, order, 0)
    for region, end_s in zip(work.regions[order][::-1], steps[::-1, 1], strict=True):
        ends_s[region["first"] : region["stop"]] = end_s
    return ends_s
