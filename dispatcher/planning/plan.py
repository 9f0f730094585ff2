"""The result of planning: a list divided into regions, each with its timetable of tours."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dispatcher.planning.compiled import Ints, Records
from dispatcher.planning.timetable import MINUTES
from dispatcher.sky.source import Source


@dataclass(frozen=True)
class Region:
    """Sources that one pointing can serve, by their index in the plan's list.

    A flux calibrator is a region of its own, and other regions near it may point on it.
    """

    name: str
    members: tuple[int, ...]
    pointing_sources: tuple[int, ...]
    """The first choice, which serves every member, and then the stand-ins. Not all are members."""

    @property
    def stops(self) -> tuple[int, ...]:
        """The rows of the region's field: its pointing source, then the other members."""
        first = self.pointing_sources[0]
        return (first, *(member for member in self.members if member != first))


@dataclass(frozen=True, eq=False)
class Plan:
    sources: tuple[Source, ...]
    """The whole list, in the order given."""
    regions: tuple[Region, ...]
    unplanned: Mapping[int, str]
    """The sources in no region, each with the reason."""
    entries: Records
    """The regions' timetables: ``entries[region, sidereal minute]``."""
    orders: tuple[NDArray[np.uint8], ...]
    """The regions' tours, as orders of their `Region.stops`: ``orders[region][tour]``."""

    @cached_property
    def region_of(self) -> Ints:
        """Each source's region, or −1."""
        region_of = np.full(len(self.sources), -1)
        for index, region in enumerate(self.regions):
            region_of[list(region.members)] = index
        return region_of

    def tour(self, region_index: int, lst_deg: float) -> tuple[int, ...]:
        """The pointing source and then the members, in the order for a start at a sidereal time.

        If the region cannot be started then, this is its tour for the nearest time when it can.
        """
        entry = self.entries[region_index, int(lst_deg / 360 * MINUTES) % MINUTES]
        stops = self.regions[region_index].stops
        return tuple(stops[row] for row in self.orders[region_index][entry["tour"]])
