"""What a policy is told, and what it answers.

Sources are named by their index in the plan's list. A policy keeps no state between decisions, so
any decision can be replayed from its `Situation`, and one policy can serve several threads.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from dispatcher.sky.ephemeris import Position
from dispatcher.sky.geometry import Floats

Advice = object
"""What a background search found. Only the policy that asked for the search looks inside."""


@dataclass(frozen=True)
class Situation:
    """The live state at the moment of a decision. The arrays have one entry a source."""

    time: float
    position: Position
    began_at: float
    """When the history began; a source never measured has been waiting since then."""
    measured_at: Floats
    """The end of the last good flux scan, never later than ``time``; −inf if there is none."""
    held_until: Floats
    """Neither measure nor point on the source before this; +inf while it is disabled."""
    unfit_until: Floats
    """Do not point on the source before this, because a pointing on it failed."""
    diode_at: float
    """The end of the last good diode scan; −inf if there is none."""
    advice: Advice | None = None
    """The result of the previous decision's search, unless that is late or has failed."""
    closed: tuple[tuple[float, float], ...] = ()
    """The starts and ends of the maintenance windows to come. One with no end has +inf."""


@dataclass(frozen=True)
class Visit:
    """One pointing, and the flux scans that it serves."""

    region: str
    pointing: int
    stand_ins: tuple[int, ...]
    """Other pointing sources for the same tour, best first, in case the pointing fails."""
    wrap_az_deg: float
    """The mount azimuth of the pointing, on the wrap that suits the whole tour."""
    tour: tuple[int, ...]
    """The sources to measure, in order; the pointing source is first if it is among them."""


@dataclass(frozen=True)
class Score:
    """A region's cost as named terms, in seconds. They add up, and the least sum is the best."""

    region: str
    terms_s: Mapping[str, float]
    reason: str = ""
    """Why the region was chosen or passed over, as a sentence in hours and sources."""

    @property
    def total_s(self) -> float:
        return sum(self.terms_s.values())


@dataclass(frozen=True)
class Expected:
    """A visit that the policy foresees but has not committed to."""

    region: str
    start: float
    end: float


@dataclass(frozen=True)
class Decision:
    """The next visit and the reasons for it, or else how long there is nothing to do."""

    rule: str
    """The rule that decided, which is ``south-first`` when the look-ahead has no advice."""
    visit: Visit | None
    idle_until: float | None = None
    """With no visit, when to ask again; ``None`` if nothing is foreseen at all."""
    scores: tuple[Score, ...] = ()
    """The chosen region's score, then the other candidates', best first."""
    vetoes: Mapping[str, str] = field(default_factory=dict)
    """For each region that was no candidate, a short fixed phrase that says why."""
    upcoming: tuple[Expected, ...] = ()
    """The visits foreseen, beginning with this one."""
    search: Callable[[], Advice] | None = None
    """Bounded work for another thread, whose result comes back in the next `Situation`."""
    reason: str = ""
    """Why this visit, or this wait, as a sentence in hours and sources."""
    runner_up: str = ""
    """What the second choice would have cost, as a sentence; empty if there was none."""


class Policy(Protocol):
    def decide(self, situation: Situation) -> Decision: ...
