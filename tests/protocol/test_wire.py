import json
from contextlib import suppress

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.protocol.dish import Abort, Ack, Command, OnSource, Result, Status, Weather
from dispatcher.protocol.event import Event
from dispatcher.protocol.operator import AskWhy, Observe, Pause, Query, Request
from dispatcher.protocol.schemas import schema
from dispatcher.protocol.topics import NAMES
from dispatcher.protocol.views import Reply, Snapshot
from dispatcher.protocol.wire import MAX_BYTES, WireError, decode, encode
from tests.support.dish import command

ids = st.text("abcXYZ019._:-", min_size=1, max_size=64)
names = st.text(min_size=1, max_size=30)
times = st.integers(0, 7_000_000_000_000).map(lambda ms: ms / 1000)
azimuths = st.floats(-720, 720)
results = st.builds(
    lambda id, start, length_s, az_deg, outcome, detail: Result(
        id=id,
        outcome=outcome,
        on_source=None if outcome == "refused" else OnSource(time=start, az_deg=az_deg),
        end=start + length_s,
        detail=detail,
    ),
    ids,
    st.integers(0, 7_000_000_000),
    st.integers(0, 1000),
    azimuths,
    st.sampled_from(["ok", "failed", "interrupted", "refused"]),
    names,
)
snapshots = st.builds(
    Snapshot, time=times, instance=ids, uptime_s=times, state=st.just("idle"), detail=names
)
messages = st.one_of(
    st.builds(command, ids, source=names, dec_deg=st.floats(-90, 90), start_by=times),
    st.builds(Abort, id=ids),
    st.builds(Ack, id=ids),
    results,
    st.builds(
        Status,
        time=times,
        boot_id=ids,
        sequence=st.integers(0, 2**63),
        az_deg=azimuths,
        el_deg=st.floats(0, 90),
        weather=st.none() | st.builds(Weather, time=times, wind_mps=st.floats(0, 99)),
        results=st.lists(results, max_size=3),
    ),
    st.builds(
        Request,
        id=ids,
        by=names,
        order=st.builds(Pause, until=times) | st.builds(Observe, source=names),
    ),
    st.builds(Query, id=ids, question=st.builds(AskWhy, source=names)),
    st.builds(Reply, id=ids, message=names, snapshot=snapshots),
    snapshots,
    st.builds(Event, time=times, data=st.dictionaries(names, names | st.integers(), max_size=3)),
)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=30),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(names, inner, max_size=3),
    max_leaves=5,
)
VALIDATORS = {kind: jsonschema.Draft202012Validator(schema(kind)) for kind in NAMES}


def altered(**changes):
    return json.dumps(json.loads(encode(command())) | changes).encode()


@given(messages)
def test_a_message_reads_back_the_same_and_fits_its_schema(message):
    payload = encode(message)
    assert decode(type(message), payload) == message
    VALIDATORS[type(message)].validate(json.loads(payload))


@given(
    st.sampled_from(list(NAMES)), st.binary() | json_values.map(lambda v: json.dumps(v).encode())
)
def test_noise_is_refused_in_printable_words(kind, payload):
    with pytest.raises(WireError) as refusal:
        decode(kind, payload)
    assert str(refusal.value).isprintable()


@given(messages, st.data())
def test_a_message_cut_short_is_malformed(message, data):
    payload = encode(message)
    with pytest.raises(WireError, match="malformed"):
        decode(type(message), payload[: data.draw(st.integers(0, len(payload) - 1))])


@given(messages, json_values, st.data())
def test_whatever_is_accepted_after_tampering_fits_the_schema(message, value, data):
    fields, kind = json.loads(encode(message)), type(message)
    for name in data.draw(st.permutations(sorted(fields))):
        tampered = fields | {name: value}
        with suppress(WireError):
            decode(kind, json.dumps(tampered).encode())
            VALIDATORS[kind].validate(tampered)


@pytest.mark.parametrize(
    ("payload", "reason", "named"),
    [
        (b"", "malformed", "not JSON"),
        (b"[1]", "malformed", "not an object"),
        (b"[" * 100_000, "malformed", "not JSON"),
        (altered().decode().encode("utf-16"), "malformed", "UTF-8"),
        (b'{"id": "c1"}', "malformed", "version"),
        (altered(version=True), "malformed", "version"),
        (altered(version="1"), "malformed", "version"),
        (altered(ra_deg="5"), "malformed", "ra_deg"),
        (altered(dec_deg=91), "malformed", "dec_deg"),
        (altered(id="c1\n"), "malformed", "id"),
        (altered(source="\ud800"), "malformed", ""),
        (altered(start_by=1.8e9), "malformed", "ISO 8601"),
        (altered(start_by="2027-03-01T00:00:00"), "malformed", "zone"),
        (altered(start_by="0001-01-01T00:00:00+23:00"), "malformed", "start_by"),
        (altered(ra_deg=float("nan")), "non-finite", "NaN"),
        (altered(unknown=[float("-inf")]), "non-finite", "Infinity"),
        (altered().replace(b"65.2", b"1e999"), "non-finite", "1e999"),
        (altered(duration_s=10**400), "non-finite", "duration_s"),
        (altered(version=2, ra_deg="east"), "unknown-version", "not 2"),
        (altered(padding=" " * MAX_BYTES), "oversized", "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_flaw_is_named(payload, reason, named):
    with pytest.raises(WireError) as refusal:
        decode(Command, payload)
    assert refusal.value.reason == reason
    assert named in refusal.value.detail


def test_unknown_fields_whole_numbers_and_other_zones_are_accepted():
    payload = altered(colour="red", wrap_az_deg=90, start_by="2025-03-01T01:00:00-08:00")
    assert decode(Command, payload) == command()
