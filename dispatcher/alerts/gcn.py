"""GCN's stream of notices, followed without end.

A notice's offset is committed only when the dispatcher has dealt with it, so none is lost. One that
is delivered again is a repeat, and does nothing.
"""

import asyncio
import logging
import re
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from dispatcher.alerts.follow_up import follow_up
from dispatcher.alerts.formats import read_notice
from dispatcher.bus.credentials import systemd_credential
from dispatcher.errors import DispatcherError, InputError
from dispatcher.settings import Settings
from dispatcher.text.plain import printable

_log = logging.getLogger(__name__)

SESSION_S = 10  # after a crash, the next process waits this long for its turn

_POLL_S, _RETRY_S, _COMPLAINT_S = 0.2, 2.0, 3600.0


async def listen(settings: Settings) -> None:
    """Runs until it is cancelled."""
    complaints = _Complaints()
    consumer = _consumer(settings, complaints)
    # librdkafka's calls block. On one thread they stay in order, so the last of them is the close.
    with ThreadPoolExecutor(1) as thread:
        call = partial(asyncio.get_running_loop().run_in_executor, thread)
        try:
            consumer.subscribe(list(settings.alerts.topics))
            _log.info("listening to %s", ", ".join(settings.alerts.topics))
            while True:
                if (message := await call(consumer.poll, _POLL_S)) is None:
                    continue
                if error := message.error():
                    complaints.about_kafka(error)
                else:
                    where = f"notice {message.offset()} of {message.topic()}"
                    await _deal_with(message.value() or b"", where, settings, complaints)
                    consumer.commit(message)
        finally:
            thread.submit(consumer.close)


async def _deal_with(
    data: bytes, where: str, settings: Settings, complaints: "_Complaints"
) -> None:
    try:
        notice = read_notice(data)
    except InputError as error:
        _log.warning("%s was skipped: %s", where, error)
        return
    while notice:
        try:
            _log.info("%s", await follow_up(notice, settings, by="alerts"))
            return
        except InputError:
            raise  # the settings are at fault, and waiting will not mend them
        except DispatcherError as error:
            complaints.make(type(error), f"{notice.label} is waiting: {error}")
            await asyncio.sleep(_RETRY_S)


class _Complaints:
    """A lasting fault is logged once an hour, however often it is met."""

    def __init__(self) -> None:
        self._next: dict[object, float] = {}

    def make(self, cause: object, text: str) -> None:
        if (now := time.monotonic()) >= self._next.get(cause, now):
            self._next[cause] = now + _COMPLAINT_S
            _log.warning("%s", printable(text))

    def about_kafka(self, error: Any) -> None:
        if error.fatal():
            raise DispatcherError(f"the connection to GCN has failed for good: {error.str()}")
        # Its words hold timings, which differ from one attempt to the next.
        self.make(re.sub(r"\d+", "", error.str()), f"GCN: {error.str()}")


def _consumer(settings: Settings, complaints: _Complaints) -> Any:
    try:
        from gcn_kafka import Consumer
    except ImportError:
        raise InputError(
            "listening to GCN needs the optional extra: in the clone, pip install '.[alerts]'"
        ) from None
    alerts = settings.alerts
    config = {
        "group.id": "-".join(filter(None, ("dispatcher", settings.bus.prefix, alerts.client_id))),
        "auto.offset.reset": "earliest",
        "enable.auto.commit": False,
        "session.timeout.ms": SESSION_S * 1000,
        "heartbeat.interval.ms": SESSION_S * 250,
        "max.poll.interval.ms": 86_400_000,  # a notice may wait long for the dispatcher
        "log_level": 0,  # its faults come to the callback
        "error_cb": complaints.about_kafka,
    }
    if alerts.server:
        return Consumer(
            config | {"bootstrap.servers": alerts.server, "security.protocol": "plaintext"}
        )
    if alerts.client_id is None:
        raise InputError("listening to GCN needs alerts.client_id; or give one notice with --file")
    return Consumer(config, client_id=alerts.client_id, client_secret=_secret(settings))


def _secret(settings: Settings) -> str:
    path = settings.alerts.client_secret_file or systemd_credential("gcn-secret")
    if path is None:
        raise InputError("listening to GCN needs alerts.client_secret_file")
    try:
        secret = path.read_text(encoding="utf-8-sig", errors="replace").strip()
    except OSError as error:
        raise InputError(f"cannot read GCN's client secret from {path}: {error.strerror}") from None
    if not secret:
        raise InputError(f"{path} is empty; put GCN's client secret in it")
    return secret
