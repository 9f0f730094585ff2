"""The page's dialog, as it was filled in, and the order that it means."""

from typing import Annotated

from pydantic import BaseModel, Field

from dispatcher.errors import InputError
from dispatcher.protocol import order_parsing
from dispatcher.protocol.operator import Acknowledge, Cancel, Order, Resume
from dispatcher.text.iso import iso
from dispatcher.text.plain import quoted
from dispatcher.text.times import instant, zone_named

ACTIONS = ("pause", "resume", "observe", "maintenance", "cancel", "reject", "acknowledge")


class Form(BaseModel):
    """Every field is text as it was typed, and is parsed as the command line's is."""

    by: Annotated[str, Field(max_length=80)] = "console"
    reason: str = ""
    now: bool = False
    source: str | None = None
    ra: str | None = None
    dec: str | None = None
    radius: str | None = None
    duration: str | None = None
    expires: str | None = None
    every: str | None = None
    at: str | None = None
    start: str | None = None
    until: str | None = None
    zone: str = "UTC"
    """Of those three times, unless they state their own."""
    what: str = ""
    kind: str | None = None

    def order(self, action: str) -> Order:
        at, start, until = map(self._in_utc, (self.at, self.start, self.until))
        match action:
            case "pause":
                return order_parsing.pause(self.now, self.reason, self.duration, until)
            case "observe":
                target = self.source or "", self.ra, self.dec, self.expires, self.every
                return order_parsing.observe(
                    *target, start=start, until=until, now=self.now, radius=self.radius
                )
            case "maintenance":
                return order_parsing.maintenance(
                    start or "", until, self.duration, self.reason, self.every
                )
            case "cancel":
                return Cancel(what=self.what)
            case "reject":
                return order_parsing.reject(self.source, at, self.reason, since=start, until=until)
            case "acknowledge":
                return Acknowledge(kind=self.kind)
        return Resume()

    def _in_utc(self, text: str | None) -> str | None:
        zone = zone_named(self.zone)
        if zone is None:
            raise InputError(f"{quoted(self.zone)} is not a time zone")
        try:
            return None if text is None else iso(instant(text, zone))
        except ValueError as error:
            raise InputError(f"{quoted(text or '')} {error}") from None
