"""Giving each standing request the time of its next measurement."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dispatcher.core.observing.calibration import Pointing
from dispatcher.core.observing.chances import HOP_S, Chance, calibration_s, first_chance
from dispatcher.core.observing.opportunity import Appointment, Opportunity
from dispatcher.core.programme import Programme
from dispatcher.core.scans import Closed
from dispatcher.sky.source import Source
from dispatcher.units import HOUR, MINUTE

_PATIENCE_S = 1.5 * HOUR  # of an ordinary request: longer than any one region takes
_REPEAT_SLACK = 0.1  # of its cadence
_CIRCLE_WAITS_S = 4 * HOUR  # for all its sources to be in reach together
_LONG_SLEW_S = 10 * MINUTE
_BACK_SOON_S = 6 * HOUR  # from above the upper limit, or after maintenance
_MOST_KEPT = 2000


@dataclass
class Timetable:
    """For one list and one set of maintenance windows. It keeps the chances that it has found."""

    programme: Programme
    closed: Closed
    _found: dict[tuple[Source, float], list[tuple[float, Chance | str]]] = field(
        default_factory=dict
    )

    def chance(self, request: Opportunity, time: float) -> Chance | str:
        """Its first chance from a time on, or else why it has none."""
        if len(self._found) > _MOST_KEPT:
            self._found.clear()
        time = max(time, request.due)
        known = self._found.setdefault((request.source, request.expires), [])
        for since, chance in known:
            if since <= time and (isinstance(chance, str) or time <= chance.closes):
                return chance
        chance = first_chance(self.programme, request.source, time, request.expires, self.closed)
        known.append((time, chance))
        return chance

    def appointments(
        self, requests: Sequence[Opportunity], time: float, pointing: Pointing | None
    ) -> list[Appointment]:
        """The most pressing first. A request with no chance left has none."""
        circles: dict[str, list[Opportunity]] = {}
        for each in requests:
            circles.setdefault(each.id, []).append(each)
        made = []
        for members in circles.values():
            together = (
                0.0 if self._is_begun(members, time, pointing) else self._together(members, time)
            )
            for each in members:
                if isinstance(chance := self.chance(each, max(time, together)), Chance):
                    opens = max(chance.opens, each.due, together)
                    made.append(self._appointment(each, chance, opens, len(members), time))
        return sorted(made, key=lambda appointment: appointment.rank)

    def _is_begun(self, members: list[Opportunity], time: float, pointing: Pointing | None) -> bool:
        """Whether the pointing in hand serves one of them now."""
        settings = self.programme.settings
        if pointing is None or time > pointing.time + settings.calibration.pointing_life_s:
            return False
        served = (each for each in members if not pointing.objection(each.source, settings))
        chances = (self.chance(each, time) for each in served if each.due <= time)
        return any(isinstance(chance, Chance) and chance.opens <= time for chance in chances)

    def _together(self, members: list[Opportunity], time: float) -> float:
        """When one pointing can serve a whole circle, if that is worth waiting for; or else 0."""
        if len(members) == 1 or members[0].is_punctual:
            return 0.0
        start, give_up = time, None
        soonest = time + _LONG_SLEW_S + calibration_s(self.programme)
        while give_up is None or start < give_up:
            found = [(each.due, self.chance(each, start)) for each in members]
            spans = [(max(c.opens, due), c.closes) for due, c in found if isinstance(c, Chance)]
            if len(spans) < len(members):
                break
            opens, closes = max(span[0] for span in spans), min(span[1] for span in spans)
            give_up = give_up or max(time, min(spans)[0]) + _CIRCLE_WAITS_S
            if (
                opens < give_up
                and max(opens, start, soonest) + self._spare_s(len(members)) <= closes
            ):
                return opens
            start = max(opens, closes + 1)
        return 0.0

    def _appointment(
        self, request: Opportunity, chance: Chance, opens: float, size: int, time: float
    ) -> Appointment:
        settings, last = self.programme.settings, chance.closes - self._spare_s(size)
        patience_s, stays = _PATIENCE_S, 2  # pointings' worth
        if request.is_punctual:
            patience_s, stays = 0.0, 4
        elif request.measurements and request.cadence_s:
            patience_s, stays = min(_REPEAT_SLACK * request.cadence_s, _PATIENCE_S), 4
        stay_s = stays * settings.timing.pointing_s * settings.calibration.pointing
        aim = opens + patience_s
        if aim > last and (request.is_punctual or not self._is_back_soon(request, chance)):
            aim = last
        return Appointment(
            request, max(opens, time), aim, last, chance.closes, chance.pointer, stay_s
        )

    def _is_back_soon(self, request: Opportunity, chance: Chance) -> bool:
        later = self.chance(request, chance.closes + MINUTE)
        return isinstance(later, Chance) and later.opens < chance.closes + _BACK_SOON_S

    def _spare_s(self, size: int) -> float:
        timing, rules = self.programme.settings.timing, self.programme.settings.calibration
        return rules.pointing * timing.pointing_s + (size - 1) * (timing.flux_s + HOP_S)
