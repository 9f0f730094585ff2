"""How the dish will stand after its present scan, and what it is expected to do from then on."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dispatcher.core.commanding.pending import PendingCommand
from dispatcher.core.explaining.itinerary import Itinerary
from dispatcher.core.moment import Moment
from dispatcher.core.observing.chances import calibration_s
from dispatcher.core.observing.lawful import ScanCheck
from dispatcher.core.observing.opportunity import Opportunity
from dispatcher.core.observing.visit import OPPORTUNITY, OpenVisit
from dispatcher.core.parts import Parts
from dispatcher.core.scans import FreeDish, NextScan
from dispatcher.policy.interface import Expected
from dispatcher.sky.ephemeris import Position

_MOST_REGIONS = 100


def as_it_stands(parts: Parts, now: Moment) -> ScanCheck:
    """As if the dish were free at this moment."""
    _, contact, commander, holds, observer = parts
    programme, status, timings = observer.programme, contact.status, commander.timings
    position = Position(status.az_deg, status.el_deg) if status else programme.mount.stow
    dish = FreeDish(position, None, timings.longest_s, timings.slew_scatter_s, obeys_wrap=True)
    return ScanCheck(
        programme, observer.calibration, now, dish, 0.0, holds.closures.closed(now.utc)
    )


def after_pending(check: ScanCheck, pending: PendingCommand) -> ScanCheck:
    command, end = pending.command, max(pending.expected_end, check.now.utc)
    goal = Position(command.wrap_az_deg, 0.0)  # only its wrap is used
    return check.after(NextScan(command.kind, pending.source, goal, end, end, 0.0))


def foresee(
    parts: Parts, now: Moment, requests: Sequence[Opportunity], *, aborting: bool = False
) -> Itinerary:
    """As if nothing held the dish but the maintenance windows."""
    observer, pending = parts.observer, parts.commander.pending
    check, scanned = as_it_stands(parts, now), None
    if pending and not (aborting or pending.abort_for):
        check = after_pending(check, pending)
        scanned = pending.source.name if pending.command.kind == "flux" else None
    waiting, met = [], {}
    for each in requests:
        start = check.now.utc - check.settings.timing.flux_s
        if each.source.name == scanned and (each.start or 0) <= start:
            met[each.id, each.source.name] = start
            if each.cadence_s:
                waiting.append(replace(each, due=start + each.cadence_s, measurements=1))
        elif each.source.name not in observer.disabled:
            backoff = None if each.is_punctual else observer.backoffs.held.get(each.source.name)
            waiting.append(replace(each, due=max(each.due, backoff.until)) if backoff else each)
    in_hand, ends_at = _rest_of(observer.visit, check, scanned)
    regions = observer.decisions.upcoming[:_MOST_REGIONS]
    itinerary = Itinerary(
        observer.timetable(check.closed), waiting, check, in_hand, ends_at, regions
    )
    itinerary.measured_at |= met
    return itinerary


def _rest_of(
    visit: OpenVisit | None, check: ScanCheck, scanned: str | None
) -> tuple[Expected, Position] | tuple[None, None]:
    """What is left of the region in hand, and where it leaves the dish."""
    mount, time, here = check.programme.mount, check.now.utc, check.dish.position
    tour = [source for source in visit.tour if source.name != scanned] if visit else []
    if visit is None or visit.region == OPPORTUNITY or not tour:
        return None, None
    stops = [here, *(mount.position(source, time, here.az_deg) for source in tour)]
    end = time + sum(mount.slew_s(*leg) + check.settings.timing.flux_s for leg in pairwise(stops))
    if check.calibration.pointing is None:
        end += calibration_s(check.programme)
    elif check.calibration.diode_expires(check.settings) < end:
        end += check.settings.timing.diode_s
    return Expected(visit.region, time, end), stops[-1]
