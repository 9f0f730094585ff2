"""Timing a dish that something else commands, from its statuses alone."""

import math

from dispatcher.core.commanding.timings import Timings
from dispatcher.protocol.dish import Status
from dispatcher.settings.timing import ScanKind

_LONGEST_GAP_S = 30.0  # between two statuses, for a change between them to be timed


class StatusTimer:
    """It needs a controller that reports `slewing` and `scanning` for another's commands too.

    A status does not say what kind a scan is, so its length decides between flux and pointing.
    """

    def __init__(self) -> None:
        self._last: Status | None = None
        self._began: Status | None = None
        """The first status of the present slew or scan, if its beginning was seen."""

    def hear(self, status: Status, timings: Timings) -> None:
        last, self._last, began = self._last, status, self._began
        if last is None or not 0 <= status.time - last.time <= _LONGEST_GAP_S:
            self._began = None
            return
        if _activity(status) == _activity(last):
            return
        self._began = status
        if began is None or status.state not in ("idle", "slewing", "scanning"):
            return
        took_s = status.time - began.time
        if began.state == "slewing" and status.state == "scanning":
            timings.add_slew(status.az_deg - began.az_deg, status.el_deg - began.el_deg, took_s)
        elif began.state == "scanning" and took_s > 0:
            between_s = math.sqrt(timings.configured.flux_s * timings.configured.pointing_s)
            is_longer = timings.configured.pointing_s > timings.configured.flux_s
            kind: ScanKind = "pointing" if (took_s > between_s) == is_longer else "flux"
            timings.add_scan(kind, took_s)


def _activity(status: Status) -> object:
    return status.boot_id, status.state, status.command and status.command.id
