import asyncio

import pytest
from typer.testing import CliRunner

from dispatcher.alerts.follow_up import follow_up
from dispatcher.alerts.formats import read_notice
from dispatcher.cli.app import app
from dispatcher.protocol.operator import Cancel, Observe
from dispatcher.settings import Settings
from dispatcher.sky.geometry import separation_deg
from dispatcher.text.iso import iso
from dispatcher.units import DAY, HOUR
from tests.support.notices import flare_json, flare_voevent, track_json, track_voevent
from tests.support.skies import MARCH, POLAR

LABEL = "IceCube 140000_77"


def give(data, **rules):
    return asyncio.run(follow_up(read_notice(data), Settings(alerts=rules), "alerts"))


def on(source, **changes):
    return {"ra": source.ra_deg, "dec": source.dec_deg, "ra_dec_error": 0.01} | changes


def revision(number, source, **changes):
    return track_json(alert_type="update", record_number=number, **on(source, **changes))


def asked_for(rig):
    return {view.source for view in rig.snapshot.opportunities}


def test_a_track_has_the_sources_in_its_circle_measured_daily_for_a_week(dispatcher):
    give(track_json(dec=86, ra_dec_error=1.5))
    inside = {s.name for s in POLAR if separation_deg(s.ra_deg, s.dec_deg, 150, 86) <= 1.5}
    assert asked_for(dispatcher) == inside
    assert 1 < len(inside) < len(POLAR)
    for view in dispatcher.snapshot.opportunities:
        assert (view.label, view.every_days) == (LABEL, 1)
        assert view.expires == pytest.approx(MARCH + 7 * DAY)
    dispatcher.run_until(lambda: inside <= set(dispatcher.measured), HOUR)


def test_a_revision_moves_the_request_and_an_earlier_one_cannot_move_it_back(dispatcher):
    give(track_json(**on(POLAR[0])))
    give(revision(2, POLAR[2]))
    assert "a later notice has come" in give(revision(1, POLAR[1]))
    assert asked_for(dispatcher) == {POLAR[2].name}
    assert "is cancelled: its error radius of 9°" in give(revision(3, POLAR[2], ra_dec_error=9))
    assert not asked_for(dispatcher)


@pytest.mark.parametrize("comes_first", [False, True])
def test_a_retracted_track_stays_cancelled_through_a_restart(dispatcher, comes_first):
    if not comes_first:
        give(track_json())
    assert ("changes nothing" if comes_first else "is cancelled") in give(
        track_voevent(Rev=1, Retraction="true")
    )
    dispatcher.kill()
    dispatcher.start()
    dispatcher.run(60)
    for late in (track_voevent(), track_voevent(Rev=1)):
        assert "changes nothing" in give(late)
    assert not asked_for(dispatcher)


def test_a_repeat_does_nothing_in_either_form_even_after_an_operator_cancels(dispatcher):
    give(track_json())
    assert "it is a repeat" in give(track_voevent())
    dispatcher.order(Cancel(what=LABEL))
    assert "it is a repeat" in give(track_json())
    assert not asked_for(dispatcher)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"alert_tense": "test"}, "it is a test"),
        ({"p_astro": 0.2}, "signalness of 0.2 is below 0.3"),
        ({"ra_dec_error": 3.5}, "radius of 3.5° is above 3°"),
        ({"trigger_time": iso(MARCH - 3.1 * DAY)}, "stale"),
        ({"dec": -60}, "was refused"),
    ],
)
def test_a_notice_that_is_not_followed_up_says_why(dispatcher, changes, reason):
    assert reason in give(track_json(**changes))
    assert not asked_for(dispatcher)


def test_a_flare_finds_its_listed_source_and_a_later_one_renews_the_request(dispatcher):
    give(flare_json(**on(POLAR[3], ra_dec_error=0, observation_stop=iso(MARCH - DAY))))
    give(flare_json(**on(POLAR[3], ra_dec_error=0)))
    (view,) = dispatcher.snapshot.opportunities
    assert (view.source, view.expires) == (POLAR[3].name, pytest.approx(MARCH + 7 * DAY))
    assert "is cancelled" in give(flare_voevent(Retraction="true"))


def test_alerts_together_keep_within_the_daily_cap(dispatcher):
    dispatcher.order(Observe(source=POLAR[9].name, cadence_days=0.1))  # not an alert's time
    rules = {"daily_cap_hours": 1, "cadence_days": 0.5}
    said = [give(track_json(id=f"1_{n}", **on(POLAR[n])), **rules) for n in range(4)]
    alerts = [
        view for view in dispatcher.snapshot.opportunities if view.label.startswith("IceCube")
    ]
    daily_s = sum(2 * view.pass_s for view in alerts)
    assert daily_s <= HOUR < daily_s + 2 * alerts[0].pass_s
    assert "daily cap" in said[-1]
    give(revision(1, POLAR[5], id="1_0"), **rules)  # it is not charged twice
    assert POLAR[5].name in asked_for(dispatcher)


def test_one_notice_is_taken_by_hand(dispatcher, tmp_path):
    (tmp_path / "notice").write_bytes(track_voevent())
    done = CliRunner().invoke(app, ["alerts", "--file", str(tmp_path / "notice")])
    assert done.exit_code == 0
    assert LABEL in done.stdout
    assert asked_for(dispatcher) == {LABEL}
