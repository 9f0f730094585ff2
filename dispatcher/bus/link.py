"""A connection to the broker that looks after itself. No other module imports aiomqtt.

Everything goes at QoS 0 in a clean session. The protocol repeats whatever matters, and a message
that a broker had kept through an outage would be stale by the time it arrived.
"""

import asyncio
import logging
import math
import re
import socket
import ssl
import uuid
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, Self

import aiomqtt
import tenacity

from dispatcher.bus import credentials
from dispatcher.bus.inbox import Inbox
from dispatcher.protocol import wire
from dispatcher.protocol.base import Message
from dispatcher.protocol.topics import topic
from dispatcher.settings.service import BusSettings

_log = logging.getLogger(__name__)
_PACKET_LOG = logging.Logger("mqtt", logging.CRITICAL)  # its failures come back as exceptions

_OUTBOX_MESSAGES = 1024
_READS_PER_TURN = 256
_CONNECT_S = 5.0
_FLUSH_S = 1.0
_LEAST_BACKOFF_S, _MOST_BACKOFF_S = 0.1, 2.0
_BAD_LOGIN_CODES = (134, 135)  # bad user name or password; not authorised
_KEEPALIVE_CODE = 141
_NOTICES = ""  # the inbox's lane for the link's own news, which no topic can share


@dataclass(frozen=True)
class Connected:
    """The link is up and subscribed."""


@dataclass(frozen=True)
class Disconnected:
    """An outage has begun, or has a new cause. Further attempts that fail alike go unreported."""

    reason: str
    bad_login: bool = False


@dataclass(frozen=True)
class Dropped:
    """Something arrived and was thrown away. A flood is reported once, as it begins."""

    topic: str
    reason: wire.Flaw | Literal["retained", "flood"]
    detail: str = ""


class Raw(Message):
    """A payload as it came, on a topic outside the protocol."""

    payload: bytes


Delivery = Message | Connected | Disconnected | Dropped


class _DeniedError(Exception):
    """The broker has refused a subscription."""


class Link:
    """Use as ``async with Link(...) as link``. It connects, and reconnects, in the background."""

    def __init__(
        self, bus: BusSettings, role: str, listen: Iterable[type[Message]], raw: Iterable[str] = ()
    ) -> None:
        self.address = f"{bus.host}:{bus.port}"
        self.connected = False
        self._bus, self._role = bus, role
        self._kinds = {topic(bus.prefix, kind): kind for kind in listen} | dict.fromkeys(raw, Raw)
        self._password = credentials.password(bus)
        self._tls = credentials.tls_context(bus)
        self._inbox: Inbox[Delivery | tuple[str, bytes]] = Inbox()
        self._outbox: deque[tuple[str, bytes]] = deque(maxlen=_OUTBOX_MESSAGES)
        self._has_mail, self._is_flushed = asyncio.Event(), asyncio.Event()
        self._outage: Disconnected | None = None

    async def __aenter__(self) -> Self:
        self._keeper = asyncio.create_task(self._keep_connected())
        return self

    async def __aexit__(self, *_: object) -> None:
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(_FLUSH_S):
                    if self.connected:
                        await self._is_flushed.wait()
        finally:
            self._keeper.cancel()
            await asyncio.wait([self._keeper])

    def send(self, message: Message) -> None:
        """Publish on the present connection, in order, or not at all. This never waits."""
        if not self.connected:
            return
        try:
            payload = wire.encode(message)
            wire.check_size(payload)
        except (ValueError, wire.WireError) as error:
            _log.warning("a %s could not be sent: %s", type(message).__name__, error)
            return
        self._outbox.append((topic(self._bus.prefix, type(message)), payload))
        self._is_flushed.clear()
        self._has_mail.set()

    async def receive(self) -> Delivery:
        """The next message, or news of the link. Nothing is lost if this is cancelled."""
        item = await self._inbox.get()
        if not isinstance(item, tuple):
            return item
        name, payload = item
        if self._kinds[name] is Raw:
            return Raw(payload=payload)
        try:
            return wire.decode(self._kinds[name], payload)
        except wire.WireError as error:
            return Dropped(name, error.reason, error.detail)

    async def _keep_connected(self) -> None:
        while True:
            client: _Client = await tenacity.AsyncRetrying(
                wait=tenacity.wait_exponential(_LEAST_BACKOFF_S, _MOST_BACKOFF_S)
            )(self._connect)
            try:
                await self._converse(client)
            except* Exception as errors:
                self._report_outage(errors.exceptions[0], "lost the broker")
            finally:
                await client.close()
            await asyncio.sleep(_LEAST_BACKOFF_S)

    async def _connect(self) -> "_Client":
        # Each connection has a new client, since a used one would send its backlog.
        client = _Client(
            self._bus.host,
            self._bus.port,
            identifier=f"{self._role}-{uuid.uuid4().hex[:12]}",
            username=self._bus.username,
            password=self._password,
            tls_context=self._tls,
            keepalive=self._bus.keepalive_s,
            clean_session=True,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            queue_type=_queue_into(self._take),
            logger=_PACKET_LOG,
            timeout=math.inf,  # its own timeouts can swallow a cancellation
        )
        try:
            async with asyncio.timeout(_CONNECT_S):
                await client.open(list(self._kinds))
        except BaseException as error:
            client.abandon()
            if isinstance(error, Exception):
                self._report_outage(error, "cannot connect to the broker")
            raise
        return client

    async def _converse(self, client: "_Client") -> None:
        self.connected, self._outage = True, None
        self._inbox.put(_NOTICES, Connected())
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._publish(client))
                await anext(client.messages)  # nothing is queued there: it raises on a loss
        finally:
            self.connected = False
            self._outbox.clear()
            self._is_flushed.set()

    async def _publish(self, client: "_Client") -> None:
        while True:
            while self._outbox:
                batch = list(self._outbox)
                self._outbox.clear()
                await client.publish_all(batch)
            self._is_flushed.set()
            self._has_mail.clear()
            await self._has_mail.wait()

    def _take(self, message: aiomqtt.Message) -> None:
        """Sort a delivery as it comes off the socket. Decoding waits, so a flood is cheap."""
        name, payload = message.topic.value, message.payload
        if name not in self._kinds:
            return
        item: Dropped | tuple[str, bytes] = name, payload
        if message.retain:
            item = Dropped(name, "retained", "the broker had kept it, so it may be of any age")
        try:
            wire.check_size(payload)
        except wire.WireError as error:
            item = Dropped(name, error.reason, error.detail)
        if self._inbox.put(name, item, len(payload) if isinstance(item, tuple) else 0):
            self._inbox.put(_NOTICES, Dropped(name, "flood", "the oldest are being shed"))

    def _report_outage(self, error: BaseException, what: str) -> None:
        bad_login = isinstance(error, aiomqtt.MqttCodeError) and error.rc in _BAD_LOGIN_CODES
        words = "this login is not authorised" if bad_login else _in_words(error)
        outage = Disconnected(f"{what} at {self.address}: {words}", bad_login)
        # Such causes will not mend themselves, so they matter more than how the outage began.
        is_refusal = bad_login or isinstance(error, _DeniedError) or "certificate" in words
        if self._outage is None or (is_refusal and outage != self._outage):
            self._outage = outage
            self._inbox.put(_NOTICES, outage)


