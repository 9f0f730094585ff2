"""Regions fitted to the list: the HEALPix cells, merged and reshaped to need fewer pointings."""

from collections.abc import Iterator, Sequence

import numpy as np

from dispatcher.planning.compiled import Flags, Records
from dispatcher.planning.grouping import most_members, split
from dispatcher.planning.partition import STAR, Partition, dissolve, tidy
from dispatcher.planning.pointing import Group, PointingRules
from dispatcher.planning.track import field_of
from dispatcher.settings import Settings
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, Floats
from dispatcher.sky.source import Source

_STEPS, _FEWEST_STEPS = 4000, 200
_THOROUGH_UP_TO = 3000  # sources; regions of a longer list fill up in time before they do in width
_PASSES = 3
_TIDY_MOVES_PER_SOURCE = 300
_DETOUR = 1.25  # a tour's slews, against the distances between nearest neighbours
_LIFE_SHARE = 0.95  # of the pointing's life, leaving room for diode scans
_WINDOW_SHARE = 0.42  # of the time that a source is up, leaving a choice of when to start
_MOST_REGIONS_A_CALIBRATOR = 3


def fitted_groups(
    cells: list[Group],
    sources: Sequence[Source],
    rules: PointingRules,
    usable: Flags,
    settings: Settings,
) -> list[Group]:
    """Regroup the cells' sources. Any that nothing can be pointed for come back on their own."""
    stars = _stars(sources, rules, usable, settings)
    pieces = [
        piece for cell in cells for piece in _lawful(Group(cell.members), rules, usable, stars)
    ]
    served = [(group, pointing) for group, pointing in pieces if pointing >= 0]
    unserved = [group for group, pointing in pieces if pointing < 0]
    if not served:
        return unserved
    pins = _calibrator_pointings(sources, rules, usable, settings)
    partition = Partition(
        stars,
        np.zeros((len(pins) + len(served), most_members(settings)), np.int64),
        np.array([0] * len(pins) + [len(group.members) for group, _ in served]),
        np.array(pins + [pointing for _, pointing in served]),
        len(pins),
        float(np.cos(np.radians(min(rules.radius_deg, rules.diameter_deg)))),
        float(np.cos(np.radians(rules.diameter_deg))),
        float(np.cos(np.radians(min(1.35 * rules.radius_deg, 1.1 * rules.diameter_deg)))),
    )
    for row, (group, _) in zip(partition.members[len(pins) :], served, strict=True):
        row[: len(group.members)] = group.members
    partition = _fewest(partition, np.random.default_rng(settings.schedule.seed))
    return unserved + [
        Group(
            np.sort(partition.members[region, :size]), pins[region] if region < len(pins) else None
        )
        for region, size in enumerate(partition.sizes)
        if size
    ]


def _fewest(partition: Partition, random: np.random.Generator) -> Partition:
    """Try to do without each region in turn, smallest first."""
    count = int(partition.sizes.sum())
    effort = min(1.0, _THOROUGH_UP_TO / count)
    steps, moves = round(effort * _STEPS), round(effort * _TIDY_MOVES_PER_SOURCE * count)
    for _ in range(_PASSES):
        untried = np.arange(len(partition.sizes)) >= partition.pinned
        while untried.any():
            removed = int(np.flatnonzero(untried)[partition.sizes[untried].argmin()])
            untried[removed] = False
            attempt = _copy(partition, np.ones_like(untried))
            if dissolve(attempt, removed, max(steps, _FEWEST_STEPS), int(random.integers(2**32))):
                alive = attempt.pointings >= 0
                partition, untried = _copy(attempt, alive), untried[alive]
        tidy(partition, moves, int(random.integers(2**32)))
    return partition


def _copy(partition: Partition, kept: Flags) -> Partition:
    """A copy, with only some of the regions."""
    return partition._replace(
        members=partition.members[kept],
        sizes=partition.sizes[kept],
        pointings=partition.pointings[kept],
    )


def _lawful(
    group: Group, rules: PointingRules, usable: Flags, stars: Records
) -> Iterator[tuple[Group, int]]:
    """A group in pieces that keep the rules, each with its pointing source, or −1."""
    own = stars[group.members]
    fits = own["cost_s"].sum() <= own["longest_s"].min() and rules.is_compact(group.members)
    choices = rules.choices(group, usable) if fits or len(own) == 1 else ()
    if choices or len(own) == 1:
        yield group, choices[0] if choices else -1
        return
    for piece in split(group, rules.vectors):
        yield from _lawful(piece, rules, usable, stars)


def _calibrator_pointings(
    sources: Sequence[Source], rules: PointingRules, usable: Flags, settings: Settings
) -> list[int]:
    """A calibrator is pointed on several times a cycle anyway, and each time can serve a region."""
    cycle_s = np.median([s.cadence_s(settings) for s in sources if not s.is_calibrator])
    pins = []
    for index in np.flatnonzero(usable & rules.calibrator & rules.fit).tolist():
        times = round(cycle_s / sources[index].cadence_s(settings))
        pins += [index] * min(max(times, 1), _MOST_REGIONS_A_CALIBRATOR)
    return pins


def _stars(
    sources: Sequence[Source], rules: PointingRules, usable: Flags, settings: Settings
) -> Records:
    timing = settings.timing
    stars = np.zeros(len(sources), STAR)
    stars["x"], stars["y"], stars["z"] = rules.vectors.T
    stars["is_bright"], stars["is_fit"] = rules.bright, rules.fit
    rate_deg_s = min(timing.el_rate_deg_s, timing.az_up_rate_deg_s, timing.az_down_rate_deg_s)
    spacing_deg = np.minimum(_spacing_deg(rules.vectors[usable]), rules.diameter_deg / 2)
    stars["cost_s"] = timing.flux_s + timing.el_overhead_s
    stars["cost_s"][usable] += _DETOUR * spacing_deg / rate_deg_s
    stars["longest_s"] = np.minimum(
        _LIFE_SHARE * settings.calibration.pointing_life_s,
        _WINDOW_SHARE * _time_up_s(field_of(sources, settings), settings.site.latitude_deg),
    )
    return stars


def _spacing_deg(vectors: Floats) -> Floats:
    """The mean distance from each source to its two nearest neighbours."""
    spacing_deg = np.zeros(len(vectors))
    for first in range(0, len(vectors) if len(vectors) > 2 else 0, 128):
        cosines = np.partition(vectors[first : first + 128] @ vectors.T, -3, axis=1)[:, -3:]
        angles_deg = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
        spacing_deg[first : first + 128] = angles_deg.sum(axis=1) / 2  # one of three is itself
    return spacing_deg


def _time_up_s(field: Floats, latitude_deg: float) -> Floats:
    """How long each source is above its lowest lawful elevation, in a day."""
    dec, floor = np.radians(field[:, 1:]).T
    latitude = np.radians(latitude_deg)
    cos_setting = (np.sin(floor) - np.sin(latitude) * np.sin(dec)) / (
        np.cos(latitude) * np.cos(dec)
    )
    up_s: Floats = 2 * np.degrees(np.arccos(np.clip(cos_setting, -1, 1))) / SIDEREAL_DEG_PER_S
    return up_s
