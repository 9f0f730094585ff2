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
    """Sources proposed as a region, and the calibrator that they should point on, if any."""

    members: Ints
    calibrator: int | None = None


class PointingRules:
    """The pointing rules, applied to one list. Sources are named by index."""

    def __init__(self, sources: Sequence[Source], settings: Settings) -> None:
        rules = settings.calibration
        self.radius_deg = max(rules.pointing_radius_deg - _MARGIN_DEG, 1e-5)
        self.diameter_deg = max(rules.pointing_diameter_deg - _MARGIN_DEG, 1e-5)
        self.vectors = unit_vectors([s.ra_deg for s in sources], [s.dec_deg for s in sources])
        self.flux_jy = np.array([s.flux_jy or 0.0 for s in sources])
        self.calibrator = np.array([s.is_calibrator for s in sources], dtype=bool)
        self.bright = np.array([s.is_bright(settings) for s in sources], dtype=bool)
        self.fit = np.array([s.pointing_ok for s in sources], dtype=bool)

    def apart_deg(self, some: Ints, others: Ints) -> Floats:
        return angles_deg(self.vectors[some], self.vectors[others])

    def serves(self, pointings: Ints, members: Ints) -> Flags:
        """Whether each pointing source may serve each member."""
        near = self.apart_deg(pointings, members) <= min(self.radius_deg, self.diameter_deg)
        strong = self.bright[pointings, None] | ~self.bright[members]
        own = (pointings[:, None] == members) | ~self.calibrator[members]
        serves: Flags = near & strong & own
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

        Its calibrator comes first, then its own bright sources, then bright ones near by. Faint
        sources are a last resort.
        """
        members = group.members
        if self.calibrator[members[0]]:
            return (int(members[0]),)
        own = self.ranked(members[self.fit[members]], members)
        outsiders = self._outsiders(members, usable & self.fit)
        preferred = [] if group.calibrator is None else [group.calibrator]
        bright = [*preferred, *own[self.bright[own]], *outsiders[self.bright[outsiders]]]
        faint = [*own[~self.bright[own]], *outsiders[~self.bright[outsiders]]]
        candidates = np.array(list(dict.fromkeys([*bright, *faint])), dtype=np.int64)
        whole = candidates[self.serves(candidates, members).all(axis=1)]
        if not len(whole):
            return ()
        stand_ins = [c for c in candidates if self.bright[c]] or faint[:_FAINT_CHOICES]
        return tuple(dict.fromkeys(int(source) for source in [whole[0], *stand_ins]))

    def _outsiders(self, members: Ints, allowed: Flags) -> Ints:
        """The best few sources outside a group that could serve all of it."""
        cosines = self.vectors @ self.vectors[members[0]]
        near = allowed & (cosines >= np.cos(np.radians(self.radius_deg)))
        near[members] = False
        candidates = np.flatnonzero(near)
        candidates = candidates[self.serves(candidates, members).all(axis=1)]
        return self.ranked(candidates, members)[:_OUTSIDERS]
