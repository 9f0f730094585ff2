"""Planning a changed list from an earlier plan, so that most sources keep their pointing source.

A change of pointing source can put a step into a light curve.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dispatcher.planning.build import Planner, Progress
from dispatcher.planning.compiled import Ints
from dispatcher.planning.plan import Plan, Region
from dispatcher.planning.pointing import Group, nearest
from dispatcher.planning.sizing import Sizing
from dispatcher.settings import Settings
from dispatcher.sky.geometry import unit_vectors
from dispatcher.sky.source import Source

_RENAMED_DEG = 1 / 60  # under another name, a source is the same if it is this near
_MOVED_DEG = 1.0  # under the same name, it is a new one if it is further away than this
_MOST_DISPLACED = 3


class Layout(NamedTuple):
    """What is kept of an earlier plan. A region's pointing sources may be unknown, and empty."""

    sources: Sequence[Source]
    regions: Sequence[Region]
    kind: str
    shared: Sequence[Region] = ()
    is_pointed: bool = True
    """The regions of a dish that makes no pointings are no use to one that does."""

    def places_in(self, sources: Sequence[Source]) -> Ints:
        """Where each of its sources is in a new list, or −1."""
        places = np.full(len(self.sources), -1)
        if not sources:
            return places
        old, new = (
            unit_vectors([s.ra_deg for s in each], [s.dec_deg for s in each])
            for each in (self.sources, sources)
        )
        index_of = {source.name: index for index, source in enumerate(sources)}
        places[:] = [index_of.get(source.name, -1) for source in self.sources]
        places[(old * new[places]).sum(axis=1) < np.cos(np.radians(_MOVED_DEG))] = -1
        lost, found = np.flatnonzero(places < 0), np.setdiff1d(range(len(sources)), places)
        if len(found):
            near, apart_deg = nearest(old[lost], new[found], 1)
            is_renamed = apart_deg[:, 0] < _RENAMED_DEG
            renamed, first = np.unique(near[is_renamed], return_index=True)
            places[lost[is_renamed][first]] = found[renamed]
        return places


def revised_plan(
    earlier: Layout, sources: Sequence[Source], settings: Settings, progress: Progress | None = None
) -> Plan:
    """Regions keep their names, sources and pointing sources for as long as the rules allow.

    A new source joins the region with the nearest pointing that can take it. Those that none can
    take are grouped among themselves.
    """
    planner = Planner(sources, settings, earlier.kind)
    sizing, places = planner.sizing, earlier.places_in(sources)
    groups = [group for region in earlier.regions if (group := _kept(region, places, sizing))]
    is_left = sizing.usable.copy()
    for group in groups:
        is_left[group.members] = False
    for source in sizing.targets[is_left[sizing.targets]].tolist():
        is_left[source] = not _join(source, groups, sizing, _MOST_DISPLACED)
    groups += planner.new_groups(is_left, groups)
    plan = planner.plan(groups, progress, {shared.name for shared in earlier.shared})
    repointed = [
        int(places[member])
        for region in earlier.regions
        for member in region.members
        if region.pointing_sources and places[member] >= 0 <= plan.region_of[places[member]]
        if plan.pointing_of(places[member]) != places[region.pointing_sources[0]]
    ]
    return replace(plan, repointed=tuple(sorted(repointed)))


def _kept(region: Region, places: Ints, sizing: Sizing) -> Group | None:
    """What remains of a region of targets."""
    members = places[list(region.members)]
    members = np.sort(members[np.isin(members, sizing.targets)])
    if not len(members):
        return None
    pointing = int(places[region.pointing_sources[0]]) if region.pointing_sources else -1
    group = Group(members, pointing if pointing >= 0 else None, region.name)
    choices = sizing.rules.choices(group, sizing.usable)
    return group._replace(pointing=choices[0]) if choices else group


def _join(source: int, groups: list[Group], sizing: Sizing, most_displaced: int) -> bool:
    """Add a source to a group, if need be by passing a few of its members on to others."""
    rules, alone = sizing.rules, np.array([source])
    pointed = np.array([i for i, group in enumerate(groups) if group.pointing is not None], int)
    pointings = np.array([groups[index].pointing for index in pointed], int)
    ranks = np.argsort(rules.apart_deg(pointings, alone)[:, 0], kind="stable")
    hosts = pointed[ranks[rules.serves(pointings[ranks], alone)[:, 0]]].tolist()
    for index in hosts:
        if sizing.fits(members := np.union1d(groups[index].members, alone)):
            groups[index] = groups[index]._replace(members=members)
            return True
    for index in hosts if most_displaced else ():
        host, tried = groups[index], groups.copy()
        tried[index] = host._replace(pointing=None)  # so that none comes back to it
        members = np.union1d(host.members, alone)
        apart_deg = rules.apart_deg(alone, host.members)[0]
        for member in host.members[np.argsort(-apart_deg, kind="stable")].tolist():
            if len(members) > len(host.members) + 1 - most_displaced and member != host.pointing:
                members = members[members != member] if _join(member, tried, sizing, 0) else members
            if sizing.fits(members):
                tried[index] = host._replace(members=members)
                groups[:] = tried
                return True
    return False
