"""A row of the scan log."""

from typing import Literal, NamedTuple

from dispatcher.settings.timing import ScanKind


class Scan(NamedTuple):
    """Time on source. A command that ended before the dish got there has none."""

    start: float
    end: float
    kind: ScanKind
    source: str
    az_deg: float
    outcome: Literal["ok", "interrupted", "failed"]

    @property
    def is_measurement(self) -> bool:
        """Nothing else earns a source credit."""
        return self.kind == "flux" and self.outcome == "ok"
