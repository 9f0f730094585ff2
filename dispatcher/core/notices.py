"""What a driver tells the core, apart from the messages that it passes on."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from dispatcher.core.programme import Programme
from dispatcher.policy.interface import Advice
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Request
from dispatcher.protocol.scan import Scan


class Condition(NamedTuple):
    """An alarm that only the driver can judge: it holds, or with no problem it does not."""

    kind: Kind
    problem: str | None


class Remark(NamedTuple):
    """Something for the event log."""

    kind: Kind
    message: str
    data: Mapping[str, object] = MappingProxyType({})


class Garbled(NamedTuple):
    """A message was thrown away unread."""

    reason: str


class Advised(NamedTuple):
    """A background search has ended, with advice or with an error."""

    ticket: int
    advice: Advice | None
    error: str | None = None


class Verdict(NamedTuple):
    """The driver has dealt with a request that needs files. It is recorded like any other."""

    request: Request
    accepted: bool
    message: str
    suggestions: tuple[str, ...] = ()


class Rejected(NamedTuple):
    """The store has voided the measurements that a request means."""

    request: Request
    scans: tuple[Scan, ...]
    measured_at: dict[str, float | None]
    """For each of their sources, the last measurement that still stands."""


class Replanned(NamedTuple):
    """A new list or new settings are ready to take over."""

    programme: Programme


class Retimed(NamedTuple):
    """A programme has been fitted to the measured dish, or there was an error."""

    old: Programme
    new: Programme | None
    error: str | None = None


Notice = Condition | Remark | Garbled | Advised | Verdict | Rejected | Replanned | Retimed
