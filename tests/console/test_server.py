import asyncio
import re
import socket
from contextlib import asynccontextmanager
from pathlib import Path

import aiohttp
import pytest
import yaml
from aiohttp.test_utils import TestClient, TestServer
from prometheus_client.parser import text_string_to_metric_families

from dispatcher.console import routes
from dispatcher.console.access import read_token
from dispatcher.console.feed import Feed
from dispatcher.console.server import application, serving
from dispatcher.errors import DispatcherError, InputError
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.readers.settings_file import load_settings
from dispatcher.settings.service import ConsoleSettings
from dispatcher.units import HOUR
from tests.support.seat import NOW, TOKEN, console, snapshot, write_history

SIGNED = {"Authorization": f"Bearer {TOKEN}"}
ALARM = {"kind": "store.failed", "since": NOW, "message": "The disk is full"}


@asynccontextmanager
async def connected(state_dir, token=TOKEN):
    async with (
        console(state_dir, token) as (address, daemon),
        aiohttp.ClientSession(address.partition("#")[0]) as web,
    ):
        while (await web.get("/healthz")).status != 200:  # noqa: ASYNC110
            await asyncio.sleep(0.02)
        yield web, daemon


@pytest.fixture
async def offline(tmp_path):
    """The routes with no bus, and a feed whose clock the test turns."""
    now = [0.0]
    feed = Feed(lambda: now[0])
    app = application(load_settings(None, {"state.directory": tmp_path}), feed, TOKEN)
    async with TestClient(TestServer(app)) as web:
        yield web, feed, now


async def samples(web):
    families = text_string_to_metric_families(await (await web.get("/metrics")).text())
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


async def test_an_order_is_parsed_signed_and_answered(tmp_path):
    form = {"by": "night", "source": "GRB", "ra": "12:30:00", "dec": "-00:30", "every": "12h"}
    async with connected(tmp_path) as (web, daemon):
        reply = await (await web.post("/api/observe", json=form, headers=SIGNED)).json()
    [request] = daemon.asked
    assert reply["message"] == "Done: observe"
    assert request.by == "night@127.0.0.1 (web)"
    order = request.order
    assert (order.ra_deg, order.dec_deg, order.cadence_days) == (187.5, -0.5, 0.5)


async def test_each_form_becomes_its_order_with_times_in_the_zone_that_it_names(tmp_path):
    span = {"start": "2027-03-01T04:00", "until": "2027-03-01T05:00", "zone": "America/Los_Angeles"}
    forms = [
        ("observe", {"source": "A", **span}, {"start": NOW, "until": NOW + HOUR}),
        ("observe", {"source": "A", "ra": "1h", "dec": "2", "radius": "1.5"}, {"radius_deg": 1.5}),
        ("observe", {"source": "A", "now": "on"}, {"now": True}),
        ("maintenance", {"every": "7d", **span}, {"start": NOW, "every_days": 7}),
        ("reject", {"source": "A", "at": "2027-03-01T12:00"}, {"source": "A", "at": NOW}),
        ("reject", span, {"source": None, "start": NOW, "until": NOW + HOUR}),
        ("cancel", {"what": "w1"}, {"what": "w1"}),
        ("acknowledge", {"kind": "bus.down"}, {"kind": "bus.down"}),
    ]
    async with connected(tmp_path) as (web, daemon):
        for action, form, fields in forms:
            await web.post(f"/api/{action}", json=form | {"by": "ana"}, headers=SIGNED)
            request = daemon.asked.pop()
            assert request.by == "ana@127.0.0.1 (web)"
            assert request.order.model_dump().items() >= (fields | {"action": action}).items()


