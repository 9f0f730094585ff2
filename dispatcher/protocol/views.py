"""What the dispatcher shows of itself."""

from typing import Literal

from pydantic import ConfigDict, Field

from dispatcher.protocol.base import Id, Instant, Message
from dispatcher.protocol.dish import DishState, Weather
from dispatcher.protocol.event_kinds import Kind
from dispatcher.settings.observing import CalibrationRules, MountLimits, Site, WeatherLimits
from dispatcher.settings.timing import ScanKind

State = Literal[
    "starting", "observing", "idle", "weather", "paused", "maintenance", "manual", "fault"
]


class SiteView(Site):
    model_config = ConfigDict(extra="ignore", from_attributes=True)


class LimitsView(MountLimits):
    model_config = ConfigDict(extra="ignore", from_attributes=True)


class WeatherLimitsView(WeatherLimits):
    model_config = ConfigDict(extra="ignore", from_attributes=True)


class CalibrationView(CalibrationRules):
    model_config = ConfigDict(extra="ignore", from_attributes=True)


class TimingView(Message):
    """One key of the settings' `[timing]`, as configured and as the dish has shown it to be."""

    name: str
    configured: float
    measured: float | None
    """Absent until there are enough samples."""
    samples: int
    scatter_s: float | None = None
    """How much longer than is typical a scan, or a slew on this axis, is allowed to take."""
    differs: bool = False
    """Whether the two have parted by enough to look into."""


class Alarm(Message):
    """A lasting condition that someone should look at."""

    kind: str
    since: Instant
    message: str
    source: str | None = None
    acknowledged_by: str | None = None

    @property
    def stops_observing(self) -> bool:
        return any(kind.label == self.kind and kind.stops_observing for kind in Kind)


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
    reason: str = ""
    """Why it was chosen or passed over, in hours and sources."""


class DecisionView(Message):
    time: Instant
    rule: str
    region: str | None
    scores: tuple[ScoreView, ...]
    """The chosen region, then the runners-up."""
    vetoes: dict[str, int]
    """How many regions each reason ruled out."""
    reason: str = ""
    """Why this region, or this wait, in hours and sources."""
    runner_up: str = ""
    """What the second choice would have cost."""


class Slot(Message):
    """A foreseen visit to a region, or else an `opportunity` or `maintenance`."""

    region: str
    start: Instant
    end: Instant
    sources: tuple[str, ...] = ()
    """Given in a forecast, and for a request."""
    request: str | None = None
    """The label of the request that the visit is for."""


class Window(Message):
    """A pause or a maintenance window. One that repeats shows its present or next turn."""

    id: Id
    by: str
    reason: str
    start: Instant
    end: Instant | None
    every_days: float | None = None
    first_start: Instant | None = None
    """Of one that repeats. Each turn is counted from this, by the site's clocks."""


class OpportunityView(Message):
    """One source of a request. The sources of a circle share its id, label and `pass_s`."""

    id: Id
    by: str
    source: str
    due: Instant
    expires: Instant
    label: str = ""
    """The name that was asked for."""
    start: Instant | None = None
    """When its window opens, if it has one."""
    every_days: float | None = None
    radius_deg: float | None = None
    urgent: bool = False
    pass_s: float | None = None
    """About how much of the dish's time it takes to measure the request's sources once."""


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
    weather_limits: WeatherLimitsView | None = None
    calibration: CalibrationView | None = None
    timings: tuple[TimingView, ...] = ()
    """Empty if `timing.learn` is off."""

    @property
    def is_held(self) -> bool:
        """Whether people have the dish, whatever fault the state may name besides."""
        is_open = any(w.start <= self.time < (w.end or 0) for w in self.maintenance)
        return is_open or self.pause is not None or self.state == "manual"


class Explanation(Message):
    """Why a source stands as it does. For a region, `source` is the region's name too."""

    time: Instant
    source: str
    region: str | None
    cadence_days: float
    last_measured: Instant | None
    due: Instant
    next_expected: Instant | None
    blockers: tuple[str, ...]
    """What keeps the dish from it now, as sentences."""
    aliases: tuple[str, ...] = ()
    members: tuple[str, ...] = ()
    """The sources of a region, or of a requested circle."""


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
