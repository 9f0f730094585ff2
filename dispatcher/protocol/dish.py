"""The conversation between the dispatcher and the dish's controller."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from dispatcher.protocol.base import Declination, Id, Instant, Message, Name, Remark, RightAscension
from dispatcher.settings.timing import ScanKind

MountAzimuth = Annotated[float, Field(ge=-720, le=1080)]
DishState = Literal["idle", "slewing", "scanning", "stowed", "manual", "fault"]
Outcome = Literal["ok", "interrupted", "failed", "refused"]
Cause = Literal["late", "unsafe", "busy", "stowed", "manual", "fault", "restarted", "aborted"]


class Command(Message):
    """Slew to a source and make one scan."""

    id: Id
    """Never used for another command. A repeat is answered again, but not run again."""
    boot_id: Id
    """The run of the controller that this is meant for. Any other refuses it."""
    kind: ScanKind
    source: Name
    ra_deg: RightAscension
    """ICRS."""
    dec_deg: Declination
    """ICRS."""
    wrap_az_deg: MountAzimuth
    """Use the cable wrap on which the source's mount azimuth is nearest to this."""
    start_by: Instant
    """Be on source by this time, or do not scan at all."""
    duration_s: float = Field(gt=0, le=86400)
    """The configured time on source. It does not follow what the dispatcher measures."""


class Abort(Message):
    """End a command now. One that has not arrived yet is refused, and so never runs."""

    id: Id
    """The command's."""


class Ack(Message):
    """The controller has taken a command in hand."""

    id: Id
    """The command's."""


class OnSource(Message):
    """The start of a scan."""

    time: Instant
    az_deg: MountAzimuth
    """The mount's azimuth, wrap included."""


class Result(Message):
    """How a command ended. Each command has exactly one, though it may be sent many times."""

    id: Id
    """The command's."""
    outcome: Outcome
    """`refused` means that the dish did not move for it. Only `ok` earns credit."""
    end: Instant
    on_source: OnSource | None = None
    """Absent if the command ended before the dish was on source."""
    cause: Cause | None = None
    """What stopped it. Absent if it was `ok`, or if the measurement itself failed."""
    detail: Remark = ""
    """Words for the operator."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.outcome == "ok" and self.on_source is None:
            raise ValueError("an ok result needs on_source")
        if self.outcome == "refused" and self.on_source is not None:
            raise ValueError("a refused command was never on source")
        if self.on_source is not None and self.on_source.time > self.end:
            raise ValueError("a scan cannot end before it starts")
        return self


class InHand(Message):
    """The command being carried out."""

    id: Id
    on_source: OnSource | None = None
    """Absent during the slew."""


class Weather(Message):
    """The latest reading of the wind."""

    time: Instant
    """When it was read."""
    wind_mps: NonNegativeFloat
    """The mean speed."""
    gust_mps: NonNegativeFloat | None = None


class Status(Message):
    """The controller's whole state, sent every few seconds and at each change."""

    time: Instant
    boot_id: Id
    """New each time the controller starts, and so forgets its commands."""
    sequence: NonNegativeInt
    """Rises with each status of one boot."""
    state: DishState
    az_deg: MountAzimuth
    """Wrap included."""
    el_deg: float = Field(ge=-90, le=180)
    weather: Weather | None = None
    """Absent if there is no reading."""
    last_stowed: Instant | None = None
    """The latest moment at which the state was `stowed`, if it has been in this boot."""
    command: InHand | None = None
    results: tuple[Result, ...] = Field((), max_length=64)
    """The latest results, oldest first, from which a restarted dispatcher catches up."""
    simulator_speed: PositiveFloat | None = None
    """Set by a simulator alone: its seconds to each real one."""
    detail: Remark = ""
    """Words for the operator, such as the reason for a fault."""
