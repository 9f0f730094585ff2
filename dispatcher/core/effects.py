"""What the core asks its driver to do."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from dispatcher.core.notices import Advised, Retimed
from dispatcher.core.programme import Programme
from dispatcher.policy.interface import Advice
from dispatcher.protocol.dish import Abort, Command
from dispatcher.protocol.event import Event
from dispatcher.protocol.operator import Reject, Request
from dispatcher.protocol.scan import Scan
from dispatcher.protocol.views import Reply
from dispatcher.settings.observing import MountLimits
from dispatcher.settings.timing import Timing


class Answered(NamedTuple):
    time: float
    request: Request
    reply: Reply


class Search(NamedTuple):
    """Work for another thread. The core should hear whatever `run` returns."""

    ticket: int
    work: Callable[[], Advice]

    def run(self) -> Advised:
        try:
            return Advised(self.ticket, self.work())
        except Exception as error:  # the plain rule can always decide without it
            return Advised(self.ticket, None, repr(error))


class Retiming(NamedTuple):
    """Likewise, but it is never dropped, and no other comes until it has been heard of."""

    programme: Programme
    timing: Timing
    mount: MountLimits

    def run(self) -> Retimed:
        try:
            return Retimed(self.programme, self.programme.for_dish(self.timing, self.mount))
        except Exception as error:  # the old tours still give lawful scans
            return Retimed(self.programme, None, repr(error))


@dataclass
class Effects:
    """Record the scans, requests, events and the core's memory; only then send the messages."""

    scans: dict[str, Scan] = field(default_factory=dict)
    """By command id. A later row for the same command replaces the earlier."""
    requests: list[Answered] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    messages: list[Command | Abort | Reply] = field(default_factory=list)
    search: Search | None = None
    retiming: Retiming | None = None
    renames: list[dict[str, str]] = field(default_factory=list)
    """Each old name's new one, for the history that was recorded before these scans."""
    rejections: dict[str, tuple[Request, Reject]] = field(default_factory=dict)
    """By request id. The core should hear `Rejected`, or a `Verdict`, for each."""

    def rename(self, new_names: dict[str, str]) -> None:
        if new_names:
            self.renames.append(new_names)
            self.scans = {command: scan.renamed(new_names) for command, scan in self.scans.items()}
