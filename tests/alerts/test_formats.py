import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.alerts.formats import read_notice, read_notice_file
from dispatcher.errors import InputError
from dispatcher.text.names import name_key
from tests.support.notices import flare_json, flare_voevent, track_json, track_voevent
from tests.support.real_data import DATA, needs_real_data
from tests.support.skies import MARCH


def facts(notice):
    return name_key(notice.label), notice.revision, notice.time, notice.ra_deg, notice.dec_deg


def test_both_forms_of_a_notice_say_the_same():
    tracks = [read_notice(data) for data in (track_json(), track_voevent())]
    flares = [read_notice(data) for data in (flare_json(), flare_voevent())]
    assert set(map(facts, tracks)) == {("icecube14000077", 0, MARCH, 150, 80)}
    assert {(track.radius_deg, track.signalness) for track in tracks} == {(1, 0.6)}
    assert set(map(facts, flares)) == {("latoq999", 0, MARCH, 150, 80)}


def test_an_ellipse_is_covered_by_its_major_axis():
    assert read_notice(track_json(ra_dec_error=[1.5, 0.5, 90])).radius_deg == 1.5


@pytest.mark.parametrize(
    "data",
    [
        track_json(alert_tense="injection"),
        track_voevent("test"),
        track_voevent(InternalTest="true"),
    ],
)
def test_a_test_is_known(data):
    assert read_notice(data).is_test


@pytest.mark.parametrize(
    "data",
    [track_json(alert_type="retraction", ra=None, dec=None), track_voevent(Retraction="true")],
)
def test_a_retraction_is_known(data):
    assert read_notice(data).is_retraction


@pytest.mark.parametrize(
    "data",
    [
        flare_json(instrument="GBM"),
        track_json(alert_topology="Shower"),
        track_voevent(Packet_Type=61),
        b'{"$schema": "https://gcn.example/heartbeat.schema.json"}',
    ],
)
def test_other_notices_are_passed_over(data):
    assert read_notice(data) is None


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "neither JSON nor"),
        (b"{}", "no mission"),
        (track_json()[:-9], "not valid JSON"),
        (b'{"a":' * 100_000, "not valid JSON"),
        (track_voevent()[:-9], "not valid XML"),
        (b'<!DOCTYPE x [<!ENTITY a "b">]><VOEvent/>', "entities"),
        (b"<html/>", "not a VOEvent"),
        (track_json(dec=91), "dec_deg is '91'"),
        (track_json(ra=float("nan")), "finite"),
        (track_json(ra=True), "ra_deg"),
        (track_json(ra_dec_error=None), "no error radius"),
        (track_json(trigger_time="soon"), "'soon' is not a date"),
        (flare_json(event_name="a\x1b[2J"), "invisible"),
        (track_json(remark="x" * 1_000_000), "limit of 1 MB"),
    ],
    ids=range(14),
)
def test_a_malformed_notice_is_refused_in_one_line(data, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_notice(data)
    assert str(caught.value).isprintable()


values = st.sampled_from([None, True, -1, 1e400, 10**400, "", "1", "x", [], [[2]], {}, {"a": 1}])


@given(st.dictionaries(st.sampled_from(sorted(json.loads(track_json()))), values, max_size=2))
def test_no_value_gets_past_as_anything_but_a_sound_notice_or_a_refusal(changes):
    try:
        notice = read_notice(track_json(**changes))
    except InputError:
        return
    assert (
        notice is None or notice.is_test or (abs(notice.dec_deg) <= 90 and notice.radius_deg >= 0)
    )


@needs_real_data
def test_gcns_own_samples():
    notices = [read_notice_file(path) for path in sorted((DATA / "alerts").iterdir())]
    assert [(n.label, n.revision, n.ra_deg, n.radius_deg, n.signalness) for n in notices] == [
        ("IceCube 134191_17593623", 0, 143.4519, 0.9201, 0.8283),
        ("IceCube 134191_17593623", 1, 142.9499, 1.2199, 0.8283),
        ("LAT OQ 334", 0, 215.62657, None, None),
        ("IceCube 137840_57034692", 0, 345.82, 0.5, 0.34064),
    ]
