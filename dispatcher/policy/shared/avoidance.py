"""Which sources the Sun and Moon cover, in slots of two hours over the coming days."""

from functools import lru_cache
from typing import NamedTuple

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
_PASSING_DEG = 10.0  # beyond the limit; the Sun takes as many days over it


class Passages(NamedTuple):
    """The sources that the Sun covers now, or within some days either way, and when."""

    sources: Ints
    starts: Floats
    ends: Floats


class SunAndMoon:
    def __init__(self, mount: Mount, vectors: Floats) -> None:
        self._mount, self._vectors = mount, vectors
        self._day = lru_cache(maxsize=12)(self._work_out)
        self._passages = lru_cache(maxsize=2)(self._find_passages)

    def clear_shares(self, now: float, slots: int, group_of: Ints, groups: Records) -> Floats:
        """The share of each group that is clear in each slot, from the present one on."""
        day, first = divmod(int(now // SLOT_S), _SLOTS_A_DAY)
        days = range(day, day + (first + slots - 1) // _SLOTS_A_DAY + 1)
        covered = np.zeros((len(groups), len(days), _SLOTS_A_DAY))
        for number, each in enumerate(days):
            sources, flags = self._day(each)
            grouped = group_of[sources] >= 0
            np.add.at(covered[:, number], group_of[sources[grouped]], flags[grouped] * 1.0)
        slotted = covered.reshape(len(groups), len(days) * _SLOTS_A_DAY)[:, first : first + slots]
        shares: Floats = 1 - slotted / groups["size"][:, None]
        return shares

    def covered(self, now: float) -> Ints:
        """The sources that are covered at some time in the present slot."""
        day, slot = divmod(int(now // SLOT_S), _SLOTS_A_DAY)
        sources, flags = self._day(day)
        return sources[flags[:, slot]]

    def sun_passages(self, now: float) -> Passages:
        return self._passages(int(now // DAY))

    def _work_out(self, day: int) -> tuple[Ints, Flags]:
        """The sources covered on a day, and the slots in which each is."""
        edges = np.zeros((len(self._vectors), _SLOTS_A_DAY + 1), dtype=bool)
        for body in BODIES:
            if limit_deg := self._mount.keep_out_deg[body]:
                cosines = self._vectors @ self._track(body, day).T
                edges |= cosines > np.cos(np.radians(limit_deg + _MARGIN_DEG))
        sources = np.flatnonzero(edges.any(axis=1))
        return sources, edges[sources, :-1] | edges[sources, 1:]

    def _find_passages(self, day: int) -> Passages:
        """The Sun is taken to go on along the ecliptic at this day's rate."""
        limit_deg = self._mount.keep_out_deg["sun"]
        sun, tomorrow = self._track("sun", day)[[0, -1]]
        pole = np.cross(sun, tomorrow)
        daily = float(np.linalg.norm(pole))
        along, ahead = self._vectors @ sun, self._vectors @ np.cross(pole / daily, sun)
        cos_limit = np.cos(np.radians(limit_deg + _MARGIN_DEG))
        is_near = along > np.cos(np.radians(limit_deg + _PASSING_DEG))
        sources = np.flatnonzero(is_near & (np.hypot(along, ahead) > cos_limit) & (limit_deg > 0))
        middle = np.arctan2(ahead[sources], along[sources])
        half = np.arccos(cos_limit / np.hypot(along[sources], ahead[sources]))
        return Passages(
            sources, *((day + (middle + side * half) / daily) * DAY for side in (-1, 1))
        )

    def _track(self, body: Body, day: int) -> Floats:
        """A body's directions at the slots' edges, carried back from the date's frame to ICRS."""
        ephemeris = self._mount.ephemeris
        times = np.linspace(day * DAY, (day + 1) * DAY - 1, _SLOTS_A_DAY + 1).tolist()
        ra_deg, dec_deg = np.transpose([ephemeris.body(body, time) for time in times])
        moved_ra_deg, moved_dec_deg = ephemeris.places(ra_deg, dec_deg, day * DAY)
        return unit_vectors(2 * ra_deg - moved_ra_deg, 2 * dec_deg - moved_dec_deg)
