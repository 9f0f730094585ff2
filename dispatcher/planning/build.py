"""From a source list to a plan."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from dispatcher.planning.compact import compact_groups
from dispatcher.planning.compiled import Flags
from dispatcher.planning.fitted import fitted_groups
from dispatcher.planning.grouping import cell_groups, fold_unfit, split
from dispatcher.planning.plan import Plan, Region
from dispatcher.planning.pointing import Group
from dispatcher.planning.sharing import Sharing, sharings
from dispatcher.planning.sizing import Sizing
from dispatcher.planning.timetable import (
    ENTRY,
    LEAST_EFFORT,
    MARGIN_DEG,
    MINUTES,
    Timetable,
    make_timetable,
    timed,
)
from dispatcher.planning.track import Dish, field_of
from dispatcher.settings import Settings
from dispatcher.sky.geometry import lon_lat_deg
from dispatcher.sky.source import Source

Progress = Callable[[int, int], None]
Toured = tuple[Region, Timetable]

NEVER_UP = "never within the elevation limits"
NEVER_LONG_ENOUGH = "never within the limits for long enough to point and measure"
NO_POINTING = "no fit pointing source within reach"

_CROWDED = 6000  # sources
_SHORTEST_WINDOW_MINUTES = 45  # a region with fewer chances to start is too hard to fit in
_COMPACT_EFFORT = 0.25  # of the annealing: for their short tours, more saves under 0.1%
_OVERRUN = 1.3  # of a pointing's life: a region in use is finished on a second visit, not split


def build_plan(
    sources: Sequence[Source], settings: Settings, progress: Progress | None = None
) -> Plan:
    """Plan a list from scratch. ``progress`` is told how many of how many sources are done."""
    planner = Planner(sources, settings, settings.schedule.regions)
    return planner.plan(planner.new_groups(planner.sizing.usable, []), progress)


def retimed(plan: Plan, settings: Settings) -> Plan:
    """The same regions and orders, with timetables for other timings.

    A tour that has outgrown its pointing or its window keeps a timetable all the same. The visit
    is then cut short, and the rest of the region stays due.
    """
    dish, field = Dish.of(settings, MARGIN_DEG), field_of(plan.sources, settings)
    entries = plan.entries.copy()
    for index, region in enumerate(plan.visits):
        measured = _measures_pointing(region, plan.sources)
        stops, orders = field[list(region.stops)], plan.orders[index].astype(np.int64)
        least = np.count_nonzero(entries[index]["wait"] == 0) / 2
        for each in (dish, dish._replace(pointing_life_s=np.inf)):
            if (table := timed(each, stops, measured, orders)) and table.open_minutes >= least:
                entries[index] = table.entries
                break
    return replace(plan, entries=entries)


class Planner:
    """Groups a list, and makes regions of the groups."""

    def __init__(self, sources: Sequence[Source], settings: Settings, kind: str) -> None:
        self.sources, self.settings, self.kind = sources, settings, kind
        self.sizing = Sizing(sources, settings)
        self.rules, self.usable = self.sizing.rules, self.sizing.usable
        self.dish = Dish.of(settings, MARGIN_DEG)
        # In a crowded sky a slew is nearly all settling time, so the order matters less.
        self.effort = float(np.clip((_CROWDED / max(len(sources), 1)) ** 2, LEAST_EFFORT, 1.0))
        self.effort = min(self.effort, _COMPACT_EFFORT if kind == "compact" else 1.0)
        self.unplanned = dict.fromkeys(np.flatnonzero(~self.usable).tolist(), NEVER_UP)

    def new_groups(self, wanted: Flags, others: list[Group]) -> list[Group]:
        """Group some of the list, where the rest has its groups already."""
        sizing = self.sizing
        if not wanted[sizing.targets].any():
            return []
        if not self.rules.apply:  # regions are then only a way to keep slews short
            return cell_groups(self.rules, wanted, sizing.most)
        if self.kind == "compact":
            return compact_groups(sizing, wanted, others)
        if self.kind == "fitted":
            return fitted_groups(sizing, wanted)
        cells = cell_groups(self.rules, wanted, sizing.most)
        return fold_unfit(cells, self.rules, self.usable, sizing.most)

    def plan(
        self, groups: list[Group], progress: Progress | None, shared_names: Container[str] = ()
    ) -> Plan:
        """``shared_names`` are the shared pointings of an earlier plan."""
        groups = [Group(np.array([each])) for each in self.sizing.calibrators] + groups
        done, total = 0, sum(len(group.members) for group in groups)
        toured: list[Toured] = []
        for group in groups:
            toured += self._regions(group)
            done += len(group.members)
            if progress:
                progress(done, total)
        toured = _named_apart(toured)
        can_share = self.kind == "compact" and self.rules.apply
        toured, shared = self._with_shared(toured, shared_names) if can_share else (toured, [])
        return Plan(
            tuple(self.sources),
            tuple(region for region, _ in toured),
            dict(sorted(self.unplanned.items())),
            np.array([table.entries for _, table in toured + shared], ENTRY).reshape(-1, MINUTES),
            tuple(table.orders.astype(np.uint8) for _, table in toured + shared),
            tuple(region for region, _ in shared),
            self.kind,
        )

    def _regions(self, group: Group) -> Iterator[Toured]:
        """A group as one region if it can be, or else split until its pieces can."""
        members = group.members
        choices = self.rules.choices(group, self.usable) if self.rules.is_compact(members) else ()
        if len(members) == 1:  # it cannot be split, so each pointing source is tried in turn
            tries = (self._toured(group, choices[first:], 1) for first in range(len(choices)))
            if toured := next(filter(None, tries), None):
                yield toured
            else:
                self.unplanned[int(members[0])] = NEVER_LONG_ENOUGH if choices else NO_POINTING
        elif choices and (toured := self._toured(group, choices, _SHORTEST_WINDOW_MINUTES)):
            yield toured
        else:
            for piece in split(group, self.rules.vectors):
                yield from self._regions(piece)

    def _toured(self, group: Group, choices: tuple[int, ...], least_minutes: int) -> Toured | None:
        region = Region(group.name or self._name(group), tuple(group.members.tolist()), choices)
        measured = _measures_pointing(region, self.sources)
        field, seed = self.sizing.field[list(region.stops)], self.settings.schedule.seed
        for overrun in (1.0, _OVERRUN) if group.name else (1.0,):
            dish = self.dish._replace(pointing_life_s=overrun * self.dish.pointing_life_s)
            table = make_timetable(dish, field, measured, self.effort, seed)
            if table and table.open_minutes >= least_minutes:
                return region, table
        return None

    def _with_shared(
        self, toured: list[Toured], in_use: Container[str]
    ) -> tuple[list[Toured], list[Toured]]:
        """The regions, with those that can share a pointing next to each other; and the shared."""
        order: list[int] = []
        shared = []

        def name(sharing: Sharing) -> str:
            names = sorted(toured[part][0].name for part in sharing[0])
            return "/".join([*names, self.sources[sharing[1].pointing or 0].name][:2])

        regions = [region for region, _ in toured]
        for sharing in sharings(self.sizing, regions, lambda each: name(each) in in_use):
            parts, group = sharing
            choices = self.rules.choices(group, self.usable)
            if found := self._toured(group, choices, _SHORTEST_WINDOW_MINUTES):
                places = tuple(range(len(order), len(order) + len(parts)))
                shared.append((replace(found[0], name=name(sharing), parts=places), found[1]))
                order += parts
        return [toured[index] for index in dict.fromkeys([*order, *range(len(toured))])], shared

    def _name(self, group: Group) -> str:
        """A calibrator's own name, or the centre's hours, minutes and degrees: ``R1230+45``."""
        if self.rules.calibrator[group.members[0]]:
            return self.sources[int(group.members[0])].name
        ra_deg, dec_deg = lon_lat_deg(self.rules.vectors[group.members].mean(axis=0))
        hours, minutes = divmod(round(float(ra_deg) * 4) % MINUTES, 60)
        return f"R{hours:02}{minutes:02}{round(float(dec_deg)):+03}"


def _measures_pointing(region: Region, sources: Sequence[Source]) -> bool:
    pointing = region.pointing_sources[0]
    return pointing in region.members or sources[pointing].is_calibrator


def _named_apart(toured: list[Toured]) -> list[Toured]:
    """Regions with one name, as in a dense cluster, are numbered. The first keeps it."""
    taken, seen, named = {region.name for region, _ in toured}, set(), []
    for region, table in toured:
        name = region.name
        if name in seen:
            name = next(new for n in count(2) if (new := f"{region.name}.{n}") not in taken)
        seen.add(name)
        taken.add(name)
        named.append((replace(region, name=name), table))
    return named
