"""Each decision, and each region that lost, has a true sentence in hours and sources."""

import re

import pytest

from dispatcher.units import DAY, HOUR
from tests.support.schedules import advised, measured, programme_of, situation
from tests.support.skies import C286, MARCH, POLAR, cluster

POLICIES = pytest.mark.parametrize("policy", ["south-first", "lookahead", "fixed-cycle"])
ADAPTIVE = pytest.mark.parametrize("policy", ["south-first", "lookahead"])
SOUTH = cluster("S", 165, -14, 6)  # on the meridian at MARCH


@POLICIES
@pytest.mark.parametrize(
    ("history", "words"),
    [
        ({}, "14 of its sources have never been measured."),
        (measured(POLAR[1:], 75 * HOUR), "1 of its sources has never been measured."),
        (measured(POLAR, 75 * HOUR), "14 of its sources are up to 3.0 h overdue."),
        (measured(POLAR, 70 * HOUR), "14 of its sources start to fall due in 2.0 h."),
    ],
)
def test_the_reason_counts_sources_and_hours(policy, history, words):
    decision = advised(programme_of(POLAR, policy, "fitted"), situation(POLAR, measured=history))
    assert decision.reason == decision.scores[0].reason == words
    assert decision.runner_up == ""


@ADAPTIVE
def test_the_runner_up_and_each_loser_say_what_they_would_have_cost(policy):
    sky = (*SOUTH, *POLAR)
    history = measured(SOUTH, 76 * HOUR) | measured(POLAR, 69 * HOUR)
    decision = advised(programme_of(sky, policy, "fitted"), situation(sky, measured=history))
    _, loser = decision.scores
    closing = r"6 of its sources are up to 4.0 h overdue, and its window closes in [\d.]+ (min|h)\."
    assert re.fullmatch(closing, decision.reason)
    assert decision.runner_up.startswith(f"The runner-up, {loser.region}, would have ")
    assert loser.reason.startswith("14 of its sources start to fall due in 3.0 h, and to go there")
    assert loser.reason.endswith(decision.runner_up.partition(", would have")[2])


@POLICIES
def test_a_wait_says_what_it_is_for(policy):
    state = situation((C286,), MARCH - 5 * HOUR, measured={"3C286": MARCH - 5 * HOUR - DAY})
    decision = advised(programme_of((C286,), policy), state)
    assert re.fullmatch(
        r"The next visit is to 3C286, in .*: the calibrator 3C286 was last measured 24.0 h ago\.",
        decision.reason,
    )
