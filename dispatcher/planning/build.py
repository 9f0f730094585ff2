"""From a source list to a plan."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dispatcher.planning.fitted import fitted_groups
from dispatcher.planning.grouping import cell_groups, fold_unfit, most_members, split
from dispatcher.planning.plan import Plan, Region
from dispatcher.planning.pointing import Group, PointingRules
from dispatcher.planning.timetable import ENTRY, MARGIN_DEG, MINUTES, Timetable, make_timetable
from dispatcher.planning.track import Dish, field_of
from dispatcher.settings import Settings
from dispatcher.sky.geometry import lon_lat_deg
from dispatcher.sky.limits import ever_observable
from dispatcher.sky.source import Source

Progress = Callable[[int, int], None]

NEVER_UP = "never within the elevation limits"
NEVER_LONG_ENOUGH = "never within the limits for long enough to point and measure"
NO_POINTING = "no fit pointing source within reach"

_CROWDED = 6000  # sources
_SHORTEST_WINDOW_MINUTES = 45  # a region with fewer chances to start is too hard to fit in


def build_plan(
    sources: Sequence[Source], settings: Settings, progress: Progress | None = None
) -> Plan:
    """Plan a list. ``progress`` is told how many of how many sources are done."""
    planner = _Planner(sources, settings)
    groups = planner.groups()
    done, total = 0, sum(len(group.members) for group in groups)
    toured: list[tuple[Region, Timetable]] = []
    for group in groups:
        toured += planner.regions(group)
        done += len(group.members)
        if progress:
            progress(done, total)
    return Plan(
        tuple(sources),
        _named_apart([region for region, _ in toured]),
        dict(sorted(planner.unplanned.items())),
        np.array([table.entries for _, table in toured], ENTRY).reshape(-1, MINUTES),
        tuple(table.orders.astype(np.uint8) for _, table in toured),
    )


class _Planner:
    def __init__(self, sources: Sequence[Source], settings: Settings) -> None:
        self.sources, self.settings = sources, settings
        self.rules = PointingRules(sources, settings)
        self.dish = Dish.of(settings, MARGIN_DEG)
        self.field = field_of(sources, settings)
        is_up = partial(ever_observable, settings.mount, settings.site.latitude_deg)
        self.usable = np.array([is_up(s.dec_deg, settings.timing.flux_s) for s in sources], bool)
        # In a crowded sky a slew is nearly all settling time, so the order matters less.
        self.effort = float(np.clip((_CROWDED / max(len(sources), 1)) ** 2, 0.2, 1.0))
        self.unplanned = dict.fromkeys(np.flatnonzero(~self.usable).tolist(), NEVER_UP)

    def groups(self) -> list[Group]:
        most = most_members(self.settings)
        groups = cell_groups(self.rules, self.usable, most)
        if self.settings.schedule.regions == "fitted":
            groups = fitted_groups(groups, self.sources, self.rules, self.usable, self.settings)
        else:
            groups = fold_unfit(groups, self.rules, self.usable, most)
        calibrators = np.flatnonzero(self.usable & self.rules.calibrator)
        return [Group(np.array([calibrator])) for calibrator in calibrators] + groups

    def regions(self, group: Group) -> Iterator[tuple[Region, Timetable]]:
        """A group as one region if it can be, or else split until its pieces can."""
        members = group.members
        choices = self.rules.choices(group, self.usable) if self.rules.is_compact(members) else ()
        if len(members) == 1:  # it cannot be split, so each pointing source is tried in turn
            tries = (self._toured(group, choices[first:]) for first in range(len(choices)))
            if toured := next(filter(None, tries), None):
                yield toured
            else:
                self.unplanned[int(members[0])] = NEVER_LONG_ENOUGH if choices else NO_POINTING
            return
        toured = self._toured(group, choices) if choices else None
        if toured and toured[1].open_minutes >= _SHORTEST_WINDOW_MINUTES:
            yield toured
            return
        for piece in split(group, self.rules.vectors):
            yield from self.regions(piece)

    def _toured(self, group: Group, choices: tuple[int, ...]) -> tuple[Region, Timetable] | None:
        region = Region(self._name(group), tuple(group.members.tolist()), choices)
        measured = choices[0] in region.members or bool(self.rules.calibrator[choices[0]])
        field = self.field[list(region.stops)]
        timetable = make_timetable(
            self.dish, field, measured, self.effort, self.settings.schedule.seed
        )
        return (region, timetable) if timetable else None

    def _name(self, group: Group) -> str:
        """A calibrator's own name, or the centre's hours, minutes and degrees: ``R1230+45``."""
        if self.rules.calibrator[group.members[0]]:
            return self.sources[int(group.members[0])].name
        ra_deg, dec_deg = lon_lat_deg(self.rules.vectors[group.members].mean(axis=0))
        hours, minutes = divmod(round(float(ra_deg) * 4) % MINUTES, 60)
        return f"R{hours:02}{minutes:02}{round(float(dec_deg)):+03}"


def _named_apart(regions: list[Region]) -> tuple[Region, ...]:
    """Regions with one centre, as in a dense cluster, are numbered."""
    seen: Counter[str] = Counter()
    named = []
    for region in regions:
        seen[region.name] += 1
        count = seen[region.name]
        named.append(region if count == 1 else replace(region, name=f"{region.name}.{count}"))
    return tuple(named)
