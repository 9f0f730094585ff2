"""The two clocks that the daemon can run on."""

import time
from collections import deque

from dispatcher.core.moment import Moment
from dispatcher.protocol.dish import Status

_WINDOW_S = 3.0
_LEAST_SAMPLES = 3
_BOOTS_KEPT = 100


class Clock:
    """This machine's."""

    is_set = True

    def now(self) -> Moment:
        return Moment(time.time(), time.monotonic())

    def follow(self, status: Status) -> None:
        """A real controller's time is checked against ours, never adopted."""


class SimulatorClock(Clock):
    """A simulator's, run on at its speed between statuses."""

    def __init__(self) -> None:
        self.is_set = False
        self._speed = 1.0
        self._real_origin, self._steady_origin = time.monotonic(), 0.0
        self._samples: deque[tuple[float, str, float]] = deque(maxlen=200)
        self._sequences: dict[str, int] = {}
        self._boot_id: str | None = None
        self._offset_s = time.time()

    def now(self) -> Moment:
        steady = self._steady_origin + (time.monotonic() - self._real_origin) * self._speed
        return Moment(steady + self._offset_s, steady, self._speed)

    def follow(self, status: Status) -> None:
        if status.sequence <= self._sequences.get(status.boot_id, -1):
            return  # a replay tells an old time
        self._sequences[status.boot_id] = status.sequence
        if len(self._sequences) > _BOOTS_KEPT:
            del self._sequences[next(iter(self._sequences))]
        steady, real, samples = self.now().steady, time.monotonic(), self._samples
        if status.simulator_speed and status.simulator_speed != self._speed:
            self._real_origin, self._steady_origin = real, steady
            self._speed = status.simulator_speed
            self._boot_id = None
            samples.clear()
        samples.append((real, status.boot_id, status.time - steady))
        while len(samples) > _LEAST_SAMPLES and samples[0][0] < real - _WINDOW_S:
            samples.popleft()
        # The least delayed status tells the time best; but one alone may be a stray.
        offsets_s = sorted(offset_s for _, _, offset_s in samples)
        offset_s = offsets_s[-2 if len(offsets_s) >= _LEAST_SAMPLES else -1]
        if status.boot_id != self._boot_id and {boot for _, boot, _ in samples} == {status.boot_id}:
            self._boot_id, self._offset_s = status.boot_id, offset_s  # only a restart goes back
        self._offset_s = max(self._offset_s, offset_s)
        self.is_set = True
