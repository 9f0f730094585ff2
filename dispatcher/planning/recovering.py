"""Recovering the regions in use where there is no current plan file, as after an upgrade.

The history names each source's region. A plan file of release 1.0 has the pointing sources too,
but knows each source only by its place in the list.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dispatcher.planning.healpix import cells
from dispatcher.planning.plan import Region
from dispatcher.planning.pointing import PointingRules
from dispatcher.planning.revising import Layout
from dispatcher.settings import Settings
from dispatcher.sky.source import Source

Listing = Sequence[tuple[Source, str | None]]
"""A list in order, with the name of each source's region."""

_NEARLY_ALL = 0.8


def recovered_layout(
    old_plans: Iterable[Sequence[Region]],
    listing: Listing,
    sources: Sequence[Source],
    settings: Settings,
) -> Iterator[Layout]:
    """One layout or none. With no listing, an old plan must make sense for the new list itself."""
    sources = [source for source, _ in listing] or sources
    rules = PointingRules(sources, settings)
    listed: dict[str, tuple[int, ...]] = defaultdict(tuple)
    for index, (_, name) in enumerate(listing):
        if name is not None:
            listed[name] += (index,)

    def is_in_use(regions: Sequence[Region]) -> bool:
        if listed:
            return {region.name: region.members for region in regions} == listed
        return bool(regions) and all(
            max(region.stops) < len(sources) and rules.is_compact(np.array(region.stops))
            for region in regions
        )

    if regions := next(filter(is_in_use, old_plans), None):
        cell_of = cells(rules.vectors)
        in_one_cell = [len(set(cell_of[list(region.members)])) == 1 for region in regions]
        yield Layout(
            sources, regions, "healpix" if np.mean(in_one_cell) > _NEARLY_ALL else "fitted"
        )
    elif listed:
        regions = [Region(name, members, ()) for name, members in listed.items()]
        yield Layout(sources, regions, settings.schedule.regions)
