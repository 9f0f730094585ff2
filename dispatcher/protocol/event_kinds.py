"""The stable names of events, and how much each matters."""

from enum import Enum

from dispatcher.protocol.event import Level


class Kind(Enum):
    """An alarm is a condition: it is logged when it begins, and `alarm.cleared` marks its end."""

    def __init__(self, label: str, level: Level) -> None:
        self.label = label
        self.level = level

    @property
    def stops_observing(self) -> bool:
        """Whether nothing is being measured for as long as this alarm stands."""
        return self in FAULTS or self in _STOPPAGES

    DAEMON_START = "daemon.start", "info"
    DAEMON_WAITING = "daemon.waiting", "info"
    DAEMON_STOP = "daemon.stop", "info"
    LIST_LOADED = "list.loaded", "info"
    LIST_CHANGED = "list.changed", "info"
    LIST_NOTE = "list.note", "info"
    LIST_WARNING = "list.warning", "warning"
    RELOAD_FAILED = "reload.failed", "alarm"

    REGION_START = "region.start", "info"
    REGION_DONE = "region.done", "info"
    SCAN_DONE = "scan.done", "info"
    SCAN_INTERRUPTED = "scan.interrupted", "warning"
    SCAN_FAILED = "scan.failed", "warning"
    SCAN_REFUSED = "scan.refused", "warning"
    SCANS_FAILING = "scans.failing", "alarm"
    OBSERVING_STALLED = "observing.stalled", "alarm"
    SUN_AVOIDED = "sun.avoided", "info"
    SUN_NEAR = "sun.near", "warning"
    IDLE_BEGIN = "idle.begin", "info"
    SHADOW_DECISION = "shadow.decision", "info"
    SEARCH_FAILED = "search.failed", "warning"
    POLICY_FAILED = "policy.failed", "alarm"

    SOURCE_SKIPPED = "source.skipped", "info"
    SOURCE_DROPPED = "source.dropped", "info"
    SOURCE_UNOBSERVABLE = "source.unobservable", "warning"
    SOURCE_FAILING = "source.failing", "alarm"
    POINTING_FAILING = "pointing.failing", "alarm"

    WEATHER_STOP = "weather.stop", "warning"
    WEATHER_RESUME = "weather.resume", "info"
    WEATHER_STALE = "weather.stale", "alarm"

    REQUEST_ACCEPTED = "request.accepted", "info"
    REQUEST_REFUSED = "request.refused", "warning"
    PAUSE_BEGIN = "pause.begin", "info"
    PAUSE_END = "pause.end", "info"
    MAINTENANCE_BEGIN = "maintenance.begin", "info"
    MAINTENANCE_END = "maintenance.end", "info"
    MANUAL_BEGIN = "manual.begin", "warning"
    MANUAL_END = "manual.end", "info"
    OPPORTUNITY_DONE = "opportunity.done", "info"
    OPPORTUNITY_EXPIRED = "opportunity.expired", "warning"

    CONTROLLER_FOUND = "controller.found", "info"
    CONTROLLER_RESTARTED = "controller.restarted", "warning"
    CONTROLLER_SILENT = "controller.silent", "alarm"
    CONTROLLER_FAULT = "controller.fault", "alarm"
    COMMAND_OVERDUE = "command.overdue", "alarm"
    COMMAND_ABORT = "command.abort", "warning"
    RESULT_IMPLAUSIBLE = "result.implausible", "alarm"
    TIMING_ADOPTED = "timing.adopted", "info"
    TIMING_DIFFERS = "timing.differs", "warning"
    TIMING_AGREES = "timing.agrees", "info"
    WRAP_IGNORED = "wrap.ignored", "warning"
    MESSAGE_DROPPED = "message.dropped", "warning"
    CLOCK_STEP = "clock.step", "warning"
    CLOCK_SKEW = "clock.skew", "alarm"
    BUS_DOWN = "bus.down", "alarm"
    STORE_FAILED = "store.failed", "alarm"
    STORE_RESTORED = "store.restored", "warning"
    ALARM_CLEARED = "alarm.cleared", "info"


FAULTS = (
    Kind.STORE_FAILED,
    Kind.BUS_DOWN,
    Kind.CONTROLLER_SILENT,
    Kind.CLOCK_SKEW,
    Kind.CONTROLLER_FAULT,
    Kind.COMMAND_OVERDUE,
)
"""The alarms under which nothing is commanded, the likeliest root cause first."""

_STOPPAGES = Kind.WEATHER_STALE, Kind.SCANS_FAILING, Kind.POLICY_FAILED, Kind.OBSERVING_STALLED
