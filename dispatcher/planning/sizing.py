"""Estimates made before any tour is: what fits in one region, and what a grouping takes in all."""

from collections.abc import Iterator, Sequence

import numpy as np

from dispatcher.planning.compiled import Flags, Ints
from dispatcher.planning.grouping import most_members, split
from dispatcher.planning.partition import STAR, Partition
from dispatcher.planning.pointing import Group, PointingRules, nearest
from dispatcher.planning.track import Dish, field_of, time_up_s
from dispatcher.settings import Settings
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, Floats
from dispatcher.sky.limits import ever_observable
from dispatcher.sky.source import Source

_DETOUR = 1.25  # a tour's slews, against the distances between nearest neighbours
_LIFE_SHARE = 0.95  # of the pointing's life, leaving room for diode scans
_WINDOW_SHARE = 0.42  # of the time that a source is up, leaving a choice of when to start
_MOST_REGIONS_A_CALIBRATOR = 3
_BETWEEN_REGIONS_DEG = 35.0  # the usual slew, as simulated runs of several lists have it
_INTERRUPTION = 1.0  # visits: the slews out and back, and the windows that others then miss
_OFTENEST = 10  # visits: a source that is wanted all the time must not coarsen every region
_SPANS_DEG = np.arange(15.0, 361.0, 15.0)


