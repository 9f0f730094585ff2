"""What the dispatcher shows of itself."""

from typing import Literal

from pydantic import ConfigDict, Field

from dispatcher.protocol.base import Id, Instant, Message
from dispatcher.protocol.dish import DishState, Weather
from dispatcher.settings.observing import MountLimits, Site
from dispatcher.settings.timing import ScanKind

State = Literal[
    "starting", "observing", "idle", "weather", "paused", "maintenance", "manual", "fault"
]


class SiteView(Site):
    model_config = ConfigDict(extra="ignore", from_attributes=True)


class LimitsView(MountLimits):
    model_config = ConfigDict(extra="ignore", from_attributes=True)


class Alarm(Message):
    """A lasting condition that someone should look at."""

    kind: str
    since: Instant
    message: str
    source: str | None = None


class Point(Message):
    """Something in the local sky. The dish's azimuth includes its wrap; the others' do not."""

    name: str
    az_deg: float
    el_deg: float


class ScanView(Message):
    """The command in hand."""

    kind: ScanKind
    source: str
    region: str
    on_source: bool
    expected_end: Instant


class Timers(Message):
    pointing_source: str | None
    pointing_expires: Instant | None
    diode_expires: Instant | None
    calibrators: dict[str, Instant | None]
    """When each flux calibrator was last measured."""


class ScoreView(Message):
    """A region's cost in named terms, in seconds; the least total is the best."""

    region: str
    total_s: float
    terms_s: dict[str, float]


class DecisionView(Message):
    time: Instant
    rule: str
    region: str | None
    scores: tuple[ScoreView, ...]
    """The chosen region, then the runners-up."""
    vetoes: dict[str, int]
    """How many regions each reason ruled out."""


class Slot(Message):
    """A foreseen visit to a region."""

    region: str
    start: Instant
    end: Instant
    sources: tuple[str, ...] = ()
    """Given in a forecast only."""


class Window(Message):
    """A pause or a maintenance window."""

    id: Id
    by: str
    reason: str
    start: Instant
    end: Instant | None


class OpportunityView(Message):
    id: Id
    by: str
    source: str
    due: Instant
    expires: Instant


class Snapshot(Message):
    """The dispatcher's whole state, published every real second while it runs."""

    time: Instant
    instance: Id
    """New at each start."""
    uptime_s: float
    """Real seconds since that start."""
    simulator_speed: float | None = None
    state: State
    detail: str
    """The state as a sentence: what, why and until when."""
    alarms: tuple[Alarm, ...] = ()
    policy: str = ""
    list_id: str = ""
    """Changes whenever the source list or its regions do."""
    synthetic: bool = False
    """Whether the sky is made up."""
    sources: int = 0
    overdue: int = 0
    """Observable, enabled sources whose age is past their cadence."""
    disabled: tuple[str, ...] = ()
    site: SiteView | None = None
    limits: LimitsView | None = None
    keep_out_deg: dict[str, float] = Field(default_factory=dict)
    """For `sun` and `moon`."""
    lst_deg: float | None = None
    dish: Point | None = None
    dish_state: DishState | None = None
    sun: Point | None = None
    moon: Point | None = None
    weather: Weather | None = None
    scan: ScanView | None = None
    tour: tuple[Point, ...] = ()
    """The present visit's sources that are still to be measured, in order."""
    timers: Timers | None = None
    decision: DecisionView | None = None
    upcoming: tuple[Slot, ...] = ()
    pause: Window | None = None
    maintenance: tuple[Window, ...] = ()
    opportunities: tuple[OpportunityView, ...] = ()
    counters: dict[str, int] = Field(default_factory=dict)
    """Since the start: `scans_<outcome>`, `decisions`, `messages_dropped`."""


class Explanation(Message):
    """Why a source stands as it does."""

    time: Instant
    source: str
    region: str | None
    cadence_days: float
    last_measured: Instant | None
    due: Instant
    next_expected: Instant | None
    blockers: tuple[str, ...]
    """What keeps the dish from it now, as sentences."""


class Reply(Message):
    """The answer to a request or a query."""

    id: Id
    """The request's or the query's."""
    accepted: bool
    message: str
    suggestions: tuple[str, ...] = ()
    """Listed names close to one that was not found."""
    snapshot: Snapshot | None = None
    explanation: Explanation | None = None
    forecast: tuple[Slot, ...] | None = None
