from dataclasses import replace

import pytest

from dispatcher.core.explaining.why import explain
from dispatcher.protocol.operator import Disable, Observe, Pause
from dispatcher.sky.source import Source
from dispatcher.units import DAY, HOUR
from tests.support.skies import BUSY, MARCH, POLAR


def why(rig, name):
    return explain(rig.core.parts.copy(), rig.now, "q", name).explanation


@pytest.mark.parametrize(
    ("source", "blocker", "expected_h"),
    [
        (Source("X 1", 342, -7), "too near the Sun until 2025-03-1", (200, 280)),
        (Source("X 1", 30, 10), "below the elevation limit until 2025-03-01 19:", (11, 30)),
        (Source("X 1", 160, 37), "above the elevation limit until 2025-03-01 09:", (1, 30)),
    ],
)
def test_what_the_sky_forbids_is_given_with_its_end(make_rig, source, blocker, expected_h):
    rig = make_rig((*POLAR, source))
    rig.run(60)
    answer = why(rig, "x1")
    assert any(blocker in sentence for sentence in answer.blockers), answer.blockers
    assert expected_h[0] < (answer.next_expected - MARCH) / HOUR < expected_h[1]


def test_a_source_that_lost_the_last_decision_names_the_winner(make_rig):
    rig = make_rig(BUSY)
    rig.run(60)
    winner, loser = rig.snapshot.decision.scores[:2]
    region = next(r for r in rig.programme.plan.regions if r.name == loser.region)
    answers = [why(rig, BUSY[index].name).blockers for index in region.members]
    outscored, reason = next(each for each in answers if "outscored" in each[0])
    assert outscored.endswith(f"outscored by {winner.region}")
    assert reason.startswith(f"{loser.region}: ")
    assert "source" in reason


def test_a_region_that_was_not_among_those_scored_says_what_it_has_due(make_rig):
    rig = make_rig(BUSY)
    rig.run(60)
    decisions, loser = rig.core.observer.decisions, rig.snapshot.decision.scores[1].region
    decisions.latest = replace(decisions.latest, scores=decisions.latest.scores[:1])
    members = why(rig, loser).members
    reasons = [reason for name in members for reason in why(rig, name).blockers]
    assert any(each.startswith(f"{loser}: {len(members)} of its sources have") for each in reasons)


def test_a_queued_source_is_expected_soon_and_a_measured_one_is_not_due(rig):
    rig.measure(2)
    rig.run(1)
    queued, done = why(rig, rig.core.observer.visit.tour[-1].name), why(rig, rig.measured[0])
    assert not queued.blockers
    assert rig.time < queued.next_expected < rig.time + HOUR
    assert done.due == done.last_measured + 3 * DAY
    assert "not due until" in done.blockers[0]


def test_operators_orders_and_hopeless_places_are_named(make_rig):
    rig = make_rig((*POLAR, Source("south", 10, -60)))
    rig.order(Pause(reason="painting"))
    rig.run(60)
    rig.order(Disable(source="P2", reason="confused"))
    assert why(rig, "P2").blockers == (
        "Paused by operator until resumed: painting",
        "It was disabled by operator: confused",
    )
    assert why(rig, "P2").next_expected is why(rig, "south").next_expected is None
    assert "no region" in why(rig, "south").blockers[1]


def test_a_near_miss_gets_suggestions(rig):
    reply = explain(rig.core.parts, rig.now, "q", "PP13")
    assert not reply.accepted
    assert "P13" in reply.suggestions


def test_a_region_and_a_circle_have_answers_of_their_own(rig):
    rig.measure(2)
    rig.run(1)
    region = why(rig, rig.programme.plan.regions[0].name.lower())
    assert sorted(region.members) == sorted(source.name for source in POLAR)
    assert region.blockers == (
        "It is being observed, with 12 sources to go",
        "Of its 14 sources, 12 are due and 14 are within reach",
    )
    rig.order(Observe(source="IC 1", ra_deg=150, dec_deg=86, radius_deg=1))
    circle = why(rig, "ic1")
    assert circle.members == tuple(view.source for view in rig.snapshot.opportunities)
    assert circle.next_expected == pytest.approx(rig.time, abs=180)
