"""What `dispatcher doctor` hears on the bus. It publishes nothing."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from dispatcher.bus.client import LoginError, NoBrokerError, connection
from dispatcher.bus.link import Dropped, Link
from dispatcher.errors import DispatcherError
from dispatcher.install.verdict import Verdict
from dispatcher.protocol.dish import Status
from dispatcher.protocol.views import Snapshot
from dispatcher.settings import Settings
from dispatcher.text.iso import span

_LONGEST_WAIT_S = 10.0
_SNAPSHOT_WAIT_S = 2.0  # a running daemon publishes one every second


@dataclass
class Heard:
    failure: DispatcherError | None = None
    status: Status | None = None
    skew_s: float = 0.0
    snapshot: Snapshot | None = None
    dropped: Dropped | None = None


async def listen(settings: Settings) -> Heard:
    heard = Heard()
    try:
        async with Link(settings.bus, "doctor", [Status, Snapshot]) as link:
            await connection(link)
            with suppress(TimeoutError):
                await _gather(link, heard, _patience_s(settings))
    except DispatcherError as error:
        heard.failure = error
    return heard


def _patience_s(settings: Settings) -> float:
    return min(settings.supervision.status_timeout_s, _LONGEST_WAIT_S)


async def _gather(link: Link, heard: Heard, patience_s: float) -> None:
    began = asyncio.get_running_loop().time()
    async with asyncio.timeout(patience_s) as patience:
        while not (heard.status and heard.snapshot):
            match await link.receive():
                case Status() as status:
                    heard.status, heard.skew_s = status, status.time - time.time()
                    patience.reschedule(began + min(patience_s, _SNAPSHOT_WAIT_S))
                case Snapshot() as snapshot:
                    heard.snapshot = snapshot
                case Dropped() as dropped if dropped.topic.endswith("/status"):
                    heard.dropped = dropped


def bus_verdicts(settings: Settings, heard: Heard, *, synthetic: bool) -> Iterator[Verdict]:
    bus = settings.bus
    if heard.failure:
        yield Verdict("FAIL", "broker", str(heard.failure), _cure(heard.failure))
        yield Verdict("skip", "controller", "it can only be heard through the broker")
        return
    login = f"as {bus.username}" if bus.username else "anonymously"
    yield Verdict("ok", "broker", f"{bus.host}:{bus.port}, {login}{', over TLS' * bus.tls}")
    yield _controller(settings, heard, synthetic)
    if heard.snapshot is None:
        yield Verdict("ok", "daemon", "not running")
    elif alarms := [alarm.message for alarm in heard.snapshot.alarms]:
        cure = "`dispatcher status` says more, and docs/reference/events.md explains each alarm"
        yield Verdict("warn", "daemon", "\n".join(alarms), cure)
    else:
        yield Verdict("ok", "daemon", heard.snapshot.detail)


def _cure(failure: DispatcherError) -> str:
    if isinstance(failure, LoginError):
        return "run this as a user who can read the password, and check the broker's password file"
    if isinstance(failure, NoBrokerError):
        return "start it (systemctl start mosquitto), or correct host, port and tls under [bus]"
    return "correct the settings under [bus], or the files that they name"


def _controller(settings: Settings, heard: Heard, synthetic: bool) -> Verdict:
    status = heard.status
    if status is None and heard.dropped:
        found = f"its status is unusable ({heard.dropped.reason}): {heard.dropped.detail}"
        return Verdict("FAIL", "controller", found, "`dispatcher check-controller` tests a bridge")
    if status is None:
        found = f"nothing on {settings.bus.prefix}/status in {_patience_s(settings):g} s"
        cure = "start the bridge, and check that it has this bus.prefix and may write there"
        return Verdict("FAIL", "controller", found, cure)
    found = f"{status.state} at azimuth {status.az_deg:.1f}°, elevation {status.el_deg:.1f}°"
    if status.simulator_speed is not None:
        return Verdict("ok", "controller", f"a simulator, for `run --simulated-time`; {found}")
    if synthetic:
        found = "it is a real dish, and the list is synthetic"
        return Verdict("FAIL", "controller", found, "set catalog.path to a real list")
    if status.state == "fault":
        found += f": {status.detail}" if status.detail else ""
        return Verdict("FAIL", "controller", found, "clear the fault at the control system")
    if not settings.weather.station:
        if status.weather is None:
            return Verdict("ok", "controller", found)
        found += "; it reports the wind, yet weather.station is false"
        return Verdict(
            "warn", "controller", found, "set it true, so that a dead station is noticed"
        )
    cure = "restore the weather station's feed to the bridge"
    if status.weather is None:
        cure += ", or set weather.station = false if there is none"
        return Verdict("FAIL", "controller", "it has no wind reading", cure)
    if (age_s := status.time - status.weather.time) > settings.weather.stale_s:
        return Verdict("FAIL", "controller", f"its wind reading is {span(age_s)} old", cure)
    return Verdict("ok", "controller", found)
