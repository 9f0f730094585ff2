"""Whether the controller takes the cable wrap that it is told to."""

from dataclasses import dataclass

from dispatcher.core.log import Log
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.observing import MountLimits
from dispatcher.sky.limits import nearest_wrap_deg

_KEPT = 5
_ENOUGH = 2


@dataclass
class Wraps:
    log: Log
    obeyed: list[bool]
    """For the last few commands that asked for another wrap than the nearest."""

    @property
    def is_ignored(self) -> bool:
        return self.obeyed.count(False) >= _ENOUGH

    @property
    def is_trusted(self) -> bool:
        return len(self.obeyed) >= _ENOUGH and all(self.obeyed)

    def add(self, limits: MountLimits, from_deg: float, told_deg: float, taken_deg: float) -> None:
        if abs(nearest_wrap_deg(limits, told_deg, from_deg) - told_deg) < 180 or self.is_ignored:
            return
        self.obeyed = [*self.obeyed, abs(taken_deg - told_deg) < 180][-_KEPT:]
        if self.is_ignored:
            message = "The controller chooses its own cable wrap, so the nearest is expected of it"
            self.log.note(Kind.WRAP_IGNORED, message)
