"""Single decisions: what every policy must do, and how the plain rule chooses."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatcher.sky.ephemeris import Position
from dispatcher.sky.mount import Approach
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR
from tests.support.schedules import advised, measured, programme_of, situation, toured
from tests.support.skies import C286, MARCH, POLAR, cluster

POLICIES = pytest.mark.parametrize("policy", ["south-first", "lookahead", "fixed-cycle"])
SOUTH = cluster("S", 165, -14, 6)  # on the meridian at MARCH
SET = cluster("W", 20, 10, 4)
SKY = (*SOUTH, *POLAR, *SET, C286)


def decide(sources, policy="south-first", **state):
    return programme_of(sources, policy, "fitted").policy.decide(situation(sources, **state))


def names(sources):
    return {source.name for source in sources}


def test_the_south_goes_first_and_the_pole_fills_the_gaps():
    sky = (*SOUTH, *POLAR)
    assert toured(sky, decide(sky)) == names(SOUTH)
    assert toured(sky, decide(sky, time=MARCH + 6 * HOUR)) == names(POLAR)


def test_age_overrides_the_souths_priority():
    history = measured(SKY, HOUR) | measured(SOUTH, 3 * DAY) | measured(POLAR, 5 * DAY)
    assert toured(SKY, decide(SKY, measured=history)) == names(POLAR)


def test_a_calibrator_that_is_due_outranks_any_target():
    history = measured(SKY, 40 * DAY) | measured([C286], DAY)
    assert toured(SKY, decide(SKY, measured=history)) == {"3C286"}


def test_a_decision_accounts_for_every_region():
    programme = programme_of(SKY, "south-first", "fitted")
    decision = programme.policy.decide(situation(SKY, measured=measured([C286], HOUR)))
    totals_s = [score.total_s for score in decision.scores]
    assert [score.region for score in decision.scores] == [
        programme.region_name(name) for name in ("S0", "P0")
    ]
    assert totals_s == sorted(totals_s)
    released = {"slew", "hour angle", "few sources", "north", "age", "calibrator"}
    assert released <= decision.scores[0].terms_s.keys()
    assert decision.vetoes == {
        programme.region_name("W0"): "outside the limits",
        "3C286": "nothing due",
    }
    assert decision.upcoming[0].region == decision.visit.region == decision.scores[0].region
    assert {expected.region for expected in decision.upcoming} >= set(decision.vetoes)


@POLICIES
def test_a_half_done_region_is_resumed_with_only_what_is_due(policy):
    decision = decide(POLAR, policy, measured=measured(POLAR[:9], HOUR))
    assert toured(POLAR, decision) == names(POLAR[9:])


@POLICIES
@pytest.mark.parametrize("until", [MARCH + 600, math.inf])
def test_a_held_pointing_source_holds_up_none_of_its_neighbours(policy, until):
    first = decide(POLAR, policy).visit
    held = POLAR[first.pointing].name
    decision = decide(POLAR, policy, held={held: until})
    assert decision.visit.pointing == first.stand_ins[0]
    assert toured(POLAR, decision) == names(POLAR) - {held}


def test_a_source_whose_pointing_failed_is_still_measured():
    failed = decide(POLAR).visit.pointing
    decision = decide(POLAR, unfit={POLAR[failed].name: MARCH + HOUR})
    assert failed not in (decision.visit.pointing, *decision.visit.stand_ins)
    assert toured(POLAR, decision) == names(POLAR)


def test_a_faint_stand_in_serves_only_faint_sources():
    bright = {source.name for source in POLAR if source.flux_jy > 0.4}
    decision = decide(POLAR, unfit=dict.fromkeys(bright, MARCH + HOUR))
    assert toured(POLAR, decision) == names(POLAR) - bright


@POLICIES
def test_3c279_by_the_sun_is_skipped_and_its_region_pointed_on_another(policy):
    sky = (
        Source("3C279", 194.046527, -5.789312, 20.0),
        Source("east", 205.5, -5.0, 1.0),
        Source("west", 182.5, -6.0, 0.1),
        Source("north", 194.0, 5.5, 0.1),
    )
    (region,) = programme_of(sky, policy, "fitted").plan.regions
    assert region.pointing_sources == (0, 1)
    decision = decide(sky, policy, time=parse_time("2025-10-08T20:00Z"))
    assert decision.visit.pointing == 1
    assert {"east", "north"} <= toured(sky, decision) <= {"east", "north", "west"}


@POLICIES
def test_a_source_by_the_moon_waits_for_it_to_pass(policy):
    time = parse_time("2025-03-06T03:00Z")
    decision = decide((Source("by the Moon", 60, 24, 1.0),), policy, time=time)
    assert decision.visit is None
    assert time + 12 * HOUR < decision.idle_until < time + 2 * DAY
    assert policy == "fixed-cycle" or set(decision.vetoes.values()) == {"too near the Sun or Moon"}


@POLICIES
def test_with_nothing_ever_to_do_nothing_is_foreseen(policy):
    never_up = decide((Source("south", 0, -60),), policy)
    disabled = decide(POLAR, policy, held=dict.fromkeys(names(POLAR), math.inf))
    assert (never_up.visit, never_up.idle_until) == (None, None)
    assert (disabled.visit, disabled.idle_until) == (None, None)
    assert set(disabled.vetoes.values()) == {"disabled"}


def test_the_wrap_is_one_that_holds_the_whole_tour():
    """(150°, +70°) passes azimuth 335° at 13:04:51. The nearer wrap would run out mid-scan."""
    sky = (Source("north", 150, 70, 1.0),)
    decision = decide(sky, time=parse_time("2025-03-01T12:48Z"))
    assert -30 < decision.visit.wrap_az_deg < -20


@pytest.mark.parametrize("barred", ["held", "unfit"])
def test_a_wait_for_a_hold_ends_with_the_hold(barred):
    decision = decide(POLAR, **{barred: dict.fromkeys(names(POLAR), MARCH + 60)})
    assert (decision.visit, decision.idle_until) == (None, MARCH + 60)


@POLICIES
@given(
    hours=st.floats(0, 24),
    az_deg=st.floats(-89, 335),
    ages_s=st.lists(
        st.sampled_from([0, DAY, 3 * DAY, 4000 * DAY, math.inf]), min_size=7, max_size=7
    ),
    holds_s=st.lists(st.sampled_from([0, 0, 0, 5, DAY, 1e300, math.inf]), min_size=5, max_size=5),
)
@settings(max_examples=25)
def test_any_state_gives_a_visit_that_can_start_or_a_time_to_come(
    policy, hours, az_deg, ages_s, holds_s
):
    programme, now = programme_of(SKY, policy, "fitted"), MARCH + hours * HOUR
    state = situation(
        SKY,
        now,
        Position(az_deg, 45.0),
        measured={source.name: now - ages_s[n % 7] for n, source in enumerate(SKY)},
        held={source.name: now + holds_s[n % 5] for n, source in enumerate(SKY)},
        unfit={source.name: now + holds_s[n // 5] for n, source in enumerate(SKY)},
    )
    decision = advised(programme, state)
    if (visit := decision.visit) is None:
        assert decision.idle_until is None or decision.idle_until > now
        return
    assert state.held_until[[visit.pointing, *visit.tour]].max() <= now
    assert state.unfit_until[visit.pointing] <= now
    assert len(set(visit.tour)) == len(visit.tour) > 0
    approach = programme.mount.approach(
        SKY[visit.pointing], state.position, now, 515.0, wrap_az_deg=visit.wrap_az_deg
    )
    assert isinstance(approach, Approach)
