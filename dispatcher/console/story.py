"""How events are sorted for people, alike on the page and in a terminal."""

from dispatcher.protocol.event import Event, Level
from dispatcher.protocol.event_kinds import Kind

ROUTINE = frozenset({Kind.SCAN_DONE.label, Kind.SOURCE_SKIPPED.label})
"""These come scan by scan, and would bury the story: regions, weather, orders and alarms."""

ENDINGS: dict[str, Level] = {
    Kind.WEATHER_RESUME.label: Kind.WEATHER_STOP.level,
    Kind.MANUAL_END.label: Kind.MANUAL_BEGIN.level,
    Kind.TIMING_AGREES.label: Kind.TIMING_DIFFERS.level,
    Kind.ALARM_CLEARED.label: "alarm",
}
"""The end of a trouble is shown at the trouble's level, lest it seem to go on for ever."""


def shown_at(event: Event) -> Level:
    """The highest level whose filter lets the event through."""
    return ENDINGS.get(event.kind, event.level)


def family(kind: str) -> str:
    return kind.partition(".")[0]


def families(event: Event) -> set[str]:
    """Its own family; the end of an alarm is also of that alarm's."""
    is_cleared = event.kind == Kind.ALARM_CLEARED.label
    return {family(event.kind), family(str(event.data.get("alarm")) if is_cleared else event.kind)}
