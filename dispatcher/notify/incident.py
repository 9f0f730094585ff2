"""Which changes deserve a message. This reads no clock and sends nothing.

An incident runs from the message that observing has stopped to the one that it has resumed. In
between, people hear only of new causes, and are reminded until they acknowledge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from dispatcher.notify.causes import Cause
from dispatcher.notify.notification import Notification
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.next_steps import BROKER_UNREACHABLE, NEXT_STEPS
from dispatcher.protocol.views import Snapshot
from dispatcher.settings.notify import NotifySettings
from dispatcher.text.iso import clock_time, span
from dispatcher.text.plain import listed, printable


@dataclass
class _Followed:
    """A cause through all its comings and goings, so that a flapping one counts as one."""

    cause: Cause
    since: float
    seen_at: float
    lasted_s: float = 0.0
    is_reported: bool = False
    is_acknowledged: bool = False


class Incident:
    def __init__(self, settings: NotifySettings, now: float) -> None:
        self._settings = settings
        self._followed: dict[str, _Followed] = {}
        self._reviewed_at = self._last_trouble_at = now
        self._since: float | None = None
        self._kinds: list[str] = []
        """The causes that were reported in this incident, or else in the last one."""
        self._is_flapping = False
        self._remind_at = math.inf
        self._resumed_at = -math.inf

    def review(
        self, causes: Sequence[Cause], snapshot: Snapshot | None, now: float
    ) -> Notification | None:
        """Call this often, with whatever stands now, and the live snapshot if there is one."""
        standing = self._follow(causes, now)
        if not standing:
            wait_s = self._settings.flap_s if self._is_flapping else self._settings.settle_s
            is_settled = now - self._last_trouble_at >= wait_s
            return self._resume(snapshot, now) if snapshot and is_settled else None
        self._last_trouble_at = now
        due = [f for f in standing if f.lasted_s >= f.cause.delay_s and not f.cause.is_excused]
        if new := [f for f in due if not f.is_reported]:
            return self._report(new, now)
        waiting = [f for f in due if not f.is_acknowledged]
        if waiting and now >= self._remind_at:
            self._remind_at = now + self._settings.remind_s
            return Notification("reminder", "Observing is still stopped", _account(waiting))
        return None

    def acknowledge(self, only: str | None = None) -> list[str]:
        """End the reminders of one kind, or of all that has been reported. Returns the kinds."""
        kinds = [k for k, f in self._followed.items() if f.is_reported and only in (None, k)]
        for kind in kinds:
            self._followed[kind].is_acknowledged = True
        return kinds

    def _follow(self, causes: Sequence[Cause], now: float) -> list[_Followed]:
        elapsed_s, self._reviewed_at = now - self._reviewed_at, now
        standing = {cause.kind: cause for cause in causes}
        for kind, cause in standing.items():
            followed = self._followed.setdefault(kind, _Followed(cause, cause.since, now))
            if followed.seen_at < now and not cause.is_excused:
                followed.lasted_s += elapsed_s
            followed.cause, followed.seen_at = cause, now
            followed.is_acknowledged |= cause.acknowledged_by is not None
        for kind, followed in list(self._followed.items()):
            kept_s = self._settings.flap_s if followed.is_reported else self._settings.settle_s
            if now - followed.seen_at > kept_s:
                del self._followed[kind]
        return [self._followed[kind] for kind in standing]

    def _report(self, new: list[_Followed], now: float) -> Notification | None:
        kinds = [followed.cause.kind for followed in new]
        for followed in new:
            followed.is_reported = True
        self._remind_at = now + self._settings.remind_s
        title, note = "Observing has stopped", ""
        if self._since is None:
            is_soon = now - self._resumed_at < self._settings.flap_s
            self._is_flapping = is_soon and not set(kinds).isdisjoint(self._kinds)
            self._since, self._kinds = min(followed.since for followed in new), kinds
            if self._is_flapping:
                calm = span(self._settings.flap_s)
                title += " again"
                note = f"\nIt comes and goes, so its end is told only after {calm} without it."
        elif kinds == [Kind.OBSERVING_STALLED.label]:
            return None  # it outlasts the cause that was reported, until the first good scan
        else:
            self._kinds += [kind for kind in kinds if kind not in self._kinds]
            title = "Observing is stopped for another cause"
        if all(followed.is_acknowledged for followed in new):
            return None
        return Notification("stop", title, _account(new) + note)

    def _resume(self, snapshot: Snapshot, now: float) -> Notification | None:
        if self._since is None:
            return None
        since, self._since, self._resumed_at = self._since, None, now
        self._followed.clear()
        is_free = snapshot.state in ("observing", "idle")
        return Notification(
            "resume",
            "Observing has resumed" if is_free else "The fault is over",
            f"The stop that began at {clock_time(since)} ({listed(self._kinds)}) is over.\n"
            f"At {clock_time(snapshot.time)}: {printable(snapshot.detail)}",
        )


def _account(causes: Sequence[_Followed]) -> str:
    lines = []
    for followed in causes:
        kind, message = followed.cause.kind, printable(followed.cause.message)
        lines.append(f"{message} ({kind}, since {clock_time(followed.since)}).")
        lines.append(f"Next step: {NEXT_STEPS[kind]}")
    has_broker = all(followed.cause.kind != BROKER_UNREACHABLE for followed in causes)
    command = "dispatcher acknowledge" if has_broker else "systemctl kill -s USR1 dispatcher-notify"
    return "\n".join([*lines, f"To end the reminders, run `{command}`."])