async def test_no_refused_order_reaches_the_dispatcher(tmp_path):
    refused = [
        (401, {}, "{}"),
        (401, {"Authorization": "Bearer wröng"}, "{}"),
        (403, SIGNED | {"Origin": "http://elsewhere.example"}, "{}"),
        (403, SIGNED | {"Origin": "null"}, "{}"),
        (403, SIGNED | {"Sec-Fetch-Site": "same-site"}, "{}"),
        (421, SIGNED | {"Host": "rebound.example"}, "{}"),
        (400, SIGNED, "{"),
        (400, SIGNED, '{"duration": "soon"}'),
        (400, SIGNED, f'{{"reason": "{"x" * 1001}"}}'),
        (400, SIGNED, '{"until": "2027-02-30T08:00"}'),
        (400, SIGNED, '{"until": "2027-03-01T08:00", "zone": "../../Mars"}'),
        (413, SIGNED, " " * 100_000),
    ]
    async with connected(tmp_path) as (web, daemon):
        for status, headers, body in refused:
            assert (await web.post("/api/pause", data=body, headers=headers)).status == status
        assert (await web.post("/api/reload", data="{}", headers=SIGNED)).status == 404
    assert daemon.asked == []


async def test_without_a_token_it_shows_and_answers_but_takes_no_order(tmp_path):
    async with connected(tmp_path, token=None) as (web, _):
        assert (await (await web.get("/api/live")).json())["controls"] is False
        assert (await (await web.get("/api/why?source=Late")).json())["accepted"]
        forged = {"Authorization": "Bearer None"}
        assert (await web.post("/api/resume", json={}, headers=forged)).status == 403


async def test_a_crowd_of_browsers_costs_the_dispatcher_only_a_few_questions(tmp_path, monkeypatch):
    monkeypatch.setattr(routes, "QUESTIONS_WAITING", 2)
    async with connected(write_history(tmp_path)) as (web, daemon):
        looks = [web.get(route) for route in ("/api/live", "/api/history", "/metrics") * 20]
        assert {response.status for response in await asyncio.gather(*looks)} == {200}
        assert daemon.asked == []
        answers = await asyncio.gather(*(web.get("/api/why?source=Late") for _ in range(30)))
    statuses = [response.status for response in answers]
    assert set(statuses) == {200, 429}
    assert len(daemon.asked) == statuses.count(200)


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8040", 200),
        ("[::1]:8040", 200),
        ("192.0.2.7", 200),
        ("127.0.0.1.rebound.example", 421),
        ("localhost.rebound.example:8040", 421),
        ("[bad", 421),
    ],
)
async def test_it_answers_only_to_its_own_names(offline, host, status):
    web, *_ = offline
    for route in ("/", "/api/live", "/metrics"):
        assert (await web.get(route, headers={"Host": host})).status == status


