"""What is to come: the policy's regions, with the requests and maintenance fitted in.

This is an estimate by the agenda's rules, quick enough for every snapshot and every reply.
"""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

from dispatcher.core.observing.agenda import MARGIN_S, worthwhile_s
from dispatcher.core.observing.calibration import Pointing
from dispatcher.core.observing.chances import HOP_S, calibration_s
from dispatcher.core.observing.lawful import ScanCheck
from dispatcher.core.observing.opportunity import Appointment, Opportunity
from dispatcher.core.observing.timetable import Timetable
from dispatcher.core.observing.visit import MAINTENANCE, OPPORTUNITY
from dispatcher.core.scans import NextScan
from dispatcher.policy.interface import Expected
from dispatcher.protocol.views import Slot
from dispatcher.sky.ephemeris import Position
from dispatcher.units import DAY, HOUR, MINUTE

_SLEW_S = 5 * MINUTE  # from a region whose end is not known yet
_STALE_S = 1.5 * HOUR  # a region put off for longer will be decided on afresh
_MOST_REPEATS = 100


class Itinerary:
    """``check`` is how the dish will stand after its present scan."""

    def __init__(
        self,
        timetable: Timetable,
        requests: Sequence[Opportunity],
        check: ScanCheck,
        in_hand: Expected | None,
        tour_ends_at: Position | None,
        regions: Iterable[Expected],
    ) -> None:
        self.slots: list[Slot] = []
        self.measured_at: dict[tuple[str, str], float] = {}
        """When each source is first measured for each request, by the request's id and its name."""
        self._timetable, self._settings = timetable, check.settings
        self._scan_s = check.settings.timing.flux_s + HOP_S
        self._time = self.begins = check.now.utc
        self._free_at = self._time
        """The end of the last visit for a request."""
        self._check, self._tour_ends_at = check, tour_ends_at
        self._position: Position | None = check.dish.position
        """Unknown after a region that has not been begun."""
        self._pointing, self._in_hand = check.calibration.pointing, in_hand
        self._regions = deque([in_hand, *regions] if in_hand else regions)
        self._waiting = timetable.appointments(requests, self._time, self._pointing)
        self._repeats = 0
        while self._regions or self._waiting:
            self._go_on()
        end = max([self.begins + DAY, *(slot.end for slot in self.slots[-1:])])
        self.slots += (
            Slot(region=MAINTENANCE, start=start, end=stop)
            for start, stop in timetable.closed
            if start < end and stop > self.begins
        )
        self.slots.sort(key=lambda slot: slot.start)

    def _go_on(self) -> None:
        if not self._regions:
            self._visit(self._next_request(min(map(self._leave_from, self._waiting))))
            return
        region = self._regions[0]
        is_in_hand, length_s = region is self._in_hand, region.end - region.start
        start = self._outside_maintenance(max(self._time, region.start))
        leave_by = min(map(self._leave_by, self._waiting), default=math.inf)
        least_s = self._settings.timing.flux_s if is_in_hand else worthwhile_s(self._settings)
        goes_first = [
            each
            for each in self._waiting
            if self._leave_from(each) <= start and (not is_in_hand or self._is_served(each))
        ]
        closings = (begins for begins, _ in self._timetable.closed if begins > start)
        closes = min(closings, default=math.inf)
        if start - region.start > _STALE_S:
            self._regions.popleft()
        elif goes_first or leave_by < start + min(length_s, least_s):
            self._visit(self._next_request(start if goes_first else leave_by, is_in_hand))
        elif closes < start + min(length_s, least_s):
            self._time = closes
        else:
            self._routine(self._regions.popleft(), start, leave_by, closes)

    def _routine(self, region: Expected, start: float, leave_by: float, closes: float) -> None:
        whole = start + region.end - region.start
        end = min(whole, leave_by, closes)
        self.slots.append(Slot(region=region.region, start=start, end=end))
        if not (is_in_hand := region is self._in_hand):
            self._pointing = None
        elif end == leave_by < whole:  # it goes on afterwards, if its pointing is kept
            self._in_hand = Expected(region.region, end, whole)
            self._regions.appendleft(self._in_hand)
        self._time = end
        self._position = self._tour_ends_at if is_in_hand else None

    def _next_request(self, time: float, in_region: bool = False) -> Appointment:
        """The most pressing that is ready, unless it would make a more pressing one late."""
        time = max(time, self._time)
        ready = [each for each in self._waiting if self._leave_from(each) <= time]
        served = [each for each in ready if self._is_served(each)]
        pressing = [each for each in self._waiting if self._leave_by(each) <= time]
        chosen = (served or (pressing if in_region else ready) or pressing or ready)[0]
        end = max(time + self._lead_s(chosen), chosen.opens) + self._settings.timing.flux_s
        for other in self._waiting[: self._waiting.index(chosen)]:
            deadline = other.last if chosen.is_punctual else other.aim
            if end + (HOP_S if served and other in served else self._lead_s(other)) > deadline:
                return other
        return chosen

    def _visit(self, first: Appointment) -> None:
        start = max(self._time, self._leave_from(first))
        is_served, lead_s = self._is_served(first, start), self._lead_s(first, start)
        start = self._outside_maintenance(max(min(start, first.aim - lead_s), self._free_at))
        time = start + lead_s
        if max(time, first.opens) > first.closes:
            self._waiting.remove(first)
            self._wait_for(first.request, first.closes + 1)
            return
        while self.slots and self.slots[-1].end > start:  # a long slew cuts routine work shorter
            if (cut := self.slots.pop()).start < start:
                self.slots.append(cut.model_copy(update={"end": start}))
        if not is_served:
            self._pointing = Pointing(first.pointer, time) if first.pointer else None
            if self._regions and self._regions[0] is self._in_hand:
                self._regions.popleft()
        times = self._share(first, time, may_wait=not is_served)
        end = self._time = self._free_at = max(times.values()) + self._scan_s
        sources, title = tuple(times), first.request.title
        self._add(Slot(region=OPPORTUNITY, start=start, end=end, sources=sources, request=title))
        az_deg = (self._position or self._check.dish.position).az_deg
        self._position = self._check.programme.mount.position(first.source, end, az_deg)

    def _share(self, first: Appointment, time: float, *, may_wait: bool) -> dict[str, float]:
        """Measure all that one pointing serves. Returns the time of each source."""
        times: dict[str, float] = {}
        for each in [first, *(other for other in self._waiting if other is not first)]:
            is_open = each.opens - may_wait * each.stay_s <= time <= each.closes
            if each is first or (is_open and self._is_served(each, time)):
                starts = times.setdefault(each.source.name, max(time, each.opens))
                time = max(time, starts + self._scan_s)
                self._measure(each, starts)
        return times

    def _measure(self, each: Appointment, time: float) -> None:
        request = each.request
        self._waiting.remove(each)
        self.measured_at.setdefault((request.id, request.source.name), time)
        if request.cadence_s and (due := time + request.cadence_s) < self.begins + DAY:
            self._repeats += 1
            if self._repeats < _MOST_REPEATS:
                self._wait_for(replace(request, due=due, measurements=1), time)
            else:
                self._regions.clear()  # nothing is foreseen beyond this

    def _wait_for(self, request: Opportunity, time: float) -> None:
        self._waiting += self._timetable.appointments([request], time, None)
        self._waiting.sort(key=lambda each: each.rank)

    def _add(self, slot: Slot) -> None:
        """Repeats with nothing between them are shown as one."""
        last = self.slots[-1] if self.slots else None
        if last and last.sources == slot.sources and slot.start - last.end < _STALE_S / 3:
            slot = self.slots.pop().model_copy(update={"end": slot.end})
        self.slots.append(slot)

    def _is_served(self, each: Appointment, time: float = 0.0) -> bool:
        rules, pointing = self._settings.calibration, self._pointing
        end = max(time, self._time, each.opens) + self._settings.timing.flux_s
        is_alive = pointing is not None and end < pointing.time + rules.pointing_life_s
        return not rules.pointing or bool(
            pointing and is_alive and not pointing.objection(each.source, self._settings)
        )

    def _lead_s(self, each: Appointment, start: float | None = None) -> float:
        """From setting out to the flux scan. The slew is worked out only if given a start."""
        if self._pointing and self._is_served(each, start or 0.0):
            return HOP_S
        return self._slew_s(each, start) + calibration_s(self._timetable.programme)

    def _slew_s(self, each: Appointment, start: float | None) -> float:
        if start is None or self._position is None:
            return _SLEW_S
        start = max(start, each.opens - _SLEW_S)
        check = replace(self._check, dish=self._check.dish._replace(position=self._position))
        scan = check.at(start).scan("flux", each.pointer or each.source)
        return scan.start - start if isinstance(scan, NextScan) else _SLEW_S

    def _leave_from(self, each: Appointment) -> float:
        return each.first - self._lead_s(each)

    def _leave_by(self, each: Appointment) -> float:
        return each.aim - self._lead_s(each) - (0 if self._is_served(each) else MARGIN_S)

    def _outside_maintenance(self, time: float) -> float:
        for start, end in sorted(self._timetable.closed):
            if start <= time < end:
                time = end
        return time
