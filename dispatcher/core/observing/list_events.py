"""What the event log says of a new source list."""

from itertools import islice

from dispatcher.core.list_changes import ListChanges
from dispatcher.core.log import Log
from dispatcher.core.programme import Programme
from dispatcher.protocol.event_kinds import Kind

_NAMED_AT_MOST = 20
_RULES = {"site", "mount", "timing", "avoidance", "weather", "calibration"}


def announce(programme: Programme, left_out_before: set[str], log: Log) -> set[str]:
    """Returns the sources that are left out. Each is named only when it first is."""
    plan, schedule = programme.plan, programme.settings.schedule
    log.note(
        Kind.LIST_LOADED,
        f"{len(plan.sources)} {'synthetic ' if programme.synthetic else ''}sources"
        f" in {len(plan.regions)} {plan.kind} regions, under {schedule.policy}",
        list_id=programme.list_id,
        settings=programme.settings.model_dump(mode="json", include=_RULES),
    )
    if plan.kind != schedule.regions:
        note = f"The {plan.kind} regions are kept, so that no source changes its pointing source"
        log.note(Kind.LIST_NOTE, f"{note}; `reload --from-scratch` makes them {schedule.regions}")
    log.alarm(Kind.RELOAD_FAILED, None)
    left_out = {plan.sources[index].name: why for index, why in plan.unplanned.items()}
    new = [name for name in left_out if name not in left_out_before]
    for name in new[:_NAMED_AT_MOST]:
        log.note(Kind.SOURCE_UNOBSERVABLE, f"{name} is left out: {left_out[name]}", name)
    if more := len(new[_NAMED_AT_MOST:]):
        log.note(Kind.SOURCE_UNOBSERVABLE, f"{more} more sources are left out")
    return set(left_out)


def announce_changes(changes: ListChanges, log: Log) -> None:
    if names := changes.names():
        log.note(Kind.LIST_CHANGED, f"The list has changed: {changes}", None, **names)
    for warning, name in islice(changes.warnings(), _NAMED_AT_MOST):
        log.note(Kind.LIST_WARNING, f"warning: {warning}", name)
