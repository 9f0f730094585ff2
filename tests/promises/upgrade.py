"""A site that upgrades: the daemon and the console, started on a state directory that 1.0 wrote.

They are met only as a site meets them: by commands, MQTT topics and HTTP.
"""

import json
import re
import sqlite3
from collections import defaultdict
from contextlib import closing, contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.request import ProxyHandler, Request, build_opener

from paho.mqtt.client import CallbackAPIVersion, Client
from prometheus_client.parser import text_string_to_metric_families
from typer.testing import CliRunner

from tests.promises.internals import app
from tests.promises.surfaces import shape
from tests.support.observatory import Observatory
from tests.support.processes import Process, wait_for

DUMP = Path(__file__).parents[1] / "store" / "formats" / "1.sql"
RESTART = "2025-03-01T08:30:00Z"  # under a minute after the dump's last event
TOKEN = "a-token-for-the-promises"

ORDERS = (
    ("pause", "--now", "--reason", "a check", "--for", "2h"),
    ("maintenance", "2025-04-01T10:00Z", "--for", "4h", "--reason", "paint"),
    ("observe", "new", "--ra", "10:00:00", "--dec", "+85:00:00", "--every", "6h"),
    ("cancel", "new"),
    ("disable", "P4", "--reason", "confused"),
    ("enable", "P4"),
    ("reload",),
    ("resume",),
    ("forecast", "--hours", "1"),
)
WEB_ORDERS = {
    "pause": {"by": "operator", "reason": "a check", "duration": "1h", "now": False},
    "observe": {"source": "web", "ra": "10:00:00", "dec": "+85", "expires": "1d", "every": "6h"},
    "resume": {},
}


def run(*arguments):
    """What a command prints, if it succeeds."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@contextmanager
def listening(broker):
    """Every payload on the bus, by topic."""
    heard, subscribed = defaultdict(list), []
    client = Client(CallbackAPIVersion.VERSION2)
    client.on_message = lambda _, __, got: heard[got.topic].append(json.loads(got.payload))
    client.on_subscribe = lambda *_: subscribed.append(True)
    client.connect("127.0.0.1", broker.port)
    client.subscribe("#")
    client.loop_start()
    try:
        wait_for(lambda: subscribed, "the subscription")
        yield heard
    finally:
        client.disconnect()
        client.loop_stop()


def upgrade(directory):
    """Open the old state, give every order, observe a little, and return all that was seen."""
    seen = SimpleNamespace()
    with Observatory(directory, directory / "list.csv") as site, listening(site.broker) as heard:
        _restore(site)
        bus, state = ("--broker", site.broker.address), ("--state-dir", site.state)
        site.start_daemon()
        site.await_ready()
        console = site.enter_context(_console(site))
        pace = "--start", RESTART, "--speed", 1
        with Process(directory / "dish.log", "sim-controller", *bus, *pace):
            site.logs("scan.(interrupted|refused|failed)")
            seen.status = json.loads(run("status", "--json", *bus))
            seen.why = {name: json.loads(run("why", name, "--json", *bus)) for name in ("P2", "P3")}
            seen.history = run("history", *state).splitlines()
            events = run("events", "--json", "--limit", 999, *state)
            seen.events = [json.loads(line) for line in events.splitlines()]
            run("resume", *bus)
            site.wait_for(lambda: heard["ovro40m/ack"], "a command")
            _browse(console, seen)
            for order in ORDERS:
                run(*order, *bus)
            site.wait_for(lambda: heard["ovro40m/result"], "a result")
            assert site.daemon.terminate() == 0
        seen.journal = site.journal
    seen.messages = dict(heard)
    return seen


def _restore(site):
    site.state.mkdir()
    with closing(sqlite3.connect(site.state / "dispatcher.sqlite")) as database:
        database.executescript(DUMP.read_text())
        rows = database.execute("SELECT name, ra_deg, dec_deg, flux_jy FROM sources").fetchall()
    lines = [",".join(map(str, row)) for row in [("name", "ra_deg", "dec_deg", "flux_jy"), *rows]]
    site.catalog.write_text("\n".join(lines) + "\n")
    (site.directory / "token").write_text(TOKEN)
    site.configure(f'[console]\ntoken_file = "{site.directory / "token"}"\n')
    site.configure("[weather]\ncalm_wait_s = 0\n")


def _console(site):
    places = "--broker", site.broker.address, "--state-dir", site.state, "--port", 0
    return Process(site.directory / "console.log", "console", "--config", site.config, *places)


def _browse(console, seen):
    address = wait_for(lambda: re.search(r"(http://\S+)/\s", console.output), "the console")[1]

    def fetch(route, form=None):
        body = None if form is None else json.dumps(form).encode()
        request = Request(address + route, body, {"Authorization": f"Bearer {TOKEN}"})
        try:
            with build_opener(ProxyHandler({})).open(request) as answer:
                return answer.read().decode()
        except OSError:  # the console has not heard the daemon yet
            return None

    def answer(route, form=None):
        return wait_for(lambda: fetch(route, form), route)

    wait_for(lambda: json.loads(answer("/api/live"))["snapshot"], "a snapshot")
    seen.routes = {"GET /": "<html" in answer("/")}
    for route in ("/healthz", "/api/history", "/api/live", "/api/why?source=P3"):
        found = json.loads(answer(route))
        found.pop("snapshot", None)  # its schema is held with the messages
        found.get("explanation", {}).pop("next_expected", None)  # often unknown
        seen.routes[f"GET {route}"] = shape(found)
    for action, form in WEB_ORDERS.items():
        reply = json.loads(answer(f"/api/{action}", form))
        seen.routes[f"POST /api/{action}"] = {"accepted": reply["accepted"]}
    text = wait_for(lambda: "dispatcher_up 1" in (text := answer("/metrics")) and text, "metrics")
    seen.metrics = {
        family.name: {
            "type": family.type,
            "series": {
                " ".join([s.name, *map("=".join, s.labels.items())]): 1 for s in family.samples
            },
        }
        for family in text_string_to_metric_families(text)
    }
