"""Whatever was public in release 1.0 keeps working. A later release may add, and never removes."""

import json
import sys

import jsonschema
import pytest

from dispatcher import api
from tests.promises import surfaces
from tests.promises.internals import MESSAGES, decode, encode
from tests.promises.surfaces import RELEASE, broken, promised
from tests.promises.upgrade import listening, run, upgrade
from tests.support.mosquitto import Mosquitto
from tests.support.processes import Process, wait_for

# What a 1.0 bridge, script or viewer has to parse.
READ_BY_OTHERS = ("command", "abort", "reply", "snapshot", "event")


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    return upgrade(tmp_path_factory.mktemp("upgrade"))


def test_a_broken_promise_is_noticed():
    promise = {"kept": [{"a": 1}], "changed": 1, "lost": 1}
    today = {"kept": [{"a": 1, "b": 2}], "changed": 2, "new": 1}
    assert list(broken(promise, today)) == ["/changed was 1 and is 2", "/lost is gone"]


def test_commands_keep_their_flags_and_require_no_more():
    promise, today = promised("commands"), surfaces.commands()
    required = {name: set(usage.pop("required")) for name, usage in promise.items()}
    assert not list(broken(promise, today))
    assert all(set(today[name]["required"]) <= required[name] for name in promise)


def test_settings_keep_their_names_and_defaults():
    promise = promised("settings")
    del promise["schedule"]["regions"]  # the best way to divide the sky is the default
    assert not list(broken(promise, surfaces.settings()))


@pytest.mark.parametrize(
    ("table", "key", "values"),
    [
        ("schedule", "policy", ["south-first", "lookahead", "fixed-cycle"]),
        ("schedule", "regions", ["healpix", "fitted"]),
        ("timing", "profile", ["ovro40m", "paper2014"]),
    ],
)
def test_settings_keep_their_choices(tmp_path, table, key, values):
    for value in values:
        (tmp_path / "site.toml").write_text(f'[{table}]\n{key} = "{value}"\n')
        assert api.load_settings(tmp_path / "site.toml").model_dump()[table][key] == value


def test_event_kinds_keep_their_names_and_levels():
    assert not list(broken(promised("event_kinds"), surfaces.event_kinds()))


def test_python_names_keep_their_parameters_and_require_no_more():
    promise, today = promised("python_names"), surfaces.python_names()
    assert not list(broken(promise, today))
    for name, parameters in promise.items():
        assert {key for key, each in today[name].items() if each["required"]} <= set(parameters)
    assert issubclass(api.DispatcherError, Exception)


@pytest.mark.parametrize("topic", promised("messages"))
def test_recorded_messages_are_read_whole(topic):
    kind = MESSAGES[topic.removeprefix("ovro40m/")]
    for payload in promised("messages")[topic]:
        again = json.loads(encode(decode(kind, json.dumps(payload).encode())))
        assert not list(broken(payload, again))


def _enumerations(node, definitions, where=""):
    """The values that each enumerated field of a schema may take."""
    if "$ref" in node:
        node = definitions[node["$ref"].rpartition("/")[2]]
    found = {where: sorted(node["enum"])} if "enum" in node else {}
    for name, field in node.get("properties", {}).items():
        found |= _enumerations(field, definitions, f"{where}.{name}")
    for part in [*node.get("anyOf", ()), *filter(None, [node.get("items")])]:
        found |= _enumerations(part, definitions, where)
    return found


@pytest.mark.parametrize("name", [*READ_BY_OTHERS, "result", "status"])
def test_no_enumeration_gains_or_loses_a_value(name):
    both = promised("schemas")[name], surfaces.schemas()[name]
    assert not list(broken(*(_enumerations(each, each.get("$defs")) for each in both)))


@pytest.mark.parametrize("topic", promised("messages"))
def test_each_topic_carries_what_a_1_0_program_can_read(upgraded, topic):
    validator = jsonschema.Draft202012Validator(promised("schemas")[topic.removeprefix("ovro40m/")])
    assert upgraded.messages[topic]
    for payload in upgraded.messages[topic]:
        validator.validate(payload)


def test_routes_answer_with_the_same_fields(upgraded):
    assert not list(broken(promised("routes"), upgraded.routes))


def test_metrics_keep_their_names_types_and_labels(upgraded):
    assert not list(broken(promised("metrics"), upgraded.metrics))


def test_the_scan_log_keeps_its_columns_and_the_old_scans(upgraded):
    promise = promised("scan_log")["lines"]
    assert [line.split(",")[:6] for line in upgraded.history[: len(promise)]] == [
        line.split(",") for line in promise
    ]


def test_an_old_state_directory_keeps_its_orders(upgraded):
    promise = {
        "state": "paused",
        "pause": {"id": "r105", "by": "operator", "reason": "a bird", "end": None},
        "maintenance": [{"id": "r106", "reason": "grease", "start": "2025-03-11T18:00:00.000Z"}],
        "disabled": ["P1"],
        "opportunities": [{"id": "r107", "source": "flare", "expires": "2025-03-10T08:29:14.175Z"}],
    }
    assert not list(broken(promise, upgraded.status))
    assert "Traceback" not in upgraded.journal


def test_an_old_state_directory_keeps_its_credits_and_back_offs(upgraded):
    assert upgraded.why["P3"]["last_measured"] == "2025-03-01T08:24:45.994Z"
    assert upgraded.why["P2"]["last_measured"] is None
    assert any("fail" in blocker for blocker in upgraded.why["P2"]["blockers"])


def test_an_old_state_directory_keeps_its_events_and_ends_its_command(upgraded):
    old, new = upgraded.events[:16], upgraded.events[16:]
    assert (old[0]["kind"], old[-1]["data"]["request"]) == ("list.loaded", "r107")
    assert old[10]["message"] == "Paused by operator until resumed: a bird"
    assert any(event["data"].get("command") == "run0-7" for event in new)


WITH_QUICK_STATUSES = """
import runpy, sys
from dispatcher.api import Bridge
Bridge.status_period_s = 0.2  # the check waits for a dozen of them
del sys.argv[0]
runpy.run_path(sys.argv[0])
"""


def test_the_example_bridge_of_the_manual_passes_the_check(tmp_path):
    with Mosquitto(tmp_path) as broker, listening(broker) as heard:
        config = tmp_path / "site.toml"
        config.write_text(
            f"[bus]\nport = {broker.port}\n[avoidance]\nsun_deg = 0\nmoon_deg = 0\n"
            "[timing]\nflux_s = 1\n[supervision]\nack_timeout_s = 60\n"
        )
        program = sys.executable, "-c", WITH_QUICK_STATUSES, RELEASE / "bridge.py.txt"
        with Process(tmp_path / "bridge.log", config, program=program) as bridge:
            wait_for(lambda: heard["ovro40m/status"], lambda: bridge.output)
            assert "FAILED" not in run("check-controller", "--config", config, "--move")
            assert bridge.terminate() == 0
    assert "ok" in [result["outcome"] for result in heard["ovro40m/result"]]
