"""The causes of lost time, and which is charged when several stand at once."""

from collections.abc import Sequence

from dispatcher.protocol.event_kinds import Kind
from dispatcher.report.activity import Stop

DAEMON_STOPPED, DAEMON_DIED = "daemon.stopped", "daemon.died"
BAD_SCANS, NOTHING_DUE, UNEXPLAINED = "bad_scans", "nothing_due", "unexplained"

# In order of precedence, each with its use and its name for people. A dead anemometer also stops
# the dish for "weather", so the weather is charged only with what no fault explains.
_CAUSES = {
    "manual": ("held", "Dish taken by hand"),
    "maintenance": ("held", "Maintenance"),
    "pause": ("held", "Paused"),
    DAEMON_STOPPED: ("fault", "Dispatcher stopped"),
    DAEMON_DIED: ("fault", "Dispatcher or its host down"),
    Kind.STORE_FAILED.label: ("fault", "Database failed"),
    Kind.BUS_DOWN.label: ("fault", "Broker down"),
    Kind.CONTROLLER_SILENT.label: ("fault", "Controller silent"),
    Kind.CLOCK_SKEW.label: ("fault", "Clocks disagree"),
    Kind.CONTROLLER_FAULT.label: ("fault", "Controller fault"),
    Kind.COMMAND_OVERDUE.label: ("fault", "Command overdue"),
    Kind.WEATHER_STALE.label: ("fault", "Anemometer silent"),
    Kind.RESULT_IMPLAUSIBLE.label: ("fault", "Implausible results"),
    Kind.SCANS_FAILING.label: ("fault", "Scans failing"),
    Kind.POLICY_FAILED.label: ("fault", "Policy failed"),
    Kind.OBSERVING_STALLED.label: ("fault", "Observing stalled"),
    "weather": ("weather", "Weather"),
    NOTHING_DUE: ("idle", "Nothing due in reach"),
    BAD_SCANS: ("lost", "Scans failed, cut short or rejected"),
    UNEXPLAINED: ("idle", "Idle for no logged reason"),
}
FRUITLESS = (Kind.SCANS_FAILING.label, Kind.RESULT_IMPLAUSIBLE.label, Kind.OBSERVING_STALLED.label)
"""Under these the dish may go on slewing and pointing, but that time is lost as well."""

_RANKS = {cause: rank for rank, cause in enumerate(_CAUSES)}


def charged(stops: Sequence[Stop]) -> str:
    """The cause to charge while these stand. Between people and the wind, the first to come."""
    real = [stop for stop in stops if stop.cause != NOTHING_DUE]
    if {use_of(stop.cause) for stop in real} == {"held", "weather"}:
        return min(real, key=lambda stop: stop.start).cause
    last_fault = _RANKS[Kind.POLICY_FAILED.label]  # the rank of any alarm that is not listed
    causes = (stop.cause for stop in stops)
    return min(causes, key=lambda cause: _RANKS.get(cause, last_fault), default=UNEXPLAINED)


def use_of(cause: str) -> str:
    return _CAUSES[cause][0] if cause in _CAUSES else "fault"


def in_words(cause: str) -> str:
    return _CAUSES[cause][1] if cause in _CAUSES else cause
