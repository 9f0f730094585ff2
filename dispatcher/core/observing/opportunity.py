"""One source of a request, and the times between which it should be measured."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from dispatcher.sky.source import Source
from dispatcher.text.iso import clock_time, span


@dataclass
class Opportunity:
    """The sources of one circle differ only in `source`, `due` and `measurements`."""

    id: str
    by: str
    source: Source
    due: float
    expires: float
    cadence_s: float | None = None
    measurements: int = 0
    label: str = ""
    """The name that was asked for."""
    start: float | None = None
    """When its window opens, if it has one."""
    urgent: bool = False
    radius_deg: float | None = None
    size: int = 1
    """How many sources the request began with."""

    def __post_init__(self) -> None:
        self.label = self.label or self.source.name

    def __str__(self) -> str:
        every = f" every {span(self.cadence_s)}" if self.cadence_s else ""
        window = "" if self.start is None else f" from {clock_time(self.start)}"
        return f"{self.by}'s request for {self.title}{every}{window}"

    @property
    def awaits_window(self) -> bool:
        return self.start is not None and not self.measurements

    @property
    def is_punctual(self) -> bool:
        """Whether it is to be measured as soon as it can be, even at the cost of a pointing."""
        return self.awaits_window or (self.urgent and not self.measurements)

    @property
    def title(self) -> str:
        """What it is called in a sentence."""
        return self.label if self.radius_deg else self.source.name


class Appointment(NamedTuple):
    """A request's next measurement. The times are those of the start of its flux scan."""

    request: Opportunity
    opens: float
    aim: float
    """Routine work is broken off if it would make the scan later than this."""
    last: float
    """The latest that leaves time for a failed pointing, and for the request's other sources."""
    closes: float
    pointer: Source | None
    stay_s: float
    """A dish whose pointing serves it waits so long for it, rather than leave and come back."""

    @property
    def source(self) -> Source:
        return self.request.source

    @property
    def is_punctual(self) -> bool:
        return self.request.is_punctual

    @property
    def first(self) -> float:
        """When a dish with nothing else in hand aims to be ready."""
        return min(self.opens, self.aim)

    @property
    def rank(self) -> tuple[float, bool, float]:
        """Windows come first, by their ends; then what is urgent; then the rest by their aims."""
        return (
            self.closes if self.request.awaits_window else math.inf,
            not self.is_punctual,
            self.aim,
        )
