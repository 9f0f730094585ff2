"""Backing off from sources that fail, without blaming them for a fault of the whole system."""

from dataclasses import dataclass, field

from dispatcher.core.log import Log
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.service import Supervision
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.source import Source
from dispatcher.text.iso import span
from dispatcher.units import MINUTE

SYSTEM_STREAK = 8
"""So many commands in a row cannot all go wrong through their sources' fault."""


@dataclass
class Backoff:
    until: float
    failures: int = 0


@dataclass
class Backoffs:
    held: dict[str, Backoff] = field(default_factory=dict)
    """Sources to leave alone for now."""
    unfit: dict[str, Backoff] = field(default_factory=dict)
    """Sources not to point on for now."""
    streak: int = 0
    """Commands gone wrong since the last good flux scan."""

    def hold(self, name: str, until: float, kind: ScanKind = "flux") -> None:
        """Back off, with no blame."""
        backoff = self._book(kind).setdefault(name, Backoff(until))
        backoff.until = max(backoff.until, until)

    def count_failure(self, what: str, log: Log) -> float:
        """Count a command gone wrong. Returns how long to wait before the next."""
        self.streak += 1
        if self.streak >= SYSTEM_STREAK:
            problem = f"{self.streak} commands in a row went wrong; last, {what}"
            log.alarm(Kind.SCANS_FAILING, problem)
        return float(min(2 ** min(self.streak - 1, 10) - 1, 5 * MINUTE))

    def blame(
        self, source: Source, kind: ScanKind, time: float, rules: Supervision, log: Log
    ) -> bool:
        """Back off for twice as long at each failure. Returns whether to try again at once.

        A calibrator gets that second try, since it has no stand-in and may have set by the next.
        """
        name = source.name
        self.hold(name, time + rules.backoff_s, kind)
        backoff = self._book(kind)[name]
        if kind == "diode" or (self.streak >= SYSTEM_STREAK and not backoff.failures):
            return False
        backoff.failures += 1
        wait_s = min(rules.backoff_s * 2 ** min(backoff.failures - 1, 20), rules.backoff_max_s)
        again = source.is_calibrator and backoff.failures == 1 < rules.failures_to_alarm
        backoff.until = time if again else time + wait_s
        if backoff.failures >= rules.failures_to_alarm:
            problem = (
                f"{backoff.failures} {kind} scans of {name} in a row have failed;"
                f" it is tried again in {span(wait_s)}, and then less often"
            )
            log.alarm(_alarm(kind), problem, name)
        return again

    def succeed(self, name: str, kind: ScanKind, log: Log) -> None:
        if kind != "diode" and name in self._book(kind):
            del self._book(kind)[name]
            log.alarm(_alarm(kind), None, name)
        if kind == "flux":
            self.streak = 0
            log.alarm(Kind.SCANS_FAILING, None)

    def forgive(self, name: str, log: Log) -> None:
        for kind in ("flux", "pointing"):
            self._book(kind).pop(name, None)
            log.alarm(_alarm(kind), None, name)

    def prune(self, time: float) -> None:
        """Forget the blameless holds that have run out."""
        for book in (self.held, self.unfit):
            for name in [n for n, b in book.items() if not b.failures and b.until <= time]:
                del book[name]

    def allows(self, name: str, kind: ScanKind, time: float) -> bool:
        books = (self.held, self._book(kind))
        return all(name not in book or book[name].until <= time for book in books)

    def bears_retry(self, name: str, kind: ScanKind, rules: Supervision) -> bool:
        """Whether it has failed so seldom that a request in a hurry may try it again at once."""
        backoffs = filter(None, (book.get(name) for book in (self.held, self._book(kind))))
        is_seldom = all(each.failures < rules.failures_to_alarm for each in backoffs)
        return is_seldom and self.streak < SYSTEM_STREAK

    def _book(self, kind: ScanKind) -> dict[str, Backoff]:
        return self.unfit if kind == "pointing" else self.held


def _alarm(kind: ScanKind) -> Kind:
    return Kind.POINTING_FAILING if kind == "pointing" else Kind.SOURCE_FAILING
