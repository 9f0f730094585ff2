"""Which sources one pointing may serve, and which source to point on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Flags, Ints
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats, angles_deg, unit_vectors
from dispatcher.sky.source import Source

_MARGIN_DEG = 0.005  # aberration stretches apparent distances by up to a part in 10,000
_OUTSIDERS = 4
_FAINT_CHOICES = 3


class Group(NamedTuple):
    """Sources proposed as a region, and what they should point on, if that is settled."""

    members: Ints
    pointing: int | None = None
    name: str | None = None
    """Only a region that is in use already has one."""


def nearest(vectors: Floats, others: Floats, count: int) -> tuple[Ints, Floats]:
    """For each direction, the nearest few of some others in order, and the degrees to each."""
    count = min(count, len(others))
    near = np.empty((len(vectors), count), np.int64)
    for first in range(0, len(vectors), 128):  # in pieces, for a long list's memory
        cosines = vectors[first : first + 128] @ others.T
        near[first : first + 128] = np.argpartition(cosines, -count, axis=1)[:, -count:]
    near.sort(axis=1)
    apart_deg = np.degrees(np.arccos(np.einsum("sx,skx->sk", vectors, others[near]).clip(-1, 1)))
    order = np.argsort(apart_deg, axis=1, kind="stable")
    return np.take_along_axis(near, order, 1), np.take_along_axis(apart_deg, order, 1)


class PointingRules:
    """The pointing rules, applied to one list. Sources are named by index.

    For a dish that needs no pointing, any source serves any other: it only begins the tour.
    """

    def __init__(self, sources: Sequence[Source], settings: Settings) -> None:
        rules = settings.calibration
        self.radius_deg = max(rules.pointing_radius_deg - _MARGIN_DEG, 1e-5)
        self.diameter_deg = max(rules.pointing_diameter_deg - _MARGIN_DEG, 1e-5)
        self.vectors = unit_vectors([s.ra_deg for s in sources], [s.dec_deg for s in sources])
        self.flux_jy = np.array([s.flux_jy or 0.0 for s in sources])
        self.calibrator = np.array([s.is_calibrator for s in sources], dtype=bool)
        self.bright = np.array([s.is_bright(settings) for s in sources], dtype=bool)
        self.fit = np.array([s.pointing_ok for s in sources], dtype=bool)
        self.apply = rules.pointing
        if not self.apply:
            self.bright[:] = self.fit[:] = True
            self.radius_deg = self.diameter_deg = 180.0

    def apart_deg(self, some: Ints, others: Ints) -> Floats:
        return angles_deg(self.vectors[some], self.vectors[others])

    def serves(self, pointings: Ints, members: Ints) -> Flags:
        """Whether each pointing source may serve each member."""
        near = self.apart_deg(pointings, members) <= min(self.radius_deg, self.diameter_deg)
        strong = self.bright[pointings, None] | ~self.bright[members]
        own = (pointings[:, None] == members) | ~self.calibrator[members]
        serves: Flags = near & strong & (own | (not self.apply))
        return serves

    def is_compact(self, members: Ints) -> bool:
        return bool(self.apart_deg(members, members).max() <= self.diameter_deg)

    def ranked(self, candidates: Ints, members: Ints) -> Ints:
        """The paper's rule: bright sources by mean distance to the rest, then the faint by flux."""
        distance_deg = self.apart_deg(candidates, members).mean(axis=1)
        faintness = np.where(self.bright[candidates], -np.inf, -self.flux_jy[candidates])
        return candidates[np.lexsort((distance_deg, faintness))]

    def choices(self, group: Group, usable: Flags) -> tuple[int, ...]:
        """A group's pointing sources, best first; none if no one source can serve it all.

        The settled one comes first, then its own bright sources, then bright ones near by. Faint
        sources are a last resort.
        """
        members = group.members
        if self.calibrator[members[0]]:
            return (int(members[0]),)
        own = self.ranked(members[self.fit[members]], members)
        if not self.apply:
            return (int(own[-1]),)  # a tour is shortest from the edge
        outsiders = self._outsiders(members, usable & self.fit)
        settled = [p for p in [group.pointing] if p is not None and usable[p] and self.fit[p]]
        bright = [p for p in (*settled, *own, *outsiders) if self.bright[p]]
        faint = [p for p in (*settled, *own, *outsiders) if not self.bright[p]]
        candidates = np.array(list(dict.fromkeys([*bright, *faint])), dtype=np.int64)
        whole = candidates[self.serves(candidates, members).all(axis=1)]
        if not len(whole):
            return ()
        stand_ins = bright or candidates[:_FAINT_CHOICES].tolist()
        return tuple(dict.fromkeys(int(source) for source in [whole[0], *stand_ins]))

    def _outsiders(self, members: Ints, allowed: Flags) -> Ints:
        """The best few sources outside a group that could serve all of it."""
        cosines = self.vectors @ self.vectors[members[0]]
        near = allowed & (cosines >= np.cos(np.radians(self.radius_deg)))
        near[members] = False
        candidates = np.flatnonzero(near)
        candidates = candidates[self.serves(candidates, members).all(axis=1)]
        return self.ranked(candidates, members)[:_OUTSIDERS]
