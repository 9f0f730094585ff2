"""All that the core must know again after a restart.

`Memory` is stored as JSON, so the names of its fields, and of its parts' fields, belong to the
database's format: renaming one needs a migration.
"""

from dataclasses import dataclass, field

from dispatcher.core.calibration import Calibration
from dispatcher.core.flight import Flight
from dispatcher.core.orders import Orders
from dispatcher.core.setbacks import Setbacks
from dispatcher.core.visit import OpenVisit
from dispatcher.core.weather import WeatherStop
from dispatcher.protocol.views import Alarm, Reply

REPLIES_KEPT = 1000
"""How many requests are recognised if they come again."""


@dataclass
class Memory:
    began_at: float | None = None
    simulated: bool | None = None
    """Whether this history is a simulator's. Real and simulated scans are never mixed."""
    boot_id: str | None = None
    last_stowed: float | None = None
    """These two are as the controller last gave them. A change in either voids the pointing."""
    flight: Flight | None = None
    written_off: list[Flight] = field(default_factory=list)
    """The last few commands given up for lost, in case a result turns up after all."""
    visit: OpenVisit | None = None
    calibration: Calibration = field(default_factory=Calibration)
    weather_stop: WeatherStop | None = None
    by_hand: bool = False
    orders: Orders = field(default_factory=Orders)
    setbacks: Setbacks = field(default_factory=Setbacks)
    alarms: list[Alarm] = field(default_factory=list)


@dataclass
class Past:
    """What a core starts from. Its size does not grow with the length of the history."""

    memory: Memory = field(default_factory=Memory)
    measured_at: dict[str, float] = field(default_factory=dict)
    """By name, so that a source keeps its history if it leaves the list and comes back."""
    replies: dict[str, Reply] = field(default_factory=dict)
    """The latest, by request id, oldest first."""