def _in_words(error: BaseException) -> str:
    cause = error.__cause__
    if isinstance(error, TimeoutError) or getattr(cause, "rc", None) == _KEEPALIVE_CODE:
        return "it does not answer"
    if isinstance(cause, aiomqtt.MqttError):
        return "the connection was closed"
    return re.sub(r"\[.*?\] | \(_ssl.*\)", "", str(cause or error))


def _queue_into(take: Callable[[aiomqtt.Message], None]) -> type[asyncio.Queue[aiomqtt.Message]]:
    """aiomqtt's own queue is either unbounded or sheds every topic alike, so go round it."""

    class Funnel(asyncio.Queue[aiomqtt.Message]):
        def put_nowait(self, item: aiomqtt.Message) -> None:
            take(item)

    return Funnel


class _Client(aiomqtt.Client):
    """aiomqtt's client, made to keep up with a flood, and safe to give up on at any moment."""

    _is_abandoned = False
    _deliveries = 0

    async def open(self, topics: list[str]) -> None:
        await self.__aenter__()
        if sock := self._client.socket():
            self._loop.add_reader(sock.fileno(), self._drain)
        if topics:
            codes: Any = await self.subscribe([(name, 0) for name in topics])
            if denied := [topics[i] for i, code in enumerate(codes) if code.is_failure]:
                raise _DeniedError(f"it does not let this user read {', '.join(denied)}")

    async def publish_all(self, batch: list[tuple[str, bytes]]) -> None:
        """Waiting for each in turn would send only one message in every few turns of the loop."""
        for name, payload in batch[:-1]:
            self._client.publish(name, payload)
        await self.publish(*batch[-1])

    async def close(self) -> None:
        try:
            with suppress(Exception):
                async with asyncio.timeout(_FLUSH_S):
                    await self.__aexit__(None, None, None)
        finally:
            self.abandon()

    def abandon(self) -> None:
        """Left alone, a connection that timed out may yet complete, and then live for ever."""
        self._is_abandoned = True
        self._client.on_connect = self._client.on_disconnect = None
        if self._disconnected.done() and not self._disconnected.cancelled():
            self._disconnected.exception()  # or asyncio logs it as never retrieved
        self._disconnected.cancel()
        self._hang_up()

    def _hang_up(self) -> None:
        if isinstance(sock := self._client.socket(), socket.socket):
            with suppress(OSError):
                sock.shutdown(socket.SHUT_RDWR)  # the reader then sees the end, and tidies up

    def _drain(self) -> None:
        """aiomqtt reads one message a turn, so a flood would wait in the socket, unsorted."""
        limit = self._deliveries + _READS_PER_TURN
        try:
            while True:
                before = self._deliveries
                self._client.loop_read()
                sock = self._client.socket()
                is_buffered = isinstance(sock, ssl.SSLSocket) and sock.pending()
                if not is_buffered and not before < self._deliveries < limit:
                    return
        except Exception as error:
            if not self._disconnected.done():
                self._disconnected.set_exception(error)

    def _on_message(self, client: Any, userdata: Any, message: Any) -> None:
        self._deliveries += 1
        super()._on_message(client, userdata, message)

    def _client_connect(self) -> None:
        super()._client_connect()  # in a thread, which no cancellation reaches
        if self._is_abandoned:
            self._hang_up()

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        """As aiomqtt's, but the socket may have closed by the time the loop gets to it."""

        def write() -> None:
            try:
                client.loop_write()
            except OSError:
                self._hang_up()

        def register() -> None:
            if sock.fileno() >= 0:
                self._loop.add_writer(sock.fileno(), write)

        self._loop.call_soon_threadsafe(register)
