"""What an operator may ask of the dispatcher, and its replies."""

from typing import Annotated, Literal

from pydantic import Field

from dispatcher.protocol.base import Declination, Id, Instant, Message, Name, Remark, RightAscension

Days = Annotated[float, Field(gt=0, le=3660)]


class Pause(Message):
    """Stop after the present scan, until resumed or until an end given one way or the other."""

    action: Literal["pause"] = "pause"
    now: bool = False
    """Abort the present scan too."""
    reason: Remark = ""
    until: Instant | None = None
    for_days: Days | None = None


class Resume(Message):
    """End a pause, and any maintenance window that is open."""

    action: Literal["resume"] = "resume"


class Maintenance(Message):
    """Keep the dish free between two times. The request's id names the window."""

    action: Literal["maintenance"] = "maintenance"
    start: Instant
    end: Instant
    reason: Remark = ""
    every_days: Days | None = None
    """Repeat it this often, at the same time by the site's clocks, until it is cancelled."""


class Cancel(Message):
    """Withdraw a maintenance window by its id, or a target of opportunity by its id or name."""

    action: Literal["cancel"] = "cancel"
    what: Name


class Disable(Message):
    """Neither measure nor point on a source until it is enabled."""

    action: Literal["disable"] = "disable"
    source: Name
    reason: Remark = ""


class Enable(Message):
    """Undo a disable, and forget the source's failures."""

    action: Literal["enable"] = "enable"
    source: Name


class Observe(Message):
    """Measure a listed source, a new name at its ICRS position, or the sources in a circle."""

    action: Literal["observe"] = "observe"
    source: Name
    ra_deg: RightAscension | None = None
    dec_deg: Declination | None = None
    flux_jy: float | None = Field(None, ge=0)
    expires_days: Days = 2.0
    """Without `until`, the request lapses this long after its `start`, or after it is made."""
    cadence_days: Days | None = None
    """Measure it this often until the request lapses, and not just once."""
    start: Instant | None = None
    """Measure it as soon after this as can be, with the pointing done beforehand."""
    until: Instant | None = None
    """The measurement must have ended by then."""
    now: bool = False
    """Abort the present scan for it."""
    radius_deg: float | None = Field(None, gt=0, le=30)
    """Measure every listed source this near the position, or the position if there is none."""
    most_s: float | None = Field(None, gt=0)
    """Refuse it if measuring its sources once would take more of the dish's time than this."""


class Reject(Message):
    """Void a source's latest measurement, the one made at a time, or all in a span of time."""

    action: Literal["reject"] = "reject"
    source: Name | None = None
    """It may be left out with a span, to void the measurements of every source."""
    at: Instant | None = None
    """A time during the scan, or within five minutes of it."""
    start: Instant | None = None
    until: Instant | None = None
    """The span runs to the present if this is left out."""
    reason: Remark = ""


class Reload(Message):
    """Read the settings and the source list again. The reply comes when they are checked."""

    action: Literal["reload"] = "reload"
    from_scratch: bool = False
    """Group the sources afresh. Otherwise the regions change only where the list has."""


class Acknowledge(Message):
    """Say that someone is seeing to the alarms that stand, which ends the reminders of them."""

    action: Literal["acknowledge"] = "acknowledge"
    kind: Name | None = None
    """Only the alarms of this kind."""


class AskStatus(Message):
    action: Literal["status"] = "status"


class AskWhy(Message):
    action: Literal["why"] = "why"
    source: Name


class AskForecast(Message):
    action: Literal["forecast"] = "forecast"
    hours: float = Field(12.0, gt=0, le=96)


Order = (
    Pause
    | Resume
    | Maintenance
    | Cancel
    | Disable
    | Enable
    | Observe
    | Reject
    | Reload
    | Acknowledge
)
Question = AskStatus | AskWhy | AskForecast


class Request(Message):
    """An order that changes what the dispatcher does. It is recorded before it is answered."""

    id: Id
    """Unique. A repeat is answered again, but not carried out again."""
    by: Name
    """Who asks."""
    order: Order = Field(discriminator="action")


class Query(Message):
    """A question, which changes nothing, and which a viewer may therefore ask."""

    id: Id
    question: Question = Field(discriminator="action")
