"""The compiled search behind fitted regions: emptying one region into the rest, and tidying up."""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, Records, compiled, inner
from dispatcher.planning.moves import below, tolerance
from dispatcher.planning.pointing import Group
from dispatcher.sky.geometry import Floats

STAR = np.dtype(
    [
        ("x", float),
        ("y", float),
        ("z", float),
        ("cost_s", float),  # what it adds to a tour
        ("longest_s", float),  # the longest tour that it can be part of
        ("is_bright", np.bool_),
        ("is_fit", np.bool_),
    ],
    align=True,
)

_CLOSE = 1 - np.cos(np.radians(3.0))  # sources about this near are best kept together
_HOT, _COLD = 0.15, 0.01


class Partition(NamedTuple):
    """Regions that all keep the rules. The searches change the arrays in place."""

    stars: Records
    members: Ints
    """``members[region, :sizes[region]]``."""
    sizes: Ints
    pointings: Ints
    """Each region's pointing source; −1 once the region is gone."""
    pinned: int
    """The first so many regions point on calibrators, which is free. They stay, even if empty."""
    cos_radius: float
    cos_diameter: float
    cos_stretch: float
    """How far a region may reach for a source in the hope of being recentred afterwards."""

    def groups(self) -> list[Group]:
        """Only a calibrator is settled as a pointing source: the paper's rule finds the rest."""
        pins = [*self.pointings[: self.pinned].tolist(), *[None] * len(self.sizes)]
        rows = zip(self.members, self.sizes, pins, strict=False)
        return [Group(np.sort(row[:size]), pin) for row, size, pin in rows if size]


@inner
def cosine(one: Records, other: Records) -> float:
    return float(one.x * other.x + one.y * other.y + one.z * other.z)


@inner
def reaches(partition: Partition, region: int, star: Records, cos_limit: float) -> bool:
    if partition.pointings[region] < 0:
        return False
    pointing = partition.stars[partition.pointings[region]]
    strong = pointing.is_bright or not star.is_bright
    return bool(strong and cosine(pointing, star) >= cos_limit)


@inner
def take_out(partition: Partition, region: int, place: int) -> int:
    source = int(partition.members[region, place])
    partition.sizes[region] -= 1
    partition.members[region, place] = partition.members[region, partition.sizes[region]]
    return source


@inner
def put_in(partition: Partition, region: int, source: int) -> None:
    partition.members[region, partition.sizes[region]] = source
    partition.sizes[region] += 1


@inner
def _displaced(
    partition: Partition, region: int, star: Records, weights: Floats
) -> tuple[float, int]:
    """The weight of the members too far from a new one, and the place of one more that must
    leave for want of time (−1 if none need)."""
    weight, count, total_s, longest_s = 0.0, 1, star.cost_s, star.longest_s
    lightest, lightest_weight = -1, np.inf
    for place in range(partition.sizes[region]):
        source = partition.members[region, place]
        member = partition.stars[source]
        if cosine(member, star) < partition.cos_diameter:
            weight += weights[source]
            continue
        count, total_s = count + 1, total_s + member.cost_s
        longest_s = min(longest_s, member.longest_s)
        if weights[source] < lightest_weight:
            lightest, lightest_weight = place, weights[source]
    if lightest < 0 or (total_s <= longest_s and count <= partition.members.shape[1]):
        return weight, -1
    return weight + lightest_weight, lightest


@inner
def _make_room(
    partition: Partition, region: int, star: Records, weights: Floats, unassigned: Ints, count: int
) -> int:
    """Take out the members that must leave for a new one; return how many are then unassigned."""
    for place in range(partition.sizes[region] - 1, -1, -1):
        if cosine(partition.stars[partition.members[region, place]], star) < partition.cos_diameter:
            unassigned[count] = take_out(partition, region, place)
            count += 1
    while True:
        _, lightest = _displaced(partition, region, star, weights)
        if lightest < 0:
            return count
        unassigned[count] = take_out(partition, region, lightest)
        count += 1


