from dataclasses import replace

import numpy as np
import pytest

from dispatcher.core.programme import Programme
from dispatcher.policy.lookahead.cost import TERMS
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.units import HOUR, MINUTE
from tests.support.real_data import DATA, needs_real_data
from tests.support.schedules import observe, plan_of, programme_of, settings_with, situation
from tests.support.skies import MARCH, POLAR, SPARSE


@pytest.fixture(scope="module")
def programme():
    return programme_of(SPARSE, "lookahead", "fitted")


@pytest.fixture(scope="module")
def advised(programme):
    """The situation after the first visit, with the advice that was sought during it."""
    first = programme.policy.decide(situation(SPARSE))
    end = first.upcoming[0].end
    done = {SPARSE[index].name: end for index in first.visit.tour}
    position = programme.mount.position(SPARSE[first.visit.tour[-1]], end, first.visit.wrap_az_deg)
    return situation(SPARSE, end, position, done, advice=first.search())


def test_without_advice_the_plain_rule_decides(programme):
    plain = programme_of(SPARSE, "south-first", "fitted").policy.decide(situation(SPARSE))
    assert replace(programme.policy.decide(situation(SPARSE)), search=None) == plain


def test_advice_for_another_plan_does_no_harm(advised):
    policy = programme_of(POLAR, "lookahead").policy
    assert len(policy.decide(situation(POLAR, advice=advised.advice)).visit.tour) == len(POLAR)


def test_a_decision_explains_itself_as_the_plain_rule_does(programme, advised):
    decision = programme.policy.decide(advised)
    totals_s = [score.total_s for score in decision.scores]
    assert decision.rule == "lookahead"
    assert decision.scores[0].region == decision.visit.region == decision.upcoming[0].region
    assert len(totals_s) > 3
    assert totals_s == pytest.approx(sorted(totals_s))
    assert tuple(decision.scores[0].terms_s) == TERMS
    plain = programme.policy.decide(replace(advised, advice=None))
    assert decision.vetoes == plain.vetoes


def test_a_decision_and_its_search_can_be_replayed(programme, advised):
    later = replace(advised, time=advised.time + 4 * HOUR)
    one, other = (programme.policy.decide(later) for _ in range(2))
    assert replace(one, search=None) == replace(other, search=None)
    assert np.array_equal(one.search().prices, other.search().prices)


def test_live_state_overrides_advice(programme, advised):
    chosen = programme.policy.decide(advised).visit
    held_until = advised.held_until.copy()
    held_until[list(chosen.tour)] = np.inf
    assert (
        programme.policy.decide(replace(advised, held_until=held_until)).visit.region
        != chosen.region
    )
    assert programme.policy.decide(replace(advised, time=advised.time + 9 * HOUR)).visit


def test_advice_is_renewed_only_when_it_is_some_hours_old(programme, advised):
    assert programme.policy.decide(advised).search().prices is advised.advice.prices
    later = replace(advised, time=advised.time + 4 * HOUR)
    assert programme.policy.decide(later).search().time > later.time


def test_a_ranking_made_in_advance_is_used_only_in_the_state_that_was_foreseen(programme, advised):
    foreseen = advised.advice.foreseen
    marked = foreseen.ranking._replace(
        drawbacks=["been foreseen"] * len(foreseen.ranking.drawbacks)
    )
    advice = advised.advice._replace(foreseen=foreseen._replace(ranking=marked))
    state = replace(foreseen.situation, advice=advice)
    one_more = state.measured_at.copy()
    one_more[one_more.argmin()] = state.time
    changes = [
        {"time": state.time + 10 * MINUTE},
        {"position": programme.mount.stow},
        {"measured_at": one_more},
        {"held_until": one_more + HOUR},
        {"unfit_until": one_more + HOUR},
        {"closed": ((state.time + 20 * HOUR, state.time + 30 * HOUR),)},
    ]
    assert "foreseen" in programme.policy.decide(replace(state, time=state.time + 5)).runner_up
    for change in changes:
        assert "foreseen" not in programme.policy.decide(replace(state, **change)).runner_up


def first_pass_h(sources, policy, days):
    settings = settings_with(schedule__policy=policy, avoidance__sun_deg=0, avoidance__moon_deg=0)
    run = observe(Programme(settings, plan_of(sources, "fitted")), days)
    return (max(run.times[source.name][0] for source in sources) - MARCH) / HOUR


def test_the_first_pass_is_shorter_than_the_plain_rules():
    assert first_pass_h(SPARSE, "lookahead", 1.3) < 0.95 * first_pass_h(SPARSE, "south-first", 1.8)


@needs_real_data
def test_the_observatorys_list_is_covered_within_64_hours():
    sources = load_sources(settings_with(catalog__path=DATA / "ovro_2023.csv")).sources
    assert first_pass_h(sources, "lookahead", 64 / 24) <= 64
