"""Taking up a new source list: what is said of it, and what is carried over to it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from dispatcher.core.list_changes import compare
from dispatcher.core.log import Log
from dispatcher.core.observing.backoff import Backoffs
from dispatcher.core.observing.calibration import Calibration
from dispatcher.core.observing.requests import Requests
from dispatcher.core.observing.visit import OpenVisit
from dispatcher.core.programme import Programme
from dispatcher.protocol.event_kinds import Kind
from dispatcher.sky.source import Source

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
        settings=programme.configured.model_dump(mode="json", include=_RULES),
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


class Relisting:
    """Logs how a list differs from the last. ``measured`` is as `compare` wants its unlisted."""

    def __init__(
        self,
        old_list: Sequence[Source],
        programme: Programme,
        measured: Mapping[str, tuple[float, float] | None],
        log: Log,
    ) -> None:
        self._programme, self._log = programme, log
        self._beam_deg = programme.settings.calibration.beam_radius_deg
        changes = compare(
            old_list or programme.sources, programme.sources, self._beam_deg, measured
        )
        self.new_names, self._moved = changes.renamed, {move.new.name for move in changes.moved}
        if names := changes.names():
            log.note(Kind.LIST_CHANGED, f"The list has changed: {changes}", None, **names)
        for warning, name in islice(changes.warnings(), _NAMED_AT_MOST):
            log.note(Kind.LIST_WARNING, f"warning: {warning}", name)

    def carry_over(
        self,
        requests: Requests,
        calibration: Calibration,
        backoffs: Backoffs,
        visit: OpenVisit | None,
    ) -> None:
        """A source that has moved loses its pointing, and is forgiven its failures."""
        requests.follow(self._current)
        if (pointing := calibration.pointing) and (same := self._current(pointing.source)):
            is_in_place = same.separation_deg(pointing.source) <= self._beam_deg
            calibration.pointing = replace(pointing, source=same) if is_in_place else None
        known = {*self._programme.index, *(each.source.name for each in requests.standing)}
        for name in sorted((backoffs.held | backoffs.unfit).keys() - (known - self._moved)):
            backoffs.forgive(name, self._log)
        if visit:
            for name in (
                s.name for s in visit.tour if not self._current(s) and s.name not in known
            ):
                self._log.note(Kind.SOURCE_DROPPED, f"{name} has left the list, and the tour", name)
            for queue in (visit.tour, visit.pointing_sources):
                queue[:] = filter(None, map(self._current, queue))

    def _current(self, source: Source) -> Source | None:
        name = self.new_names.get(source.name, source.name)
        return self._programme.find(name) or self._programme.at(source)
