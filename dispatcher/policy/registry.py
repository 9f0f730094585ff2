"""The policies, by the names that the settings use."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dispatcher.planning.plan import Plan
from dispatcher.planning.tours import EXACT_BELOW, POLISH, best_order
from dispatcher.planning.track import Dish, Outset
from dispatcher.policy.fixed_cycle import FixedCycle
from dispatcher.policy.interface import Policy, Situation
from dispatcher.policy.lookahead import Itinerary, Lookahead
from dispatcher.policy.south_first import SouthFirst
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Position

POLICIES: dict[str, Callable[[Plan, Settings], Policy]] = {
    "south-first": SouthFirst,
    "lookahead": Lookahead,
    "fixed-cycle": FixedCycle,
}

_REHEARSAL_TIME = 1.8e9


def make_policy(plan: Plan, settings: Settings) -> Policy:
    """The policy that the settings name, with its compiled code loaded and ready."""
    policy = POLICIES[settings.schedule.policy](plan, settings)
    _rehearse(policy, plan, settings)
    return policy


def _rehearse(policy: Policy, plan: Plan, settings: Settings) -> None:
    """Decide once, and solve a small and a large tour, so that no real decision has to compile."""
    never = np.full(len(plan.sources), -np.inf)
    stow = Position(settings.mount.stow_az_deg, settings.mount.stow_el_deg)
    situation = Situation(_REHEARSAL_TIME, stow, _REHEARSAL_TIME, never, never, never, -np.inf)
    if policy.decide(situation).search:
        advice = Itinerary(plan, _REHEARSAL_TIME, np.zeros(0, np.int64))
        policy.decide(replace(situation, advice=advice))
    dish, outset = Dish.of(settings, 0.0), Outset(0.0, 180.0, True, np.inf, 0.0)
    for size in (EXACT_BELOW - 1, EXACT_BELOW):
        best_order(dish, np.zeros((size, 3)), np.arange(size), outset, effort=POLISH, seed=0)
