"""How the look-ahead changes while the dish is behind: it shares pointings, and expects a stop."""

import numpy as np

from dispatcher.policy.shared.workload import Workload
from dispatcher.units import DAY

_LATE_SHARES = (0.03, 0.05)  # of the sources: from not behind at all, to wholly
_FULL_LOADS, _SPELL_S = (0.8, 0.9), 6 * DAY
_STOP_CHANCE = 0.15  # in an hour, as on the afternoons of a windy week


def how_far(work: Workload) -> float:
    """From 0 to 1. What the Sun or Moon covers does not count, since no haste can help it."""
    groups = work.groups
    is_late = groups["since_s"] + groups["cadence_s"] + groups["grace_s"] < 0
    late = (groups["size"] * work.clear[:, 0])[is_late & (groups["held_s"] == 0)].sum()
    return float(np.interp(late / max(groups["size"].sum(), 1), _LATE_SHARES, (0, 1)))


def lasts_s(load: float) -> float:
    """For how long a dish that has caught up still counts as behind.

    Stops come in spells, and a full list cannot make up one before the next unless it starts ahead.
    """
    return float(np.interp(load, _FULL_LOADS, (0, _SPELL_S)))


def allowed_for(work: Workload, behind: float) -> Workload:
    regions = work.regions.copy()
    regions["offsets_s"] *= 1 - behind
    return work._replace(regions=regions, stop_chance=_STOP_CHANCE * behind)