async def test_the_page_may_load_nothing_from_outside_and_cannot_be_framed(offline):
    web, *_ = offline
    policy = (await web.get("/")).headers["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy


async def test_health_needs_a_fresh_snapshot_and_no_alarm_that_stops_observing(offline):
    web, feed, now = offline
    assert (await web.get("/healthz")).status == 503
    feed.hear(snapshot(state="weather"))
    assert (await web.get("/healthz")).status == 200
    feed.hear(snapshot(state="fault", alarms=[ALARM]))
    response = await web.get("/healthz")
    assert (response.status, (await response.json())["alarms"]) == (503, ["store.failed"])
    for kind in (kind for kind in Kind if kind.level == "alarm"):
        alarm = ALARM | {"kind": kind.label, "acknowledged_by": "ana"}
        feed.hear(snapshot(state="weather", alarms=[alarm]))
        response = await web.get("/healthz")
        assert response.status == (503 if kind.stops_observing else 200)
        assert ((await response.json())["detail"] == ALARM["message"]) == kind.stops_observing
    feed.hear(snapshot())
    now[0] += 4
    assert (await web.get("/healthz")).status == 503
    assert (await web.post("/api/resume", json={}, headers=SIGNED)).status == 503


async def test_metrics_follow_the_snapshot_and_are_withheld_once_stale(offline):
    web, feed, now = offline
    feed.hear(snapshot(alarms=[ALARM]))
    found = await samples(web)
    assert found["dispatcher_state", "observing"] == found["dispatcher_alarms", "store.failed"] == 1
    assert found["dispatcher_state", "fault"] == found["dispatcher_alarms", "bus.down"] == 0
    assert found["dispatcher_calibrator_age_seconds", "3C286"] == 5 * HOUR
    assert found["dispatcher_scans_total", "ok"] == 7
    now[0] += 60
    assert await samples(web) == {("dispatcher_up",): 0, ("dispatcher_snapshot_age_seconds",): 60}


async def test_the_alert_rules_and_the_manual_name_only_real_metrics(offline):
    web, feed, _ = offline
    timing = {"name": "flux_s", "configured": 65, "measured": 80, "samples": 9}
    feed.hear(snapshot(timings=[timing]))
    assert (await samples(web))["dispatcher_timing_measured", "flux_s"] == 80
    served = {name for name, *_ in await samples(web)}
    root = Path(__file__).parents[2]
    [group] = yaml.safe_load((root / "config/alerts.yml").read_text())["groups"]
    used = re.findall(r"dispatcher_\w+", " ".join(rule["expr"] for rule in group["rules"]))
    assert used
    assert set(used) <= served
    assert (
        set(re.findall(r"dispatcher_\w+", (root / "docs/reference/console.md").read_text()))
        == served
    )


async def test_the_weather_limits_are_the_daemons_and_not_the_consoles(offline):
    web, feed, _ = offline
    feed.hear(snapshot(weather_limits={"stow_wind_mps": 6, "calm_wind_mps": 5}))
    assert (await (await web.get("/api/live")).json())["weather_rules"]["stow_wind_mps"] == 6


async def test_without_pointings_a_change_of_region_begins_a_visit(offline, tmp_path):
    web, feed, _ = offline
    names = enumerate(["Fresh", "Late", "Unlisted"])
    write_history(
        tmp_path, scans=[Scan(NOW + n, NOW + n + 1, "flux", s, 0, "ok") for n, s in names]
    )
    feed.hear(snapshot())
    visits = (await (await web.get("/api/history")).json())["visits"]
    assert [(v["region"], v["end"] - v["start"]) for v in visits] == [("R1", 2), ("Unlisted", 1)]


async def test_the_history_gives_ages_visits_and_stops(offline, tmp_path):
    web, feed, _ = offline
    write_history(tmp_path)
    feed.hear(snapshot())
    past = await (await web.get("/api/history")).json()
    assert past["stops"] == [{"cause": "weather", "start": NOW - 3 * HOUR, "end": NOW - 2 * HOUR}]
    assert past["visits"] == [
        {"region": "R1", "start": NOW - 4 * HOUR, "end": NOW - 4 * HOUR + 615}
    ]
    assert [s["name"] for s in past["sources"] if s["measured_at"]] == ["Fresh", "Late"]
    assert len((await (await web.get("/api/live")).json())["events"]) == 5


@pytest.mark.parametrize("content", [None, b"not a database" * 100])
async def test_a_missing_or_damaged_history_is_said_to_be(offline, tmp_path, content):
    web, *_ = offline
    if content:
        (tmp_path / "dispatcher.sqlite").write_bytes(content)
    past = await (await web.get("/api/history")).json()
    assert past["sources"] == []
    assert str(tmp_path) in past["problem"]


async def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        settings = load_settings(None, {"console.port": port, "bus.port": port})
        with pytest.raises(DispatcherError, match=f"127.0.0.1:{port}: Address already in use"):
            async with serving(settings, None):
                pass


def test_the_token_comes_from_the_settings_file_or_else_from_systemd(tmp_path, monkeypatch):
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    assert read_token(ConsoleSettings()) is None
    (tmp_path / "console-token").write_text("from-systemd-0123456789\n")
    assert read_token(ConsoleSettings()) == "from-systemd-0123456789"
    (tmp_path / "own").write_text(f"\ufeff{TOKEN}\r\n")
    assert read_token(ConsoleSettings(token_file=tmp_path / "own")) == TOKEN


@pytest.mark.parametrize("text", [None, "", "hunter2", "long enough but with spaces"])
def test_a_missing_or_weak_token_is_refused_without_being_shown(tmp_path, text):
    path = tmp_path / "token"
    if text is not None:
        path.write_text(text)
    with pytest.raises(InputError, match=re.escape(str(path))) as refusal:
        read_token(ConsoleSettings(token_file=path))
    assert not text or text not in str(refusal.value).replace(str(path), "")