@compiled
def dissolve(partition: Partition, removed: int, steps: int, seed: int) -> bool:
    """Try to move all of a region's sources to other regions. Failure leaves some unassigned.

    An unassigned source joins the region where it displaces the least weight. Its own weight grows
    each time, so that the sources that are hard to place end up staying put.
    """
    np.random.seed(seed)
    weights = np.ones(len(partition.stars))
    unassigned, count = np.empty(len(partition.stars), np.int64), partition.sizes[removed]
    for place in range(count):
        unassigned[place] = partition.members[removed, place]
    partition.sizes[removed], partition.pointings[removed] = 0, -1
    for step in range(steps):
        if count == 0:
            return _all_recentred(partition)
        pick = below(count)
        source = unassigned[pick]
        count -= 1
        unassigned[pick] = unassigned[count]
        best = _best_region(partition, partition.stars[source], weights)
        if best < 0:
            break
        count = _make_room(partition, best, partition.stars[source], weights, unassigned, count)
        put_in(partition, best, source)
        weights[source] += 1
        if step % 8 == 0:
            _recentre(partition, best)
    return False


@inner
def _best_region(partition: Partition, star: Records, weights: Floats) -> int:
    best, least = -1, np.inf
    for region in range(len(partition.sizes)):
        cos_limit = partition.cos_radius if region < partition.pinned else partition.cos_stretch
        if reaches(partition, region, star, cos_limit):
            weight = _displaced(partition, region, star, weights)[0] * (1 + np.random.random() / 4)
            if weight < least:
                best, least = region, weight
    return best


@inner
def _recentre(partition: Partition, region: int) -> None:
    """Point a region on its most central bright member, if one reaches all the others."""
    members, least = partition.members[region, : partition.sizes[region]], np.inf
    if region < partition.pinned:
        return
    for candidate in members:
        star, spread = partition.stars[candidate], 0.0
        if star.is_bright and star.is_fit:
            for member in members:
                cos = cosine(star, partition.stars[member])
                spread += np.sqrt(max(1 - cos, 0.0)) if cos >= partition.cos_radius else np.inf
            if spread < least:
                partition.pointings[region], least = candidate, spread


@inner
def _all_recentred(partition: Partition) -> bool:
    """Recentre every region, and tell whether each now reaches all of its members."""
    reached = True
    for region in range(len(partition.sizes)):
        _recentre(partition, region)
        for source in partition.members[region, : partition.sizes[region]]:
            reached &= reaches(partition, region, partition.stars[source], partition.cos_radius)
    return reached


@compiled
def tidy(partition: Partition, moves: int, seed: int) -> None:
    """Anneal single sources across borders, until the borders run through the gaps in the sky."""
    np.random.seed(seed)
    weights, regions = np.ones(len(partition.stars)), len(partition.sizes)
    options = np.empty(regions, np.int64)
    for move in range(moves):
        region = below(regions)
        if partition.sizes[region] == 0:
            continue
        source = take_out(partition, region, below(partition.sizes[region]))
        star, count = partition.stars[source], 0
        for other in range(regions):
            if other != region and reaches(partition, other, star, partition.cos_radius):
                options[count], count = other, count + 1
        other = options[below(count)] if count else region
        if other != region and _displaced(partition, other, star, weights)[0] == 0:
            loss = closeness(partition, region, star) - closeness(partition, other, star)
            if loss < tolerance(_HOT * (_COLD / _HOT) ** (move / moves)):
                region = other
        put_in(partition, region, source)
    _all_recentred(partition)


@inner
def closeness(partition: Partition, region: int, star: Records) -> float:
    """About how many close neighbours a source has in a region."""
    total = 0.0
    for source in partition.members[region, : partition.sizes[region]]:
        total += 1 / (1 + (1 - cosine(star, partition.stars[source])) / _CLOSE) ** 2
    return total
