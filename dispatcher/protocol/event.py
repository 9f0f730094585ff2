"""A line of the event log."""

from typing import Literal

from pydantic import Field

from dispatcher.protocol.base import Instant, Message

Level = Literal["info", "warning", "alarm"]


class Event(Message):
    """Something that happened, and why."""

    time: Instant
    level: Level
    kind: str
    """A stable name, such as `scan.done`."""
    message: str
    """A sentence for people; its wording may change."""
    source: str | None = None
    data: dict[str, object] = Field(default_factory=dict)