class Sizing:
    """One list, as the searches for regions see it. Sources are named by index."""

    def __init__(self, sources: Sequence[Source], settings: Settings) -> None:
        self.rules = rules = PointingRules(sources, settings)
        self.dish = Dish.of(settings, 0.0)
        self.field = field_of(sources, settings)
        self.seed, self.most = settings.schedule.seed, most_members(settings)
        mount, timing = settings.mount, settings.timing
        self.usable: Flags = np.array(
            [
                ever_observable(mount, self.dish.latitude_deg, s.dec_deg, timing.flux_s)
                for s in sources
            ],
            bool,
        )
        self.targets = np.flatnonzero(self.usable & ~rules.calibrator)
        self.calibrators = np.flatnonzero(self.usable & rules.calibrator)
        self.cadence_s = np.array([source.cadence_s(settings) for source in sources])
        self._up_s = time_up_s(self.field, self.dish.latitude_deg)
        rate_deg_s = min(timing.el_rate_deg_s, timing.az_up_rate_deg_s, timing.az_down_rate_deg_s)
        self._scan_s = timing.flux_s + timing.el_overhead_s
        self._visit_s = self.dish.pointing_s + _BETWEEN_REGIONS_DEG / rate_deg_s
        self.stars = stars = np.zeros(len(sources), STAR)
        stars["x"], stars["y"], stars["z"] = rules.vectors.T
        stars["is_bright"], stars["is_fit"] = rules.bright, rules.fit
        spacing_deg = np.minimum(_spacing_deg(rules.vectors[self.usable]), rules.diameter_deg / 2)
        stars["cost_s"] = self._scan_s
        stars["cost_s"][self.usable] += _DETOUR * spacing_deg / rate_deg_s
        stars["longest_s"] = np.minimum(
            _LIFE_SHARE * self.dish.pointing_life_s,
            _WINDOW_SHARE * self._up_s,
        )

    def fullness(self, members: Ints) -> float:
        """A tour's length, as a share of the longest that its sources allow."""
        own = self.stars[members]
        return float(max(own["cost_s"].sum() / own["longest_s"].min(), len(own) / self.most))

    def fits(self, members: Ints) -> bool:
        return self.fullness(members) <= 1 and self.rules.is_compact(members)

    def lawful(self, group: Group) -> Iterator[tuple[Group, int]]:
        """A group in pieces that keep the rules, each with its pointing source, or −1."""
        is_lone = len(group.members) == 1
        choices = (
            self.rules.choices(group, self.usable) if is_lone or self.fits(group.members) else ()
        )
        if choices or is_lone:
            yield group, choices[0] if choices else -1
            return
        for piece in split(group, self.rules.vectors):
            yield from self.lawful(piece)

    def calibrator_pointings(self) -> list[int]:
        """A calibrator is pointed on several times a cycle anyway, and each can serve a region."""
        cycle_s = np.median(self.cadence_s[self.targets]) if len(self.targets) else 0.0
        fit = self.calibrators[self.rules.fit[self.calibrators]]
        times = np.round(cycle_s / self.cadence_s[fit]).clip(1, _MOST_REGIONS_A_CALIBRATOR)
        return list(np.repeat(fit, times.astype(int)).tolist())

    def partition(self, pinned: list[Group], free: list[Group]) -> Partition:
        """Groups that each have a pointing source, in the form that compiled searches change."""
        groups, rules = pinned + free, self.rules
        members = np.zeros((len(groups), self.most), np.int64)
        for row, group in zip(members, groups, strict=True):
            row[: len(group.members)] = group.members
        return Partition(
            self.stars,
            members,
            np.array([len(group.members) for group in groups]),
            np.array([group.pointing for group in groups]),
            len(pinned),
            float(np.cos(np.radians(min(rules.radius_deg, rules.diameter_deg)))),
            float(np.cos(np.radians(rules.diameter_deg))),
            float(np.cos(np.radians(min(1.35 * rules.radius_deg, 1.1 * rules.diameter_deg)))),
        )

    def scanning_load(self) -> float:
        """The share of the dish's time that no grouping can save."""
        cadence_s = np.maximum(self.cadence_s[self.targets], _OFTENEST * self._visit_s)
        return float((self._scan_s / cadence_s).sum())

    def load(self, groups: list[Group]) -> float:
        """The share of the dish's time that a grouping asks for, in the busiest part of the day.

        Any span of sidereal time must hold the work of all the sources that are up only then.
        """
        share = np.zeros(len(self.stars))
        share[self.calibrators] = (self._visit_s + self._scan_s) / self.cadence_s[self.calibrators]
        shortest_s = np.array([self.cadence_s[group.members].min() for group in groups])
        cycle_s = np.median(shortest_s) if groups else 0.0
        for group, is_tied in zip(groups, shortest_s <= cycle_s / 2, strict=True):
            is_free = group.pointing is not None and self.rules.calibrator[group.pointing]
            share[group.members] = self._shares(group.members, is_free, is_tied)
        up_deg = self._up_s * SIDEREAL_DEG_PER_S
        rises_deg = self.field[:, 0] - up_deg / 2
        busiest = share.sum()
        for start_deg in _SPANS_DEG:
            sets_deg = (rises_deg - start_deg) % 360 + up_deg
            within = (sets_deg <= _SPANS_DEG[:, None]) @ share
            busiest = max(busiest, (within * 360 / _SPANS_DEG).max())
        return float(busiest * (1 + self.dish.diode_s / self.dish.diode_life_s))

    def _shares(self, members: Ints, is_free: bool, is_tied: bool) -> Floats:
        """A region is visited at its shortest cadence. A slower source comes along on the last
        visit before it is due, and the fewer that a visit measures, the further apart they lie.

        One that is wanted much oftener than most is tied to its time, and breaks into their round.
        """
        shortest_s = max(self.cadence_s[members].min(), _OFTENEST * self._visit_s)
        every_s = shortest_s * np.maximum(self.cadence_s[members] // shortest_s, 1)
        company = np.minimum(every_s[:, None] / every_s, 1).mean(axis=1)
        slews_s = (self.stars["cost_s"][members] - self._scan_s) / np.sqrt(company)
        visits = np.ceil(self.fullness(members) * np.median(company)) - is_free
        shares: Floats = (self._scan_s + slews_s) / every_s
        shares += (visits + is_tied * _INTERRUPTION) * self._visit_s / shortest_s / len(members)
        return shares


def _spacing_deg(vectors: Floats) -> Floats:
    """The mean distance from each source to its two nearest neighbours."""
    if len(vectors) < 3:
        return np.zeros(len(vectors))
    spacing_deg: Floats = nearest(vectors, vectors, 3)[1].sum(axis=1) / 2  # one is itself
    return spacing_deg
