"""One dispatcher to a bus: the one that started first keeps it."""

import math
import time
import uuid

from dispatcher.errors import AlreadyRunningError
from dispatcher.protocol.views import Snapshot

HEARTBEAT_S = 1.0
_LISTEN_S = 1.4 * HEARTBEAT_S
_DEADLOCK_S = 5 * HEARTBEAT_S


class Claim:
    """This run's claim to the bus. Every dispatcher's snapshots are its heartbeat."""

    def __init__(self) -> None:
        self.instance = uuid.uuid4().hex[:12]
        self._started = time.monotonic()
        self._connected = math.inf
        self._other: tuple[str, float] | None = None

    @property
    def uptime_s(self) -> float:
        return time.monotonic() - self._started

    @property
    def is_settled(self) -> bool:
        """Whether it has listened for long enough to have heard an elder."""
        return time.monotonic() - self._connected >= _LISTEN_S

    def connected(self) -> None:
        self._connected = min(self._connected, time.monotonic())

    def contest(self, other: Snapshot) -> None:
        """Raise if this is the one to stand down. Between twins, the ids decide."""
        if other.instance == self.instance:
            return
        if self._other is None or self._other[0] != other.instance:
            self._other = other.instance, time.monotonic()
        deadlocked = time.monotonic() - self._other[1] > _DEADLOCK_S
        if other.uptime_s > self.uptime_s or (deadlocked and other.instance < self.instance):
            raise AlreadyRunningError(
                f"another dispatcher ({other.instance}) is already on this bus; standing down"
            )
