"""All that the core must know again after a restart.

`Memory` is stored as JSON, so the names of its fields, and of its parts' fields, belong to the
database's format: renaming one needs a migration.
"""

from dataclasses import dataclass, field

from dispatcher.core.commanding.pending import PendingCommand
from dispatcher.core.commanding.timings import Samples
from dispatcher.core.holds.weather import WeatherStop
from dispatcher.core.observing.backoff import Backoffs
from dispatcher.core.observing.calibration import Calibration
from dispatcher.core.observing.opportunity import Opportunity
from dispatcher.core.observing.visit import OpenVisit
from dispatcher.protocol.views import Alarm, Reply, Window
from dispatcher.sky.source import Source


@dataclass
class Orders:
    pause: Window | None = None
    maintenance: list[Window] = field(default_factory=list)
    in_maintenance: bool = False
    disabled: dict[str, str] = field(default_factory=dict)
    """For each disabled source, who disabled it and why."""
    opportunities: list[Opportunity] = field(default_factory=list)


@dataclass
class Memory:
    began_at: float | None = None
    simulated: bool | None = None
    """Whether this history is a simulator's. Real and simulated scans are never mixed."""
    boot_id: str | None = None
    last_stowed: float | None = None
    """These two are as the controller last gave them. A change in either voids the pointing."""
    flight: PendingCommand | None = None
    written_off: list[PendingCommand] = field(default_factory=list)
    """The last few commands given up for lost, in case a result turns up after all."""
    visit: OpenVisit | None = None
    calibration: Calibration = field(default_factory=Calibration)
    weather_stop: WeatherStop | None = None
    by_hand: bool = False
    orders: Orders = field(default_factory=Orders)
    setbacks: Backoffs = field(default_factory=Backoffs)
    alarms: list[Alarm] = field(default_factory=list)
    timings: Samples = field(default_factory=Samples)
    wraps_obeyed: list[bool] = field(default_factory=list)
    stalled_s: float = 0.0
    alive_at: float | None = None
    """These two are rounded down to five minutes, so that an idle daemon seldom writes."""


@dataclass
class Past:
    """What a core starts from. Its size does not grow with the length of the history."""

    memory: Memory = field(default_factory=Memory)
    measured_at: dict[str, float] = field(default_factory=dict)
    """By name, so that a source keeps its history if it leaves the list and comes back."""
    replies: dict[str, Reply] = field(default_factory=dict)
    """The latest, by request id, oldest first."""
    measured_where: dict[str, tuple[float, float]] = field(default_factory=dict)
    """So that it keeps its history even if it comes back under another name."""
    listed: tuple[Source, ...] = ()
    """The list that was last in force."""
