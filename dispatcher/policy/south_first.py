"""The plain rule: of the regions that can be started now, take the one with the least cost.

Southern regions are up for a few hours a day and northern ones for most of it, so the south goes
first and the north fills the gaps. Age overrides that in the end, and so nothing starves.
"""

import numpy as np

from dispatcher.planning.compiled import Ints, compiled, inner
from dispatcher.planning.plan import Plan
from dispatcher.policy.board import HORIZON_S, WANTED_S, Board
from dispatcher.policy.interface import Decision, Situation
from dispatcher.policy.ranking import PROMPT_S, Decider, Ranking
from dispatcher.policy.trial import (
    LEEWAY,
    Trial,
    Whereabouts,
    calibrator_of,
    make_visit,
    outset,
    ready_s,
    served_share,
    shut_for_s,
    try_visit,
)
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats

NAME = "south-first"
TERMS = ("slew", "hour angle", "few sources", "north", "age", "calibrator")

MOST_VISITS = 160
"""No order is longer than this."""

_NORTH_S_PER_DEG = 10.0
_AGE_S = 1500.0  # what it is worth to be just due; it grows with the cube of age
_MOST_URGENT = 30.0
_CALIBRATOR_S = 2 * _MOST_URGENT * _AGE_S  # a calibrator that is due outranks any target
_CALIBRATOR_DUE, _CALIBRATOR_FIRST_DUE = 0.93, 0.2
_LONG_SLEW_S = 2000.0


class SouthFirst:
    def __init__(self, plan: Plan, settings: Settings) -> None:
        self._decider = Decider(plan, settings)

    def decide(self, situation: Situation) -> Decision:
        return self._decider.decide(NAME, situation, rank).decision


def rank(board: Board) -> Ranking:
    terms_s = score_now(board)
    totals_s = terms_s.sum(axis=1)
    candidates = np.argsort(totals_s, kind="stable")[: np.isfinite(totals_s).sum()]
    order = south_first_order(board, WANTED_S, MOST_VISITS)
    return Ranking(order, candidates, TERMS, terms_s[candidates])


@compiled
def score_now(board: Board) -> Floats:
    """Each region's `TERMS`; infinite for one that cannot be started now."""
    last_s, dish = outset(board)
    terms_s = np.empty((len(board.regions), len(TERMS)))
    _choose(board, last_s, dish, terms_s)
    return terms_s


def south_first_order(board: Board, span_s: float, most_visits: int) -> Ints:
    """The regions that the rule would visit over a span, if all went as foreseen."""
    return _continued(board, np.zeros(0, np.int64), span_s, most_visits, False)


def completed(board: Board, order: Ints) -> Ints:
    """An order, followed by the rule's choices for as long as anything wanted is left out."""
    return _continued(board, order, HORIZON_S, MOST_VISITS, True)


@compiled
def _continued(board: Board, head: Ints, span_s: float, most: int, until_done: bool) -> Ints:
    last_s, dish = outset(board)
    terms_s = np.empty((len(board.regions), len(TERMS)))
    order, count = np.empty(most, np.int64), 0
    while count < most and dish.time_s < span_s:
        if count < len(head):
            region = head[count]
            trial = try_visit(board, last_s, region, dish, LEEWAY if count else 0)
        elif until_done and _is_done(board, last_s):
            break
        else:
            region, trial = _choose(board, last_s, dish, terms_s)
        if trial.start_s == np.inf:
            break
        make_visit(board, last_s, region, trial)
        order[count], dish = region, trial.after
        count += 1
    return order[:count]


@inner
def _is_done(board: Board, last_s: Floats) -> bool:
    for number in range(len(last_s)):
        if board.cohorts[number].is_wanted and last_s[number] == board.cohorts[number].since_s:
            return False
    return True


@inner
def _choose(board: Board, last_s: Floats, dish: Whereabouts, terms_s: Floats) -> tuple[int, Trial]:
    """The cheapest region that needs no wait, or else the one with the shortest; −1 if none."""
    chosen, least_wait_s, least_s = -1, np.inf, np.inf
    best = Trial(0.0, np.inf, 0.0, 0.0, 0.0, 0.0, 0.0, dish)
    for region in range(len(board.regions)):
        for term in range(len(TERMS)):
            terms_s[region, term] = np.inf
        if shut_for_s(board, region, dish.time_s) > least_wait_s + _LONG_SLEW_S:
            continue
        trial = try_visit(board, last_s, region, dish, 0)
        wait_s = trial.start_s - trial.slew_s - dish.time_s
        total_s = np.inf
        if wait_s <= PROMPT_S:
            wait_s, total_s = 0.0, 0.0
            for term, term_s in enumerate(_terms_s(board, last_s, region, trial)):
                terms_s[region, term] = term_s
                total_s += term_s
        if wait_s < least_wait_s or total_s < least_s:
            chosen, best, least_wait_s, least_s = region, trial, wait_s, total_s
    return chosen, best


@inner
def _terms_s(
    board: Board, last_s: Floats, index: int, trial: Trial
) -> tuple[float, float, float, float, float, float]:
    region = board.regions[index]
    urgency, share = 0.0, trial.share
    for number in range(region.first, region.stop):
        cohort = board.cohorts[number]
        if cohort.is_calibrator:
            share = 0.0  # it is better measured together with a region that points on it
        elif served_share(board, last_s, number, trial.start_s) > 0:
            age = (trial.start_s - last_s[number]) / cohort.interval_s
            if cohort.is_new and last_s[number] == cohort.since_s:
                age += 1.0
            urgency = max(urgency, cohort.priority * age**3)
    calibrator_s = 0.0
    number = calibrator_of(board, index, trial.start_s)
    if number >= 0:
        cohort = board.cohorts[number]
        age = (trial.start_s - last_s[number]) / cohort.interval_s
        is_ready = ready_s(cohort, last_s[number]) <= trial.start_s
        is_first = cohort.is_new and last_s[number] == cohort.since_s
        if is_ready and (age > _CALIBRATOR_DUE or (is_first and age > _CALIBRATOR_FIRST_DUE)):
            calibrator_s = -_CALIBRATOR_S
    return (
        trial.slew_s,
        (trial.tour_s - region.quickest_s) * trial.share,
        board.pointing_s * (1 - share),
        _NORTH_S_PER_DEG * (region.dec_deg + 30),
        -_AGE_S * min(urgency, _MOST_URGENT),
        calibrator_s,
    )
