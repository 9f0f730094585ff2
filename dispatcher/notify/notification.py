"""A message to people."""

from typing import Literal, NamedTuple

from dispatcher.protocol.event import Event
from dispatcher.text.iso import clock_time
from dispatcher.text.plain import printable

Occasion = Literal["stop", "reminder", "resume", "news", "summary", "test"]

_NEWS = ("pause", "maintenance", "manual", "weather", "alarm")


class Notification(NamedTuple):
    occasion: Occasion
    title: str
    body: str


def news_of(event: Event) -> Notification | None:
    """For a channel that wakes nobody: every stop and every alarm, as it begins and as it ends."""
    if event.level != "alarm" and event.kind.partition(".")[0] not in _NEWS:
        return None
    body = f"{printable(event.message)} ({clock_time(event.time)})"
    return Notification("news", printable(event.kind), body)
