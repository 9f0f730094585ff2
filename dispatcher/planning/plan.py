"""The result of planning: a list divided into regions, each with its timetable of tours."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dispatcher.planning.compiled import Ints, Records
from dispatcher.planning.timetable import MINUTES
from dispatcher.sky.geometry import Floats, angles_deg, unit_vectors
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
    parts: tuple[int, ...] = ()
    """For one of `Plan.shared`, the regions that it covers, which are consecutive."""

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
    """The timetables of `visits`: ``entries[visit, sidereal minute]``."""
    orders: tuple[NDArray[np.uint8], ...]
    """Their tours, as orders of their `Region.stops`: ``orders[visit][tour]``."""
    shared: tuple[Region, ...] = ()
    """Ways to save a pointing at the price of larger offsets: two neighbouring regions on one
    pointing, or one region on a calibrator that has to be pointed on anyway."""
    kind: str = "fitted"
    """The value of ``schedule.regions`` by which the list was first grouped."""
    repointed: tuple[int, ...] = ()
    """If it has just been made from an earlier plan, the sources whose pointing source changed."""

    @cached_property
    def visits(self) -> tuple[Region, ...]:
        """All that one pointing can be made for."""
        return self.regions + self.shared

    @cached_property
    def offsets_deg(self) -> Floats:
        """For each of `visits`, the mean distance from its pointing source to its members."""
        vectors = unit_vectors([s.ra_deg for s in self.sources], [s.dec_deg for s in self.sources])
        return np.array(
            [angles_deg(vectors[list(v.members)], vectors[v.stops[0]]).mean() for v in self.visits]
        )

    @cached_property
    def region_of(self) -> Ints:
        """Each source's region, or −1."""
        region_of = np.full(len(self.sources), -1)
        for index, region in enumerate(self.regions):
            region_of[list(region.members)] = index
        return region_of

    def pointing_of(self, source: int) -> int:
        """The usual pointing source of a source that is in a region."""
        return self.regions[int(self.region_of[source])].pointing_sources[0]

    def tour(self, visit: int, lst_deg: float) -> tuple[int, ...]:
        """The pointing source and then the members, in the order for a start at a sidereal time.

        If the region cannot be started then, this is its tour for the nearest time when it can.
        """
        entry = self.entries[visit, int(lst_deg / 360 * MINUTES) % MINUTES]
        stops = self.visits[visit].stops
        return tuple(stops[row] for row in self.orders[visit][entry["tour"]])
