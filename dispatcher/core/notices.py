"""What a driver tells the core, apart from the messages that it passes on."""

from dataclasses import dataclass

from dispatcher.core.programme import Programme
from dispatcher.policy.interface import Advice
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Request


@dataclass(frozen=True)
class Condition:
    """An alarm that only the driver can judge: it holds, or with no problem it does not."""

    kind: Kind
    problem: str | None


@dataclass(frozen=True)
class Remark:
    """Something for the event log."""

    kind: Kind
    message: str


@dataclass(frozen=True)
class Garbled:
    """A message was thrown away unread."""

    reason: str


@dataclass(frozen=True)
class Advised:
    """A background search has ended, with advice or with an error."""

    ticket: int
    advice: Advice | None
    error: str | None = None


@dataclass(frozen=True)
class Verdict:
    """The driver has dealt with a request that needs files. It is recorded like any other."""

    request: Request
    accepted: bool
    message: str


@dataclass(frozen=True)
class Replanned:
    """A new list or new settings are ready to take over."""

    programme: Programme


Notice = Condition | Remark | Garbled | Advised | Verdict | Replanned
