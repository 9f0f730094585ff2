"""What commanding and observing hand to each other: a free dish, its next scan, and the outcome."""

from typing import NamedTuple

from dispatcher.core.log import Log
from dispatcher.protocol.dish import Command, Result
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.source import Source

Closed = tuple[tuple[float, float], ...]
"""The start and end of each maintenance window to come, soonest first."""

_KINDS = {
    "ok": Kind.SCAN_DONE,
    "interrupted": Kind.SCAN_INTERRUPTED,
    "failed": Kind.SCAN_FAILED,
    "refused": Kind.SCAN_REFUSED,
}


class FreeDish(NamedTuple):
    """A dish that can take a command."""

    position: Position
    tracking: str | None
    """The source that it is still on, so that another scan of it needs no slew."""
    longest_s: dict[ScanKind, float]
    """The time to allow for each kind of scan, as measured."""
    slew_scatter_s: float
    obeys_wrap: bool
    """Whether it has been seen to take the wrap that it is told."""


class NextScan(NamedTuple):
    """A scan that is lawful for any start up to ``start_by``."""

    kind: ScanKind
    source: Source
    position: Position
    start: float
    start_by: float
    duration_s: float
    """The longest that it is expected to take."""
    region: str = ""
    end_by: float | None = None


class Finished(NamedTuple):
    """A result, matched to its command."""

    command: Command
    source: Source
    region: str
    result: Result
    timed_out: bool = False
    was_written_off: bool = False
    """The dish has gone on to other commands, so this counts for the history alone."""

    @property
    def scan(self) -> Scan | None:
        """Its row of the history, if the dish got on source."""
        on_source, outcome = self.result.on_source, self.result.outcome
        if on_source is None or outcome == "refused":
            return None
        kind, name = self.command.kind, self.source.name
        return Scan(on_source.time, self.result.end, kind, name, on_source.az_deg, outcome)

    @property
    def account(self) -> str:
        what, result = f"{self.command.kind.title()} scan of {self.source.name}", self.result
        if result.outcome == "ok":
            return f"{what} done"
        return ": ".join(filter(None, (f"{what} {result.outcome}", result.detail or result.cause)))

    def report(self, log: Log) -> None:
        log.counters[f"scans_{self.result.outcome}"] += 1
        log.note(
            _KINDS[self.result.outcome],
            self.account,
            self.source.name,
            scan=self.command.kind,
            region=self.region,
            command=self.command.id,
            **({"cause": self.result.cause} if self.result.cause else {}),
        )
