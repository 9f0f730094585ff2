"""Which sources the Sun and Moon cover, in slots of two hours over the coming days."""

from functools import lru_cache

import numpy as np

from dispatcher.planning.compiled import Flags, Ints, Records
from dispatcher.sky.almanac import BODIES, Body
from dispatcher.sky.geometry import Floats, unit_vectors
from dispatcher.sky.mount import Mount
from dispatcher.units import DAY, HOUR

SLOT_S = 2 * HOUR
"""Slots are counted from midnight, so that one decision sees the same ones as the next."""

_SLOTS_A_DAY = round(DAY / SLOT_S)
_MARGIN_DEG = 0.1
_LEAVING_DEG = 3.0


class SunAndMoon:
    def __init__(self, mount: Mount, vectors: Floats) -> None:
        self._mount, self._vectors = mount, vectors
        self._day = lru_cache(maxsize=8)(self._work_out)

    def clear_shares(self, now: float, slots: int, group_of: Ints, groups: Records) -> Floats:
        """The share of each group that is clear in each slot, from the present one on."""
        day, first = divmod(int(now // SLOT_S), _SLOTS_A_DAY)
        days = range(day, day + (first + slots - 1) // _SLOTS_A_DAY + 1)
        covered = np.zeros((len(groups), len(days), _SLOTS_A_DAY))
        for number, each in enumerate(days):
            sources, flags, _ = self._day(each)
            grouped = group_of[sources] >= 0
            np.add.at(covered[:, number], group_of[sources[grouped]], flags[grouped])
        shares: Floats = 1 - np.hstack(list(covered.swapaxes(0, 1))) / groups["size"][:, None]
        return shares[:, first : first + slots].copy()

    def leaving_sun(self, now: float) -> Flags:
        """The sources that the Sun is leaving, or left within the last few days."""
        return self._day(int(now // DAY))[2]

    def _work_out(self, day: int) -> tuple[Ints, Flags, Flags]:
        """The sources covered on a day, the slots in which each is, and `leaving_sun`."""
        edges = np.zeros((len(self._vectors), _SLOTS_A_DAY + 1), dtype=bool)
        leaving = np.zeros(len(self._vectors), dtype=bool)
        for body in BODIES:
            if limit_deg := self._mount.keep_out_deg[body]:
                cosines = self._vectors @ self._track(body, day).T
                edges |= cosines > np.cos(np.radians(limit_deg + _MARGIN_DEG))
                if body == "sun":
                    is_near = cosines[:, 0] > np.cos(np.radians(limit_deg + _LEAVING_DEG))
                    leaving = is_near & (cosines[:, -1] < cosines[:, 0])
        sources = np.flatnonzero(edges.any(axis=1))
        return sources, edges[sources, :-1] | edges[sources, 1:], leaving

    def _track(self, body: Body, day: int) -> Floats:
        """A body's directions at the slots' edges, carried back from the date's frame to ICRS."""
        ephemeris = self._mount.ephemeris
        times = np.linspace(day * DAY, (day + 1) * DAY - 1, _SLOTS_A_DAY + 1).tolist()
        ra_deg, dec_deg = np.transpose([ephemeris.body(body, time) for time in times])
        moved_ra_deg, moved_dec_deg = ephemeris.places(ra_deg, dec_deg, day * DAY)
        return unit_vectors(2 * ra_deg - moved_ra_deg, 2 * dec_deg - moved_dec_deg)
