"""A made-up dispatcher for the console to look at: its snapshots, its history and its replies."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from types import SimpleNamespace
from unittest.mock import patch

from dispatcher.bus import client
from dispatcher.bus.embedded import embedded_broker
from dispatcher.bus.link import Link
from dispatcher.console.feed import Feed
from dispatcher.console.server import serving
from dispatcher.core.effects import Effects
from dispatcher.protocol.event import Event
from dispatcher.protocol.operator import Query, Request
from dispatcher.protocol.scan import Scan
from dispatcher.protocol.views import Explanation, Reply, Snapshot
from dispatcher.readers.settings_file import load_settings
from dispatcher.settings import Settings
from dispatcher.sky.source import Source
from dispatcher.store.writer import writing
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR
from tests.support.processes import PATIENCE_S, patient_clients

NOW = parse_time("2027-03-01T12:00Z")
TOKEN = "a-token+for/tests=0123456789"
MARKUP = '<img src=x onerror="document.title=1">'
SOURCES = (
    Source("3C286", 202.78, 30.51, 3.4, "calibrator"),
    Source("Fresh", 210, 40),
    Source("Late", 100, 10, aliases=("Tardy 1",)),
    Source(MARKUP, 300, 60),
)
SCANS = (
    Scan(NOW - 4 * DAY, NOW - 4 * DAY + 65, "flux", "Late", 180, "ok"),
    Scan(NOW - 4 * HOUR, NOW - 4 * HOUR + 510, "pointing", "3C286", 90, "ok"),
    Scan(NOW - 4 * HOUR + 550, NOW - 4 * HOUR + 615, "flux", "Fresh", 80, "ok"),
)


def event(time, kind, message="", level="info", source=None):
    return Event(time=time, level=level, kind=kind, message=message or kind, source=source)


EVENTS = (
    event(NOW - 4 * HOUR, "region.start"),
    event(NOW - 3.8 * HOUR, "scan.done", "Flux scan of Fresh done", source="Fresh"),
    event(NOW - 3 * HOUR, "weather.stop", "Stopped: wind", "warning"),
    event(NOW - 2 * HOUR, "weather.resume", "Calm again"),
    event(NOW - HOUR, "source.failing", f"{MARKUP} fails", "alarm", MARKUP),
)


def snapshot(**changes):
    settings = Settings()
    score = {"total_s": -50, "terms_s": {"slew": 100, "age": -150, "unused": 0}}
    fields = {
        "time": NOW,
        "instance": "one",
        "uptime_s": 5,
        "state": "observing",
        "detail": "Region R1: flux scan of Fresh",
        "sources": 4,
        "overdue": 1,
        "site": settings.site,
        "limits": settings.mount,
        "weather_limits": settings.weather,
        "calibration": settings.calibration,
        "keep_out_deg": {"sun": 10, "moon": 10},
        "lst_deg": 220,
        "dish": {"name": "dish", "az_deg": -60, "el_deg": 45},
        "dish_state": "scanning",
        "sun": {"name": "Sun", "az_deg": 80, "el_deg": -30},
        "moon": {"name": "Moon", "az_deg": 150, "el_deg": 25},
        "weather": {"time": NOW - 5, "wind_mps": 3.5, "gust_mps": 5},
        "scan": {
            "kind": "flux",
            "source": "Fresh",
            "region": "R1",
            "on_source": True,
            "expected_end": NOW + 40,
        },
        "tour": [{"name": "Late", "az_deg": 305, "el_deg": 50}],
        "timers": {
            "pointing_source": "3C286",
            "pointing_expires": NOW + 1800,
            "diode_expires": NOW - 1,
            "calibrators": {"3C286": NOW - 5 * HOUR, "3C48": None},
        },
        "decision": {
            "time": NOW - 900,
            "rule": "south-first",
            "region": "R1",
            "reason": "2 of its sources are 3 h overdue",
            "runner_up": "R2 would have left 1 more source late",
            "scores": [{"region": "R1", **score}, {"region": "R2", **score}],
            "vetoes": {"nothing due": 3},
        },
        "upcoming": [
            {"region": "R1", "start": NOW - 900, "end": NOW + 900},
            {"region": "R2", "start": NOW + HOUR, "end": NOW + 2 * HOUR},
        ],
        "timings": [
            {"name": "flux_s", "configured": 65.2, "measured": 65.9, "samples": 40},
            {
                "name": "pointing_s",
                "configured": 510,
                "measured": 765,
                "samples": 9,
                "differs": True,
            },
            {"name": "diode_s", "configured": 60, "measured": None, "samples": 1},
        ],
        "counters": {"scans_ok": 7},
    }
    return Snapshot.model_validate(fields | changes)


def busy_snapshot():
    """With an alarm, many standing orders, and a decision of many terms."""
    window = {"by": "day", "reason": "oil", "start": NOW + 28 * HOUR, "end": NOW + 36 * HOUR}
    asked = {"by": "ana", "due": NOW, "expires": NOW + DAY}
    circle = {"id": "c", "label": "IC270301A", "radius_deg": 1.5, **asked}
    terms_s = {f"a long term {number}": 123_456.4 * number for number in range(1, 8)}
    scores = [{"region": f"R0{n}56-17", "total_s": 0, "terms_s": terms_s} for n in range(5)]
    calibrators = {f"NGC702{number}": NOW - HOUR for number in range(7)}
    return snapshot(
        alarms=[{"kind": "weather.stale", "since": NOW, "message": "No wind reading"}],
        maintenance=[
            {"id": "weekly", "every_days": 7, **window},
            *({"id": f"w{number}", **window} for number in range(9)),
        ],
        opportunities=[
            *({"source": name, **circle} for name in ("Fresh", "Late")),
            {"id": "s", "source": "Mrk 421", **asked, "due": NOW + 2 * HOUR},
        ],
        upcoming=[
            {"region": "opportunity", "request": "Mrk 421", "start": NOW + 7200, "end": NOW + 8000},
            {"region": "maintenance", "start": window["start"], "end": window["end"]},
        ],
        decision={"time": NOW, "rule": "lookahead", "region": None, "scores": scores, "vetoes": {}},
        timers=snapshot().timers.model_copy(update={"calibrators": calibrators}),
    )


def southern_snapshot():
    """Of a dish with no weather station, pointing or diode, and another azimuth range."""
    return snapshot(
        site={"name": "Far South", "latitude_deg": -42.8, "longitude_deg": 147.4},
        limits={"az_min_deg": 270, "az_max_deg": 810, "el_min_deg": 10, "south_el_min_deg": 10},
        dish={"name": "dish", "az_deg": 450, "el_deg": 45},
        weather=None,
        weather_limits={"station": False},
        calibration={"pointing": False, "diode": False},
    )


def write_history(directory, sources=SOURCES, scans=SCANS, events=EVENTS):
    """Add to a state directory, in which every source is of the region R1."""
    listing = SimpleNamespace(
        sources=sources,
        cadence_s=[source.cadence_s(Settings()) for source in sources],
        region_name=lambda _: "R1",
    )
    effects = Effects({f"at-{scan.start}": scan for scan in scans}, events=list(events))
    with writing(directory) as writer:
        writer.record(effects, b"{}", listing)
    return directory


@dataclass
class StandIn:
    """Publishes ``snapshot`` unless that is ``None``, and keeps what it is asked."""

    link: Link
    snapshot: Snapshot | None
    asked: list = field(default_factory=list)

    async def publish(self):
        while True:
            if self.snapshot:
                uptime_s = asyncio.get_running_loop().time()
                self.link.send(self.snapshot.model_copy(update={"uptime_s": uptime_s}))
            await asyncio.sleep(0.1)

    async def answer(self):
        while True:
            message = await self.link.receive()
            if isinstance(message, Request | Query):
                self.asked.append(message)
                self.link.send(self._reply(message))

    def _reply(self, message):
        if isinstance(message, Request):
            return Reply(id=message.id, accepted=True, message=f"Done: {message.order.action}")
        name = message.question.source
        members = ("Fresh", "Late") if name == "R1" else ()
        if not members and name not in (source.name for source in SOURCES):
            return Reply(id=message.id, accepted=False, message="No such", suggestions=("Late",))
        explanation = Explanation(
            time=NOW,
            source=name,
            region="R1",
            cadence_days=3,
            last_measured=NOW - 4 * DAY,
            due=NOW - DAY,
            next_expected=None,
            blockers=("It is too near the Sun",),
            members=members,
        )
        return Reply(id=message.id, accepted=True, message="", explanation=explanation)


@asynccontextmanager
async def console(state_dir, token=TOKEN):
    """A console on a broker of its own. Yields its address, and the dispatcher that it hears.

    Its data never go stale, and its questions never time out, however busy the machine is.
    """
    with patch.object(Feed, "stale_after_s", PATIENCE_S), patient_clients():
        async with _console(state_dir, token) as opened:
            yield opened


@asynccontextmanager
async def _console(state_dir, token):
    async with embedded_broker() as port:
        flags = {"bus.port": port, "console.port": 0, "state.directory": state_dir}
        settings = load_settings(None, flags)
        async with (
            Link(settings.bus, "stand-in", [Request, Query]) as link,
            serving(settings, token) as address,
            asyncio.TaskGroup() as tasks,
        ):
            await client.connection(link, PATIENCE_S)
            daemon = StandIn(link, snapshot())
            jobs = [tasks.create_task(job) for job in (daemon.publish(), daemon.answer())]
            try:
                yield address, daemon
            finally:
                for job in jobs:
                    job.cancel()
